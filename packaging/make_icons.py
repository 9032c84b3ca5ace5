"""Draws the program's icon and the few small pictures that the window's style needs."""

import struct
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

ICONS = Path(__file__).resolve().parents[1] / "resources" / "gaugebook_resources" / "icons"

_ROUND = 'fill="none" stroke-linecap="round" stroke-linejoin="round"'
# A car's cross-section, three quarters full, with the gauge stick in it.
_APP_ICON = f"""<rect x="1" y="1" width="30" height="30" rx="7" fill="#14568f"/>
<path d="M7 14h18a9.7 9.7 0 1 1-18 0z" fill="#8cc8f5"/>
<circle cx="16" cy="17.6" r="9.7" stroke="#fff" stroke-width="1.8" fill="none"/>
<path d="M16 4v17M16 11h2.6M16 14.4h2.6M16 17.8h2.6" stroke="#fff" stroke-width="1.6" {_ROUND}/>"""
_SYMBOLS = {
    "down": ("M8 12l8 8 8-8", "#7d8893"),
    "right": ("M12 8l8 8-8 8", "#7d8893"),
    "close": ("M9 9l14 14M23 9L9 23", "#7d8893"),
    "check": ("M7 17l6 6 12-13", "#fff"),
}


def render_png(shapes: str, size: int) -> bytes:
    """Render SVG shapes, drawn on a 32 × 32 grid, as a PNG that is `size` pixels square."""
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    source = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">{shapes}</svg>'
    with QPainter(image) as painter:
        QSvgRenderer(source.encode()).render(painter)
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def render_ico(sizes: tuple[int, ...]) -> bytes:
    """Return a Windows icon file that holds the program's icon at each size."""
    images = [render_png(_APP_ICON, size) for size in sizes]
    header, offset = struct.pack("<3H", 0, 1, len(sizes)), 6 + 16 * len(sizes)
    for size, image in zip(sizes, images, strict=True):
        header += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(image), offset)
        offset += len(image)
    return header + b"".join(images)


def main() -> None:
    QGuiApplication(["", "-platform", "offscreen"])
    ICONS.mkdir(exist_ok=True)
    (ICONS / "gaugebook.png").write_bytes(render_png(_APP_ICON, 128))
    (ICONS / "gaugebook.ico").write_bytes(render_ico((16, 24, 32, 48, 256)))
    for name, (path, color) in _SYMBOLS.items():
        symbol = f'<path d="{path}" stroke="{color}" stroke-width="3.6" {_ROUND}/>'
        (ICONS / f"{name}.png").write_bytes(render_png(symbol, 14))
        (ICONS / f"{name}@2x.png").write_bytes(render_png(symbol, 28))


if __name__ == "__main__":
    main()
