"""Sheets and cells as every table reader hands them over, with the limits that all share."""

import re
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import NamedTuple

from gaugebook.values.errors import FileError
from gaugebook.values.numbers import Mark
from gaugebook.values.parsing import mark_shown_by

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

Cell = str | int | float | bool | date | time | timedelta | Fault
_TWO_WAYS = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9.,])")


class Sheet(NamedTuple):
    """`rows[0]` is row 1 of the file. Text files have `delimited` rows of uneven length."""

    name: str
    rows: list[list[Cell]]
    notes: tuple[str, ...] = ()
    delimited: bool = False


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
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    return "#ERROR" if isinstance(cell, Fault) else str(cell)


def decide_mark(cells: Iterable[Cell]) -> Mark | None:
    """The decimal mark of a file's numbers, or None if it matters and the file does not tell."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    if not _TWO_WAYS.search("\n".join(texts)):
        return "."
    shown = {mark_shown_by(text) for text in texts} - {None}
    return shown.pop() if len(shown) == 1 else None
