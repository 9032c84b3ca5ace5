"""Web pages and Excel 2003 XML, which many systems export under a name that ends in .xls."""

import re
from datetime import datetime
from html.parser import HTMLParser
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from gaugebook.spreadsheets.cells import (
    DAY_ZERO_1904,
    ERROR_VALUE,
    NO_VALUE,
    Cell,
    Merge,
    Sheet,
    check_size,
    put,
)
from gaugebook.spreadsheets.formatting import SheetFormatting, read_format
from gaugebook.values.errors import FileError

MOST_MARKUP = 10 * 1000 * 1000
_SAVE = "open it in Excel and save it as XLSX"
_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{_SPREADSHEET}}}"
_UNSEEN = re.compile(r"display *: *none|visibility *: *(hidden|collapse)", re.IGNORECASE)
_BLOCKS = ("p", "div", "br", "caption", "h1", "h2", "h3", "h4", "h5", "h6")


def read_markup(text: str, name: str) -> list[Sheet]:
    is_xml = bool(re.search(r"<(\w+:)?Workbook\b", text[:2000]))
    kind = "Excel 2003 XML" if is_xml else "a web page"
    if len(text) > MOST_MARKUP:
        raise FileError(f"{name} is {kind} of more than the limit of 10 MB: {_SAVE}.")
    try:
        if is_xml:
            return _read_xml(ElementTree.fromstring(text.lstrip()), name)
        if not text.startswith("MIME") and re.search(r"<t[dh]\b", text, re.IGNORECASE):
            return [_Page(name).read(text)]
    except (ElementTree.ParseError, ValueError, AssertionError) as error:
        raise FileError(f"{name} is {kind}, and is damaged: {_SAVE}.") from error
    raise FileError(f"{name} is a web page or XML with no table that can be read: {_SAVE}.")


def _read_xml(book: Element, name: str) -> list[Sheet]:
    codes = {
        style.get(f"{_SS}ID"): found.get(f"{_SS}Format", "")
        for style in book.iter(f"{_SS}Style")
        for found in style.iter(f"{_SS}NumberFormat")
    }
    sheets = []
    for sheet in book.iter(f"{_SS}Worksheet"):
        if "Hidden" in sheet.findtext(".//{*}Visible", ""):
            continue
        look = SheetFormatting(active=sheet.find(".//{*}Selected") is not None)
        if book.find("{*}ExcelWorkbook/{*}Date1904") is not None:
            look.day_zero = DAY_ZERO_1904
        sheets.append(look.sheet(sheet.get(f"{_SS}Name", name), _rows(sheet, look, codes, name)))
    return sheets


def _run(element: Element, first: int, more: str) -> range:
    """The rows or columns that an element covers. It starts at `first` unless it has an index."""
    first = max(first, int(element.get(f"{_SS}Index", 0)) - 1)
    return range(first, first + 1 + max(0, int(element.get(_SS + more, 0))))


def _rows(
    sheet: Element, look: SheetFormatting, codes: dict[str | None, str], name: str
) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    across = down = range(0)
    styles, width = [], 0
    for column in sheet.iter(f"{_SS}Column"):
        across = _run(column, across.stop, "Span")
        styles.append((across, column.get(f"{_SS}StyleID")))
        if column.get(f"{_SS}Hidden") == "1":
            look.hidden_columns.append(across)
    for row in sheet.iter(f"{_SS}Row"):
        down, across = _run(row, down.stop, "Span"), range(0)
        if row.get(f"{_SS}Hidden") == "1":
            look.hidden_rows.append(down)
        for cell in row.iter(f"{_SS}Cell"):
            across = _run(cell, across.stop, "MergeAcross")
            y, x, value = down.start, across.start, _value(cell)
            if value == "":
                continue
            check_size(name, y + 1, width := max(width, x + 1))
            style = cell.get(f"{_SS}StyleID") or row.get(f"{_SS}StyleID")
            code = codes.get(style or next((s for run, s in styles if x in run), None), "")
            number_format = read_format("0%" if code == "Percent" else _own_code(code))
            put(rows, y, x, number_format.show(value) if number_format else value)
            if (below := int(cell.get(f"{_SS}MergeDown", 0))) or len(across) > 1:
                look.merged.append(Merge(y, x, y + below, across[-1]))
    return rows


def _own_code(code: str) -> str:
    """Formats such as "General Number" are names, not codes."""
    return "" if re.fullmatch(r"[A-Za-z/ ]*", code) else code


def _value(cell: Element) -> Cell:
    if (data := cell.find(f"{_SS}Data")) is None:
        return NO_VALUE if cell.get(f"{_SS}Formula") else ""
    text, kind = "".join(data.itertext()), data.get(f"{_SS}Type")
    if kind == "Number" and re.fullmatch(r"[-+]?[0-9]*\.?[0-9]+([eE][-+]?[0-9]{1,2})?", text):
        return float(text)
    if kind == "DateTime" and text:
        return datetime.fromisoformat(text)
    if kind == "Boolean":
        return text == "1"
    return ERROR_VALUE if kind == "Error" else text


class _Page(HTMLParser):
    """All of a page as one sheet: its tables' rows, and a row for each line between them."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.look = name, SheetFormatting()
        self.rows: list[list[Cell]] = []
        self.words: list[str] = []
        self.cell: Merge | None = None
        self.spanning: list[Merge] = []
        self.unseen: dict[int, bool] = {}
        self.y, self.x, self.columns, self.width = -1, 0, 0, 0
        self.skipping = False

    def read(self, text: str) -> Sheet:
        self.feed(text)
        self.close()
        self._flush()
        self.look.hidden_columns += [range(x, x + 1) for x, all_ in self.unseen.items() if all_]
        return self.look.sheet(self.name, self.rows)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        about = {key: value or "" for key, value in attrs}
        hidden = "hidden" in about or bool(_UNSEEN.search(about.get("style", "")))
        self.skipping = tag in ("style", "script", "title")
        if tag in ("tr", "td", "th", "table"):
            self._flush()
        if tag == "table":
            self.spanning, self.columns = [], 0
        elif tag == "tr":
            self.y, self.x = self.y + 1, 0
            self.spanning = [merge for merge in self.spanning if merge.bottom >= self.y]
            if hidden:
                self.look.hidden_rows.append(range(self.y, self.y + 1))
        elif tag in ("td", "th"):
            self._open_cell(_count(about, "rowspan"), _count(about, "colspan"), hidden)
        elif tag == "col":
            run = range(self.columns, self.columns + _count(about, "span"))
            self.columns = run.stop
            if hidden:
                self.look.hidden_columns.append(run)
        elif tag in _BLOCKS:
            self._break()

    def handle_endtag(self, tag: str) -> None:
        self.skipping = False
        if tag in ("tr", "td", "th", "table"):
            self._flush()
        elif tag in _BLOCKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if not self.skipping:
            self.words.append(data)

    def _break(self) -> None:
        if self.cell:
            self.words.append(" ")
        else:
            self._flush()

    def _open_cell(self, down: int, across: int, hidden: bool) -> None:
        self.y = max(self.y, 0)
        for merge in sorted(self.spanning, key=lambda merge: merge.left):
            if merge.left <= self.x <= merge.right:
                self.x = merge.right + 1
        self.cell = Merge(self.y, self.x, self.y + down - 1, self.x + across - 1)
        if across == 1:
            self.unseen[self.x] = hidden and self.unseen.get(self.x, True)
        if down > 1:
            check_size(self.name, 1, self.x)
            self.spanning.append(self.cell)
        if down > 1 or across > 1:
            self.look.merged.append(self.cell)
        self.x += across

    def _flush(self) -> None:
        if text := " ".join("".join(self.words).split()):
            if not self.cell:
                self.y += 1
            x = self.cell.left if self.cell else 0
            self.width = max(self.width, x + 1)
            check_size(self.name, self.y + 1, self.width)
            put(self.rows, self.y, x, text)
        self.words, self.cell = [], None


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "").strip()
    return max(1, int(text)) if text.isdecimal() else 1
