"""Calibration of a pycnometer with water (D3505 §10)."""

import math
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from gaugebook.lab.worksheet import MOST_ROWS, Filling, Weighing, checked
from gaugebook.standards import d3505
from gaugebook.standards.polynomial import evaluate, least_squares
from gaugebook.values.errors import Problems, missing, refuse
from gaugebook.values.numbers import Ties, exact, plain, rounded, show
from gaugebook.values.statement import Notice, Plot, Statement, Step, Table, side_by_side, step

# The arms are graduated from 0 to 8 cm. "Opposite ends" is taken as the outer quarters.
_LOW_END, _HIGH_END = 4, 12
_TABLE_STEP = Decimal("0.0001")
_PER_PAGE, _ACROSS, _MOST_TABLE_ROWS = 300, 6, 6000


class Line(NamedTuple):
    """Volume at one reference temperature against apparent volume, and each point's part."""

    intercept: Decimal
    slope: Decimal
    volumes: tuple[Decimal, ...]
    residuals: tuple[Decimal, ...]

    def at(self, apparent: Decimal) -> Decimal:
        return evaluate((self.intercept, self.slope), apparent)


class Calibrated(NamedTuple):
    points: tuple[Filling, ...]
    lines: dict[Decimal, Line]
    low: Decimal
    high: Decimal

    @property
    def worst(self) -> tuple[Decimal, int]:
        """The largest distance from either line, and the point that has it."""
        lines = self.lines.values()
        return max((r.copy_abs(), i) for line in lines for i, r in enumerate(line.residuals, 1))

    @property
    def accepted(self) -> bool:
        return self.worst[0] <= d3505.STRAIGHTNESS

    @property
    def fault(self) -> str:
        distance, point = self.worst
        return (
            f"Calibration is not straight: point {point} is {show(distance, 6)} mL off the line; "
            "the limit is 0.0002 mL (§10.3). Repeat the set."
        )

    def notices(self) -> list[Notice]:
        found = []
        if self.low > _LOW_END or self.high < _HIGH_END:
            text = (
                f"The calibration spans readings of {show(self.low)} to {show(self.high)} cm only. "
                "§10.1 wants a level at each end of the scale."
            )
            found.append(Notice(text))
        if not 8 <= (volume := self.lines[d3505.T20].volumes[0]) <= 11:
            text = f"The pycnometer holds {show(volume)} mL; §6.1 describes one of 9 to 10 mL."
            found.append(Notice(text, warning=True))
        return found


@exact
def calibrate(weighings: Sequence[Weighing], ties: Ties = "even") -> Calibrated:
    """Fit the line for each reference temperature. A set that is not straight is returned too."""
    if len(weighings) > MOST_ROWS:
        count = len(weighings)
        raise refuse("calibration", f"Calibration has {count} points; the limit is {MOST_ROWS}.")
    problems, points = Problems(), []
    for row, weighing in enumerate(weighings, 1):
        with problems:
            points.append(checked("calibration", row, weighing))
    problems.check()
    levels = sorted({point.apparent for point in points})
    if len(levels) < 3:
        raise (missing if len(points) < 3 else refuse)(
            "calibration", f"Calibration needs 3 different water levels; it has {len(levels)}."
        )
    lines = {
        reference: _line(
            tuple(p.apparent for p in points),
            tuple(d3505.pycnometer_volume(p.weight, p.t, reference, ties) for p in points),
        )
        for reference in d3505.REFERENCES
    }
    if any(line.slope <= 0 for line in lines.values()):
        raise refuse("calibration", "Calibration volumes must rise with the readings, and do not.")
    return Calibrated(tuple(points), lines, levels[0], levels[-1])


@lru_cache(maxsize=16)
def _line(levels: tuple[Decimal, ...], volumes: tuple[Decimal, ...]) -> Line:
    pairs = list(zip(levels, volumes, strict=True))
    fit = least_squares(pairs, 1)
    # Rounding clears the last-digit noise that could push an exact 0.0002 over the limit.
    residuals = tuple(rounded(v - evaluate(fit, x), 20) for x, v in pairs)
    return Line(fit[0], fit[1], volumes, residuals)


def line_text(line: Line, apparent: str = "reading") -> str:
    return f"{show(line.intercept, 7)} + {show(line.slope, 9)} × {apparent}"


@exact
def points_table(fit: Calibrated) -> Table:
    at_20, at_15 = (fit.lines[reference] for reference in d3505.REFERENCES)
    rows = tuple(
        (
            str(i + 1),
            *(plain(value, 6) for value in point),
            plain(at_20.volumes[i]),
            plain(at_15.volumes[i]),
            plain(rounded(at_20.residuals[i], 5)),
        )
        for i, point in enumerate(fit.points)
    )
    header = ("Point", "Empty, g", "Filled, g", "Bath, °C", "Left, cm", "Right, cm")
    header_2 = ("V 20, mL", "V 15.56, mL", "Off line, mL")
    return Table("Calibration with water", "l" + "r" * 8, header + header_2, rows)


@exact
def calibration_statement(fit: Calibrated, serial: str = "", tables: bool = False) -> Statement:
    """The verdict, plots and working. `tables` adds the §10.4 tables of a certificate."""
    line, axis = fit.lines[d3505.T20], "Apparent volume (sum of both arms), cm"
    levels = [float(point.apparent) for point in fit.points]
    limit = float(d3505.STRAIGHTNESS)
    off = tuple(i for i, r in enumerate(line.residuals) if abs(r) > d3505.STRAIGHTNESS)
    working = [
        step(
            f"Point {i}: V at 20 °C",
            volume,
            4,
            "mL",
            "Eq 1",
            f"1.001064 × {show(p.weight)} / {show(d3505.water_density(p.t), 7)}"
            f" + 9.26276e-5 × (20 − {show(p.t)})",
        )
        for i, (p, volume) in enumerate(zip(fit.points, line.volumes, strict=True), 1)
    ]
    return Statement(
        title="Calibration certificate",
        subject=f"Pycnometer {serial}".strip(),
        figures=(
            Step("Calibration", "Accepted" if fit.accepted else "Failed"),
            Step("Largest distance from the line", plain(rounded(fit.worst[0], 6)), "mL"),
        ),
        working=tuple(working),
        method=(
            ("Standard", f"{d3505.EDITION} §10; no point more than 0.0002 mL off the line"),
            *((f"V at {t} °C", line_text(each) + ", in mL") for t, each in fit.lines.items()),
        ),
        notices=(*([] if fit.accepted else [Notice(fit.fault, warning=True)]), *fit.notices()),
        tables=(points_table(fit), *(_volume_tables(fit) if tables and fit.accepted else ())),
        plots=(
            Plot(
                "Calibration line at 20 °C",
                axis,
                "mL",
                tuple(zip(levels, map(float, line.volumes), strict=True)),
                line=tuple((float(x), float(line.at(x))) for x in (fit.low, fit.high)),
            ),
            Plot(
                "Residuals against the ±0.0002 mL band",
                axis,
                "mL",
                tuple(zip(levels, map(float, line.residuals), strict=True)),
                flagged=off,
                band=(-limit, limit),
            ),
        ),
    )


def _volume_tables(fit: Calibrated) -> list[Table]:
    """§10.4: the reading for each 0.0001 mL of the calibrated span."""
    tables = []
    for reference, line in fit.lines.items():
        first = math.floor(line.at(fit.low) / _TABLE_STEP)
        last = min(math.ceil(line.at(fit.high) / _TABLE_STEP), first + _MOST_TABLE_ROWS)
        volumes = [n * _TABLE_STEP for n in range(first, last + 1)]
        cells = [(plain(rounded((v - line.intercept) / line.slope, 3)), plain(v)) for v in volumes]
        title = f"Apparent volume and pycnometer volume at {reference} °C (§10.4)"
        tables += [
            side_by_side(title, ("cm", "mL"), cells[i : i + _PER_PAGE], _ACROSS)
            for i in range(0, len(cells), _PER_PAGE)
        ]
    return tables
