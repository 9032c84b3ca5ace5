"""Workbooks. Each is looked over before it is read, for its size and for how it is shown."""

import io
import zipfile
from typing import Any

from gaugebook.files.cells import Sheet
from gaugebook.files.looks import Look
from gaugebook.values.errors import FileError, GaugebookError

MOST_UNPACKED = 250 * 1000 * 1000


def read_workbook(data: bytes, name: str) -> list[Sheet]:
    try:
        if data.startswith(b"PK"):
            return _read_zipped(data, name)
        from gaugebook.files.xls import read_xls

        return read_xls(data, name)
    except (GaugebookError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A Rust panic is not an Exception.
        raise FileError(
            f"{name} is damaged, locked with a password, or not an XLSX, XLS or ODS workbook."
        ) from error


def _read_zipped(data: bytes, name: str) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(item.file_size for item in archive.infolist())) > MOST_UNPACKED:
            raise FileError(f"{name} unpacks to {size // 10**6:,} MB; the limit is 250 MB.")
        if archive.testzip():  # This also catches a part that is larger than it claims.
            raise zipfile.BadZipFile
        if "content.xml" in archive.namelist():
            from gaugebook.files.ods import scan_ods

            looks = scan_ods(archive, name)
        else:
            from gaugebook.files.xlsx import scan_xlsx

            looks = scan_xlsx(archive, name)
    sheets = []
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet:
            rows: list[Any] = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            sheets.append(looks.get(about.name, Look()).sheet(about.name, rows))
    return sheets
