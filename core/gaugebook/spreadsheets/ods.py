"""Looking over an ODS workbook. It writes runs of like rows and cells as counts."""

import html
import re
import zipfile
from datetime import date
from xml.parsers import expat

from gaugebook.spreadsheets.cells import DAY_ZERO, ERROR_VALUE, NO_VALUE, Fault, Merge, check_size
from gaugebook.spreadsheets.formatting import Format, SheetFormatting, read_format

Attributes = dict[str, str]
_ACTIVE = re.compile(r'"ActiveTable"[^>]*>([^<]*)<')
_MOST_PARENTS = 10


def scan_ods(archive: zipfile.ZipFile, name: str) -> dict[str, SheetFormatting]:
    scan, parts = _Scan(name), archive.namelist()
    for part in ("styles.xml", "content.xml"):
        if part in parts:
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.styles.end
            parser.CharacterDataHandler = scan.styles.text
            parser.Parse(archive.read(part), True)
    settings = archive.read("settings.xml").decode() if "settings.xml" in parts else ""
    if (active := _ACTIVE.search(settings)) and (look := scan.found.get(html.unescape(active[1]))):
        look.active = True
    return scan.found


class _Styles:
    """Number styles, rewritten as the format codes that the other workbooks have."""

    def __init__(self) -> None:
        self.codes: dict[str, str] = {}
        self.cells: dict[str, Attributes] = {}
        self.struck: set[str] = set()
        self._open, self._in_text, self._style = "", False, ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "style:style":
            self._style = attributes.get("style:name", "")
            self.cells[self._style] = attributes
        elif attributes.get("style:text-line-through-style", "none") != "none":
            self.struck.add(self._style)
        elif tag == "number:number-style":
            self._open = attributes.get("style:name", "")
            self.codes[self._open] = ""
        elif self._open and tag in ("number:number", "number:fraction"):
            zeros = int(attributes.get("number:min-integer-digits", 1))
            thousands = attributes.get("number:display-factor", "1").count("000")
            self.codes[self._open] += "0" * max(1, min(zeros, 20)) + "," * thousands
        elif self._open and tag == "number:text":
            self._in_text = True

    def text(self, text: str) -> None:
        if self._in_text:
            self.codes[self._open] += "".join(f"\\{char}" for char in text)

    def end(self, tag: str) -> None:
        self._in_text = False
        if tag == "number:number-style":
            self._open = ""

    def format_of(self, style: str) -> Format | None:
        for _ in range(_MOST_PARENTS):
            if not (about := self.cells.get(style)):
                break
            if "style:data-style-name" in about:
                return read_format(self.codes.get(about["style:data-style-name"], ""))
            style = about.get("style:parent-style-name", "")
        return None


class _Scan:
    def __init__(self, name: str) -> None:
        self.name, self.styles, self.look = name, _Styles(), SheetFormatting()
        self.found: dict[str, SheetFormatting] = {}
        self.day_zero = DAY_ZERO
        self.columns: list[tuple[range, str]] = []
        self.rows, self.row_style = range(0), ""
        self.x = self.widest = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell(attributes)
        elif tag == "table:table-row":
            self.rows = _run(self.rows.stop, attributes, "rows")
            self.x, self.row_style = 0, attributes.get("table:default-cell-style-name", "")
            if attributes.get("table:visibility", "visible") != "visible":
                self.look.hidden_rows.append(self.rows)
        elif tag == "table:table-column":
            run = _run(self.columns[-1][0].stop if self.columns else 0, attributes, "columns")
            self.columns.append((run, attributes.get("table:default-cell-style-name", "")))
            if attributes.get("table:visibility", "visible") != "visible":
                self.look.hidden_columns.append(run)
        elif tag == "table:table":
            self.look = self.found[attributes.get("table:name", "")] = SheetFormatting(
                day_zero=self.day_zero
            )
            self.rows, self.columns, self.widest = range(0), [], 0
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self.day_zero = date.fromisoformat(attributes["table:date-value"][:10])
        else:
            self.styles.start(tag, attributes)

    def _cell(self, attributes: Attributes) -> None:
        columns = _run(self.x, attributes, "columns")
        self.x = columns.stop
        valued = any(key.startswith("office:") for key in attributes)
        if not valued and "table:formula" not in attributes:
            return
        self.widest = max(self.widest, self.x)
        check_size(self.name, self.rows.stop, self.widest)
        top, left = self.rows.start, columns.start
        down = int(attributes.get("table:number-rows-spanned", 1))
        across = int(attributes.get("table:number-columns-spanned", 1))
        if down > 1 or across > 1:
            self.look.merged.append(Merge(top, left, top + down - 1, left + across - 1))
        fault = _fault(attributes)
        for x in columns:
            if self.styles.struck and self._style(attributes, x) in self.styles.struck:
                self.look.struck.update((y, x) for y in self.rows)
            if fault:
                self.look.faults.update({(y, x): fault for y in self.rows})
            elif found := self._format(attributes, x):
                self.look.formats.update({(y, x): found for y in self.rows})

    def _format(self, attributes: Attributes, x: int) -> Format | None:
        kind = attributes.get("office:value-type")
        if kind != "float":
            return read_format("0%") if kind == "percentage" else None
        return self.styles.format_of(self._style(attributes, x))

    def _style(self, attributes: Attributes, x: int) -> str:
        style = attributes.get("table:style-name") or self.row_style
        return style or next((s for run, s in self.columns if x in run), "")


def _run(first: int, attributes: Attributes, what: str) -> range:
    return range(first, first + int(attributes.get(f"table:number-{what}-repeated", 1)))


def _fault(attributes: Attributes) -> Fault | None:
    if attributes.get("calcext:value-type") == "error":
        return ERROR_VALUE
    if "table:formula" not in attributes or attributes.get("office:value-type") == "string":
        return None
    return None if any(key.endswith("value") for key in attributes) else NO_VALUE
