"""Tables out, as XLSX or as CSV that Excel opens correctly.

A workbook to be read and printed: a sheet for each name, made of titled blocks.
"""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from gaugebook.storage.disk import write_bytes, writing
from gaugebook.values.errors import FileError
from gaugebook.values.numbers import DecimalMark, decimal_places


class Figure(str):
    """A number, as the plain decimal string that a record holds."""


Cell = Figure | str | int | date
_FORMULA_START = frozenset("=+-@\t\r")
_EXCEL_ROWS = 1_048_575


class Part(NamedTuple):
    """A titled block of a sheet, with a last row in bold if it has a `total`."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()


def check_ending(path: Path) -> None:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise FileError(f"The name {path.name} must end in .xlsx or .csv.")


def write_table(
    path: Path,
    header: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    decimal_mark: DecimalMark = ".",
) -> None:
    check_ending(path)
    if path.suffix.lower() == ".csv":
        _write_csv(path, header, rows, decimal_mark)
    else:
        write_bytes(path, _workbook(header, rows))


def _write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]], decimal_mark: DecimalMark
) -> None:
    """UTF-8 with a BOM. Where the decimal mark is a comma, Excel expects semicolons."""

    def safe(row: Sequence[Cell]) -> list[Cell]:
        cells = [f"'{c}" if type(c) is str and c[:1] in _FORMULA_START else c for c in row]
        return (
            cells
            if decimal_mark == "."
            else [c.replace(".", ",") if type(c) is Figure else c for c in cells]
        )

    with writing(path) as file:
        file.write(codecs.BOM_UTF8)
        text = io.TextIOWrapper(file, "utf-8", newline="")
        writer = csv.writer(text, delimiter="," if decimal_mark == "." else ";")
        writer.writerow(header)
        writer.writerows(map(safe, rows))
        text.detach()


def _workbook(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Loads")
        day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        numbers = [
            book.add_format({"num_format": f"#,##0.{'0' * n}".strip(".")}) for n in range(11)
        ]
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
        widths = [max(11, *map(len, re.split(r" (?=\()|, ", name))) for name in header]
        sheet.write_row(0, 0, header, bold)
        for y, row in enumerate(rows, 1):
            if y > _EXCEL_ROWS:
                raise FileError(
                    f"A workbook holds at most {_EXCEL_ROWS:,} rows: write CSV instead."
                )
            for x, cell in enumerate(row):
                if cell == "":
                    continue
                if type(cell) is str:
                    sheet.write_string(y, x, cell)
                    widths[x] = max(widths[x], min(len(cell), 50))
                elif isinstance(cell, date):
                    sheet.write_datetime(y, x, cell, day)
                else:
                    number = Decimal(cell)
                    sheet.write_number(y, x, number, numbers[min(decimal_places(number), 10)])
        for x, width in enumerate(widths):
            sheet.set_column(x, x, width + 2)
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, 0)
    return out.getvalue()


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
                shape = f"#,##0.{'0' * decimal_places(number := Decimal(cell))}".strip(".")
                self.sheet.write_number(self.y, x, number, self.style(num_format=shape, **looks))
        self.y += 1
