"""Workbooks. Each is looked over before it is read, for its size and for cells with no value."""

import io
import re
import zipfile
from typing import Any
from xml.parsers import expat

from gaugebook.files.cells import ERROR_VALUE, NO_VALUE, Cell, Fault, Sheet, check_size
from gaugebook.values.errors import FileError, GaugebookError

MOST_UNPACKED = 250 * 1000 * 1000
Faults = dict[tuple[int, int], Fault]

_DIMENSION = re.compile(rb'dimension ref="(?:[A-Z]+[0-9]+:)?([A-Z]+)([0-9]+)"')
# A place past column Z or row 99,999. Short of both, a sheet is well within the limits.
_FAR = re.compile(rb"""r=["'](?:[A-Za-z]{2,}[0-9]|[A-Za-z]?[0-9]{6})""")
_PLACES = re.compile(rb"""r=["']([A-Za-z]*)([0-9]+)""")
# The start of a formula's tag, or an error's type. A pattern would take longer to find them.
_DOUBTS = (b"<f", b":f", b'"e"', b"'e'")
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^/>])>(.*?)</(?:\w+:)?c>", re.DOTALL)
_PLACE = re.compile(rb"""\br=["']([A-Z]+)([0-9]+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?>([^<]*)<")


def read_workbook(data: bytes, name: str) -> list[Sheet]:
    try:
        return _read_zipped(data, name) if data.startswith(b"PK") else _read_xls(data, name)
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
            faults = _OdsScan(name).run(archive.read("content.xml"))
        else:
            faults = _scan_xlsx(archive, name)
    sheets = []
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet:
            rows: list[Any] = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            for (y, x), fault in faults.get(about.name, {}).items():
                rows += [[] for _ in range(y + 1 - len(rows))]
                rows[y] += [""] * (x + 1 - len(rows[y]))
                rows[y][x] = fault
            sheets.append(Sheet(about.name, rows))
    return sheets


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters.upper()[:8])))


def _attributes(xml: bytes, element: str) -> list[dict[str, str]]:
    found = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag.split(":")[-1] == element:
            found.append({key.split(":")[-1]: value for key, value in attributes.items()})

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.Parse(xml, True)
    return found


def _scan_xlsx(archive: zipfile.ZipFile, name: str) -> dict[str, Faults]:
    workbook = archive.read("xl/workbook.xml")
    links = _attributes(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link["Id"]: link["Target"] for link in links}
    # Programs that write formulas without calculating them save a 0, and set this flag.
    uncalculated = any(
        c.get("fullCalcOnLoad") in ("1", "true") for c in _attributes(workbook, "calcPr")
    )
    found = {}
    for sheet in _attributes(workbook, "sheet"):
        if sheet.get("state", "visible") != "visible":
            continue
        target = targets[sheet["id"]]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        if claimed := _DIMENSION.search(xml, 0, 5000):
            check_size(name, int(claimed[2]), _column(claimed[1]))
        if _FAR.search(xml):
            columns, last = set(), 0
            for place in _PLACES.finditer(xml):
                columns.add(place[1])
                last = max(last, int(place[2]))
            check_size(name, last, max(map(_column, columns)))
        if any(sign in xml for sign in _DOUBTS):
            found[sheet["name"]] = _xlsx_faults(xml, uncalculated)
    return found


def _xlsx_faults(xml: bytes, uncalculated: bool) -> Faults:
    faults = {}
    for attributes, inside in _CELL.findall(xml):
        attributes, fault = attributes.replace(b"'", b'"'), None
        if b't="e"' in attributes:
            fault = ERROR_VALUE
        elif _FORMULA.search(inside):
            value = match[1] if (match := _VALUE.search(inside)) else b""
            empty_text = b't="str"' in attributes and re.search(rb"[<:]v[ />]", inside)
            if (not value and not empty_text) or (uncalculated and value in (b"0", b"")):
                fault = NO_VALUE
        if fault:
            place = _PLACE.search(attributes)
            assert place is not None  # Refused as damaged: the cell cannot be named.
            faults[int(place[2]) - 1, _column(place[1]) - 1] = fault
    return faults


class _OdsScan:
    """ODS writes runs of like rows and cells as counts, which a reader would multiply out."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.found: dict[str, Faults] = {}
        self.faults: Faults = {}
        self.y = self.x = self.height = self.widest = 0

    def run(self, xml: bytes) -> dict[str, Faults]:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.Parse(xml, True)
        return self.found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.faults = self.found.setdefault(attributes.get("table:name", ""), {})
            self.y = self.height = self.widest = 0
        elif tag == "table:table-row":
            self.y += self.height
            self.x, self.height = 0, int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first = self.x
            self.x += int(attributes.get("table:number-columns-repeated", 1))
            valued = any(key.startswith("office:") for key in attributes)
            if valued or "table:formula" in attributes:
                self.widest = max(self.widest, self.x)
                check_size(self.name, self.y + self.height, self.widest)
            fault = ERROR_VALUE if attributes.get("calcext:value-type") == "error" else None
            if "table:formula" in attributes and not any(k.endswith("value") for k in attributes):
                fault = fault or (
                    None if attributes.get("office:value-type") == "string" else NO_VALUE
                )
            if fault:
                rows, columns = range(self.y, self.y + self.height), range(first, self.x)
                self.faults.update({(y, x): fault for y in rows for x in columns})


def _read_xls(data: bytes, name: str) -> list[Sheet]:
    """Read with xlrd, which tells an error cell from a blank one, as calamine does not."""
    import xlrd

    book = xlrd.open_workbook(file_contents=data, ragged_rows=True, logfile=io.StringIO())

    def cell(kind: int, value: Any) -> Cell:
        if kind == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        elif kind == xlrd.XL_CELL_BOOLEAN:
            value = bool(value)
        elif kind == xlrd.XL_CELL_ERROR:
            value = ERROR_VALUE
        elif kind == xlrd.XL_CELL_TEXT and not value:
            value = NO_VALUE
        result: Cell = value
        return result

    sheets = []
    for sheet in book.sheets():
        if not sheet.visibility:
            check_size(name, sheet.nrows, sheet.ncols)
            rows = [
                list(map(cell, sheet.row_types(y), sheet.row_values(y))) for y in range(sheet.nrows)
            ]
            sheets.append(Sheet(sheet.name, rows))
    return sheets
