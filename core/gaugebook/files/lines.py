"""A sheet's filled rows, and a first look at what their cells hold."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise

from gaugebook.files.cells import Cell, Fault, Sheet, text_of
from gaugebook.values.errors import FileError
from gaugebook.values.numbers import Mark
from gaugebook.values.parsing import NumberError, parse_number, tidy

Line = tuple[int, list[Cell]]
MOST_FILLED = 1_000_000
# So many rows are enough to tell what kind of column or sheet it is.
SAMPLED_ROWS = 300
DITTO = ("", '"', "''", "〃", ",,")
_STARTS_AS_A_NUMBER = re.compile(r"[-+]? ?[.,]?[0-9]")
_WORD = re.compile(r"[^\W\d_]{2,}")


def is_figure(cell: Cell) -> bool:
    """Whether a cell is meant as a number, even one with a typo in it."""
    if not isinstance(cell, str):
        return True
    text = tidy(cell[:100])
    return (
        bool(_STARTS_AS_A_NUMBER.match(text)) and "=" not in text and len(_WORD.findall(text)) < 3
    )


def is_word(cell: Cell) -> bool:
    return bool(text_of(cell)) and not is_figure(cell)


def rough(cell: Cell, mark: Mark = ".") -> Decimal | None:
    if cell != "" and not isinstance(cell, date | Fault):
        with suppress(NumberError):
            return parse_number(text_of(cell), mark)[0]
    return None


def runs_one_way(values: list[Decimal]) -> bool:
    """Whether nearly all the steps rise, or nearly all fall."""
    signs = Counter((b > a) - (b < a) for a, b in pairwise(values))
    most, least = max(signs[1], signs[-1]), min(signs[1], signs[-1])
    return most > signs[0] and least <= most // 5


def joined(row: list[Cell]) -> str:
    return " ".join(text for cell in row if (text := text_of(cell)))


def lines_of(sheet: Sheet) -> list[Line]:
    """The filled rows, all of one width."""
    filled = [(y + 1, row) for y, row in enumerate(sheet.rows) if any(c != "" for c in row)]
    width = max((len(row) for _, row in filled), default=0)
    if len(filled) * width > MOST_FILLED:
        raise FileError(f"{sheet.name} has over {MOST_FILLED:,} cells, too many for one table.")
    return [(n, [*row, *[""] * (width - len(row))]) for n, row in filled if any(map(text_of, row))]
