"""Quality control (D3505 §14): individuals and moving-range charts, Western Electric rules."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from msgspec import Struct

from gaugebook.values.errors import quoted, refuse
from gaugebook.values.numbers import exact, plain, rounded, show
from gaugebook.values.statement import Notice, Plot, Statement, Step, Table, step

D2, D4 = Decimal("1.128"), Decimal("3.267")
FEWEST, ADVISED = 5, 20
# Name; how many of the last how many points lie beyond how many sigma, on one side.
_RULES = (
    ("rule 1, a point beyond 3 sigma", 1, 1, 3),
    ("rule 2, two of three beyond 2 sigma", 2, 3, 2),
    ("rule 3, four of five beyond 1 sigma", 4, 5, 1),
    ("rule 4, eight in a row on one side", 8, 8, 0),
)


class ControlPoint(NamedTuple):
    """An issued result for a control material: g/mL at the reference temperature."""

    number: str
    issued_at: str
    value: Decimal
    reference: Decimal


class Baseline(Struct, frozen=True):
    """The centre and spread that the lab has fixed, and the reports that they came from."""

    mean: Decimal
    moving_range: Decimal
    reference: Decimal
    reports: tuple[str, ...]

    @exact
    def level(self, sigmas: int) -> Decimal:
        return self.mean + sigmas * self.moving_range / D2


class Control(Struct, frozen=True, omit_defaults=True):
    """A test's place on its chart. `earlier` holds the results just before it, oldest first."""

    material: str
    baseline: Baseline | None = None
    earlier: tuple[Decimal, ...] = ()


@exact
def fix_baseline(points: Sequence[ControlPoint]) -> Baseline:
    if len(points) < FEWEST:
        raise refuse(
            "baseline", f"A baseline needs {FEWEST} results or more; {len(points)} were chosen."
        )
    if len({point.reference for point in points}) > 1:
        raise refuse("baseline", "A baseline's results must share one reference temperature.")
    values = [point.value for point in points]
    ranges = [abs(b - a) for a, b in pairwise(values)]
    if not any(ranges):
        raise refuse("baseline", "The chosen results are all equal, so they give no limits.")
    return Baseline(
        rounded(sum(values, Decimal()) / len(values), 12),
        rounded(sum(ranges, Decimal()) / len(ranges), 12),
        points[0].reference,
        tuple(point.number for point in points),
    )


def broken_rules(values: Sequence[Decimal], baseline: Baseline) -> list[str]:
    """The rules that the last value breaks. It must itself be part of the pattern."""
    broken = []
    for name, needed, window, sigmas in _RULES:
        above = [value > baseline.level(sigmas) for value in values[-window:]]
        below = [value < baseline.level(-sigmas) for value in values[-window:]]
        if any(side[-1] and sum(side) >= needed for side in (above, below)):
            broken.append(name)
    return broken


def charted(points: Sequence[ControlPoint], baseline: Baseline | None) -> list[ControlPoint]:
    """The points that a baseline judges: from its first report on, at its temperature."""
    if baseline is None:
        return list(points)
    start = next((i for i, p in enumerate(points) if p.number in baseline.reports), 0)
    return [point for point in points[start:] if point.reference == baseline.reference]


@exact
def chart_statement(
    material: str,
    points: Sequence[ControlPoint],
    baseline: Baseline | None,
    voided: Sequence[str] = (),
) -> Statement:
    points = charted(points, baseline)
    values = [point.value for point in points]
    ranges = [abs(b - a) for a, b in pairwise(values)]
    verdicts = [
        broken_rules(values[max(0, i - 7) : i + 1], baseline) if baseline else []
        for i in range(len(values))
    ]
    figures: tuple[Step, ...] = ()
    working: tuple[Step, ...] = ()
    levels: tuple[tuple[str, float], ...] = ()
    range_levels: tuple[tuple[str, float], ...] = ()
    wide: tuple[int, ...] = ()
    notices = []
    if baseline is None:
        notices.append(Notice("No baseline is fixed yet, so the results are not judged."))
    else:
        lines = (("Lower limit", -3), ("Mean", 0), ("Upper limit", 3))
        figures = tuple(Step(n, plain(rounded(baseline.level(k), 6)), "g/mL") for n, k in lines)
        levels = tuple((name, float(baseline.level(k))) for name, k in lines)
        spread, top = baseline.moving_range, D4 * baseline.moving_range
        range_levels = (("Mean", float(spread)), ("Upper limit", float(top)))
        wide = tuple(i for i, size in enumerate(ranges) if size > top)
        source = f"{len(baseline.reports)} results in the baseline"
        working = (
            step("Mean", baseline.mean, 8, "g/mL", "§14", source),
            step("Mean moving range", spread, 8, "g/mL"),
            step("Mean to limit", 3 * spread / D2, 8, "g/mL", "", f"3 × {show(spread, 8)} / {D2}"),
            step("Moving range limit", top, 8, "g/mL", "", f"{D4} × {show(spread, 8)}"),
        )
        if verdicts and verdicts[-1]:
            notices.append(Notice(f"OUT OF CONTROL: {'; '.join(verdicts[-1])}.", warning=True))
        if len(baseline.reports) < ADVISED:
            notices.append(Notice(f"Limits from fewer than {ADVISED} results are provisional."))
    if voided:
        notices.append(
            Notice(f"Void reports, which are left out: {quoted(', '.join(voided), 400)}.")
        )
    individuals = tuple((float(i), float(v)) for i, v in enumerate(values, 1))
    moving = tuple((float(i), float(v)) for i, v in enumerate(ranges, 2))
    rows = tuple(
        (
            str(i),
            point.number,
            point.issued_at[:10],
            plain(point.value),
            "; ".join(verdict).capitalize() or ("In control" if baseline else ""),
        )
        for i, (point, verdict) in enumerate(zip(points, verdicts, strict=True), 1)
    )
    flagged = tuple(i for i, verdict in enumerate(verdicts) if verdict)
    plots = (
        Plot("Individuals", "Result", "g/mL", individuals, individuals, flagged, levels),
        Plot("Moving range", "Result", "g/mL", moving, moving, wide, range_levels),
    )
    return Statement(
        title="Control chart",
        subject=material,
        figures=figures,
        working=working,
        method=(("Charted", f"Density in vacuo at {points[-1].reference} °C, by ASTM D3505 §14"),)
        if points
        else (),
        notices=tuple(notices),
        plots=tuple(plot for plot in plots if plot.points),
        tables=(Table("Results", "lllrl", ("No.", "Report", "Date", "g/mL", "Verdict"), rows),),
    )
