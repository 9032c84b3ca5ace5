"""Where two pictures of a page differ by more than saving it again can explain.

Another program rounds positions, which moves an edge by a pixel or two. So ink counts as changed
only where the other picture has nothing nearly as dark that near. A band of rows is worked on as
one long integer, with a bit for each of eight levels of darkness in each colour's byte.
"""

import re
from typing import NamedTuple

_COLOURS = 3
_BAND = 24
_SLACK = 2  # Pixels. A test holds that any two digits of the smallest print still differ.
# Darkness, out of 255, that must be answered, and the least that answers it. The first level
# is there for the VOID and DRAFT stamps, whose darkness is 19.
_LEVELS = ((12, 4), (30, 14), (60, 30), (95, 55), (130, 85), (170, 115), (210, 150), (245, 185))
_INK, _ANSWER = (
    bytes(
        sum(1 << bit for bit, level in enumerate(_LEVELS) if 255 - value >= level[side])
        for value in range(256)
    )
    for side in (0, 1)
)
_RUN = re.compile(rb"[^\0]+(?:\0{1,%d}[^\0]+)*" % (_COLOURS * _BAND))
_TILE, _TILE_TOLERANCE = 8, 24


class Box(NamedTuple):
    """In points from the top left of the page."""

    left: float
    top: float
    right: float
    bottom: float

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def touches(self, other: "Box") -> bool:
        across = self.left <= other.right and other.left <= self.right
        return across and self.top <= other.bottom and other.top <= self.bottom


class Picture(NamedTuple):
    """Rows of red, green and blue bytes, at `scale` pixels to the point."""

    width: int
    height: int
    scale: float
    pixels: bytes


def differences(one: Picture, other: Picture, thorough: bool = True) -> list[Box]:
    """The places where two pictures of one size differ, or only the first if not `thorough`."""
    stride, boxes = one.width * _COLOURS, list[Box]()
    for top in range(0, one.height, _BAND):
        bottom, above = min(top + _BAND, one.height), min(top, _SLACK)
        rows = slice((top - above) * stride, (bottom + _SLACK) * stride)
        a, b = one.pixels[rows], other.pixels[rows]
        if boxes and not thorough:
            break
        if a == b:
            continue
        changed = _unanswered(a, b, stride) | _unanswered(b, a, stride)
        columns, row_mask = 0, (1 << 8 * stride) - 1
        for row in range(above, above + bottom - top) if changed else ():
            columns |= (changed >> 8 * stride * row) & row_mask
        for run in _RUN.finditer(columns.to_bytes(stride, "little")):
            edges = (run.start() / _COLOURS, top, run.end() / _COLOURS, bottom)
            _add(boxes, Box(*(edge / one.scale for edge in edges)))
    return boxes


def _unanswered(band: bytes, other: bytes, stride: int) -> int:
    near = int.from_bytes(other.translate(_ANSWER), "little")
    for step in (8 * _COLOURS, 8 * stride) * _SLACK:
        near |= near << step | near >> step
    ink = int.from_bytes(band.translate(_INK), "little")
    return ink ^ (ink & near)


def _add(boxes: list[Box], new: Box) -> None:
    """Add a box, joined to those that it touches."""
    while touched := [box for box in boxes if box.touches(new)]:
        boxes[:] = [box for box in boxes if box not in touched]
        lefts, tops, rights, bottoms = zip(new, *touched, strict=True)
        new = Box(min(lefts), min(tops), max(rights), max(bottoms))
    boxes.append(new)


def same_image(one: Picture, other: Picture, box: Box) -> bool:
    """Whether a logo is the same but for compression: small tiles have the same mean colour.

    Its outermost point is left out, which some programs trim.
    """
    left, top, right, bottom = (max(0, round(edge * one.scale)) for edge in box.grown(-1))

    def total(picture: Picture, x: int, y: int, colour: int) -> int:
        starts = (((y + row) * picture.width + x) * _COLOURS + colour for row in range(_TILE))
        return sum(sum(picture.pixels[at : at + _TILE * _COLOURS : _COLOURS]) for at in starts)

    return all(
        abs(total(one, x, y, colour) - total(other, x, y, colour)) <= _TILE_TOLERANCE * _TILE**2
        for y in _tiles(top, bottom)
        for x in _tiles(left, right)
        for colour in range(_COLOURS)
    )


def _tiles(start: int, end: int) -> list[int]:
    """Where each tile starts. The last overlaps the one before, so as to stay inside."""
    return [min(at, end - _TILE) for at in range(start, end, _TILE)]
