"""The loads under one header, and what each of its columns is used for."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import islice

from gaugebook.batch.header import HeaderRow
from gaugebook.batch.load_columns import ANSWERS, COLUMNS, LoadColumn
from gaugebook.batch.options import COLUMN, IGNORE, WHICH, header_key
from gaugebook.importing.cell_values import try_parse_number
from gaugebook.importing.load_headers import HeaderWords, cell_texts_for, parse_header_words
from gaugebook.importing.questions import Question
from gaugebook.spreadsheets.cells import Cell, Sheet, column_name, text_of
from gaugebook.values.errors import quoted
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.vocabulary import fold

Line = tuple[int, list[str]]
_SAMPLED = 300


class MappedColumn:
    """One column of a block. With no `column` it is not read, and `why` says so.

    A `partner` completes its cells: a car's initial, or the inches beside feet. `checks` marks a
    reading that is only compared with our result when the row has another.
    """

    def __init__(self, x: int, header: HeaderRow, chosen: Mapping[str, str]) -> None:
        self.index, self.key = x, header.key(x)
        self.title = header.titles[x] if x < len(header.titles) else ""
        self.column = header.column(x, chosen)
        self.chosen = bool(choice := header.choice(x, chosen))
        self.ignored = choice == IGNORE
        self.why = "as chosen" if choice else "by its header" if self.column else ""
        self.partner: MappedColumn | None = None
        self.part_of = ""
        self.checks = self.is_asked_about = False
        self.cells: list[Cell] = []

    @property
    def field(self) -> str:
        return self.column.field if self.column else ""

    @property
    def unit(self) -> str:
        return self.column.unit if self.column else ""

    @property
    def words(self) -> HeaderWords:
        return parse_header_words(self.title)

    @property
    def name(self) -> str:
        if self.key == self.title:
            return quoted(self.title)
        return f"{column_name(self.index)} {quoted(self.title) if self.title else ''}".rstrip()

    @property
    def outright(self) -> bool:
        """Whether the user chose it, or headed it with the field's own name as a script does."""
        return self.chosen or self.title == self.field

    def says(self, *meanings: str) -> bool:
        return self.column is not None and self.column.says(*meanings)

    def read_as(self, field: str, why: str, **changes: str) -> None:
        column = (self.column or LoadColumn(field))._replace(field=field)
        self.column = column._replace(
            unit=changes.get("unit", column.unit), at=changes.get("at", column.at)
        )
        self.why = why

    def drop(self, why: str) -> None:
        self.column, self.why = None, why

    def texts(self) -> list[str]:
        """What the sampled rows hold in it, but for blanks and ditto marks."""
        empty = cell_texts_for("blank") | cell_texts_for("ditto")
        return [text for cell in self.cells if (text := text_of(cell)) and fold(text) not in empty]


class LoadBlock:
    """`numbers` are the rows of its loads, and `above` the lines of text that speak of them.

    `facts` are what those lines give for every row, each as a column and its one cell.
    """

    def __init__(self, header: HeaderRow, chosen: Mapping[str, str], above: list[Line]) -> None:
        self.header, self.chosen, self.above = header, chosen, above
        self.uses = [MappedColumn(x, header, chosen) for x in range(len(header.titles))]
        self.numbers: list[int] = []
        self._rows: list[list[Cell]] = []
        self.facts: dict[str, tuple[LoadColumn, str]] = {}
        self.questions: list[Question] = []
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.mark: DecimalMark = "."
        # The columns that are read. Of two for one field, the second fills the first's blanks.
        self.order: list[MappedColumn] = []

    def sample(self, sheet: Sheet) -> None:
        """Give each column its cells of some rows, spread evenly, and more if those are blank."""
        self._rows = rows = [sheet.rows[number - 1] for number in self.numbers]
        width = max(map(len, rows), default=0)
        self.uses += [
            MappedColumn(x, self.header, self.chosen) for x in range(len(self.uses), width)
        ]
        picked = rows[:: len(rows) // _SAMPLED + 1]
        for x in range(width if len(picked) < len(rows) else 0):
            if not any(row[x] != "" for row in picked if x < len(row)):
                picked += [row for row in rows if x < len(row) and row[x] != ""][:20]
        for use in self.uses:
            use.cells = [row[use.index] if use.index < len(row) else "" for row in picked]

    def having(self, *fields: str) -> list[MappedColumn]:
        return [use for use in self.uses if use.field in fields]

    def first(self, *fields: str) -> MappedColumn | None:
        return next(iter(self.having(*fields)), None)

    def figures(self, use: MappedColumn) -> list[Decimal | None]:
        """The sampled cells as numbers, read roughly."""
        return [
            try_parse_number(cell, self.mark if isinstance(cell, str) else ".")
            for cell in use.cells
        ]

    def values(self, use: MappedColumn) -> list[Decimal]:
        return [value for value in self.figures(use) if value is not None]

    def pairs(self, a: MappedColumn, b: MappedColumn) -> Iterator[tuple[Decimal, Decimal]]:
        """The figures of two columns, from every row that has both."""
        for row in self._rows:
            first, second = figure(row, a.index, self.mark), figure(row, b.index, self.mark)
            if first is not None and second is not None:
                yield first, second

    def is_near(self, net: MappedColumn, gross: MappedColumn) -> bool:
        """Whether one column could be the other's volume, corrected."""
        ratios = [a / b for a, b in islice(self.pairs(net, gross), _SAMPLED) if a and b]
        return 2 * sum(Decimal("0.85") <= each <= Decimal("1.06") for each in ratios) > len(ratios)

    def ask(self, use: MappedColumn, text: str, *meanings: str) -> None:
        """Ask what a column is. The meanings that are offered are the likely ones, best first."""
        offered = [*dict.fromkeys(meanings), IGNORE]
        flags = [_flag(use, meaning) for meaning in offered]
        choices = {each: "Not used" if each == IGNORE else label_of(each) for each in offered}
        key, use.is_asked_about = COLUMN + header_key(use.key), True
        self.questions.append(Question(key, text, " or ".join(flags), choices))

    def ask_which(self, twins: list[MappedColumn], text: str) -> None:
        """Ask which of several columns gives a field."""
        flags = [_flag(use, IGNORE) for use in twins]
        for use in twins:
            use.is_asked_about = True
        choices = {header_key(use.key): f"Column {use.name}" for use in twins}
        self.questions.append(Question(WHICH + twins[0].field, text, " or ".join(flags), choices))


def figure(row: list[Cell], x: int, decimal_mark: DecimalMark) -> Decimal | None:
    return (
        try_parse_number(row[x], decimal_mark if isinstance(row[x], str) else ".")
        if x < len(row)
        else None
    )


def label_of(meaning: str) -> str:
    """A meaning as a list shows it. The file's own answers are never taken for readings."""
    is_an_answer = meaning in (field.label for field in ANSWERS.values())
    if meaning.startswith("Density (") and "air" not in meaning:
        return f"{meaning}, in vacuo"
    return f"{meaning}, to compare" if is_an_answer else meaning


def _flag(use: MappedColumn, meaning: str) -> str:
    """One that can be pasted into any shell: an awkward header is named by its letter."""
    text = meaning if meaning.startswith("API") else meaning[0].lower() + meaning[1:]
    is_plain = len(use.key) < 60 and use.key.isprintable() and set(use.key).isdisjoint('"$`\\%!')
    key = use.key if is_plain else f"column {column_name(use.index)}"
    return f'--map "{key}={text.replace("³", "3").replace("°", "")}"'


def noun(field: str) -> str:
    return "API gravity" if field == "api" else COLUMNS[field].label.lower()
