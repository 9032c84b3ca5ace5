"""Looking over an XLSX workbook. A sheet of plain cells is only searched, never walked."""

import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.parsers import expat

from gaugebook.spreadsheets.cells import (
    DAY_ZERO_1904,
    ERROR_VALUE,
    NO_VALUE,
    Fault,
    Merge,
    check_size,
    column_index,
)
from gaugebook.spreadsheets.formatting import BUILT_IN, Format, SheetFormatting, read_format
from gaugebook.values.errors import FileError

_YES = ("1", "true")
# A place past column Z or row 99,999. Short of both, a sheet is well within the limits.
_FAR = re.compile(rb"""r=["'](?:[A-Za-z]{2,}[0-9]|[A-Za-z]?[0-9]{6})""")
_PLACES = re.compile(rb"""r=["']([A-Za-z]*)([0-9]+)""")
# A formula, an error, a row with no height, or a cell that may not say where it is.
_SIGNS = (b"<f", b":f", b'"e"', b"'e'", b' ht="0', b"<c>", b"<c t", b"<c s", b":c ", b":c>")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)| ht=["']0(?:\.[0-9]*)?["']""")
_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?(?:row(\s[^>]*|/?)>|c(\s[^>]*?|)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL
)
_PLACE = re.compile(rb"""\sr=["']([A-Za-z]*)([0-9]+)""")
_STYLE = re.compile(rb"""\ss=["']([0-9]+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?>([^<]*)<")
_FONT = re.compile(rb"<(?:\w+:)?font(?:\s*/>|[\s>].*?</(?:\w+:)?font>)", re.DOTALL)
_STRIKE = re.compile(rb"""<(?:\w+:)?strike(?!\s+val=["'](?:0|false))""")
_COLUMN = re.compile(rb"<(?:\w+:)?col\s([^>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)([0-9]+):([A-Z]+)([0-9]+)""")


def scan_xlsx(archive: zipfile.ZipFile, name: str) -> dict[str, SheetFormatting]:
    workbook = archive.read("xl/workbook.xml")
    links = _elements(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link["Id"]: link["Target"] for link in links}
    # Programs that write formulas without calculating them save a 0, and set this flag.
    uncalculated = any(c.get("fullCalcOnLoad") in _YES for c in _elements(workbook, "calcPr"))
    from_1904 = any(p.get("date1904") in _YES for p in _elements(workbook, "workbookPr"))
    active = [view.get("activeTab", "0") for view in _elements(workbook, "workbookView")] or ["0"]
    formats, struck, found = _formats(archive), _struck_styles(archive), {}
    for index, sheet in enumerate(_elements(workbook, "sheet")):
        if sheet.get("state", "visible") != "visible":
            continue
        target = targets[sheet["id"]]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        look = found[sheet["name"]] = SheetFormatting(active=str(index) == active[0])
        if from_1904:
            look.day_zero = DAY_ZERO_1904
        look.hidden_columns += _hidden_columns(xml)
        for left, top, right, bottom in _MERGE.findall(xml, max(0, xml.rfind(b"sheetData"))):
            look.merged.append(Merge(int(top) - 1, _index(left), int(bottom) - 1, _index(right)))
        is_struck = struck and not struck.isdisjoint(_STYLE.findall(xml))
        if is_struck or _needs_a_walk(xml, formats, name):
            _walk(xml, look, formats, struck, uncalculated, name)
    return found


@lru_cache(maxsize=1024)
def _index(letters: bytes) -> int:
    return column_index(letters.decode())


def _elements(xml: bytes, element: str, after: str = "") -> list[dict[str, str]]:
    """The attributes of each such element. With `after`, only of those that are within it."""
    found, inside = [], not after

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal inside
        inside = inside or tag.split(":")[-1] == after
        if inside and tag.split(":")[-1] == element:
            found.append({key.split(":")[-1]: value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal inside
        inside = inside and tag.split(":")[-1] != after

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.Parse(xml, True)
    return found


def _formats(archive: zipfile.ZipFile) -> dict[bytes, Format]:
    """The formats that add something to a number, by the number of their style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = archive.read("xl/styles.xml")
    own = _elements(styles, "numFmt", "numFmts")
    codes = BUILT_IN | {int(each["numFmtId"]): each.get("formatCode", "") for each in own}
    return {
        b"%d" % index: found
        for index, style in enumerate(_elements(styles, "xf", "cellXfs"))
        if (found := read_format(codes.get(int(style.get("numFmtId", 0)), "")))
    }


def _struck_styles(archive: zipfile.ZipFile) -> set[bytes]:
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    if b"strike" not in styles:
        return set()
    fonts = {str(at) for at, font in enumerate(_FONT.findall(styles)) if _STRIKE.search(font)}
    cells = enumerate(_elements(styles, "xf", "cellXfs"))
    return {b"%d" % index for index, style in cells if style.get("fontId") in fonts}


def _hidden_columns(xml: bytes) -> Iterator[range]:
    for text in _COLUMN.findall(xml, 0, max(0, xml.find(b"sheetData"))):
        column = dict(_ATTRIBUTE.findall(text))
        if _HIDDEN.search(text) or not float(column.get(b"width", 1)):
            yield range(int(column[b"min"]) - 1, int(column[b"max"]))


def _needs_a_walk(xml: bytes, formats: dict[bytes, Format], name: str) -> bool:
    signs = [*_SIGNS, b'hidden="1', b'hidden="t', b"hidden='"]
    if any(sign in xml for sign in signs):
        return True
    if formats and (b"0" in formats or not formats.keys().isdisjoint(_STYLE.findall(xml))):
        return True
    if not _FAR.search(xml):
        return False
    columns, last = set(), 0
    for place in _PLACES.finditer(xml):
        columns.add(place[1])
        last = max(last, int(place[2]))
    try:
        check_size(name, last, max(map(_index, columns)) + 1)
    except FileError:
        return True  # The far cells may have only a format.
    return False


def _walk(
    xml: bytes,
    look: SheetFormatting,
    formats: dict[bytes, Format],
    struck: set[bytes],
    uncalculated: bool,
    name: str,
) -> None:
    """A row or cell that does not say where it is follows the one before."""
    y = x = -1
    height = width = 0
    for match in _ROW_OR_CELL.finditer(xml):
        row, attributes, inside = match.groups()
        if row is not None:
            place = _PLACE.search(row)
            y, x = int(place[2]) - 1 if place else y + 1, -1
            if _HIDDEN.search(row):
                look.hidden_rows.append(range(y, y + 1))
            continue
        place = _PLACE.search(attributes)
        y, x = (int(place[2]) - 1, _index(place[1])) if place else (y, x + 1)
        if not inside:
            continue
        if y >= height or x >= width:
            height, width = max(height, y + 1), max(width, x + 1)
            check_size(name, height, width)
        if struck and (style := _STYLE.search(attributes)) and style[1] in struck:
            look.struck.add((y, x))
        if fault := _fault(attributes.replace(b"'", b'"'), inside, uncalculated):
            look.faults[y, x] = fault
        elif formats:
            style = _STYLE.search(attributes)
            if found := formats.get(style[1] if style else b"0"):
                look.formats[y, x] = found


def _fault(attributes: bytes, inside: bytes, uncalculated: bool) -> Fault | None:
    if b't="e"' in attributes:
        return ERROR_VALUE
    if not _FORMULA.search(inside):
        return None
    value = match[1] if (match := _VALUE.search(inside)) else b""
    is_empty_text = b't="str"' in attributes and re.search(rb"[<:]v[ />]", inside)
    if (not value and not is_empty_text) or (uncalculated and value in (b"0", b"")):
        return NO_VALUE
    return None
