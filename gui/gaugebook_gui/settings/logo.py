"""The issuer's logo, brought to one form: a PNG on white, no larger than a ticket needs."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QSize, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter

from gaugebook.values.errors import FileError

PICTURES = "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.svg)"
_LARGEST = QSize(720, 252)


def read_logo(path: Path) -> bytes:
    reader = QImageReader(str(path))
    reader.setDecideFormatFromContent(True)
    reader.setAutoTransform(True)
    fit = Qt.AspectRatioMode.KeepAspectRatio
    if reader.format().data().startswith(b"svg"):  # type: ignore[union-attr]
        reader.setScaledSize(reader.size().scaled(_LARGEST, fit))
    if (image := reader.read()).isNull():
        raise FileError(f"Logo {path.name} is not a PNG, JPEG, BMP, GIF or SVG picture.")
    if image.width() > _LARGEST.width() or image.height() > _LARGEST.height():
        image = image.scaled(_LARGEST, fit, Qt.TransformationMode.SmoothTransformation)
    white, out = QImage(image.size(), QImage.Format.Format_RGB32), QBuffer()
    white.fill(Qt.GlobalColor.white)
    with QPainter(white) as painter:
        painter.drawImage(white.rect(), image)
    out.open(QIODevice.OpenModeFlag.WriteOnly)
    white.save(out, "PNG")  # type: ignore[call-overload]
    return bytes(out.data().data())
