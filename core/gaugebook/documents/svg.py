"""The few SVG shapes that plots and drawings need, in a form that Qt and Typst draw alike."""

from typing import NamedTuple

FONT = "IBM Plex Sans"


class DrawingColors(NamedTuple):
    """The colors of a drawing. The defaults are for paper.

    `muted` is for axes and their labels, `rule` for grid lines, `accent` for the data, `wash` for a
    shaded band, and `alarm` for a flagged point or a fill limit.
    """

    text: str = "#000000"
    muted: str = "#444444"
    rule: str = "#cccccc"
    accent: str = "#000000"
    wash: str = "#ececec"
    alarm: str = "#000000"


PAPER_COLORS = DrawingColors()


def document(width: float, height: float, shapes: list[str]) -> str:
    """Return a whole SVG document that draws these shapes in order."""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{FONT}">{"".join(shapes)}</svg>'
    )


def text(
    x: float, y: float, content: str, color: str, anchor: str = "start", size: int = 11
) -> str:
    escaped = content.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return (
        f'<text x="{x:.1f}" y="{y:.1f}" fill="{color}" font-size="{size}" '
        f'text-anchor="{anchor}">{escaped}</text>'
    )


def line(
    points: list[tuple[float, float]], color: str, width: float = 1, dashed: bool = False
) -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    dashes = ' stroke-dasharray="5 3"' if dashed else ""
    return (
        f'<polyline points="{path}" fill="none" stroke="{color}" stroke-width="{width}"{dashes}/>'
    )


def rectangle(x: float, y: float, width: float, height: float, fill: str) -> str:
    return (
        f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{fill}"/>'
    )


def circle(x: float, y: float, radius: float, fill: str, stroke: str = "none") -> str:
    return (
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{fill}" stroke="{stroke}" '
        'stroke-width="1.5"/>'
    )
