"""XLS workbooks, read with xlrd, which tells an error cell from a blank one."""

import io
from typing import Any

import xlrd

from gaugebook.spreadsheets.cells import (
    DAY_ZERO_1904,
    ERROR_VALUE,
    NO_VALUE,
    Cell,
    Merge,
    Sheet,
    check_size,
)
from gaugebook.spreadsheets.formatting import SheetFormatting, read_format

_EMPTY = bytes((xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK))


def read_xls(data: bytes, name: str) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
    )
    return [_sheet(book, sheet, name) for sheet in book.sheets() if not sheet.visibility]


def _sheet(book: Any, sheet: Any, name: str) -> Sheet:
    rows = [_row(book, sheet, y) for y in range(sheet.nrows)]
    while rows and not rows[-1]:
        rows.pop()
    check_size(name, len(rows), max(map(len, rows), default=0))
    look = SheetFormatting(active=bool(sheet.sheet_visible))
    if book.datemode:
        look.day_zero = DAY_ZERO_1904
    for y, row in sheet.rowinfo_map.items():
        if row.hidden or not row.height:
            look.hidden_rows.append(range(y, y + 1))
    for x, column in sheet.colinfo_map.items():
        if column.hidden or not column.width:
            look.hidden_columns.append(range(x, x + 1))
    for top, below, left, beyond in sheet.merged_cells:
        look.merged.append(Merge(top, left, below - 1, beyond - 1))
    fonts = {font.font_index for font in book.font_list if font.struck_out}
    if styles := {style.xf_index for style in book.xf_list if style.font_index in fonts}:
        places = ((y, x) for y, row in enumerate(rows) for x in range(len(row)))
        look.struck = {place for place in places if sheet.cell_xf_index(*place) in styles}
    return look.sheet(sheet.name, rows)


def _row(book: Any, sheet: Any, y: int) -> list[Cell]:
    filled = bytes(sheet.row_types(y)).rstrip(_EMPTY)
    return [_cell(book, sheet.cell(y, x)) for x in range(len(filled))]


def _cell(book: Any, cell: Any) -> Cell:
    value: Cell = cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        value = xlrd.xldate_as_datetime(value, book.datemode)
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        value = ERROR_VALUE
    elif cell.ctype == xlrd.XL_CELL_NUMBER:
        code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        if number_format := read_format(code or ""):
            value = number_format.show(value)
    elif cell.ctype == xlrd.XL_CELL_TEXT and not value and not _is_calculated(book):
        value = NO_VALUE
    return value


def _is_calculated(book: Any) -> bool:
    """A formula that was never calculated is saved just as one that returns "".

    Spreadsheet programs record a country, and libraries that cannot calculate do not.
    """
    return any(book.countries)
