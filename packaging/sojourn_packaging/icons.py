"""Renders the icon for systems that take no SVG."""

import struct

from PySide6.QtCore import QBuffer, QIODevice, QRectF, Qt
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgRenderer

from sojourn_resources import ICON

SIZES = (16, 24, 32, 48, 64, 128, 256)


def png(size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    return _encoded(image, b"png")


def panel() -> bytes:
    """The side of the Windows installer's last page, at twice NSIS's 164 × 314 for dense screens."""
    image = QImage(328, 628, QImage.Format.Format_RGB32)
    image.fill("#e6eefa")
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter, QRectF(68, 96, 192, 192))
    return _encoded(image, b"bmp")


def _encoded(image: QImage, kind: bytes) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, kind).write(image)
    return bytes(buffer.data().data())


def ico() -> bytes:
    images = [png(size) for size in SIZES]
    directory = struct.pack("<3H", 0, 1, len(images))
    offset = len(directory) + 16 * len(images)
    for size, image in zip(SIZES, images, strict=True):
        directory += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset)
        offset += len(image)
    return directory + b"".join(images)
