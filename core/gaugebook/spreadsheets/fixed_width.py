"""Text whose columns are set apart by spaces, as a printed report is."""

import re
from collections import Counter

from gaugebook.spreadsheets.cells import MOST_COLUMNS, Cell, check_size

Span = tuple[int, int]
_BETWEEN_GAPS = re.compile(r"\S+(?: \S+)*")
# A word with its bracketed unit, or a number with its fraction.
_BETWEEN_SPACES = re.compile(r"[0-9]+ [0-9]+/[0-9]+\S*|\S+(?: [(\[][^)\]]*[)\]])?")
_NUMBERS = re.compile(r" *(?:[-+]?[0-9.]+(?:,[0-9]+)*(?:\.[0-9]+)?(?: +|$)|[0-9]+/[0-9]+ +){2,}+")
_SEPARATING_COMMA = re.compile(r"(?<![0-9]),|,(?![0-9])")
_LONGEST_LINE = 100 * MOST_COLUMNS


def splitter_for(sample: list[str]) -> re.Pattern[str] | None:
    """How to cut these lines into cells, or None if it is not spaces that set them apart."""
    lines = [line for line in sample if re.search("[0-9]", line)]
    plain = [line for line in lines if not _SEPARATING_COMMA.search(line)]
    gapped = sum("  " in line.strip() for line in plain)
    numbers = sum(bool(_NUMBERS.fullmatch(line)) for line in plain)
    if lines and gapped >= 0.6 * len(lines) and gapped >= numbers:
        return _BETWEEN_GAPS
    has_comma_header = any("," in line for line in sample[:1] if not _NUMBERS.fullmatch(line))
    if not lines or numbers < 0.6 * len(lines) or (has_comma_header and not gapped):
        return None
    return _BETWEEN_SPACES


def spaced_rows(lines: list[str], splitter: re.Pattern[str], name: str) -> list[list[Cell]]:
    """A line that lacks a cell keeps the others under their columns."""
    columns = _columns([_spans(line, splitter) for line in lines[:200]])
    rows: list[list[Cell]] = []
    width = 0
    for line in lines:
        spans = _spans(line, splitter)
        check_size(name, len(lines), width := max(width, len(spans)))
        places = _places(spans, columns) if len(spans) < len(columns) else None
        cells = dict(zip(places or range(len(spans)), spans, strict=True))
        length = max(cells, default=-1) + 1
        rows.append([line[slice(*cells[x])] if x in cells else "" for x in range(length)])
    return rows


def _spans(line: str, splitter: re.Pattern[str]) -> list[Span]:
    found = [match.span() for match in splitter.finditer(line, 0, _LONGEST_LINE)]
    if len(line) > _LONGEST_LINE:
        found.append((_LONGEST_LINE, len(line)))
    return found


def _columns(lines: list[list[Span]]) -> list[Span]:
    """Where the columns stand, going by the fullest lines that the others fit under."""
    several = [spans for spans in lines if len(spans) > 1]
    for count in sorted(Counter(map(len, several)), reverse=True)[:5]:
        full = zip(*(spans for spans in several if len(spans) == count), strict=True)
        columns = [(min(a for a, _ in cells), max(b for _, b in cells)) for cells in full]
        if sum(bool(_places(spans, columns)) for spans in several) >= 0.8 * len(several):
            return columns
    return []


def _places(spans: list[Span], columns: list[Span]) -> list[int] | None:
    """The column of each cell, if each stands under one of its own."""
    places = []
    for start, end in spans:
        under = [x for x, (left, right) in enumerate(columns) if start < right and left < end]
        if len(under) != 1 or under[0] in places:
            return None
        places += under
    return places
