"""File names that every system accepts."""

import re

MOST_BYTES = 200  # file systems allow 255, and the caller may add a number or an ending

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\ud800-\udfff]')
# Windows takes these for devices, in any folder and whatever follows a dot: what goes to "nul.csv" is lost.
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³])(?= *(\.|$))", re.IGNORECASE)


def is_device_name(name: str) -> bool:
    """Whether Windows would open a device, and no file, under this name."""
    return _DEVICE.match(name) is not None


def safe_file_name(name: str) -> str:
    """The name, with or without its ending, changed only as far as Windows needs: "aux.csv" becomes "aux_.csv".

    It is the same on every system, since files are passed on to colleagues.
    """
    name = _FORBIDDEN.sub("-", name).encode()[:MOST_BYTES].decode(errors="ignore")
    name = name.lstrip(" ").rstrip(". ")  # Windows drops these silently
    if device := _DEVICE.match(name):
        return f"{device[0]}_{name[device.end() :]}"
    return name or "_"
