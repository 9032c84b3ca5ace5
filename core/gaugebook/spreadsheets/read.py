"""Workbooks. Each is looked over before it is read, for its size and for how it is shown.

The one table reader: workbooks, web pages, text and pasted cells, told apart by content.
"""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from gaugebook.spreadsheets.cells import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_LINES,
    MOST_ROWS,
    Cell,
    Sheet,
    check_size,
)
from gaugebook.spreadsheets.encoding import CODE_PAGES, decode
from gaugebook.spreadsheets.fixed_width import spaced_rows, splitter_for
from gaugebook.spreadsheets.formatting import SheetFormatting
from gaugebook.storage.disk import MOST_BYTES, read_bytes
from gaugebook.values.errors import FileError, GaugebookError

MOST_UNPACKED = 250 * 1000 * 1000


def read_workbook(data: bytes, name: str) -> list[Sheet]:
    try:
        if data.startswith(b"PK"):
            return _read_zipped(data, name)
        from gaugebook.spreadsheets.xls import read_xls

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
            from gaugebook.spreadsheets.ods import scan_ods

            looks = scan_ods(archive, name)
        else:
            from gaugebook.spreadsheets.xlsx import scan_xlsx

            looks = scan_xlsx(archive, name)
    sheets = []
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in book.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet:
            rows: list[Any] = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            sheets.append(looks.get(about.name, SheetFormatting()).sheet(about.name, rows))
    return sheets


_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_MARKUP = re.compile(
    r"\s{0,1000}(<(\?xml|!doctype|!--|html|head|meta|body|table|div|style|h[1-6]|workbook)"
    r"|MIME-Version:)",
    re.IGNORECASE,
)
_DELIMITERS = "\t;|,"
_BLANK = ' \n"\f\u00a0' + _DELIMITERS
_WITHOUT_BLANKS = str.maketrans("", "", _BLANK)
_SAMPLE = 100_000
# A quoted cell may hold line ends, so a file may have more lines than rows.
_MOST_LINE_ENDS = 5 * MOST_LINES
_LONGEST_ROW = 2_000_000


def read_sheets(path: Path, encoding: str = "") -> list[Sheet]:
    """The file's visible sheets. A text file is one sheet."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(data, path.name)
    if data.startswith(b"%PDF-"):
        raise FileError(f"{path.name} is a PDF: copy its table into a spreadsheet, and check it.")
    text, guessed = decode(data, path.name, encoding)
    del data
    if _MARKUP.match(text):
        from gaugebook.spreadsheets.html import read_markup

        sheets = read_markup(text, path.name)
    else:
        sheets = [parse_text(text, path.name)]
    if guessed:
        page = CODE_PAGES.get(guessed, guessed)
        note = f"The file is not Unicode. It was read as {page} ({guessed}): check accented names."
        sheets = [sheet._replace(notes=(note,)) for sheet in sheets]
    return sheets


def parse_text(text: str, name: str) -> Sheet:
    """Sizes are counted before the text is cut up, so a huge file is refused cheaply."""
    if len(text) > MOST_BYTES:
        raise FileError(f"{name} has {len(text):,} characters; the limit is 50 MB.")
    text = _without_blank_end(text.replace("\r\n", "\n").replace("\r", "\n"))
    if text.count("\n") > _MOST_LINE_ENDS:
        raise _too_long(name)
    if stated := _SEP_LINE.match(text):
        delimiter, text = stated[1], "\n" + text[stated.end() :]
    else:
        sample = text[:_SAMPLE].split("\n")
        delimiter = _delimiter(sample)
        may_be_spaced = delimiter in (",", "")
        if may_be_spaced and (splitter := splitter_for([x[:1000] for x in sample[:200]])):
            return Sheet(name, spaced_rows(_lines(text), splitter, name), delimited=True)
    return Sheet(name, _delimited_rows(text, delimiter or "\t", name), delimited=True)


def _too_long(name: str) -> FileError:
    return FileError(f"{name} has more rows than the limit of {MOST_ROWS:,}.")


def _without_blank_end(text: str) -> str:
    """Lines of nothing but delimiters and spaces, after the last that holds something."""
    filled = len(text)
    while filled > _SAMPLE and not text[filled - _SAMPLE : filled].translate(_WITHOUT_BLANKS):
        filled -= _SAMPLE  # Many times faster than stripping.
    if not (filled := len(text[:filled].rstrip(_BLANK))):
        return ""
    end = text.find("\n", filled) + 1
    if text.count('"', end) % 2:  # The last cell goes on over a line end.
        end = text.find("\n", text.index('"', end)) + 1
    return text[:end] if end else text


def _lines(text: str) -> list[str]:
    lines = text.split("\n")
    return lines if lines[-1] else lines[:-1]


def _delimited_rows(text: str, delimiter: str, name: str) -> list[list[Cell]]:
    sign = re.escape(delimiter)
    if delimiter * MOST_COLUMNS in text:  # Formatting out to the sheet's edge is saved as these.
        edge = re.compile(f"{sign * MOST_COLUMNS}{sign}*+(\n|$)?")
        text = edge.sub(lambda run: run[0] if run[1] is None else run[1], text)
    if text.count(delimiter) > MOST_CELLS:
        raise FileError(f"{name} has more cells than the limit of {MOST_CELLS:,}.")
    has_formulas = '="' in text  # Exports write ="001234" to keep the zeros.
    if has_formulas:
        text = re.sub(rf'=(?<![^\n{sign}]=)(?="[^"\n]*"(?:{sign}|\n|$))', "", text)
    if '" ' in text:  # Spaces after a closing quote are padding, not a fault.
        text = re.sub(rf'" ++(?={sign}|\n|$)', '"', text)
    lines = _lines(text)
    if len(longest := max(lines, key=len, default="")) > _LONGEST_ROW:
        check_size(name, len(lines), longest.count(delimiter) + 1)
    rows: list[list[Cell]] = []
    width = 0
    try:
        for row in _reader(lines, delimiter, strict=True):
            if len(rows) == MOST_LINES:
                raise _too_long(name)
            if len(row) > width:
                check_size(name, len(rows) + 1, width := len(row))
            rows.append(list(map(_unwrapped, row) if has_formulas else row))
    except (csv.Error, ValueError) as error:
        long = "limit" in str(error)
        why = "a cell is over 131,072 characters long" if long else "a quotation mark is unmatched"
        raise FileError(f"{name} cannot be read from row {len(rows) + 1}: {why}.") from error
    check_size(name, len(rows), width)
    return rows


def _unwrapped(cell: str) -> str:
    return match[1] if (match := re.fullmatch(r'="([^"]*)"', cell)) else cell


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    ended = (line + "\n" for line in lines)
    return csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(lines: list[str]) -> str:
    """The one that splits most rows alike. A comma loses ties: it may be a decimal mark."""
    scores = {}
    for delimiter in _DELIMITERS:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            widths.update(len(row) for row in islice(_reader(lines, delimiter), 200) if row[1:])
        scores[delimiter] = max(widths.values(), default=0)
    best = max(scores.values())
    return next((each for each in _DELIMITERS if best and scores[each] >= 0.7 * best), "")
