"""Scans an XLSX workbook for its size, its formatting and its unusable cells.

The values are read separately, by calamine. For speed, a sheet's XML is first searched for signs of
anything unusual, and its cells are scanned one by one only if there are some.
"""

import re
import zipfile
from collections.abc import Iterator, Set
from functools import lru_cache
from xml.parsers import expat

from gaugebook.spreadsheets.cells import (
    EPOCH_1904,
    ERROR_VALUE,
    UNCALCULATED_FORMULA,
    CellProblem,
    MergedRange,
    check_size,
    column_index,
)
from gaugebook.spreadsheets.formatting import NumberFormat, SheetFormatting, parse_format
from gaugebook.values.errors import FileError

_XML_TRUE = ("1", "true")
# The built-in number formats that add something to a number, by their ids.
_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
# A reference past column Z or row 99,999. A sheet that has none is well within the limits.
_DISTANT_REFERENCE = re.compile(rb"""r=["'](?:[A-Za-z]{2,}[0-9]|[A-Za-z]?[0-9]{6})""")
_ANY_REFERENCE = re.compile(rb"""r=["']([A-Za-z]*)([0-9]+)""")
# If a sheet's XML contains any of these, its cells must be scanned one by one.
_SPECIAL_CELL_MARKERS = (
    *(b"<f", b":f"),  # A formula.
    *(b'"e"', b"'e'"),  # An error value.
    *(b"<c>", b"<c t", b"<c s", b":c ", b":c>"),  # A cell that may have no reference.
    *(b' ht="0', b'hidden="1', b'hidden="t', b"hidden='"),  # A row that may be hidden.
)
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)| ht=["']0(?:\.[0-9]*)?["']""")
# The groups are a row's attributes, a cell's attributes, and the cell's content.
_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?(?:row(\s[^>]*|/?)>|c(\s[^>]*?|)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL
)
_REFERENCE = re.compile(rb"""\sr=["']([A-Za-z]*)([0-9]+)""")
_STYLE = re.compile(rb"""\ss=["']([0-9]+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|t)(?: [^>]*)?>([^<]*)<")
_FONT = re.compile(rb"<(?:\w+:)?font(?:\s*/>|[\s>].*?</(?:\w+:)?font>)", re.DOTALL)
_STRIKETHROUGH = re.compile(rb"""<(?:\w+:)?strike(?!\s+val=["'](?:0|false))""")
_COLUMN = re.compile(rb"<(?:\w+:)?col\s([^>]*)>")
_ATTRIBUTE = re.compile(rb"""(\w+)=["']([^"']*)""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)([0-9]+):([A-Z]+)([0-9]+)""")


def scan_xlsx(archive: zipfile.ZipFile, file_name: str) -> dict[str, SheetFormatting]:
    """Return each visible sheet's formatting by name. Raise `FileError` if one is too large."""
    workbook = archive.read("xl/workbook.xml")
    links = _find_elements(archive.read("xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link["Id"]: link["Target"] for link in links}
    # Programs that write formulas without calculating them save a 0, and set this flag.
    is_uncalculated = _has_flag(workbook, "calcPr", "fullCalcOnLoad")
    uses_1904 = _has_flag(workbook, "workbookPr", "date1904")
    views = _find_elements(workbook, "workbookView")
    active_tab = views[0].get("activeTab", "0") if views else "0"
    formats = _number_formats(archive)
    strikethrough_styles = _strikethrough_styles(archive)
    sheets = {}
    for index, sheet in enumerate(_find_elements(workbook, "sheet")):
        if sheet.get("state", "visible") != "visible":
            continue
        target = targets[sheet["id"]]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        formatting = SheetFormatting(active=str(index) == active_tab)
        sheets[sheet["name"]] = formatting
        if uses_1904:
            formatting.epoch = EPOCH_1904
        formatting.hidden_columns += _hidden_columns(xml)
        formatting.merged += _merged_ranges(xml)
        if _uses_any_style(xml, strikethrough_styles) or _needs_cell_scan(xml, formats, file_name):
            _scan_cells(xml, formatting, formats, strikethrough_styles, is_uncalculated, file_name)
    return sheets


def _number_formats(archive: zipfile.ZipFile) -> dict[bytes, NumberFormat]:
    """Return the formats that add something to a number, keyed by style index."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = archive.read("xl/styles.xml")
    custom_formats = _find_elements(styles, "numFmt", "numFmts")
    codes = _BUILT_IN_FORMATS | {
        int(custom["numFmtId"]): custom.get("formatCode", "") for custom in custom_formats
    }
    return {
        b"%d" % index: number_format
        for index, style in enumerate(_find_elements(styles, "xf", "cellXfs"))
        if (number_format := parse_format(codes.get(int(style.get("numFmtId", 0)), "")))
    }


def _strikethrough_styles(archive: zipfile.ZipFile) -> set[bytes]:
    """Return the indexes of the cell styles whose font is struck through."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    if b"strike" not in styles:
        return set()
    fonts = {
        str(index)
        for index, font in enumerate(_FONT.findall(styles))
        if _STRIKETHROUGH.search(font)
    }
    cell_styles = enumerate(_find_elements(styles, "xf", "cellXfs"))
    return {b"%d" % index for index, style in cell_styles if style.get("fontId") in fonts}


def _hidden_columns(xml: bytes) -> Iterator[range]:
    """Yield the ranges of columns that are hidden or have no width."""
    for text in _COLUMN.findall(xml, 0, max(0, xml.find(b"sheetData"))):
        column = dict(_ATTRIBUTE.findall(text))
        if _HIDDEN.search(text) or not float(column.get(b"width", 1)):
            yield range(int(column[b"min"]) - 1, int(column[b"max"]))


def _merged_ranges(xml: bytes) -> Iterator[MergedRange]:
    after_cells = max(0, xml.rfind(b"sheetData"))
    for left, top, right, bottom in _MERGE.findall(xml, after_cells):
        yield MergedRange(int(top) - 1, _column_index(left), int(bottom) - 1, _column_index(right))


def _uses_any_style(xml: bytes, styles: Set[bytes]) -> bool:
    return bool(styles) and not styles.isdisjoint(_STYLE.findall(xml))


def _needs_cell_scan(xml: bytes, formats: dict[bytes, NumberFormat], file_name: str) -> bool:
    """Check whether a sheet may have special cells or number formats, or may be too large."""
    if any(marker in xml for marker in _SPECIAL_CELL_MARKERS):
        return True
    # Style 0 applies to every cell that names no style.
    if b"0" in formats or _uses_any_style(xml, formats.keys()):
        return True
    if not _DISTANT_REFERENCE.search(xml):
        return False
    columns, last_row = set(), 0
    for reference in _ANY_REFERENCE.finditer(xml):
        columns.add(reference[1])
        last_row = max(last_row, int(reference[2]))
    try:
        check_size(file_name, last_row, max(map(_column_index, columns)) + 1)
    except FileError:
        return True  # The distant cells may be formatted but empty, which is allowed.
    return False


def _scan_cells(
    xml: bytes,
    formatting: SheetFormatting,
    formats: dict[bytes, NumberFormat],
    strikethrough_styles: set[bytes],
    is_uncalculated: bool,
    file_name: str,
) -> None:
    """Check the sheet's size, and record each row's and cell's details in `formatting`.

    A row or cell that has no reference comes right after the previous one.
    """
    y = x = -1
    height = width = 0
    for match in _ROW_OR_CELL.finditer(xml):
        row_attributes, attributes, content = match.groups()
        if row_attributes is not None:
            reference = _REFERENCE.search(row_attributes)
            y = int(reference[2]) - 1 if reference else y + 1
            x = -1
            if _HIDDEN.search(row_attributes):
                formatting.hidden_rows.append(range(y, y + 1))
            continue
        reference = _REFERENCE.search(attributes)
        if reference:
            y, x = int(reference[2]) - 1, _column_index(reference[1])
        else:
            x += 1
        if not content:
            continue
        if y >= height or x >= width:
            height, width = max(height, y + 1), max(width, x + 1)
            check_size(file_name, height, width)
        style = _STYLE.search(attributes) if strikethrough_styles or formats else None
        if style and style[1] in strikethrough_styles:
            formatting.struck_through.add((y, x))
        if problem := _cell_problem(attributes.replace(b"'", b'"'), content, is_uncalculated):
            formatting.cell_problems[y, x] = problem
        elif formats:
            number_format = formats.get(style[1] if style else b"0")
            if number_format:
                formatting.formats[y, x] = number_format


def _cell_problem(attributes: bytes, content: bytes, is_uncalculated: bool) -> CellProblem | None:
    """Return the problem if a cell holds an error, or a formula with no saved value."""
    if b't="e"' in attributes:
        return ERROR_VALUE
    if not _FORMULA.search(content):
        return None
    match = _VALUE.search(content)
    value = match[1] if match else b""
    is_empty_text = b't="str"' in attributes and re.search(rb"[<:]v[ />]", content)
    if (not value and not is_empty_text) or (is_uncalculated and value in (b"0", b"")):
        return UNCALCULATED_FORMULA
    return None


@lru_cache(maxsize=1024)
def _column_index(letters: bytes) -> int:
    return column_index(letters.decode())


def _has_flag(xml: bytes, element: str, attribute: str) -> bool:
    """Check whether any element of this name has the attribute set to true."""
    return any(found.get(attribute) in _XML_TRUE for found in _find_elements(xml, element))


def _find_elements(xml: bytes, element: str, parent: str = "") -> list[dict[str, str]]:
    """Return the attributes of each element of this name, ignoring namespace prefixes.

    If `parent` is given, only the elements inside an element of that name count.
    """
    found, inside = [], not parent

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal inside
        inside = inside or tag.split(":")[-1] == parent
        if inside and tag.split(":")[-1] == element:
            found.append({key.split(":")[-1]: value for key, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal inside
        inside = inside and tag.split(":")[-1] != parent

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.Parse(xml, True)
    return found
