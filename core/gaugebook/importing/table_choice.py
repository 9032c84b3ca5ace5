"""Choosing among the tables that one sheet may hold, and checking those that should agree."""

from typing import NamedTuple

from gaugebook.importing.cell_values import joined
from gaugebook.importing.questions import ImportAnswers, Report, is_named, listed, rows_named
from gaugebook.importing.table_headers import heading
from gaugebook.importing.table_layout import (
    Layout,
    Series,
    gauge_named,
    holds_named,
    named,
    role_of,
)
from gaugebook.importing.table_units import Context, Unit, header_units, refusal_of, settle_units
from gaugebook.importing.table_values import Curve, Figure, Point, first_difference, read_figures
from gaugebook.spreadsheets.cells import Sheet, column_name
from gaugebook.values.errors import InputError, input_error, quoted
from gaugebook.values.units import convert, system_of


class Chosen(NamedTuple):
    """`gauge` is the kind of reading, if the choice among columns showed it."""

    series: Series
    figures: list[Figure]
    length: Unit
    volume: Unit
    curve: Curve
    gauge: str = ""


class Chooser:
    """`passed` holds the rows that were not used, and `spare` the series, each by the reason."""

    def __init__(
        self, sheet: Sheet, layout: Layout, context: Context, asking: ImportAnswers, car: str
    ) -> None:
        self.sheet, self.layout, self.context = sheet, layout, context
        self.asking, self.car = asking, car
        self.passed: dict[str, list[int]] = {}
        self.spare: list[tuple[Series, str]] = []
        self.chosen: Chosen | None = None
        self.left = list(layout.series)

    def choose(self, hint: str) -> Chosen:
        self._check_layout()
        if rows := self.asking.rows("table_rows"):
            self._keep([s for s in self.left if any(p.row in rows for p in s.pairs)], "other rows")
        hidden = self.sheet.hidden_columns
        self._keep([s for s in self.left if not {s.pairs[0].at, s.pairs[0].x} & hidden], "hidden")
        self._keep([s for s in self.left if not refusal_of(s.volume, "volume")], "another unit")
        self._keep([s for s in self.left if is_named(s.volume.text, self.car)], "another car's")
        gauge = self._by_gauge(hint)
        holds = self.asking["table_holds"] or "liquid"
        fitting = [s for s in self.left if (holds_named(s.volume) or "liquid") == holds]
        self._keep(fitting, "not the kind of volume that is read")
        first, *others = sorted(self.left, key=self._foreignness)
        if rivals := [s for s in others if _units(s) == _units(first) or not all(_units(s))]:
            raise self._which([first, *rivals], "")
        self.chosen = self._read(first, self.asking, self.passed)._replace(gauge=gauge)
        for other in others:
            self._cross_check(self.chosen, other)
        return self.chosen

    def _check_layout(self) -> None:
        layout, ask = self.layout, self.asking.ask
        choices = {column_name(x): named(layout, x) for x in layout.columns}
        if not layout.series:
            known = {role_of(heading(title)) for title in layout.titles} & {"reading", "volume"}
            if not self.asking["table_readings"] and known != {"reading"}:
                ask("table_readings", "It is not clear which column holds the readings.", choices)
            if not self.asking["table_volumes"] and known != {"volume"}:
                ask("table_volumes", "It is not clear which column holds the volumes.", choices)
            self.asking.report.check()
            raise input_error("table_volumes", "The chosen columns hold no readings with volumes.")
        if layout.doubtful:
            text = (
                f"Column {named(layout, layout.doubtful[0])} is not understood, and may hold "
                f"volumes as {layout.series[0].label(True)} does: choose the volumes."
            )
            raise ask("table_volumes", text, choices)

    def _keep(self, kept: list[Series], why: str) -> None:
        """Narrow the choice, unless that would leave nothing."""
        if kept:
            self.spare += [(s, why) for s in self.left if not any(s is each for each in kept)]
            self.left = kept

    def _by_gauge(self, hint: str) -> str:
        """Beside a column of ullages, a plain "gauge" is the innage."""
        kinds = {gauge_named(series.reading) for series in self.left}
        lengths = {_units(series)[0] for series in self.left}
        if len(kinds) < 2 or ("" in kinds and len(lengths) > 1):
            return "".join(kinds) if len(kinds - {""}) == 1 else ""
        if not (wanted := self.asking["table_gauge"] or hint):
            raise self.asking.ask("table_gauge", "The table has both outage and innage: choose.")
        kind = wanted if wanted in kinds else ""
        self._keep([s for s in self.left if gauge_named(s.reading) == kind], f"not the {wanted}")
        return wanted

    def _foreignness(self, series: Series) -> list[bool]:
        """Those in the user's own system sort first."""
        return [not unit or system_of(unit) != self.context.system for unit in _units(series)]

    def _which(self, rivals: list[Series], trouble: str) -> InputError:
        for key, of_volumes in (("table_volumes", True), ("table_readings", False)):
            choices = {series.letters(of_volumes): series.label(of_volumes) for series in rivals}
            if len(choices) > 1:
                what = f"{len(choices)} columns of {key.removeprefix('table_')}"
                text = f"The table has {what}, {listed([*choices.values()][:12])}{trouble}: choose."
                return self.asking.ask(key, text, choices)
        return self._which_rows([[pair.row for pair in s.pairs] for s in rivals], trouble)

    def _which_rows(self, tables: list[list[int]], trouble: str = "") -> InputError:
        choices = {f"{min(rows)}-{max(rows)}": self._title(rows) for rows in tables}
        spans = listed([f"rows {span}" for span in choices][:12])
        text = f"The sheet has {len(tables)} tables, in {spans}{trouble}: choose."
        labels = {span: f"Rows {span} {quoted(t, 30) if t else ''}" for span, t in choices.items()}
        return self.asking.ask("table_rows", text, labels)

    def _title(self, rows: list[int]) -> str:
        """The words in a table's first row, or else those in the lines over it."""
        words = [c for c in self.sheet.rows[rows[0] - 1] if isinstance(c, str) and c[:1].isalpha()]
        used = (p.row for series in self.layout.series for p in series.pairs if p.row < rows[0])
        start = max(used, default=0)
        over = [joined(row) for number, row in self.layout.prose if start < number < rows[0]]
        return " ".join(words or over)

    def _read(self, series: Series, asking: ImportAnswers, passed: dict[str, list[int]]) -> Chosen:
        figures = self._one_table(self._seen(series, asking, passed), passed)
        if not figures:
            raise input_error(
                "table", "A capacity table needs at least 2 rows with different volumes."
            )
        length, volume = settle_units(series, figures, self.context, asking)
        points = (
            Point(
                convert(each.reading, each.length or length.name, length.name),
                convert(each.volume, each.unit or volume.name, volume.name),
                each.pair.row,
            )
            for each in reversed(figures)
        )
        unique = sorted({point[:2]: point for point in points}.values())
        return Chosen(series, figures, length, volume, Curve(unique, length.name, volume.name))

    def _seen(
        self, series: Series, asking: ImportAnswers, passed: dict[str, list[int]]
    ) -> list[Figure]:
        """Hidden rows are left out if visible ones have their readings, or else asked about."""
        rows, sheet = {pair.row for pair in series.pairs}, self.sheet
        if chosen := asking.rows("table_rows"):
            passed["outside the chosen rows"] = [row for row in rows if row not in chosen]
            rows = {row for row in rows if row in chosen}
        hidden = {row for row in rows if row - 1 in sheet.hidden_rows}
        if asking["hidden_rows"] == "include" or hidden == rows:
            hidden = set()
        shown = {(p.major, p.reading, p.extra) for p in series.pairs if p.row not in hidden}
        unseen = (p for p in series.pairs if p.row in hidden and p.volume != "")
        if not asking["hidden_rows"] and any(
            (p.major, p.reading, p.extra) not in shown for p in unseen
        ):
            text = (
                f"{rows_named(hidden)} of the table: hidden, with readings that no other row has."
            )
            raise asking.ask("hidden_rows", text)
        figures = read_figures(series, asking, rows - hidden)
        passed |= figures.passed | {"hidden": sorted(hidden)}
        return figures.found

    def _one_table(self, figures: list[Figure], passed: dict[str, list[int]]) -> list[Figure]:
        """Where the readings start again with other volumes, another table has begun."""
        runs = _runs(figures)
        if len(runs) < 2:
            return figures
        spans = [[each.pair.row for each in run] for run in runs]
        if min(spans[1]) <= max(spans[0]):
            titles = self.layout.titles
            rivals = [
                Series(heading(""), heading(titles[run[0].pair.x]), [each.pair for each in run])
                for run in runs
                if run[0].pair.row <= max(spans[0])
            ]
            own = [s for s in rivals if is_named(s.volume.text, self.car)]
            if len(own) != 1:
                raise self._which(rivals, "")
            columns = {pair.x for pair in own[0].pairs}
            return [each for each in figures if each.pair.x in columns]
        ours = [at for at, rows in enumerate(spans) if is_named(self._title(rows), self.car)]
        if len(ours) != 1:
            raise self._which_rows(spans)
        passed["another car's table"] = [
            r for rows in spans if rows != spans[ours[0]] for r in rows
        ]
        return runs[ours[0]]

    def _cross_check(self, chosen: Chosen, other: Series) -> None:
        """The same table in other units must agree with the one that is taken."""
        apart = {k: v for k, v in self.asking.given.items() if not k.endswith("_unit")}
        try:
            twin = self._read(other, ImportAnswers(apart, Report()), {})
            same_readings = other.letters(False) == chosen.series.letters(False)
            difference = first_difference(chosen.curve, twin.curve, same_readings)
        except (InputError, ArithmeticError) as error:
            difference = (
                str(error).rstrip(".") if isinstance(error, InputError) else "a row repeats"
            )
        if difference:
            raise self._which([chosen.series, other], f", and they do not agree ({difference})")
        self.spare.append((other, "the same table in other units, and it agrees"))


def _units(series: Series) -> tuple[str, str]:
    """The units that a series' headers name, or "" for each that they do not."""
    lengths, volumes = header_units(series.reading, "length"), header_units(series.volume, "volume")
    return series.length or max(lengths, default=""), max(volumes, default="")


def _runs(figures: list[Figure]) -> list[list[Figure]]:
    runs: list[list[Figure]] = []
    seen: set[object] = set()
    for each in figures:
        if not runs or (each.reading in seen and each.reading != runs[-1][-1].reading):
            runs.append([])
            seen = set()
        runs[-1].append(each)
        seen.add(each.reading)
    volumes = {each.reading: each.volume for each in runs[0]} if runs else {}
    for run in runs[1:]:
        differing = sum(volumes.get(each.reading, each.volume) != each.volume for each in run)
        if differing > max(1, min(len(run), len(volumes)) // 3):
            return runs
    return [figures]
