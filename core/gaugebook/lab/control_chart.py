"""A control material's charts, with its bias and what was cleared."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from gaugebook.lab.control import (
    ADVISED,
    D2,
    D4,
    Baseline,
    Certified,
    Clearance,
    ControlPoint,
    broken_rules,
    charted,
)
from gaugebook.values.errors import quoted
from gaugebook.values.numbers import format_number, format_plain, full_precision, rounded
from gaugebook.values.statement import Notice, Plot, Statement, Step, Table, number_step


class Material(NamedTuple):
    """All that the lab has on one control material. `voided` are its void reports.

    `dropped` are those of them that were out of control, and were not corrected to a new result.
    """

    name: str
    points: Sequence[ControlPoint] = ()
    baseline: Baseline | None = None
    voided: Sequence[str] = ()
    certified: Certified | None = None
    clearances: Sequence[Clearance] = ()
    dropped: Sequence[str] = ()

    def out_of_control(self, but: str = "") -> list[str]:
        """The reports that put it out of control, and that nobody has answered for."""
        points = [point for point in self.points if point.number != but]
        numbers = [*self.dropped, *(point.number for point in points if point.latched)]
        latest = charted(points, self.baseline)[-8:]
        if self.baseline and latest and broken_rules([p.value for p in latest], self.baseline):
            numbers.append(latest[-1].number)
        cleared = {number for each in self.clearances for number in each.reports}
        return [number for number in dict.fromkeys(numbers) if number not in cleared]


def _bias(certified: Certified | None, points: Sequence[ControlPoint]) -> tuple[Step, ...]:
    values = [p.value for p in points if certified and p.reference == certified.reference]
    if certified is None or not values:
        return ()
    mean = rounded(sum(values, Decimal()) / len(values), 6)
    formula = f"{format_plain(mean)}, the mean of {len(values)}, − {format_plain(certified.value)}"
    return (Step("Bias", format_plain(rounded(mean - certified.value, 6)), "g/mL", "", formula),)


def _cleared(clearances: Sequence[Clearance]) -> tuple[Table, ...]:
    rows = tuple((c.at[:10], c.what, ", ".join(c.reports), c.by, c.note) for c in clearances)
    header = ("Date", "What", "Reports", "By", "Note")
    return (Table("Cleared", "lllll", header, rows),) if rows else ()


@full_precision
def chart_statement(material: Material) -> Statement:
    baseline, voided, certified = material.baseline, material.voided, material.certified
    points = charted(material.points, baseline)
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
        figures = tuple(
            Step(n, format_plain(rounded(baseline.level(k), 6)), "g/mL") for n, k in lines
        )
        levels = tuple((name, float(baseline.level(k))) for name, k in lines)
        spread, top = baseline.moving_range, D4 * baseline.moving_range
        range_levels = (("Mean", float(spread)), ("Upper limit", float(top)))
        wide = tuple(i for i, size in enumerate(ranges) if size > top)
        source = f"{len(baseline.reports)} results in the baseline"
        working = (
            number_step("Mean", baseline.mean, 8, "g/mL", "§14", source),
            number_step("Mean moving range", spread, 8, "g/mL"),
            number_step(
                "Mean to limit",
                3 * spread / D2,
                8,
                "g/mL",
                "",
                f"3 × {format_number(spread, 8)} / {D2}",
            ),
            number_step(
                "Moving range limit", top, 8, "g/mL", "", f"{D4} × {format_number(spread, 8)}"
            ),
        )
        if len(baseline.reports) < ADVISED:
            notices.append(Notice(f"Limits from fewer than {ADVISED} results are provisional."))
    if out := material.out_of_control():
        text = f"OUT OF CONTROL in {quoted(', '.join(out), 400)}, and not cleared since."
        notices.append(Notice(text, warning=True))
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
            format_plain(point.value),
            "; ".join(verdict).capitalize() or ("In control" if baseline else ""),
        )
        for i, (point, verdict) in enumerate(zip(points, verdicts, strict=True), 1)
    )
    flagged = tuple(i for i, verdict in enumerate(verdicts) if verdict)
    plots = (
        Plot("Individuals", "Result", "g/mL", individuals, individuals, flagged, levels),
        Plot("Moving range", "Result", "g/mL", moving, moving, wide, range_levels),
    )
    method = [("Certified", certified.described())] if certified else []
    if points:
        method.append(
            ("Charted", f"Density in vacuo at {points[-1].reference} °C, by ASTM D3505 §14")
        )
    bias = _bias(certified, points)
    results = Table("Results", "lllrl", ("No.", "Report", "Date", "g/mL", "Verdict"), rows)
    return Statement(
        title="Control chart",
        subject=material.name,
        figures=(*figures, *(Step(s.label, s.value, s.unit) for s in bias)),
        working=(*working, *bias),
        method=tuple(method),
        notices=tuple(notices),
        plots=tuple(plot for plot in plots if plot.points),
        tables=(results, *_cleared(material.clearances)),
    )
