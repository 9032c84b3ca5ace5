"""How a sheet is shown, gathered apart from its values and then laid over them.

What a number format adds to a number: a per cent sign, a unit, a prefix or leading zeros.
"""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from msgspec import Struct, field

from gaugebook.spreadsheets.cells import (
    DAY_ZERO,
    Cell,
    Fault,
    Merge,
    NumberWithUnit,
    Sheet,
    put,
    within,
)
from gaugebook.values.vocabulary import look_up_unit


class Format(NamedTuple):
    """The number is multiplied by ten to the `power`, and padded with zeros to `digits`."""

    prefix: str = ""
    unit: str = ""
    power: int = 0
    digits: int = 0
    changing: bool = False

    def show(self, cell: Cell) -> Cell:
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            return cell
        if self.changing:
            return _CHANGING
        value = float(f"{cell * 10**self.power:.15g}")
        if self.unit and not self.prefix:
            return NumberWithUnit(value, self.unit)
        if not self.prefix and not (value.is_integer() and value >= 0):
            return cell
        return f"{self.prefix}{f'{value:.15g}'.zfill(self.digits)} {self.unit}".strip()


class SheetFormatting(Struct):
    """Places are (row, column), from 0. Hidden rows and columns come in runs of any length."""

    faults: dict[tuple[int, int], Fault] = field(default_factory=dict)
    formats: dict[tuple[int, int], Format] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Merge] = field(default_factory=list)
    struck: set[tuple[int, int]] = field(default_factory=set)
    day_zero: date = DAY_ZERO
    active: bool = False

    def sheet(self, name: str, rows: list[list[Cell]]) -> Sheet:
        for (y, x), number_format in self.formats.items():
            if y < len(rows) and x < len(rows[y]):
                rows[y][x] = number_format.show(rows[y][x])
        for (y, x), fault in self.faults.items():
            put(rows, y, x, fault)
        return Sheet(
            name,
            rows,
            hidden_rows=_below(self.hidden_rows, len(rows)),
            hidden_columns=_below(self.hidden_columns, max(map(len, rows), default=0)),
            merged=within(self.merged, rows),
            day_zero=self.day_zero,
            active=self.active,
            struck=frozenset(self.struck),
        )


def _below(runs: list[range], end: int) -> frozenset[int]:
    return frozenset(at for run in runs for at in range(max(run.start, 0), min(run.stop, end)))


BUILT_IN = {9: "0%", 10: "0.00%"}
_PIECE = re.compile(r'"[^"]*"?|\\.|[_*].|\[[^\]]*\]?|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_DIGITS = ("0", "#", "?", "general")
_DATE_CODES = ("d", "m", "y", "h", "s")
_CHANGING = Fault("has a number format whose unit changes with its value: type the unit instead")


@lru_cache(maxsize=1024)
def read_format(code: str) -> Format | None:
    """None for a format that only lays the digits out, and for a date's.

    >>> read_format('#,##0 "L"').show(75000), read_format("0.0%").show(0.999)
    (Shown(value=75000.0, unit='L'), Shown(value=99.9, unit='%'))
    """
    sections: list[list[str]] = [[]]
    for piece in _PIECE.findall(code[:255]):
        if piece == ";":
            sections.append([])
        else:
            sections[-1].append(piece)
    first = _section(sections[0])
    is_conditional = any(piece[:2] in ("[<", "[>", "[=") for piece in sections[0])
    if is_conditional and len({found and found.unit for found in map(_section, sections)}) > 1:
        return Format(changing=True)
    return first


def _section(pieces: list[str]) -> Format | None:
    places = [at for at, piece in enumerate(pieces) if piece.lower() in _DIGITS]
    if not places or any(piece.lower() in _DATE_CODES for piece in pieces):
        return None
    end = places[-1] + 1
    while "/" in pieces[:end] + pieces[end : end + 1] and re.match("[/0-9]", "".join(pieces[end:])):
        end += 1  # A fraction's fixed denominator, as in # ?/16.
    prefix, unit = _words(pieces[: places[0]]), _words(pieces[end:]).strip()
    if not unit and look_up_unit(prefix.strip()):
        prefix, unit = "", prefix.strip()
    after = "".join(pieces[end:])
    thousands = len(after) - len(after.lstrip(","))
    power = 2 * pieces.count("%") - (3 * thousands if unit else 0)
    body = "".join(pieces[places[0] : end])
    digits = len(body) if re.fullmatch("0{4,}", body) else 0
    return Format(prefix.lstrip(), unit, power, digits) if prefix or unit or digits else None


def _words(pieces: list[str]) -> str:
    """The text that these pieces print, unless it is only signs such as $ or brackets."""
    printed = []
    for piece in pieces:
        if piece[0] == '"':
            printed.append(piece.strip('"'))
        elif piece[0] not in "_*[,.":
            printed.append(piece[-1])
    text = "".join(printed)
    return text if re.search(r"""[^\W\dº]|[%"'″′℃℉]""", text) else ""
