"""Finds where two images of a page differ by more than saving the PDF again can explain.

Another program rounds positions, which moves an edge by a pixel or two. So ink counts as changed
only where the other image has nothing nearly as dark close by.

For speed, a band of rows is handled as one long integer. Each color byte of each pixel is first
translated to eight bits, one for each level of darkness that it reaches.
"""

import re
from typing import NamedTuple

_CHANNELS = 3
_BAND_ROWS = 24
# Pixels by which ink may move. A test checks that any two digits of the smallest print differ.
_MAX_SHIFT = 2
# Each pair is a darkness, out of 255, and the least darkness nearby in the other image that
# matches it. The first level is there for the VOID and DRAFT stamps, whose darkness is 19.
_LEVELS = ((12, 4), (30, 14), (60, 30), (95, 55), (130, 85), (170, 115), (210, 150), (245, 185))
# A run of changed columns, which may have gaps as wide as a band is high.
_CHANGED_RUN = re.compile(rb"[^\0]+(?:\0{1,%d}[^\0]+)*" % (_CHANNELS * _BAND_ROWS))
# Logos are compared in square tiles of this many pixels a side, by their mean color out of 255.
_TILE_SIZE = 8
_TILE_TOLERANCE = 24


def _make_level_table(thresholds: list[int]) -> bytes:
    """Return a table for `bytes.translate` that sets a bit for each darkness that is reached."""
    return bytes(
        sum(1 << bit for bit, threshold in enumerate(thresholds) if 255 - value >= threshold)
        for value in range(256)
    )


_INK_LEVELS = _make_level_table([ink for ink, _ in _LEVELS])
_MATCHING_LEVELS = _make_level_table([matching for _, matching in _LEVELS])


class PageRect(NamedTuple):
    """A rectangle on a page, in points from the top left corner."""

    left: float
    top: float
    right: float
    bottom: float

    def grown(self, by: float) -> "PageRect":
        """Return the rectangle with each edge moved outward, or inward if `by` is negative."""
        return PageRect(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def touches(self, other: "PageRect") -> bool:
        overlaps_across = self.left <= other.right and other.left <= self.right
        return overlaps_across and self.top <= other.bottom and other.top <= self.bottom


class PageBitmap(NamedTuple):
    """A rendered page: rows of red, green and blue bytes, at `scale` pixels per point."""

    width: int
    height: int
    scale: float
    pixels: bytes


def find_differences(
    first: PageBitmap, second: PageBitmap, find_all: bool = True
) -> list[PageRect]:
    """Return the places where two bitmaps of the same size differ.

    Without `find_all`, the search stops after the first band of rows that has a difference.
    """
    stride = first.width * _CHANNELS
    row_mask = (1 << 8 * stride) - 1
    boxes: list[PageRect] = []
    for top in range(0, first.height, _BAND_ROWS):
        if boxes and not find_all:
            break
        bottom = min(top + _BAND_ROWS, first.height)
        # The band is read with a margin above and below, from which ink may have moved.
        margin_above = min(top, _MAX_SHIFT)
        rows = slice((top - margin_above) * stride, (bottom + _MAX_SHIFT) * stride)
        first_band, second_band = first.pixels[rows], second.pixels[rows]
        if first_band == second_band:
            continue
        changed = _find_unmatched_ink(first_band, second_band, stride)
        changed |= _find_unmatched_ink(second_band, first_band, stride)
        if not changed:
            continue
        changed_columns = 0
        for row in range(margin_above, margin_above + bottom - top):
            changed_columns |= (changed >> 8 * stride * row) & row_mask
        for run in _CHANGED_RUN.finditer(changed_columns.to_bytes(stride, "little")):
            edges = (run.start() / _CHANNELS, top, run.end() / _CHANNELS, bottom)
            _merge_box(boxes, PageRect(*(edge / first.scale for edge in edges)))
    return boxes


def is_same_logo(first: PageBitmap, second: PageBitmap, box: PageRect) -> bool:
    """Return whether the two bitmaps show the same logo in `box`, apart from compression.

    Each small tile must have nearly the same mean color in both. A border one point wide is left
    out, because some programs trim it.
    """
    left, top, right, bottom = (max(0, round(edge * first.scale)) for edge in box.grown(-1))
    tolerance = _TILE_TOLERANCE * _TILE_SIZE**2
    return all(
        abs(_sum_tile(first, x, y, channel) - _sum_tile(second, x, y, channel)) <= tolerance
        for y in _tile_starts(top, bottom)
        for x in _tile_starts(left, right)
        for channel in range(_CHANNELS)
    )


def _find_unmatched_ink(band: bytes, other_band: bytes, stride: int) -> int:
    """Return the bits of the ink in `band` that has nothing to match it nearby in `other_band`."""
    nearby = int.from_bytes(other_band.translate(_MATCHING_LEVELS), "little")
    # Spread the other band's ink by one pixel sideways and one row vertically, repeatedly.
    for shift in (8 * _CHANNELS, 8 * stride) * _MAX_SHIFT:
        nearby |= nearby << shift | nearby >> shift
    ink = int.from_bytes(band.translate(_INK_LEVELS), "little")
    return ink ^ (ink & nearby)


def _merge_box(boxes: list[PageRect], new: PageRect) -> None:
    """Add a box to the list, merged with any that it touches."""
    while touched := [box for box in boxes if box.touches(new)]:
        boxes[:] = [box for box in boxes if box not in touched]
        lefts, tops, rights, bottoms = zip(new, *touched, strict=True)
        new = PageRect(min(lefts), min(tops), max(rights), max(bottoms))
    boxes.append(new)


def _sum_tile(bitmap: PageBitmap, x: int, y: int, channel: int) -> int:
    """Return the sum of one color channel over the tile whose top left pixel is at x, y."""
    total = 0
    for row in range(y, y + _TILE_SIZE):
        start = (row * bitmap.width + x) * _CHANNELS + channel
        total += sum(bitmap.pixels[start : start + _TILE_SIZE * _CHANNELS : _CHANNELS])
    return total


def _tile_starts(start: int, end: int) -> list[int]:
    """Return where each tile starts. The last overlaps the one before it, so as to stay inside."""
    return [min(position, end - _TILE_SIZE) for position in range(start, end, _TILE_SIZE)]
