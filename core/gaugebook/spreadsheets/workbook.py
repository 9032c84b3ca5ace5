"""Reads an XLSX, ODS or XLS workbook into sheets.

An XLSX or ODS workbook is scanned for its size and formatting before its values are read.
"""

import io
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from gaugebook.spreadsheets.cells import Sheet
from gaugebook.spreadsheets.formatting import SheetFormatting
from gaugebook.spreadsheets.ods import scan_ods
from gaugebook.spreadsheets.xlsx import scan_xlsx
from gaugebook.values.errors import FileError, GaugebookError

_MAX_UNPACKED_BYTES = 250 * 1000 * 1000


def read_workbook(data: bytes, file_name: str) -> list[Sheet]:
    """Read an XLSX, ODS or XLS workbook, and report any library's failure as a `FileError`."""
    try:
        if data.startswith(b"PK"):
            return _read_zipped(data, file_name)
        from gaugebook.spreadsheets.xls import read_xls

        return read_xls(data, file_name)
    except (GaugebookError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A Rust panic in calamine is not an Exception.
        raise FileError(
            f"{file_name} is damaged, locked with a password, or not an XLSX, XLS or ODS workbook."
        ) from error


def _read_zipped(data: bytes, file_name: str) -> list[Sheet]:
    """Return the visible worksheets of an XLSX or ODS workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(item.file_size for item in archive.infolist())
        if size > _MAX_UNPACKED_BYTES:
            raise FileError(f"{file_name} unpacks to {size // 10**6:,} MB; the limit is 250 MB.")
        if archive.testzip():  # This also catches a part that is larger than it claims.
            raise zipfile.BadZipFile
        if "content.xml" in archive.namelist():
            formatting_by_sheet = scan_ods(archive, file_name)
        else:
            formatting_by_sheet = scan_xlsx(archive, file_name)
    sheets = []
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for metadata in book.sheets_metadata:
        if metadata.visible == SheetVisibleEnum.Visible and metadata.typ == SheetTypeEnum.WorkSheet:
            rows: list[Any] = book.get_sheet_by_name(metadata.name).to_python(skip_empty_area=False)
            formatting = formatting_by_sheet.get(metadata.name, SheetFormatting())
            sheets.append(formatting.build_sheet(metadata.name, rows))
    return sheets
