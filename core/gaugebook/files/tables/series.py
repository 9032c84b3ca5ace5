"""A table's cells as its layout hands them over, before any is read as a number."""

from typing import NamedTuple

from msgspec import Struct, field

from gaugebook.files.cells import Cell, column_name
from gaugebook.files.headings import Heading
from gaugebook.files.lines import Line
from gaugebook.files.report import ColumnRead
from gaugebook.values.errors import quoted


class Pair(NamedTuple):
    """A reading and its volume, which are in columns `at` and `x` of the row.

    `major` is the feet beside the inches, or the metres beside the centimetres. `extra` is a
    fraction, or a grid column's label. Each is None where the table has no such cell.
    """

    row: int
    at: int
    x: int
    reading: Cell
    volume: Cell
    major: Cell | None = None
    extra: Cell | None = None


class Series(Struct):
    """Readings against volumes, through all the pages and side-by-side parts that they run on.

    There are `per_major` readings to one major, and `per_extra` extras to one reading. `length`
    is the readings' unit where the layout itself tells it.
    """

    reading: Heading
    volume: Heading
    pairs: list[Pair] = field(default_factory=list)
    per_major: int = 12
    per_extra: int = 1
    length: str = ""

    def letters(self, of_volumes: bool) -> str:
        columns = {pair.x if of_volumes else pair.at for pair in self.pairs}
        return ",".join(map(column_name, sorted(columns)))

    def label(self, of_volumes: bool) -> str:
        title = (self.volume if of_volumes else self.reading).text
        return f"{self.letters(of_volumes)} {quoted(title, 30) if title else ''}".strip()


class Layout(Struct):
    """`prose` is the text around the figures. `doubtful` are columns that may be volumes too.

    `statements` are what columns of words say of the figures, such as their unit.
    """

    series: list[Series]
    prose: list[Line]
    header: list[int]
    columns: dict[int, ColumnRead]
    titles: list[str]
    doubtful: list[int] = field(default_factory=list)
    is_grid: bool = False
    statements: dict[int, list[Heading]] = field(default_factory=dict)


def gauge_named(title: Heading) -> str:
    kinds = title.said & {"outage", "innage"}
    return min(kinds) if len(kinds) == 1 else ""


def holds_named(title: Heading) -> str:
    if title.says("empty", "outage"):
        return "empty"
    return "liquid" if title.says("liquid", "innage") else ""
