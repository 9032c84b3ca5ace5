"""Lists a sheet's filled rows, and tells numbers from words before any cell is parsed strictly."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise

from gaugebook.spreadsheets.cells import Cell, CellProblem, Sheet, text_of
from gaugebook.values.errors import FileError
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.parsing import NumberError, normalize_characters, parse_number

MAX_CELLS = 1_000_000
# This many rows are enough to tell what kind of column or sheet it is.
SAMPLED_ROWS = 300
# Cell texts that mean "the same as the row above".
DITTO = ("", '"', "''", "〃", ",,")
_STARTS_AS_A_NUMBER = re.compile(r"[-+]? ?[.,]?[0-9]")
_WORD = re.compile(r"[^\W\d_]{2,}")

# A row's number in the file, counted from 1, and its cells.
NumberedRow = tuple[int, list[Cell]]


def is_number_like(cell: Cell) -> bool:
    """Check whether a cell is meant as a number, even one with a typo in it."""
    if not isinstance(cell, str):
        return True
    text = normalize_characters(cell[:100])
    return (
        bool(_STARTS_AS_A_NUMBER.match(text)) and "=" not in text and len(_WORD.findall(text)) < 3
    )


def is_word(cell: Cell) -> bool:
    """Check whether a cell holds text that is not meant as a number."""
    return bool(text_of(cell)) and not is_number_like(cell)


def try_parse_number(cell: Cell, decimal_mark: DecimalMark = ".") -> Decimal | None:
    """Return the number in a cell without its unit, or None if it cannot be parsed."""
    if cell != "" and not isinstance(cell, date | CellProblem):
        with suppress(NumberError):
            return parse_number(text_of(cell), decimal_mark)[0]
    return None


def is_mostly_monotonic(values: list[Decimal]) -> bool:
    """Check whether nearly all the steps between the values rise, or nearly all fall."""
    signs = Counter((after > before) - (after < before) for before, after in pairwise(values))
    majority, minority = max(signs[1], signs[-1]), min(signs[1], signs[-1])
    return majority > signs[0] and minority <= majority // 5


def row_text(row: list[Cell]) -> str:
    """Return the texts of a row's filled cells, joined with spaces."""
    return " ".join(text for cell in row if (text := text_of(cell)))


def filled_rows(sheet: Sheet) -> list[NumberedRow]:
    """Return the rows that are not blank, padded to the same width."""
    filled = [
        (number, row) for number, row in enumerate(sheet.rows, 1) if any(cell != "" for cell in row)
    ]
    width = max((len(row) for _, row in filled), default=0)
    if len(filled) * width > MAX_CELLS:
        raise FileError(f"{sheet.name} has over {MAX_CELLS:,} cells, too many for one table.")
    return [
        (number, [*row, *[""] * (width - len(row))])
        for number, row in filled
        if any(map(text_of, row))
    ]
