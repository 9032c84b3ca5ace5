"""Sheets and cells as every table reader hands them over, with the limits that all share."""

import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import NamedTuple

from gaugebook.values.errors import FileError
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.parsing import evident_decimal_mark

MOST_ROWS = 200_000
# Room for titles, a header and totals around the most rows.
MOST_LINES = MOST_ROWS + 1000
MOST_COLUMNS = 256
MOST_CELLS = 10_000_000


class Fault(NamedTuple):
    """A cell that has no usable value. `why` completes a sentence about it."""

    why: str


NO_VALUE = Fault(
    "is a formula with no saved value: open the workbook, let it calculate and save it"
)
ERROR_VALUE = Fault("holds a spreadsheet error such as #N/A")
DAY_ZERO = date(1899, 12, 30)
DAY_ZERO_1904 = date(1904, 1, 1)


class NumberWithUnit(NamedTuple):
    """A number whose format writes a unit after it. A cell that shows 99.9% is (99.9, "%")."""

    value: float
    unit: str


Cell = str | int | float | bool | date | time | timedelta | Fault | NumberWithUnit
_TWO_WAYS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9.,])")


class Merge(NamedTuple):
    """Merged cells, by their first and last indexes. The value is at the top left."""

    top: int
    left: int
    bottom: int
    right: int


class Sheet(NamedTuple):
    """`rows[0]` is row 1 of the file. Text files have `delimited` rows of uneven length.

    Hidden cells stay in `rows`, and are named by index. A bare number in a column of dates
    counts days from `day_zero`. The `active` sheet is the one that the workbook opens at.
    `struck` are the cells that are struck through, by row and column.
    """

    name: str
    rows: list[list[Cell]]
    notes: tuple[str, ...] = ()
    delimited: bool = False
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    merged: tuple[Merge, ...] = ()
    day_zero: date = DAY_ZERO
    active: bool = False
    struck: frozenset[tuple[int, int]] = frozenset()


def put(rows: list[list[Cell]], y: int, x: int, cell: Cell) -> None:
    """Set a cell, and make room for it if it lies beyond the rows."""
    rows += [[] for _ in range(y + 1 - len(rows))]
    rows[y] += [""] * (x + 1 - len(rows[y]))
    rows[y][x] = cell


def within(merges: Iterable[Merge], rows: list[list[Cell]]) -> tuple[Merge, ...]:
    """The merges that hold a value, cut to the filled part of the sheet."""
    height, width = len(rows), max(map(len, rows), default=0)
    return tuple(
        Merge(top, left, min(bottom, height - 1), min(right, width - 1))
        for top, left, bottom, right in merges
        if top < height and left < len(rows[top]) and rows[top][left] != ""
    )


def column_name(x: int) -> str:
    """A column's letters.

    >>> column_name(0), column_name(27)
    ('A', 'AB')
    """
    return (column_name(x // 26 - 1) if x >= 26 else "") + chr(ord("A") + x % 26)


def column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def check_size(name: str, rows: int, columns: int) -> None:
    if rows > MOST_LINES or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise FileError(
            f"{name} reaches row {rows:,} and column {columns:,}; the limits are {MOST_ROWS:,} "
            f"rows, {MOST_COLUMNS} columns and {MOST_CELLS:,} cells. If most of that is empty, "
            "copy the filled cells to a new workbook."
        )


def text_of(cell: Cell) -> str:
    """A cell's text. A number has a point, and the 15 digits that a spreadsheet keeps."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, NumberWithUnit):
        return f"{cell.value:.15g} {cell.unit}"
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    return "#ERROR" if isinstance(cell, Fault) else str(cell)


def decide_mark(cells: Iterable[Cell]) -> DecimalMark | None:
    """The decimal mark of a file's numbers, or None if it matters and the file does not tell."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    if not _TWO_WAYS.search("\n".join(texts)):
        return "."
    shown = {evident_decimal_mark(text) for text in texts} - {None}
    return shown.pop() if len(shown) == 1 else None
