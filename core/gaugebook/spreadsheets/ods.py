"""Scans an ODS workbook for its size, its formatting and its unusable cells.

The values are read separately, by calamine. ODS stores a run of identical rows, columns or cells as
one element with a repeat count.
"""

import html
import re
import zipfile
from datetime import date
from xml.parsers import expat

from gaugebook.spreadsheets.cells import (
    EPOCH_1900,
    ERROR_VALUE,
    UNCALCULATED_FORMULA,
    CellProblem,
    MergedRange,
    check_size,
)
from gaugebook.spreadsheets.formatting import NumberFormat, SheetFormatting, parse_format

Attributes = dict[str, str]
_ACTIVE_SHEET = re.compile(r'"ActiveTable"[^>]*>([^<]*)<')
_MAX_STYLE_DEPTH = 10


def scan_ods(archive: zipfile.ZipFile, file_name: str) -> dict[str, SheetFormatting]:
    """Return each sheet's formatting by sheet name. Raise `FileError` if one is too large."""
    scanner = _OdsScanner(file_name)
    parts = archive.namelist()
    for part in ("styles.xml", "content.xml"):
        if part in parts:
            parser = expat.ParserCreate()
            parser.StartElementHandler = scanner.start
            parser.EndElementHandler = scanner.styles.end
            parser.CharacterDataHandler = scanner.styles.text
            parser.Parse(archive.read(part), True)
    settings = archive.read("settings.xml").decode() if "settings.xml" in parts else ""
    if match := _ACTIVE_SHEET.search(settings):
        active_name = html.unescape(match[1])
        if active_name in scanner.sheets:
            scanner.sheets[active_name].active = True
    return scanner.sheets


class _OdsStyles:
    """Collects a workbook's styles, and translates its number styles into Excel's format codes.

    `start`, `text` and `end` are handlers for the XML parser.
    """

    def __init__(self) -> None:
        self.format_codes: dict[str, str] = {}
        self.cell_styles: dict[str, Attributes] = {}
        self.struck_through: set[str] = set()
        # The names of the styles that are being parsed.
        self._cell_style = ""
        self._number_style = ""
        self._in_text = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "style:style":
            self._cell_style = attributes.get("style:name", "")
            self.cell_styles[self._cell_style] = attributes
        elif attributes.get("style:text-line-through-style", "none") != "none":
            self.struck_through.add(self._cell_style)
        elif tag == "number:number-style":
            self._number_style = attributes.get("style:name", "")
            self.format_codes[self._number_style] = ""
        elif self._number_style and tag in ("number:number", "number:fraction"):
            zeros = int(attributes.get("number:min-integer-digits", 1))
            thousands = attributes.get("number:display-factor", "1").count("000")
            self.format_codes[self._number_style] += "0" * max(1, min(zeros, 20)) + "," * thousands
        elif self._number_style and tag == "number:text":
            self._in_text = True

    def text(self, text: str) -> None:
        if self._in_text:
            self.format_codes[self._number_style] += "".join(f"\\{char}" for char in text)

    def end(self, tag: str) -> None:
        self._in_text = False
        if tag == "number:number-style":
            self._number_style = ""

    def format_of(self, style: str) -> NumberFormat | None:
        """Return the number format of a cell style, which may inherit it from a parent style."""
        for _ in range(_MAX_STYLE_DEPTH):
            if not (attributes := self.cell_styles.get(style)):
                break
            if "style:data-style-name" in attributes:
                return parse_format(self.format_codes.get(attributes["style:data-style-name"], ""))
            style = attributes.get("style:parent-style-name", "")
        return None


class _OdsScanner:
    """Builds each sheet's formatting as the XML parser calls `start` for each element."""

    def __init__(self, file_name: str) -> None:
        self.file_name = file_name
        self.styles = _OdsStyles()
        self.sheets: dict[str, SheetFormatting] = {}
        self.epoch = EPOCH_1900
        # The current sheet.
        self.formatting = SheetFormatting()
        self.column_styles: list[tuple[range, str]] = []
        self.width = 0
        # The rows that the current row element stands for, and the column of its next cell.
        self.rows = range(0)
        self.row_style = ""
        self.x = 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._scan_cell(attributes)
        elif tag == "table:table-row":
            self.rows = _repeated_range(self.rows.stop, attributes, "rows")
            self.x = 0
            self.row_style = attributes.get("table:default-cell-style-name", "")
            if attributes.get("table:visibility", "visible") != "visible":
                self.formatting.hidden_rows.append(self.rows)
        elif tag == "table:table-column":
            first = self.column_styles[-1][0].stop if self.column_styles else 0
            span = _repeated_range(first, attributes, "columns")
            self.column_styles.append((span, attributes.get("table:default-cell-style-name", "")))
            if attributes.get("table:visibility", "visible") != "visible":
                self.formatting.hidden_columns.append(span)
        elif tag == "table:table":
            self.formatting = SheetFormatting(epoch=self.epoch)
            self.sheets[attributes.get("table:name", "")] = self.formatting
            self.rows = range(0)
            self.column_styles = []
            self.width = 0
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self.epoch = date.fromisoformat(attributes["table:date-value"][:10])
        else:
            self.styles.start(tag, attributes)

    def _scan_cell(self, attributes: Attributes) -> None:
        """Record the formatting of a cell element at every position that it is repeated in."""
        columns = _repeated_range(self.x, attributes, "columns")
        self.x = columns.stop
        has_value = any(key.startswith("office:") for key in attributes)
        if not has_value and "table:formula" not in attributes:
            return
        self.width = max(self.width, self.x)
        check_size(self.file_name, self.rows.stop, self.width)
        top, left = self.rows.start, columns.start
        row_count = int(attributes.get("table:number-rows-spanned", 1))
        column_count = int(attributes.get("table:number-columns-spanned", 1))
        if row_count > 1 or column_count > 1:
            self.formatting.merged.append(
                MergedRange(top, left, top + row_count - 1, left + column_count - 1)
            )
        problem = _cell_problem(attributes)
        for x in columns:
            if (
                self.styles.struck_through
                and self._cell_style(attributes, x) in self.styles.struck_through
            ):
                self.formatting.struck_through.update((y, x) for y in self.rows)
            if problem:
                self.formatting.cell_problems.update({(y, x): problem for y in self.rows})
            elif number_format := self._number_format(attributes, x):
                self.formatting.formats.update({(y, x): number_format for y in self.rows})

    def _number_format(self, attributes: Attributes, x: int) -> NumberFormat | None:
        value_type = attributes.get("office:value-type")
        if value_type != "float":
            return parse_format("0%") if value_type == "percentage" else None
        return self.styles.format_of(self._cell_style(attributes, x))

    def _cell_style(self, attributes: Attributes, x: int) -> str:
        """Return the name of a cell's style: its own, or else its row's, or else its column's."""
        style = attributes.get("table:style-name") or self.row_style
        return style or next(
            (column_style for span, column_style in self.column_styles if x in span), ""
        )


def _repeated_range(first: int, attributes: Attributes, axis: str) -> range:
    """Return the indexes that a repeated element covers. `axis` is "rows" or "columns"."""
    return range(first, first + int(attributes.get(f"table:number-{axis}-repeated", 1)))


def _cell_problem(attributes: Attributes) -> CellProblem | None:
    """Return the problem if a cell holds an error, or a formula with no saved value."""
    if attributes.get("calcext:value-type") == "error":
        return ERROR_VALUE
    if "table:formula" not in attributes or attributes.get("office:value-type") == "string":
        return None
    return None if any(key.endswith("value") for key in attributes) else UNCALCULATED_FORMULA
