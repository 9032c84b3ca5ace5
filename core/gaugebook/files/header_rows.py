"""Which of the lines over a block of figures are its header."""

import re

from gaugebook.files.cells import Cell, Sheet, text_of
from gaugebook.files.headings import Heading, heading
from gaugebook.files.lines import Line, is_figure

_NOUNS = (
    *("outage", "innage", "level", "reading", "fraction", "volume", "liquid", "weight"),
    *("temperature", "density", "gravity"),
)


def is_known(title: Heading) -> bool:
    return title.says(*_NOUNS) or bool(title.units)


def is_a_whole_header(row: list[Cell], figured: list[int]) -> bool:
    return len(figured) > 1 and all(is_known(heading(text_of(row[x]))) for x in figured)


def find_header(
    lines: list[Line], sheet: Sheet, figured: list[int], width: int
) -> tuple[list[int], list[str]]:
    """The header's row numbers and its titles.

    It is the last line, and those over it while it needs them to be understood.
    """
    rows: list[list[str]] = []
    numbers: list[int] = []
    for number, row in reversed(_without_captions(lines, figured)):
        texts = _spread(number, row, sheet, figured)
        if not any(re.search(r"""[\w%°"']""", text) for text in texts):
            numbers.append(number)  # A rule of dashes.
        elif len(rows) < 3 and _continues(texts, rows, figured):
            rows.insert(0, texts)
            numbers.append(number)
        else:
            break
    titles = [" | ".join(dict.fromkeys(row[x] for row in rows if row[x])) for x in range(width)]
    return numbers, titles


def _without_captions(lines: list[Line], figured: list[int]) -> list[Line]:
    """A line such as "Bottom cone" may stand between a header and its figures."""
    for end in range(len(lines), max(0, len(lines) - 3), -1):
        texts = [text_of(cell) for cell in lines[end - 1][1]]
        if sum(map(bool, texts)) > 1:
            is_a_header = all(is_known(heading(texts[x])) for x in figured if texts[x])
            return (
                lines[:end] if is_a_header and sum(bool(texts[x]) for x in figured) > 1 else lines
            )
        if _continues(texts, [], figured):
            break
    return lines


def _spread(number: int, row: list[Cell], sheet: Sheet, figured: list[int]) -> list[str]:
    """A merged cell heads each of its columns, unless it spans them all as a title does."""
    texts = [" ".join(text_of(cell).split()) for cell in row]
    for top, left, bottom, right in sheet.merged:
        if top < number <= bottom + 1 and any(not left <= x <= right for x in figured):
            for x in range(left, min(right + 1, len(texts))):
                texts[x] = text_of(sheet.rows[top][left])
    return texts


def _continues(texts: list[str], below: list[list[str]], figured: list[int]) -> bool:
    filled = [x for x, text in enumerate(texts) if text]
    if len(filled) == 1:
        only = heading(texts[filled[0]])
        is_a_unit = bool(only.units) and only.said <= {"air", "vacuo", "plain"} and not only.unknown
        is_over_feet = bool(below) and is_known(only) and not only.unknown and filled[0] > 0
        has_its_own = any(heading(row[filled[0]]).units for row in below)
        return filled[0] in figured and ((is_a_unit and not has_its_own) or is_over_feet)
    if any(text.endswith(":") for text in texts):
        return False
    if not below:
        first = heading(texts[filled[0]])
        is_a_fact = first.says("volume", "weight", "vessel") and is_figure(texts[filled[1]])
        return not is_a_fact
    if any(heading(text).says("title") for text in texts):
        return False
    titles = [" ".join(row[x] for row in below).strip() for x in figured]
    is_whole = all(heading(title).says(*_NOUNS) for title in titles)
    has_twins = len(set(titles)) < len(titles)
    is_a_fact = any(is_figure(text) for text in texts)
    if not has_twins and not any(heading(text).says(*_NOUNS) for text in texts):
        return False
    return (has_twins or not is_whole) and not is_a_fact
