"""Reads text whose columns are separated by spaces, as in a printed report."""

import re
from collections import Counter

from gaugebook.spreadsheets.cells import MAX_COLUMNS, Cell, check_size

# The start and end offsets of a cell or a column within a line.
Span = tuple[int, int]

# A cell where two or more spaces separate the columns. It may contain single spaces.
_CELL_BETWEEN_GAPS = re.compile(r"\S+(?: \S+)*")
# A cell where one space is enough: a number with its fraction, or a word with any bracketed unit.
_CELL_BETWEEN_SPACES = re.compile(r"[0-9]+ [0-9]+/[0-9]+\S*|\S+(?: [(\[][^)\]]*[)\]])?")
_LINE_OF_NUMBERS = re.compile(
    r" *(?:[-+]?[0-9.]+(?:,[0-9]+)*(?:\.[0-9]+)?(?: +|$)|[0-9]+/[0-9]+ +){2,}+"
)
# A comma that is not between two digits, and so is not part of a number.
_SEPARATING_COMMA = re.compile(r"(?<![0-9]),|,(?![0-9])")
_MAX_LINE_LENGTH = 100 * MAX_COLUMNS


def detect_cell_pattern(sample: list[str]) -> re.Pattern[str] | None:
    """Return a pattern that matches each cell, or None if spaces do not separate the columns.

    Only the lines that contain a digit count as evidence, and 60% of them must agree.
    """
    data_lines = [line for line in sample if re.search("[0-9]", line)]
    if not data_lines:
        return None
    threshold = 0.6 * len(data_lines)
    candidates = [line for line in data_lines if not _SEPARATING_COMMA.search(line)]
    lines_with_gaps = sum("  " in line.strip() for line in candidates)
    lines_of_numbers = sum(bool(_LINE_OF_NUMBERS.fullmatch(line)) for line in candidates)
    if lines_with_gaps >= threshold and lines_with_gaps >= lines_of_numbers:
        return _CELL_BETWEEN_GAPS
    has_comma_header = "," in sample[0] and not _LINE_OF_NUMBERS.fullmatch(sample[0])
    if lines_of_numbers < threshold or (has_comma_header and not lines_with_gaps):
        return None
    return _CELL_BETWEEN_SPACES


def split_fixed_width(
    lines: list[str], cell_pattern: re.Pattern[str], file_name: str
) -> list[list[Cell]]:
    """Split each line into cells.

    If a line has fewer cells than the table has columns, each cell goes into the column that it
    lines up with, and the others are left empty.
    """
    columns = _find_columns([_cell_spans(line, cell_pattern) for line in lines[:200]])
    rows: list[list[Cell]] = []
    width = 0
    for line in lines:
        spans = _cell_spans(line, cell_pattern)
        width = max(width, len(spans))
        check_size(file_name, len(lines), width)
        indexes = _match_columns(spans, columns) if len(spans) < len(columns) else None
        span_at = dict(zip(indexes or range(len(spans)), spans, strict=True))
        length = max(span_at, default=-1) + 1
        rows.append([line[slice(*span_at[x])] if x in span_at else "" for x in range(length)])
    return rows


def _cell_spans(line: str, cell_pattern: re.Pattern[str]) -> list[Span]:
    """Return the span of each cell. Any text past the length limit counts as one last cell."""
    spans = [match.span() for match in cell_pattern.finditer(line, 0, _MAX_LINE_LENGTH)]
    if len(line) > _MAX_LINE_LENGTH:
        spans.append((_MAX_LINE_LENGTH, len(line)))
    return spans


def _find_columns(spans_by_line: list[list[Span]]) -> list[Span]:
    """Return the span of each column, or an empty list if the lines are not aligned.

    The lines with the most cells define the columns, provided that 80% of the table's lines fit
    them. Otherwise the lines with the next highest number of cells are tried.
    """
    table_lines = [spans for spans in spans_by_line if len(spans) > 1]
    for cell_count in sorted(Counter(map(len, table_lines)), reverse=True)[:5]:
        full_lines = [spans for spans in table_lines if len(spans) == cell_count]
        columns = []
        for column_cells in zip(*full_lines, strict=True):
            starts, ends = zip(*column_cells, strict=True)
            columns.append((min(starts), max(ends)))
        fitting_lines = sum(bool(_match_columns(spans, columns)) for spans in table_lines)
        if fitting_lines >= 0.8 * len(table_lines):
            return columns
    return []


def _match_columns(spans: list[Span], columns: list[Span]) -> list[int] | None:
    """Return each cell's column index, or None unless each overlaps just one column of its own."""
    indexes = []
    for start, end in spans:
        overlapped = [x for x, (left, right) in enumerate(columns) if start < right and left < end]
        if len(overlapped) != 1 or overlapped[0] in indexes:
            return None
        indexes += overlapped
    return indexes
