"""Cuts QtAwesome down to the one icon font that the product uses."""

import ast
from pathlib import Path

from sojourn_packaging.workshop import Failure, files, template, write

PREFIX = "mdi6"  # templates/notices.txt states this font's licence


def bundled(package: Path) -> dict[str, tuple[str, str]]:
    """Each font's file and character map, by prefix."""
    for node in ast.parse((package / "__init__.py").read_bytes()).body:
        match node:
            case ast.Assign(targets=[ast.Name("_BUNDLED_FONTS")]):
                return {prefix: (font, charmap) for prefix, font, charmap in ast.literal_eval(node.value)}
    raise Failure("QtAwesome no longer lists its fonts in _BUNDLED_FONTS.")


def prune(package: Path) -> None:
    """QtAwesome opens every font on its list, so the list must shrink with the folder."""
    if (kept := bundled(package).get(PREFIX)) is None:
        raise Failure(f"QtAwesome has no {PREFIX} font.")
    for path in files(package / "fonts"):
        if path.name not in kept:
            path.unlink()
    module = package / "__init__.py"
    addition = template("qtawesome.txt", prefix=PREFIX, font=kept[0], charmap=kept[1])
    write(module, module.read_bytes() + addition.encode())
