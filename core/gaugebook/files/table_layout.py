"""Finding the readings and volumes in a capacity table, however its sheet is laid out."""

import re
from decimal import Decimal
from typing import NamedTuple

from gaugebook.files.cells import Cell, Fault, Sheet, text_of
from gaugebook.values.errors import FileError
from gaugebook.values.parsing import NumberError, parse_number, tidy

_VOLUME = re.compile(r"gal|lit(re|er)|\b(l|ltr?s?|m3|bbls?|usg)\b|m³|barrel|vol|capacity|content")
_READING = re.compile(r"outage|innage|ullage|ga(u)?ge|depth|level|height|dip|reading|sounding")
_LENGTH = re.compile(r'inch|\b(in|ins|mm|cm|ft|feet|foot)\b|"')
_OTHER = re.compile(r"\bper\b|/ ?(in|mm|cm)|incr|diff|%|percent")
_FEET = re.compile(r"\b(ft|feet|foot)\b")
_INCHES = re.compile(r"inch|\bins?\b")
_FRACTION = re.compile(r"frac")


class Pair(NamedTuple):
    """One reading and its volume. `feet` and `extra` are further cells of the reading."""

    row: int
    reading: Cell
    volume: Cell
    feet: Cell = ""
    extra: Cell = ""


class Layout(NamedTuple):
    """`above` is all the text over the table, and the other two are the columns' own headers."""

    pairs: list[Pair]
    above: str
    reading_header: str
    volume_header: str
    skipped: list[int]


def _figure(cell: Cell) -> bool:
    """Whether a cell is meant as a number, even one with a typo in it."""
    text = tidy(text_of(cell))
    words = re.findall(r"[^\W\d]{2,}", text)
    return isinstance(cell, Fault) or (bool(re.match(r"[-+.,]?[0-9]", text)) and len(words) <= 2)


def _is_data(row: list[Cell]) -> bool:
    return sum(map(_figure, row)) >= 2


def _fractions(row: list[Cell]) -> dict[int, Cell] | None:
    """The columns of a grid's header, such as 0, 1/4, 1/2, 3/4."""
    found: dict[int, Decimal] = {}
    for x, cell in enumerate(row):
        if text := text_of(cell):
            try:
                found[x] = parse_number(text)[0]
            except NumberError:
                if found:
                    return None
    values = list(found.values())
    if (
        len(values) < 2
        or 0 in found
        or values[0]
        or values != sorted(set(values))
        or values[-1] >= 1
    ):
        return None
    return {x: row[x] for x in found}


def find_layout(sheet: Sheet, gauge: str = "", holds: str = "") -> Layout | None:
    """None if the sheet holds no table of numbers. `gauge` and `holds` pick between columns."""
    start = next((y for y, row in enumerate(sheet.rows[:100]) if _is_data(row)), None)
    if start is None:
        return None
    width = max(map(len, sheet.rows))
    rows = [[*row, *[""] * (width - len(row))] for row in sheet.rows]
    filled = [[text_of(cell).lower() for cell in row] for row in rows[: start + 1]]
    filled = [row for row in filled[:-1] if any(row)]
    above = " ".join(" ".join(row) for row in filled)
    data = list(enumerate(rows[start:], start + 1))
    if fractions := _fractions(rows[start]):
        return _grid(data, fractions, above)
    # A title has one cell. Up to two rows of several cells are the header.
    header_rows = [row for row in filled[-2:] if sum(map(bool, row)) > 1]
    if len(header_rows) == 2 and not all(len(text) < 12 for text in header_rows[1]):
        header_rows = header_rows[1:]
    headers = [" ".join(row[x] for row in header_rows).strip() for x in range(width)]
    used = [x for x in range(width) if any(_figure(row[x]) for _, row in data[:200])]
    groups = _groups(headers, used, gauge, holds)
    pairs, skipped = [], []
    for number, row in data:
        if sheet.delimited and header_rows and any(map(_figure, row[_last(headers) + 1 :])):
            raise FileError(f"Row {number} has more cells than the header: check its commas.")
        label = next((text for cell in row if (text := text_of(cell))), "")
        if label.lower().startswith(("total", "sum")) or not any(map(_figure, row)):
            skipped += [number] * (bool(label) and label.lower() not in above)
            continue
        for columns in groups:
            cells = [row[x] if x >= 0 else "" for x in columns]
            if any(map(text_of, cells)):
                pairs.append(Pair(number, *cells))
    reading, volume, feet, _ = groups[0]
    reading_header = f"{headers[feet] if feet >= 0 else ''} {headers[reading]}"
    return Layout(pairs, above, reading_header, headers[volume], skipped)


def _last(headers: list[str]) -> int:
    return max(x for x, text in enumerate(headers) if text)


def _grid(data: list[tuple[int, list[Cell]]], fractions: dict[int, Cell], above: str) -> Layout:
    whole = min(fractions) - 1
    corner = " ".join(text_of(cell).lower() for cell in data[0][1][: whole + 1])
    body = [(n, row) for n, row in data[1:] if any(map(text_of, row)) and not _fractions(row)]
    pairs = [
        Pair(number, row[whole], row[x], row[whole - 1] if whole else "", fraction)
        for number, row in body
        if _figure(row[whole])
        for x, fraction in fractions.items()
        if text_of(row[x])
    ]
    skipped = [number for number, row in body if not _figure(row[whole])]
    return Layout(pairs, f"{above} {corner}", corner, "", skipped)


def _groups(headers: list[str], used: list[int], gauge: str, holds: str) -> list[tuple[int, ...]]:
    """For each side-by-side part: its columns of reading, volume, feet and fraction, or -1."""
    named = [x for x in used if not _OTHER.search(headers[x])]
    volumes = [x for x in named if _VOLUME.search(headers[x])]
    others = [x for x in named if x not in volumes]
    parts = [x for x in others if _FRACTION.search(headers[x])]
    readings = [x for x in others if _READING.search(headers[x]) or _LENGTH.search(headers[x])]
    feet = [
        x
        for x in readings
        if _FEET.search(headers[x])
        and not _INCHES.search(headers[x])
        and x + 1 in readings
        and _INCHES.search(headers[x + 1])
    ]
    readings = [x for x in readings if x not in feet + parts]
    if not readings and not volumes:
        readings, volumes = used[0::2], used[1::2]
    elif not readings or not volumes:
        rest = [x for x in named if x not in readings + volumes + feet + parts]
        readings, volumes = readings or rest, volumes or rest
    if gauge and len(readings) > len(volumes):
        readings = [x for x in readings if gauge in headers[x]]
    if holds and len(volumes) > len(readings):
        volumes = [x for x in volumes if (holds_named(headers[x]) or "liquid") == holds]
    if not readings or len(readings) != len(volumes):
        raise FileError(
            f"The table has {len(readings)} columns of readings and {len(volumes)} of volumes. "
            "They must pair up: choose outage or innage and liquid or empty space, or remove "
            "the spare columns."
        )
    return [
        (r, v, r - 1 if r - 1 in feet else -1, r + 1 if r + 1 in parts else -1)
        for r, v in zip(readings, volumes, strict=True)
    ]


def holds_named(header: str) -> str:
    if re.search(r"empty|vacant|vapou?r|space|void|outage|ullage", header):
        return "empty"
    return "liquid" if re.search(r"liquid|content|product|innage", header) else ""
