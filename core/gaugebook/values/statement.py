"""What a result says: its figures, working and notices. Window, text and PDF all draw this."""

from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from gaugebook.values.numbers import DecimalMark, format_plain, group_thousands, localize


class Step(Struct, frozen=True, omit_defaults=True):
    """One line. `value` is a plain decimal string, or a word such as a verdict."""

    label: str
    value: str
    unit: str = ""
    clause: str = ""
    formula: str = ""


class Notice(Struct, frozen=True, omit_defaults=True):
    """Something the reader should know. A warning is set off prominently.

    `field` is the entry to look at again. One that is not `printed` is for the operator alone.
    """

    text: str
    warning: bool = False
    field: str = ""
    printed: bool = True


class Table(Struct, frozen=True):
    """`align` has a letter per column: l for text, which prints as it is, and r for numbers."""

    title: str
    align: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]


class Plot(Struct, frozen=True, omit_defaults=True):
    """Points, a line, labelled levels and a shaded band. Floats: a plot is only a picture.

    One with `bars` has only those: each is a name, and a size as a plain decimal string.
    """

    title: str
    x_label: str
    y_label: str
    points: tuple[tuple[float, float], ...]
    line: tuple[tuple[float, float], ...] = ()
    flagged: tuple[int, ...] = ()
    levels: tuple[tuple[str, float], ...] = ()
    band: tuple[float, float] | None = None
    bars: tuple[tuple[str, str], ...] = ()


class Headline(Struct, frozen=True, omit_defaults=True):
    """The one result that a test report leads with, its U, and a verdict with its sentence."""

    result: Step
    uncertainty: str = ""
    verdict: str = ""
    judged: str = ""


class Chart(Struct, frozen=True):
    """Stacked bars. Each series has a name, and a height for every one of `labels`."""

    title: str
    labels: tuple[str, ...]
    series: tuple[tuple[str, tuple[float, ...]], ...]


class Statement(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """A ticket's page leads with `billed`, and lays its readings out as `measurement`."""

    title: str
    subject: str = ""
    readings: tuple[Step, ...] = ()
    figures: tuple[Step, ...] = ()
    equivalents: tuple[Step, ...] = ()
    working: tuple[Step, ...] = ()
    method: tuple[tuple[str, str], ...] = ()
    notices: tuple[Notice, ...] = ()
    tables: tuple[Table, ...] = ()
    plots: tuple[Plot, ...] = ()
    charts: tuple[Chart, ...] = ()
    billed: Step | None = None
    measurement: tuple[Table, ...] = ()
    headline: Headline | None = None


def number_step(
    label: str, value: Decimal, most: int, unit: str = "", clause: str = "", formula: str = ""
) -> Step:
    """A step whose value is shown to at most `most` decimals."""
    return Step(label, format_plain(value, most), unit, clause, formula)


def localize_statement(statement: Statement, decimal_mark: DecimalMark) -> Statement:
    """The statement with its numbers grouped and written with this decimal mark."""

    def text(words: str) -> str:
        return localize(words, decimal_mark)

    def steps(lines: tuple[Step, ...]) -> tuple[Step, ...]:
        return tuple(
            Step(
                text(s.label),
                text(group_thousands(s.value)),
                text(s.unit),
                s.clause,
                text(s.formula),
            )
            for s in lines
        )

    def table(t: Table) -> Table:
        rows = tuple(
            tuple(
                text(group_thousands(c)) if a == "r" else c
                for a, c in zip(t.align, row, strict=True)
            )
            for row in t.rows
        )
        return Table(text(t.title), t.align, tuple(map(text, t.header)), rows)

    return replace(
        statement,
        readings=steps(statement.readings),
        figures=steps(statement.figures),
        equivalents=steps(statement.equivalents),
        working=steps(statement.working),
        method=tuple((label, text(words)) for label, words in statement.method),
        notices=tuple(Notice(text(n.text), n.warning) for n in statement.notices),
        tables=tuple(map(table, statement.tables)),
        billed=statement.billed and steps((statement.billed,))[0],
        measurement=tuple(map(table, statement.measurement)),
    )


def side_by_side(
    title: str, header: tuple[str, str], pairs: list[tuple[str, str]], across: int
) -> Table:
    """A long two-column table of numbers, folded to read down and then across."""
    depth = -(-len(pairs) // across)
    padded = pairs + [("", "")] * (depth * across - len(pairs))
    rows = tuple(tuple(cell for pair in padded[i::depth] for cell in pair) for i in range(depth))
    return Table(title, "rr" * across, header * across, rows)
