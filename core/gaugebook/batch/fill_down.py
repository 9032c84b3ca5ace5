"""Cells that stand for the one above them: merged cells, ditto marks, and a product left blank."""

from collections.abc import Iterable
from itertools import pairwise

from gaugebook.batch.block import LoadBlock, MappedColumn, noun
from gaugebook.batch.load_columns import ANSWERS, DENSITIES, QUANTITIES
from gaugebook.batch.rows import Rows
from gaugebook.importing.questions import format_row_numbers
from gaugebook.spreadsheets.cells import Cell, CellProblem, text_of

Place = tuple[int, int]
_NOTHING_ABOVE = CellProblem("is a ditto mark with nothing above it")
_SHARED = CellProblem("is merged with the row above, and one quantity cannot be two loads")


class FillDown:
    """`sources` holds, by row number and column, the place that a cell's value is taken from."""

    def __init__(self, rows: Rows) -> None:
        self._rows, self._marks = rows.sheet.rows, rows.marks
        self.sources: dict[int, dict[int, Place]] = {}
        self._faults: dict[int, dict[int, CellProblem]] = {}
        self._how: dict[tuple[str, str], list[int]] = {}
        # The last cell of each column, which a ditto mark under a new header still points at.
        self._last: dict[str, Place] = {}
        self.doubts = {number: [text] for number, text in rows.doubts.items()}
        self._under_notes = rows.under_notes
        merged: dict[int, dict[int, int]] = {}
        for top, left, bottom, _ in rows.sheet.merged:
            merged.setdefault(left, {}).update(dict.fromkeys(range(top + 2, bottom + 2), top + 1))
        for block in rows.blocks:
            for use in block.uses:
                self._column(block, use, merged.get(use.index, {}))
            self._products(block)

    def cells(self, number: int) -> list[Cell]:
        """The row as its owner reads it."""
        row = self._rows[number - 1]
        if number not in self.sources and number not in self._faults:
            return row
        taken = {x: self._cell(*place) for x, place in self.sources.get(number, {}).items()}
        taken |= self._faults.get(number, {})
        row = [*row, *[""] * (max(taken, default=0) + 1 - len(row))]
        return [taken.get(x, cell) for x, cell in enumerate(row)]

    def retyped(self, number: int, x: int) -> list[int]:
        """Take a cell as it now stands, and return the rows that carry it down."""
        source, below = self.sources.get(number, {}).pop(x, (number, x)), []
        self._faults.get(number, {}).pop(x, None)
        for y, taken in self.sources.items():
            for at, place in taken.items():
                if y > number and place == source:
                    taken[at] = number, x
                    below.append(y)
        return below

    def notes(self, shown: Iterable[int]) -> list[str]:
        kept = set(shown) if self._how else set()
        found = {key: [y for y in numbers if y in kept] for key, numbers in self._how.items()}
        return [
            f"{format_row_numbers(ys)}: the {name} {how}."
            for (name, how), ys in found.items()
            if ys
        ]

    def _cell(self, number: int, x: int) -> Cell:
        row = self._rows[number - 1]
        return row[x] if x < len(row) else ""

    def _origin(self, place: Place) -> Place:
        return self.sources.get(place[0], {}).get(place[1], place)

    def _take(self, number: int, use: MappedColumn, place: Place, how: str) -> None:
        self.sources.setdefault(number, {})[use.index] = self._origin(place)
        self._note(number, use, f"is carried down from {how}")

    def _note(self, number: int, use: MappedColumn, what: str) -> None:
        if use.column and use.field not in ANSWERS:
            self._how.setdefault((noun(use.field), what), []).append(number)

    def _column(self, block: LoadBlock, use: MappedColumn, merged: dict[int, int]) -> None:
        if not block.numbers or not (merged or self._marks):
            return
        above = self._last.get(use.key)
        for number in block.numbers:
            cell = self._cell(number, use.index)
            if number in merged and cell == "":
                if use.field in QUANTITIES:
                    self._faults.setdefault(number, {})[use.index] = _SHARED
                elif use.field not in ANSWERS:
                    self._take(number, use, (merged[number], use.index), "a merged cell")
            elif (kind := self._marks.get(cell)) == "ditto":
                source = self._cell(*self._origin(above)) if above else ""
                if above and source != "" and self._marks.get(source) != "ditto":
                    self._take(number, use, above, "the row above, as a ditto mark says")
                elif use.field != "remarks":
                    self._faults.setdefault(number, {})[use.index] = _NOTHING_ABOVE
            elif kind == "blank" and use.field != "remarks":
                self._note(number, use, f"is read as blank, for “{text_of(cell)}”")
            above = number, use.index
        self._last[use.key] = block.numbers[-1], use.index

    def _products(self, block: LoadBlock) -> None:
        """Where a file repeats the name row after row, a blank is an omission, and stays one."""
        if not (use := block.first("product")) or "product" in block.facts:
            return
        names = [self._cell(number, use.index) for number in block.numbers]
        if "" not in names:
            return
        if any(a == b != "" and a not in self._marks for a, b in pairwise(names)):
            return
        source = 0
        for number, name in zip(block.numbers, names, strict=True):
            if name != "" or use.index in self.sources.get(number, {}):
                source = number
            elif number in self._under_notes:
                source = 0  # The note may be the heading of another product.
            elif source:
                self._take(number, use, (source, use.index), "the last row that names one")
                self._left_behind(block, number, self.sources[number][use.index][0])

    def _left_behind(self, block: LoadBlock, number: int, source: int) -> None:
        """What else the first row alone has may be meant for this one too."""
        ours, theirs = self.cells(number), self.cells(source)

        def has(row: list[Cell], uses: list[MappedColumn]) -> bool:
            return any(use.index < len(row) and row[use.index] != "" for use in uses)

        for use in block.having("grade", "units", "volume_unit", "temperature_unit"):
            if has(theirs, [use]) and not has(ours, [use]):
                self._take(number, use, (source, use.index), "the last row that names one")
        for name, fields in (("density", DENSITIES), ("load date", ("date",))):
            if has(theirs, uses := block.having(*fields)) and not has(ours, uses):
                text = f"The product is row {source}'s, but that row's {name} is not carried down."
                self.doubts.setdefault(number, []).append(text)
