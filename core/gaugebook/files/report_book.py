"""A workbook to be read and printed: a sheet for each name, made of titled blocks."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from gaugebook.files.disk import write_bytes
from gaugebook.files.export import Cell, Part
from gaugebook.values.numbers import places_of

_LONGEST_NAME = 31


def write_report_book(path: Path, sheets: Iterable[tuple[str, Sequence[Part]]]) -> None:
    import xlsxwriter

    out, names = io.BytesIO(), {"history"}  # Excel keeps that name for itself.
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, parts in sheets:
            _Sheet(book, _sheet_name(name, names)).write(parts)
    write_bytes(path, out.getvalue())


def _sheet_name(name: str, taken: set[str]) -> str:
    """One that Excel allows, and that no other sheet has."""
    base = re.sub(r"[\[\]:*?/\\]", " ", name)[:_LONGEST_NAME].strip(" '") or "Sheet"
    name, count = base, 1
    while name.casefold() in taken:
        count += 1
        name = f"{base[: _LONGEST_NAME - 5]} {count}"
    taken.add(name.casefold())
    return name


class _Sheet:
    def __init__(self, book: Any, name: str) -> None:
        self.sheet, self.y = book.add_worksheet(name), 0
        self.style = cache(lambda **looks: book.add_format(looks))

    def write(self, parts: Sequence[Part]) -> None:
        for part in parts:
            self._row([part.title], bold=True, font_size=12)
            if part.header:
                self._row(part.header, bold=True, bottom=1, text_wrap=True, valign="top")
                self.sheet.set_row(self.y - 1, 32)
            for row in part.rows:
                self._row(row)
            if part.total:
                self._row(part.total, bold=True, top=1)
            self.y += 1
        self.sheet.set_column(0, 12, 18)
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def _row(self, cells: Sequence[Cell], **looks: object) -> None:
        for x, cell in enumerate(cells):
            if cell == "":
                self.sheet.write_blank(self.y, x, None, self.style(**looks))
            elif type(cell) is str:
                self.sheet.write_string(self.y, x, cell, self.style(**looks))
            elif isinstance(cell, date):
                day = self.style(num_format="yyyy-mm-dd", align="left", **looks)
                self.sheet.write_datetime(self.y, x, cell, day)
            else:
                shape = f"#,##0.{'0' * places_of(number := Decimal(cell))}".strip(".")
                self.sheet.write_number(self.y, x, number, self.style(num_format=shape, **looks))
        self.y += 1
