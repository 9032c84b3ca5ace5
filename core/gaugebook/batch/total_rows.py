"""Keeps running sums of the loads, to recognize a total that has no label by its value."""

from bisect import bisect_right
from decimal import Decimal
from typing import NamedTuple

from gaugebook.batch.block import LoadBlock, cell_at, number_at
from gaugebook.batch.load_columns import QUANTITIES
from gaugebook.spreadsheets.cells import Cell, Sheet
from gaugebook.values.numbers import DecimalMark

# The fraction by which rounding can make a total differ from the sum of its rows.
ROUNDING_TOLERANCE = Decimal("0.0001")
# Rows are classified before the file's decimal mark is known, so both are tried.
_DECIMAL_MARKS: tuple[DecimalMark, DecimalMark] = (".", ",")


class TotalRow(NamedTuple):
    """A row that is a total.

    `starts` and `end` are indexes into `LoadSums.row_numbers`. The sum ends just above the total,
    and may start after the previous total, at the top of the block, or at the top of the sheet.
    """

    number: int
    block: LoadBlock
    starts: tuple[int, ...]
    end: int


class _RunningSum(NamedTuple):
    """The sum up to some load. A spreadsheet's total may or may not count hidden rows."""

    all_rows: Decimal
    visible_rows: Decimal


class LoadSums:
    """The loads found so far, in order. They are added up only when a row might be their total."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.row_numbers: list[int] = []
        self.block_by_row: dict[int, LoadBlock] = {}
        # These are indexes into `row_numbers`.
        self._last_total = 0
        self._block_start = 0
        self._total_ends: list[int] = []
        # By field and decimal mark. Item n is the sum of the first n loads.
        self._running_sums: dict[tuple[str, DecimalMark], list[_RunningSum]] = {}

    def start_block(self, block: LoadBlock) -> None:
        """Make this the block that the next loads are added to."""
        self._block = block
        self._block_start = len(self.row_numbers)
        self._summed = block.columns_for(*QUANTITIES) + block.columns_for("net_volume", "net")

    def add_load(self, number: int) -> None:
        """Record a row as a load, here and in the current block."""
        self.row_numbers.append(number)
        self.block_by_row[number] = self._block
        self._block.row_numbers.append(number)

    def add_total(self, number: int) -> TotalRow:
        """Record a row as a total of the loads above it, and return it."""
        end = len(self.row_numbers)
        total = TotalRow(number, self._block, self._possible_starts(), end)
        self._last_total = end
        self._total_ends.append(end)
        return total

    def is_sum(
        self, row: list[Cell], tolerance: Decimal = ROUNDING_TOLERANCE, min_loads: int = 2
    ) -> bool:
        """Check whether the row's first quantity is the sum of at least `min_loads` loads above."""
        column = next((each for each in self._summed if cell_at(row, each.index) != ""), None)
        count = len(self.row_numbers)
        starts = [start for start in self._possible_starts() if count - start >= min_loads]
        if not column or not starts:
            return False
        for decimal_mark in _DECIMAL_MARKS:
            value = number_at(row, column.index, decimal_mark)
            if not value:
                continue
            running = self._sums_so_far(column.field, decimal_mark)
            for start in starts:
                for at_end, at_start in zip(running[-1], running[start], strict=True):
                    loads_sum = at_end - at_start
                    if abs(value - loads_sum) <= loads_sum * tolerance:
                        return True
        return False

    def end_of_loads_below(self, total: TotalRow) -> int:
        """Return the index at which the loads under a total end: at the next total, if any."""
        position = bisect_right(self._total_ends, total.end)
        if position < len(self._total_ends):
            return self._total_ends[position]
        return len(self.row_numbers)

    def _possible_starts(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys((self._last_total, self._block_start, 0)))

    def _sums_so_far(self, field: str, decimal_mark: DecimalMark) -> list[_RunningSum]:
        """Bring a field's running sums up to the last load, and return them."""
        zero = _RunningSum(Decimal(0), Decimal(0))
        running = self._running_sums.setdefault((field, decimal_mark), [zero])
        for number in self.row_numbers[len(running) - 1 :]:
            column = self.block_by_row[number].first_column(field)
            row = self.sheet.rows[number - 1]
            all_rows, visible_rows = running[-1]
            if column and (value := number_at(row, column.index, decimal_mark)):
                all_rows += value
                if number - 1 not in self.sheet.hidden_rows:
                    visible_rows += value
            running.append(_RunningSum(all_rows, visible_rows))
        return running
