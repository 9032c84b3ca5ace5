"""Which of the lines over a block of figures are its header.

A sheet of figures, cut into blocks: the lines of text over each, its header and its rows.
"""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise

from msgspec import Struct

from gaugebook.importing.cell_values import SAMPLED_ROWS, Line, is_figure, is_word, lines_of, rough
from gaugebook.importing.table_headers import Heading, heading
from gaugebook.spreadsheets.cells import Cell, NumberWithUnit, Sheet, text_of
from gaugebook.values.vocabulary import look_up_unit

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


class Block(Struct):
    """Rows are numbered as in the file, and all are as wide as `titles`.

    `above` are the lines of text since the block before. `header` are the rows of the titles.
    """

    above: list[Line]
    header: list[int]
    titles: list[str]
    rows: list[Line]

    @property
    def headings(self) -> list[Heading]:
        return [heading(title) for title in self.titles]

    def values(self, x: int) -> list[Decimal]:
        """A column's first numbers, read roughly, to tell what kind of column it is."""
        return [v for _, row in self.rows[:SAMPLED_ROWS] if (v := rough(row[x])) is not None]

    def figured(self) -> list[int]:
        """The columns that hold more figures than words."""
        return _figured([row for _, row in self.rows[:SAMPLED_ROWS]])


class Blocks(Struct):
    """`between` are the lines of text within and after the blocks."""

    blocks: list[Block]
    between: list[Line]

    @property
    def prose(self) -> list[Line]:
        return sorted([line for b in self.blocks for line in b.above] + self.between)


def upright(sheet: Sheet, role_of: Callable[[Heading], str], roles: set[str]) -> Sheet:
    """Figures that run along rows, each row headed as one of the `roles`, become columns."""
    if not 1 < len(lines := lines_of(sheet._replace(rows=sheet.rows[:SAMPLED_ROWS]))) < 50:
        return sheet
    along = [line for line in lines if sum(map(is_figure, line[1])) > 2 and is_word(line[1][0])]
    found = [role_of(heading(text_of(row[0]))) for _, row in along]
    if any(found.count(role) != 1 for role in roles) or sheet.rows[SAMPLED_ROWS:]:
        return sheet
    titles = [line[1] for line in lines if line not in along]
    shown = (row for number, row in along if number - 1 not in sheet.hidden_rows)
    turned = [list(cells) for cells in zip(*shown, strict=True)]
    note = "The figures run along rows, so a row's number here counts the file's columns."
    return Sheet(sheet.name, turned + titles, (note,), hidden_rows=sheet.hidden_columns)


def find_blocks(sheet: Sheet, lines: list[Line]) -> Blocks:
    """A header starts a new block. A page's number or a remark does not."""
    figured = _figured([row for _, row in lines if sum(map(is_figure, row)) > 1][:SAMPLED_ROWS])
    blocks: list[Block] = []
    between: list[Line] = []
    waiting: list[Line] = []
    for number, row in lines:
        within = is_a_whole_header(waiting[-1][1], figured) if waiting else bool(blocks)
        if not _is_data(row, figured, within):
            waiting.append((number, row))
            continue
        if waiting or not blocks:
            header, titles = find_header(waiting, sheet, figured, len(row))
            block = Block([line for line in waiting if line[0] not in header], header, titles, [])
            if blocks and not any(map(is_known, block.headings)) and not _renames(block, figured):
                between += waiting
            else:
                blocks.append(block)
            waiting = []
        blocks[-1].rows.append((number, _with_units(row, blocks[-1].titles)))
    return Blocks(blocks, between + waiting)


def _figured(rows: list[list[Cell]]) -> list[int]:
    columns = enumerate(zip(*rows, strict=True))
    return [x for x, cells in columns if sum(map(is_figure, cells)) > sum(map(is_word, cells))]


def _renames(block: Block, figured: list[int]) -> bool:
    """Whether words that we do not know stand over every column, as a header's would."""
    titles = [block.titles[x] for x in figured]
    return len(titles) > 1 and all(re.fullmatch(r"[^0-9:]*[^\W\d][^0-9:]*", t) for t in titles)


def _is_data(row: list[Cell], figured: list[int], within: bool) -> bool:
    figures = [x for x, cell in enumerate(row) if is_figure(cell)]
    words = [text_of(row[x]) for x in figured if is_word(row[x])]
    if not figures or any(is_known(heading(word)) for word in words):
        return False
    if len(figures) == 1:  # A reading with no volume, or feet over the inches that follow.
        is_feet = heading(text_of(row[figures[0]])).names("length") and not words
        return figures[0] in figured and (within or is_feet) and not _is_dated(row[figures[0]])
    return within or not words or len(figures) > 2 * len(words) + 1


def _is_dated(cell: Cell) -> bool:
    return bool(re.match(r"[0-9]+[-/.][0-9]+[-/.][0-9]+", text_of(cell)))


def _with_units(row: list[Cell], titles: list[str]) -> list[Cell]:
    """A unit in a cell of its own joins the figure before it, unless it may be another's."""
    for x, (cell, after) in enumerate(pairwise(row)):
        if not isinstance(after, str) or not after or after[0].isdigit() or not is_figure(cell):
            continue
        is_alone = not any(look_up_unit(text_of(other)) for other in row[x + 2 : x + 3])
        is_its_own = heading(titles[x + 1]).said - {"unit"} <= heading(titles[x]).said
        is_a_unit = is_alone and is_its_own and look_up_unit(after)
        if is_a_unit and isinstance(cell, int | float | str) and text_of(cell)[-1].isdigit():
            row = row.copy()
            row[x] = (
                f"{cell} {after}" if isinstance(cell, str) else NumberWithUnit(cell, after.strip())
            )
            row[x + 1] = ""
    return row
