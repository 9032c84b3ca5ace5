"""How a sheet is shown, gathered apart from its values and then laid over them."""

from datetime import date

from msgspec import Struct, field

from gaugebook.files.cells import DAY_ZERO, Cell, Fault, Merge, Sheet, put, within
from gaugebook.files.number_formats import Format


class Look(Struct):
    """Places are (row, column), from 0. Hidden rows and columns come in runs of any length."""

    faults: dict[tuple[int, int], Fault] = field(default_factory=dict)
    formats: dict[tuple[int, int], Format] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Merge] = field(default_factory=list)
    struck: set[tuple[int, int]] = field(default_factory=set)
    day_zero: date = DAY_ZERO
    active: bool = False

    def sheet(self, name: str, rows: list[list[Cell]]) -> Sheet:
        for (y, x), number_format in self.formats.items():
            if y < len(rows) and x < len(rows[y]):
                rows[y][x] = number_format.show(rows[y][x])
        for (y, x), fault in self.faults.items():
            put(rows, y, x, fault)
        return Sheet(
            name,
            rows,
            hidden_rows=_below(self.hidden_rows, len(rows)),
            hidden_columns=_below(self.hidden_columns, max(map(len, rows), default=0)),
            merged=within(self.merged, rows),
            day_zero=self.day_zero,
            active=self.active,
            struck=frozenset(self.struck),
        )


def _below(runs: list[range], end: int) -> frozenset[int]:
    return frozenset(at for run in runs for at in range(max(run.start, 0), min(run.stop, end)))
