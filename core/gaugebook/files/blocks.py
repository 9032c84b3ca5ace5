"""A sheet of figures, cut into blocks: the lines of text over each, its header and its rows."""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise

from msgspec import Struct

from gaugebook.files.cells import Cell, Sheet, Shown, text_of
from gaugebook.files.header_rows import find_header, is_a_whole_header, is_known
from gaugebook.files.headings import Heading, heading
from gaugebook.files.lines import SAMPLED_ROWS, Line, is_figure, is_word, lines_of, rough
from gaugebook.values.unit_words import spelling_of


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
        is_alone = not any(spelling_of(text_of(other)) for other in row[x + 2 : x + 3])
        is_its_own = heading(titles[x + 1]).said - {"unit"} <= heading(titles[x]).said
        is_a_unit = is_alone and is_its_own and spelling_of(after)
        if is_a_unit and isinstance(cell, int | float | str) and text_of(cell)[-1].isdigit():
            row = row.copy()
            row[x] = f"{cell} {after}" if isinstance(cell, str) else Shown(cell, after.strip())
            row[x + 1] = ""
    return row
