"""Reads XLS workbooks with xlrd, which can tell an error cell from a blank one."""

import io
from typing import Any

import xlrd

from gaugebook.spreadsheets.cells import (
    EPOCH_1904,
    ERROR_VALUE,
    UNCALCULATED_FORMULA,
    Cell,
    MergedRange,
    Sheet,
    check_size,
)
from gaugebook.spreadsheets.formatting import SheetFormatting, parse_format

_EMPTY_CELL_TYPES = bytes((xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK))


def read_xls(data: bytes, file_name: str) -> list[Sheet]:
    """Return the workbook's visible sheets."""
    book = xlrd.open_workbook(
        file_contents=data, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
    )
    return [_read_sheet(book, sheet, file_name) for sheet in book.sheets() if not sheet.visibility]


def _read_sheet(book: Any, sheet: Any, file_name: str) -> Sheet:
    rows = [_read_row(book, sheet, y) for y in range(sheet.nrows)]
    while rows and not rows[-1]:
        rows.pop()
    check_size(file_name, len(rows), max(map(len, rows), default=0))
    # In xlrd, `sheet_visible` marks the sheet that is selected. `visibility` marks a hidden one.
    formatting = SheetFormatting(active=bool(sheet.sheet_visible))
    if book.datemode:
        formatting.epoch = EPOCH_1904
    for y, row in sheet.rowinfo_map.items():
        if row.hidden or not row.height:
            formatting.hidden_rows.append(range(y, y + 1))
    for x, column in sheet.colinfo_map.items():
        if column.hidden or not column.width:
            formatting.hidden_columns.append(range(x, x + 1))
    for top, end_row, left, end_column in sheet.merged_cells:
        formatting.merged.append(MergedRange(top, left, end_row - 1, end_column - 1))
    formatting.struck_through = _struck_through_cells(book, sheet, rows)
    return formatting.build_sheet(sheet.name, rows)


def _struck_through_cells(book: Any, sheet: Any, rows: list[list[Cell]]) -> set[tuple[int, int]]:
    """Return the (row, column) of each cell whose font is struck through."""
    fonts = {font.font_index for font in book.font_list if font.struck_out}
    styles = {style.xf_index for style in book.xf_list if style.font_index in fonts}
    if not styles:
        return set()
    positions = ((y, x) for y, row in enumerate(rows) for x in range(len(row)))
    return {(y, x) for y, x in positions if sheet.cell_xf_index(y, x) in styles}


def _read_row(book: Any, sheet: Any, y: int) -> list[Cell]:
    """Return a row's values, without the empty cells at its end."""
    cell_types = bytes(sheet.row_types(y)).rstrip(_EMPTY_CELL_TYPES)
    return [_cell_value(book, sheet.cell(y, x)) for x in range(len(cell_types))]


def _cell_value(book: Any, cell: Any) -> Cell:
    """Convert an xlrd cell to a value, with its number format applied."""
    value: Cell = cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        value = xlrd.xldate_as_datetime(value, book.datemode)
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        value = ERROR_VALUE
    elif cell.ctype == xlrd.XL_CELL_NUMBER:
        code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
        if number_format := parse_format(code or ""):
            value = number_format.apply(value)
    elif cell.ctype == xlrd.XL_CELL_TEXT and not value and not _is_calculated(book):
        value = UNCALCULATED_FORMULA
    return value


def _is_calculated(book: Any) -> bool:
    """Check whether the program that saved the workbook would have calculated its formulas.

    A formula that was never calculated is stored just like one whose result is "". The country code
    tells them apart: spreadsheet programs record one, and libraries that cannot calculate do not.
    """
    return any(book.countries)
