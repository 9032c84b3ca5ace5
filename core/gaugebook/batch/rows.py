"""The words that tell a load from a total, a page header or a remark.

What each row of a sheet is: a load, a header, a total, a line of text, or nothing.
"""

import re
from decimal import Decimal
from functools import cache
from itertools import chain

from gaugebook.batch.block import Line, LoadBlock
from gaugebook.batch.header import HeaderRow, find_header, header_at, is_a_header, texts_of, under
from gaugebook.batch.load_columns import ANSWERS, COLUMNS, QUANTITIES, VESSELS
from gaugebook.batch.options import BatchOptions
from gaugebook.batch.titles import names_a_product, states_something
from gaugebook.batch.total_rows import Sums, Total
from gaugebook.importing.cell_values import is_number_like
from gaugebook.importing.load_headers import cell_texts_for, parse_header_words, tags_by_phrase
from gaugebook.products.names import parse_trade_name
from gaugebook.spreadsheets.cells import (
    MAX_ROWS,
    UNCALCULATED_FORMULA,
    Cell,
    CellProblem,
    Sheet,
    text_of,
)
from gaugebook.values.errors import FileError
from gaugebook.values.vocabulary import fold


@cache
def row_word(*kinds: str) -> re.Pattern[str]:
    words = [re.escape(word) for word, kind in tags_by_phrase("rows").items() if kind in kinds]
    return re.compile(rf"\b(?:{'|'.join(words)})\b")


def marks_in(sheet: Sheet) -> tuple[dict[Cell, str], set[Cell]]:
    """The texts that mean blank, ditto or void, and those that have a word such as "Total"."""
    marks: dict[Cell, str] = {}
    labels: set[Cell] = set()
    kinds = {text: kind for kind in ("blank", "ditto", "void") for text in cell_texts_for(kind)}
    label = row_word("total", "statistic", "page", "period")
    void = re.compile(rf"[* ]*(?:{'|'.join(cell_texts_for('void'))})(?: *[*!:,(]| [-–] )")
    for cell in set(chain.from_iterable(sheet.rows)):
        if isinstance(cell, str) and cell:
            if kind := kinds.get(folded := fold(cell).strip()):
                marks[cell] = kind
            elif void.match(folded):
                marks[cell] = "void"
            elif label.search(folded):
                labels.add(cell)
    return marks, labels


def is_a_mark(text: str) -> bool:
    """Whether a text could name a car, as "Page 2" or "Total of 8 cars" could not."""
    is_short = len(re.findall(r"[^\W\d]{2,}", text)) < 3 and not text.startswith("#")
    is_a_label = row_word("total", "statistic", "page", "period").search(fold(text)) or ":" in text
    is_a_count = re.fullmatch(r"[0-9]+ +[^\W\d]{4,}[^0-9]*|\([0-9]+ .*\)", text)
    return is_short and not is_a_label and not is_a_count and any(map(str.isdigit, text))


def is_prose(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{2}", text)) and not (
        parse_header_words(text).is_understood and not parse_header_words(text).bare_text
    )


TOTAL, NOTE, HIDDEN, LEFTOVER = "a total", "a note", "hidden", "empty but for formulas or filler"
_NEARLY = Decimal("0.1")
_MOST_LINES_OF_TEXT = 1000
_NAMES = ("customer", "seller", "carrier", "remarks", "operator")
_NOTHING = re.compile(
    r"[-–=_*. ]*|[-$€ ]*0[0.,:/ %-]*[°a-z ]*[³3]?|#[A-Z/0]+[!?]?|false|1899-12-3[01]", re.I
)


class Rows:
    """A sheet cut into blocks. `fates` holds the other rows' numbers, by what they are.

    Hidden loads are among a block's `numbers`. `marks` are the texts that stand for a blank cell,
    for the cell above, or for a cancelled load, with that meaning.
    """

    def __init__(self, sheet: Sheet, choices: BatchOptions) -> None:
        self.sheet, self._chosen = sheet, choices.columns
        self.fates: dict[str, list[int]] = {}
        self.totals: list[Total] = []
        self.notes: list[Line] = []
        self.doubts: dict[int, str] = {}
        # Loads that have words for a car's mark, and those that a note stands over.
        self.worded: dict[int, str] = {}
        self.under_notes: set[int] = set()
        self._has_product_headings = False
        self.marks, self._labels = marks_in(sheet)
        header = find_header(sheet, self._chosen)
        titles = [(y + 1, texts) for y in range(header.top) if any(texts := texts_of(sheet, y))]
        self.fates["a title"] = [number for number, _ in titles]
        self.fates["the header"] = list(range(header.top + 1, header.end + 1))
        self.fates["blank"] = [y + 1 for y in range(header.top) if not any(texts_of(sheet, y))]
        self._title_texts = [texts for _, texts in titles]
        self.blocks: list[LoadBlock] = []
        self.sums = Sums(sheet)
        # The lines of text since the last load. At the end they are the footer.
        self.footer: list[Line] = []
        self._open(header, titles)
        self._walk(header.end)
        self.blocks = [block for block in self.blocks if block.numbers] or self.blocks[:1]
        if (count := len(self.sums.rows)) > MAX_ROWS:
            raise FileError(f"The sheet has {count:,} loads; the limit is {MAX_ROWS:,} rows.")

    def _open(self, header: HeaderRow, above: list[Line]) -> None:
        self.blocks.append(block := LoadBlock(header, self._chosen, above))
        self._has_product_headings |= any(names_a_product(texts) for _, texts in above)
        self._block, self.footer = block, []
        self._at = {use.index: use.field for use in block.uses if use.column}
        self._products = [use.index for use in block.having("product")]
        self._vessels = [use.index for use in block.having("car", "truck") or block.having("tank")]
        self._orders = [use.index for use in block.having("reference", "date")]
        self._quantities = [use.index for use in block.having(*QUANTITIES)]
        self._numeric = [
            x for x, name in self._at.items() if COLUMNS[name].is_numeric and name not in ANSWERS
        ]
        self.sums.begin(block)

    def _walk(self, y: int) -> None:
        rows, labels = self.sheet.rows, self._labels
        while y < len(rows):
            row, y = rows[y], y + 1
            fate = "" if labels.isdisjoint(row) and self._is_plain(row) else self._fate(y, row)
            if fate == "a header":
                y = self._headed(y)
            elif fate:
                self.fates.setdefault(fate, []).append(y)
            else:
                if self.footer:
                    self._under_text(y)
                self.sums.add(y)

    def _under_text(self, number: int) -> None:
        above = self._headings(self.footer)
        if any(states_something(texts) for _, texts in above):
            self._open(self._block.header, above)
        elif self.notes and self.notes[-1] in self.footer:
            self.under_notes.add(number)
        self.footer = []

    def _headings(self, lines: list[Line]) -> list[Line]:
        """Where products head their loads, a name that is not known heads the next ones."""
        if not self._has_product_headings or any(names_a_product(texts) for _, texts in lines):
            return lines
        for line in reversed(lines):
            name, *more = filter(None, line[1])
            if line in self.notes[-len(lines) :] and not more and ":" not in name:
                return [*lines, (line[0], [f"Product: {name}"])]
        return lines

    def _is_plain(self, row: list[Cell]) -> bool:
        """Whether it is a load at a glance, as nearly every row is."""
        try:
            quantity = row[self._quantities[0]]
            name = row[(self._vessels or self._products)[0]]
        except IndexError:
            return False
        if not (quantity if isinstance(quantity, float) else "1" <= text_of(quantity)[:1] <= "9"):
            return False
        if self._vessels:
            return str(name)[-1:].isdigit()
        is_placed = all(x < len(row) and row[x] != "" for x in self._orders)
        return name != "" and is_placed

    def _fate(self, number: int, row: list[Cell]) -> str:
        """What the row is, or "" if it is a load. In doubt it is one, and so fails aloud."""
        texts = {x: text for x, cell in enumerate(row) if (text := text_of(cell))}
        if not texts:
            return "blank"
        if any(row[x] == UNCALCULATED_FORMULA for x in texts if x in self._numeric) and not any(
            cell in self._labels for cell in row
        ):
            return ""
        if len(self.footer) > _MOST_LINES_OF_TEXT:
            why = f"more than {_MOST_LINES_OF_TEXT:,} lines of text in a row that are not loads"
            raise FileError(f"From row {self.footer[0][0]}, {self.sheet.name} has {why}.")
        said = {
            x: text
            for x, text in texts.items()
            if not isinstance(row[x], CellProblem)
            and not _NOTHING.fullmatch(text)
            and self.marks.get(row[x]) != "blank"
        }
        readings = [x for x in self._numeric if x in said and is_number_like(row[x])]
        if not readings and is_a_header(texts_of(self.sheet, number - 1), self._chosen):
            return "a header"
        is_named = any(is_a_mark(said.get(x, "")) for x in self._vessels)
        product = next((said[x] for x in self._products if x in said), "")
        if is_named:
            return ""
        if fate := self._as_a_total(number, row, said, product):
            return fate
        for name in (said[x] for x in self._vessels if x in said and row[x] not in self.marks):
            if readings and (not re.search("[0-9]", name) or row_word("period").search(fold(name))):
                self.worded[number] = name
        if len(readings) > 1:
            return ""
        is_a_line = any(row_word("page").search(fold(t)) or t.endswith(":") for t in said.values())
        is_a_line |= texts_of(self.sheet, number - 1) in self._title_texts
        if any(x in said for x in self._numeric) and len(said) > 1:
            is_worded = not readings and not product and self._is_of_units(said)
            if is_worded:
                return "a header"
            if not is_a_line or (product and parse_trade_name(product)):
                return ""
        elif readings or (product and not self._is_no_load(number, said)):
            if not is_a_line:
                return ""
        elif self._is_of_units(said):
            return "a header"
        elif not any(is_prose(text) or x in self._products for x, text in said.items()):
            return LEFTOVER
        line = number, texts_of(self.sheet, number - 1)
        self.footer.append(line)
        if line[1] in self._title_texts or any(row_word("page").search(fold(t)) for t in line[1]):
            return "a page header"
        if states_something(line[1]):
            return "a heading or footer that speaks of the loads"
        self.notes.append(line)
        return NOTE

    def _is_of_units(self, said: dict[int, str]) -> bool:
        found = [parse_header_words(text) for text in said.values()]
        are_units = all(
            words.is_understood and words.units and not words.bare_text for words in found
        )
        return are_units and any(x in self._numeric for x in said)

    def _is_no_load(self, number: int, said: dict[int, str]) -> bool:
        """Whether text in the product's column is a remark, or heads rows that name none."""
        x = next(x for x in self._products if x in said)
        if not parse_trade_name(said[x]):
            return len(said) > 1 or said[x].count(" ") > 1 or said[x].startswith("#")
        below = texts_of(self.sheet, number)
        return len(said) == 1 and any(below) and not "".join(below[x : x + 1])

    def _as_a_total(self, number: int, row: list[Cell], said: dict[int, str], product: str) -> str:
        """A customer or a brand may be called Total, so a row with all a load's readings needs
        more than that word: a label where no name belongs, or figures that add up.
        """
        has_readings = sum(x in said and is_number_like(row[x]) for x in self._numeric) > 1
        for x in self._labelled(row, said):
            name, text = self._at.get(x, ""), fold(said[x])
            is_a_name = name in _NAMES or (not name and x > 0) or name in ("product", "grade")
            is_bare = name == "product" and not re.search(
                r"[a-z]", row_word("total", "statistic").sub("", text)
            )
            if (
                has_readings
                and is_a_name
                and not is_bare
                and not self.sums.adds_up(row, least=1 if name == "product" else 2)
            ):
                continue
            if row_word("total").search(text):
                self.totals.append(self.sums.close(number))
                return TOTAL
            if not re.search("[0-9]", text.partition(":")[0]):
                return TOTAL
        is_placed = not self._orders or any(x in said for x in self._orders)
        if product and not self._vessels and is_placed:
            return ""
        if self.sums.adds_up(row):
            self.totals.append(self.sums.close(number))
            return TOTAL
        if (
            self._vessels
            and said.keys().isdisjoint(self._vessels)
            and self.sums.adds_up(row, _NEARLY)
        ):
            self.doubts[number] = "The row names no car, and is nearly the sum of those above."
        return ""

    def _labelled(self, row: list[Cell], said: dict[int, str]) -> list[int]:
        """The cells that say "Total" or "Average", in a row that has a figure."""
        label, found = row_word("total", "statistic"), [x for x in said if row[x] in self._labels]
        has_a_figure = any(is_number_like(cell) for cell in row if cell != "") or any(
            re.search(r": *[0-9]", said[x]) for x in found
        )
        return [x for x in found if has_a_figure and label.search(fold(said[x]))]

    def _headed(self, number: int) -> int:
        """Take the header at this row, and return the index of the row after it."""
        sheet, old = self.sheet, self._block.header
        floor = max([old.end, *self._block.numbers[-1:], *(t.number for t in self.totals[-1:])])
        if is_a_header(texts := texts_of(sheet, number - 1), self._chosen) and not (
            self._is_of_units({x: text for x, text in enumerate(texts) if text})
        ):
            header = header_at(sheet, number - 1, floor)
        else:
            header = under(sheet, HeaderRow(number - 1, number - 1, old.main, old.main))
            header = header._replace(end=max(header.end, number))
        for numbers in self.fates.values():  # Its upper rows were taken for notes.
            while numbers and numbers[-1] > header.top:
                numbers.pop()
        self.notes = [line for line in self.notes if line[0] <= header.top]
        above = [line for line in self.footer if line[0] <= header.top]
        is_the_same = header.titles in (old.titles, old.main)
        fate = "a page header" if is_the_same else "the header of a new block"
        fields, end = header.fields(self._chosen), header.end
        if not is_the_same and fields.isdisjoint((*VESSELS, "temperature")):
            fate = "a summary"
            while any(texts := texts_of(sheet, end)) and not is_a_header(texts, self._chosen):
                end += 1
        elif not is_the_same:
            self._open(header, self._headings(above))
        self.fates.setdefault(fate, []).extend(range(header.top + 1, end + 1))
        return end
