"""The one table reader: CSV, TSV, XLSX, XLS, ODS and pasted text, told apart by content."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from gaugebook.files.cells import MOST_LINES, MOST_ROWS, Cell, Sheet, check_size
from gaugebook.files.disk import MOST_BYTES, read_bytes
from gaugebook.files.encoding import CODE_PAGES, decode
from gaugebook.values.errors import FileError

_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_DELIMITERS = "\t;|,"


def read_sheets(path: Path, encoding: str = "") -> list[Sheet]:
    """The file's visible sheets. A text file is one sheet."""
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from gaugebook.files.workbooks import read_workbook

        return read_workbook(data, path.name)
    text, guessed = decode(data, path.name, encoding)
    sheet = parse_text(text, path.name)
    if guessed:
        page = CODE_PAGES.get(guessed, guessed)
        note = f"The file is not Unicode. It was read as {page} ({guessed}): check accented names."
        sheet = sheet._replace(notes=(note,))
    return [sheet]


def parse_text(text: str, name: str) -> Sheet:
    if len(text) > MOST_BYTES:
        raise FileError(f"{name} has {len(text):,} characters; the limit is 50 MB.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if stated := _SEP_LINE.match(text):
        delimiter, text = stated[1], "\n" + text[stated.end() :]
    else:
        delimiter = _delimiter(text)
    rows: list[list[Cell]] = []
    try:
        for row in _reader(text, delimiter, strict=True):
            if len(rows) < MOST_LINES:
                rows.append(list(row))
            elif any(row):
                raise FileError(f"{name} has more rows than the limit of {MOST_ROWS:,}.")
    except (csv.Error, ValueError) as error:
        long = "limit" in str(error)
        why = "a cell is over 131,072 characters long" if long else "a quotation mark is unmatched"
        raise FileError(f"{name} cannot be read from row {len(rows) + 1}: {why}.") from error
    check_size(name, len(rows), max(map(len, rows), default=0))
    return Sheet(name, rows, delimited=True)


def _reader(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    if strict and '" ' in text:  # Spaces after a closing quote are padding, not a fault.
        text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', text)
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str) -> str:
    """The one that splits most rows alike. A comma loses ties: it may be a decimal mark."""
    scores = {}
    for delimiter in _DELIMITERS:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            rows = islice(_reader(text[:100_000], delimiter), 200)
            widths.update(len(row) for row in rows if len(row) > 1)
        scores[delimiter] = max(widths.values(), default=0)
    best = max(scores.values())
    return next(each for each in _DELIMITERS if scores[each] >= 0.7 * best)
