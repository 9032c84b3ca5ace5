"""Converts an image file to the form in which the issuer's logo is stored."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QSize, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter

from gaugebook.values.errors import FileError

IMAGE_FILTER = "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.svg)"
_MAX_SIZE = QSize(720, 252)


def read_logo(path: Path) -> bytes:
    """Return an image file as a PNG on a white background, no larger than a ticket needs."""
    reader = QImageReader(str(path))
    reader.setDecideFormatFromContent(True)
    reader.setAutoTransform(True)
    keep_ratio = Qt.AspectRatioMode.KeepAspectRatio
    if reader.format().data().startswith(b"svg"):  # type: ignore[union-attr]
        reader.setScaledSize(reader.size().scaled(_MAX_SIZE, keep_ratio))
    image = reader.read()
    if image.isNull():
        raise FileError(f"Logo {path.name} is not a PNG, JPEG, BMP, GIF or SVG picture.")
    if image.width() > _MAX_SIZE.width() or image.height() > _MAX_SIZE.height():
        image = image.scaled(_MAX_SIZE, keep_ratio, Qt.TransformationMode.SmoothTransformation)
    on_white = QImage(image.size(), QImage.Format.Format_RGB32)
    on_white.fill(Qt.GlobalColor.white)
    with QPainter(on_white) as painter:
        painter.drawImage(on_white.rect(), image)
    png = QBuffer()
    png.open(QIODevice.OpenModeFlag.WriteOnly)
    on_white.save(png, "PNG")  # type: ignore[call-overload]
    return bytes(png.data().data())
