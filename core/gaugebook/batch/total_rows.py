"""Telling a total that has no label, by its being the sum of the loads above it."""

from bisect import bisect_right
from decimal import Decimal
from typing import NamedTuple

from gaugebook.batch.block import LoadBlock, figure
from gaugebook.batch.load_columns import QUANTITIES
from gaugebook.spreadsheets.cells import Cell, Sheet
from gaugebook.values.numbers import DecimalMark

_ROUNDING = Decimal("0.0001")
_MARKS: tuple[DecimalMark, DecimalMark] = (".", ",")


class Total(NamedTuple):
    """`starts` and `end` are places in the list of loads: where its sum may start, and ends."""

    number: int
    block: LoadBlock
    starts: tuple[int, ...]
    end: int


class Sums:
    """The loads met so far. They are added up only when a row might be their total."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.rows: list[int] = []
        self.block_of: dict[int, LoadBlock] = {}
        self._since = self._start = 0
        self._ends: list[int] = []
        # By field and decimal mark: the sums so far of all the loads, and of those that show.
        self._running: dict[tuple[str, DecimalMark], list[tuple[Decimal, Decimal]]] = {}

    def begin(self, block: LoadBlock) -> None:
        self._block, self._start = block, len(self.rows)
        self._summed = block.having(*QUANTITIES) + block.having("net_volume", "net")

    def add(self, number: int) -> None:
        self.rows.append(number)
        self.block_of[number] = self._block
        self._block.numbers.append(number)

    def close(self, number: int) -> Total:
        total = Total(number, self._block, self._starts(), len(self.rows))
        self._since = len(self.rows)
        self._ends.append(self._since)
        return total

    def _starts(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys((self._since, self._start, 0)))

    def adds_up(self, row: list[Cell], share: Decimal = _ROUNDING, least: int = 2) -> bool:
        """Whether the row's first quantity is the sum of at `least` so many loads above it."""
        use = next(
            (use for use in self._summed if use.index < len(row) and row[use.index] != ""), None
        )
        starts = [at for at in self._starts() if len(self.rows) - at >= least]
        for mark in _MARKS if use and starts else ():
            if use and (value := figure(row, use.index, mark)):
                running = self._run(use.field, mark)
                sums = [
                    a - b for at in starts for a, b in zip(running[-1], running[at], strict=True)
                ]
                if any(abs(value - each) <= each * share for each in sums):
                    return True
        return False

    def _run(self, field: str, decimal_mark: DecimalMark) -> list[tuple[Decimal, Decimal]]:
        running = self._running.setdefault((field, decimal_mark), [(Decimal(0), Decimal(0))])
        for number in self.rows[len(running) - 1 :]:
            use, (every, shown) = self.block_of[number].first(field), running[-1]
            value = (
                figure(self.sheet.rows[number - 1], use.index, decimal_mark) if use else None
            ) or 0
            is_hidden = number - 1 in self.sheet.hidden_rows
            running.append((every + value, shown if is_hidden else shown + value))
        return running

    def next_total(self, total: Total) -> int:
        """Where the loads under a total end."""
        at = bisect_right(self._ends, total.end)
        return self._ends[at] if at < len(self._ends) else len(self.rows)
