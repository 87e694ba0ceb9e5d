"""Finds and reads the logo of a report."""

from pathlib import Path, PureWindowsPath

from PySide6.QtCore import QBuffer, QByteArray, QSize, Qt
from PySide6.QtGui import QImageReader

from sojourn import InputError
from sojourn.files.text import read_bytes
from sojourn_app.reports.blocks import LOGO_ROOM
from sojourn_app.reports.images import png_bytes

KINDS = "Pictures (*.png *.jpg *.jpeg *.svg *.bmp)"
_SHARPEST = QSize(round(4 * LOGO_ROOM.width), round(4 * LOGO_ROOM.height))  # 384 dpi on paper
_ADVICE = "Choose a PNG, JPEG or SVG file, or leave the logo empty."


def read_logo(name: str, project_folder: Path | None) -> bytes | None:
    """The logo as a small PNG file, or None if there is no name.

    It is also looked for beside the project, where a colleague who was sent both files has it.
    """
    if not name:
        return None
    folder = project_folder or Path()
    places = (folder / name, folder / PureWindowsPath(name).name)  # which knows both kinds of slash
    try:
        path = next((place for place in places if place.is_file()), None)
    except OSError:  # such as a name that is too long
        path = None
    if path is None:
        raise InputError(f"The logo {name} was not found. {_ADVICE}", code="bad-logo")
    buffer = QBuffer()
    try:
        buffer.setData(QByteArray(read_bytes(path)))
    except InputError as error:
        raise InputError(f"The logo {path}: {error}", code="bad-logo") from None
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)  # a photograph may say that it is to be turned
    if reader.size().isValid():
        size = reader.size().scaled(_SHARPEST, Qt.AspectRatioMode.KeepAspectRatio)
        reader.setScaledSize(size.expandedTo(QSize(1, 1)))
    if (image := reader.read()).isNull():
        raise InputError(f"The logo {path} is no picture, or is damaged or too large. {_ADVICE}", code="bad-logo")
    return png_bytes(image)
