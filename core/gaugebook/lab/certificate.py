"""A calibration in words: its verdict, plots and working, and the tables of §10.4."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

from gaugebook.lab.calibration import Calibrated, Line
from gaugebook.lab.equipment import KINDS, Instrument
from gaugebook.lab.worksheet import Filling
from gaugebook.standards import d3505
from gaugebook.values.numbers import format_number, format_plain, full_precision, rounded
from gaugebook.values.statement import (
    Notice,
    Plot,
    Statement,
    Step,
    Table,
    number_step,
    side_by_side,
)

READINGS = ("Empty, g", "Filled, g", "Bath, °C", "Left, cm", "Right, cm")
_TABLE_STEP = Decimal("0.0001")
_PER_PAGE, _ACROSS, _MOST_TABLE_ROWS = 300, 6, 6000
_AXIS = "Apparent volume (sum of both arms), cm"


def line_text(line: Line, apparent: str = "reading") -> str:
    return f"{format_number(line.intercept, 7)} + {format_number(line.slope, 9)} × {apparent}"


def fit_text(fit: Calibrated) -> str:
    if all(line.least_squares for line in fit.lines.values()):
        return "the least-squares line"
    return "the line whose largest miss is least, since least squares misses by over 0.0002 mL"


def equipment_lines(equipment: Sequence[Instrument]) -> Iterator[tuple[str, str]]:
    return ((KINDS[item.kind], item.described()) for item in equipment)


def _plus(start: Decimal, *terms: Decimal) -> str:
    return format_number(start) + "".join(
        f" {'−' if x < 0 else '+'} {format_number(abs(x))}" for x in terms
    )


def corrections(tag: str, filling: Filling) -> Iterator[Step]:
    """Each of the equipment's corrections as a line of its own, and then the corrected reading."""
    for item, by in filling.on_weight:
        formula = item.title
        if item.points:
            formula += f": {_plus(item.at(filling.filled), -item.at(filling.empty))}"
        yield number_step(f"{tag}{KINDS[item.kind]} correction", by, 6, "g", "§12", formula)
    if filling.on_weight:
        terms = (by for _, by in filling.on_weight)
        formula = _plus(filling.filled, -filling.empty, *terms)
        yield number_step(f"{tag}Corrected W", filling.weight, 6, "g", "§12", formula)
    for item, by in filling.on_bath:
        yield number_step(f"{tag}Thermometer correction", by, 4, "°C", "", item.title)
        yield number_step(f"{tag}Corrected bath", filling.t, 4, "°C", "", _plus(filling.bath, by))


@full_precision
def points_table(fit: Calibrated) -> Table:
    """Its largest distance is the headline's, digit for digit."""
    lines = list(fit.lines.values())
    rows = tuple(
        (
            str(i + 1),
            *(format_plain(value, 6) for value in point.readings),
            *(format_plain(line.volumes[i]) for line in lines),
            *(format_plain(rounded(line.residuals[i], 6)) for line in lines),
        )
        for i, point in enumerate(fit.points)
    )
    header = (
        *("Point", *READINGS),
        *(f"V {t}, mL" for t in fit.lines),
        *(f"Off {t}, mL" for t in fit.lines),
    )
    return Table("Calibration with water", "l" + "r" * 9, header, rows, key="calibration_points")


def _working(fit: Calibrated) -> Iterator[Step]:
    for i, (p, volume) in enumerate(zip(fit.points, fit.lines[d3505.T20].volumes, strict=True), 1):
        yield from corrections(f"Point {i}: ", p)
        formula = (
            f"1.001064 × {format_number(p.weight)} / {format_number(d3505.water_density(p.t), 7)}"
            f" + 9.26276e-5 × (20 − {format_number(p.t)})"
        )
        yield number_step(f"Point {i}: V at 20 °C", volume, 4, "mL", "Eq 1", formula)


def _plots(fit: Calibrated) -> tuple[Plot, Plot]:
    """Of the reference temperature that has the largest miss."""
    reference = max(fit.lines, key=lambda t: fit.lines[t].miss)
    line, limit = fit.lines[reference], float(d3505.STRAIGHTNESS)
    levels = [float(point.apparent) for point in fit.points]
    return (
        Plot(
            f"Calibration line at {reference} °C",
            _AXIS,
            "mL",
            tuple(zip(levels, map(float, line.volumes), strict=True)),
            line=tuple((float(x), float(line.at(x))) for x in (fit.low, fit.high)),
        ),
        Plot(
            "Residuals against the ±0.0002 mL band",
            _AXIS,
            "mL",
            tuple(zip(levels, map(float, line.residuals), strict=True)),
            flagged=tuple(i for i, r in enumerate(line.residuals) if abs(r) > d3505.STRAIGHTNESS),
            band=(-limit, limit),
        ),
    )


@full_precision
def calibration_statement(
    fit: Calibrated, serial: str = "", tables: bool = False, notices: Sequence[Notice] = ()
) -> Statement:
    """`tables` adds those of §10.4. `notices` say how the calibration stands in the register."""
    fault = [] if fit.accepted else [Notice(fit.fault, warning=True)]
    return Statement(
        title="Calibration certificate",
        subject=f"Pycnometer {serial}".strip(),
        figures=(
            Step("Calibration", "Accepted" if fit.accepted else "Failed"),
            Step("Largest distance from the line", format_plain(rounded(fit.miss, 6)), "mL"),
        ),
        working=tuple(_working(fit)),
        method=(
            ("Standard", f"{d3505.EDITION} §10; no point more than 0.0002 mL off the line"),
            ("Line", f"The volumes are from {fit_text(fit)}"),
            *((f"V at {t} °C", line_text(each) + ", in mL") for t, each in fit.lines.items()),
            *(list(equipment_lines(fit.equipment)) or [("Equipment", "Not recorded")]),
        ),
        notices=(*notices, *fault, *fit.notices()),
        tables=(points_table(fit), *(_volume_tables(fit) if tables and fit.accepted else ())),
        plots=_plots(fit),
    )


def _volume_tables(fit: Calibrated) -> list[Table]:
    """§10.4: the reading for each 0.0001 mL of the calibrated span."""
    tables = []
    for reference, line in fit.lines.items():
        first = math.floor(line.at(fit.low) / _TABLE_STEP)
        last = min(math.ceil(line.at(fit.high) / _TABLE_STEP), first + _MOST_TABLE_ROWS)
        volumes = [n * _TABLE_STEP for n in range(first, last + 1)]
        cells = [
            (format_plain(rounded((v - line.intercept) / line.slope, 3)), format_plain(v))
            for v in volumes
        ]
        title = f"Apparent volume and pycnometer volume at {reference} °C (§10.4)"
        tables += [
            side_by_side(title, ("cm", "mL"), cells[i : i + _PER_PAGE], _ACROSS)
            for i in range(0, len(cells), _PER_PAGE)
        ]
    return tables
