"""Run by the Windows installer: `user_path.py add|remove FOLDER` edits the user's PATH.

NSIS cannot be trusted with this, as it cuts strings short at 1024 characters.
"""

import ntpath
import sys


def edited(path: str, folder: str, *, present: bool) -> str:
    def key(entry: str) -> str:
        return ntpath.normcase(entry.strip('"')).rstrip("\\")

    entries = path.split(";") if path else []
    others = [entry for entry in entries if key(entry) != key(folder)]
    if not present:
        return ";".join(others)
    return path if others != entries else ";".join([*entries, folder])


if sys.platform == "win32" and __name__ == "__main__":
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as environment:
        try:
            old, kind = winreg.QueryValueEx(environment, "Path")
        except FileNotFoundError:
            old, kind = "", winreg.REG_EXPAND_SZ
        new = edited(old, sys.argv[2], present=sys.argv[1] == "add")
        if new:
            winreg.SetValueEx(environment, "Path", 0, kind, new)
        elif old:
            winreg.DeleteValue(environment, "Path")
