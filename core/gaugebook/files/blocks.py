"""A sheet of figures, cut into blocks: the lines of text over each, its header and its rows."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise

from msgspec import Struct

from gaugebook.files.cells import Cell, Fault, Sheet, Shown, text_of
from gaugebook.files.headings import Heading, heading
from gaugebook.values.errors import FileError
from gaugebook.values.numbers import Mark
from gaugebook.values.parsing import NumberError, parse_number, tidy
from gaugebook.values.unit_words import spelling_of

Line = tuple[int, list[Cell]]
MOST_FILLED = 1_000_000
_NOUNS = (
    *("outage", "innage", "level", "reading", "fraction", "volume", "liquid", "weight"),
    *("temperature", "density", "gravity"),
)
_STARTS_AS_A_NUMBER = re.compile(r"[-+]? ?[.,]?[0-9]")
_WORD = re.compile(r"[^\W\d_]{2,}")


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
        return [v for _, row in self.rows[:300] if (v := rough(row[x])) is not None]

    def figured(self) -> list[int]:
        """The columns that hold more figures than words."""
        return _figured([row for _, row in self.rows[:300]])


class Blocks(Struct):
    """`between` are the lines of text within and after the blocks."""

    blocks: list[Block]
    between: list[Line]

    @property
    def prose(self) -> list[Line]:
        return sorted([line for b in self.blocks for line in b.above] + self.between)


def is_figure(cell: Cell) -> bool:
    """Whether a cell is meant as a number, even one with a typo in it."""
    if not isinstance(cell, str):
        return True
    text = tidy(cell[:100])
    return (
        bool(_STARTS_AS_A_NUMBER.match(text)) and "=" not in text and len(_WORD.findall(text)) < 3
    )


def is_word(cell: Cell) -> bool:
    return bool(text_of(cell)) and not is_figure(cell)


def rough(cell: Cell, mark: Mark = ".") -> Decimal | None:
    if cell != "" and not isinstance(cell, date | Fault):
        with suppress(NumberError):
            return parse_number(text_of(cell), mark)[0]
    return None


def runs_one_way(values: list[Decimal]) -> bool:
    """Whether nearly all the steps rise, or nearly all fall."""
    signs = Counter((b > a) - (b < a) for a, b in pairwise(values))
    most, least = max(signs[1], signs[-1]), min(signs[1], signs[-1])
    return most > signs[0] and least <= most // 5


def joined(row: list[Cell]) -> str:
    return " ".join(text for cell in row if (text := text_of(cell)))


def lines_of(sheet: Sheet) -> list[Line]:
    """The filled rows, all of one width. A unit in a cell of its own joins the figure before it."""
    filled = [(y + 1, row) for y, row in enumerate(sheet.rows) if any(c != "" for c in row)]
    width = max((len(row) for _, row in filled), default=0)
    if len(filled) * width > MOST_FILLED:
        raise FileError(f"{sheet.name} has over {MOST_FILLED:,} cells, too many for one table.")
    return [(n, [*row, *[""] * (width - len(row))]) for n, row in filled if any(map(text_of, row))]


def find_blocks(sheet: Sheet, lines: list[Line]) -> Blocks:
    """A header starts a new block. A page's number or a remark does not."""
    figured = _figured([row for _, row in lines if sum(map(is_figure, row)) > 1][:300])
    blocks: list[Block] = []
    between: list[Line] = []
    waiting: list[Line] = []
    for number, row in lines:
        if not _is_data(row, figured, within=bool(blocks) and not waiting):
            waiting.append((number, row))
            continue
        if waiting or not blocks:
            block = _headed(waiting, sheet, figured, len(row))
            if blocks and not any(map(_is_known, block.headings)) and not _renames(block, figured):
                between += waiting
            else:
                blocks.append(block)
            waiting = []
        blocks[-1].rows.append((number, _with_units(row)))
    return Blocks(blocks, between + waiting)


def _figured(rows: list[list[Cell]]) -> list[int]:
    columns = enumerate(zip(*rows, strict=True))
    return [x for x, cells in columns if sum(map(is_figure, cells)) > sum(map(is_word, cells))]


def _is_known(title: Heading) -> bool:
    return title.says(*_NOUNS) or bool(title.units)


def _renames(block: Block, figured: list[int]) -> bool:
    """Whether words that we do not know stand over every column, as a header's would."""
    titles = [block.titles[x] for x in figured]
    return len(titles) > 1 and all(re.fullmatch(r"[^0-9:]*[^\W\d][^0-9:]*", t) for t in titles)


def _is_data(row: list[Cell], figured: list[int], within: bool) -> bool:
    figures = [x for x, cell in enumerate(row) if is_figure(cell)]
    words = [text_of(row[x]) for x in figured if is_word(row[x])]
    if not figures or any(_is_known(heading(word)) for word in words):
        return False
    if len(figures) == 1:  # A reading with no volume, or feet over the inches that follow.
        is_feet = heading(text_of(row[figures[0]])).names("length") and not words
        return figures[0] in figured and (within or is_feet) and not _is_dated(row[figures[0]])
    return within or not words or len(figures) > 2 * len(words) + 1


def _is_dated(cell: Cell) -> bool:
    return bool(re.match(r"[0-9]+[-/.][0-9]+[-/.][0-9]+", text_of(cell)))


def _with_units(row: list[Cell]) -> list[Cell]:
    for x, (cell, after) in enumerate(pairwise(row)):
        if not isinstance(after, str) or not after or after[0].isdigit() or not is_figure(cell):
            continue
        spelling = spelling_of(after)
        if spelling and isinstance(cell, int | float | str) and text_of(cell)[-1].isdigit():
            row = row.copy()
            row[x] = f"{cell} {after}" if isinstance(cell, str) else Shown(cell, after.strip())
            row[x + 1] = ""
    return row


def _headed(lines: list[Line], sheet: Sheet, figured: list[int], width: int) -> Block:
    """The header is the last line, and those over it while it needs them to be understood."""
    rows: list[list[str]] = []
    numbers: list[int] = []
    for number, row in reversed(lines):
        texts = _spread(number, row, sheet, figured)
        if not any(re.search(r"""[\w%°"']""", text) for text in texts):
            numbers.append(number)  # A rule of dashes.
        elif len(rows) < 3 and _continues(texts, rows, figured):
            rows.insert(0, texts)
            numbers.append(number)
        else:
            break
    titles = [" | ".join(dict.fromkeys(row[x] for row in rows if row[x])) for x in range(width)]
    return Block([line for line in lines if line[0] not in numbers], numbers, titles, [])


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
        is_a_unit = bool(only.units) and not only.said and not only.unknown
        is_over_feet = bool(below) and _is_known(only) and not only.unknown and filled[0] > 0
        return filled[0] in figured and (is_a_unit or is_over_feet)
    if any(text.endswith(":") for text in texts):
        return False
    if not below:
        first = heading(texts[filled[0]])
        is_a_fact = first.says("volume", "weight", "vessel") and is_figure(texts[filled[1]])
        return not is_a_fact
    titles = [" ".join(row[x] for row in below).strip() for x in figured]
    is_whole = all(heading(title).says(*_NOUNS) for title in titles)
    has_twins = len(set(titles)) < len(titles)
    is_a_fact = any(is_figure(text) for text in texts)
    if not has_twins and not any(heading(text).says(*_NOUNS) for text in texts):
        return False
    return (has_twins or not is_whole) and not is_a_fact
