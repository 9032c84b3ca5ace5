"""Calibration of a pycnometer with water (D3505 §10)."""

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from gaugebook.lab.equipment import Instrument
from gaugebook.lab.worksheet import MOST_ROWS, Filling, Weighing, checked
from gaugebook.standards import d3505
from gaugebook.standards.polynomial import evaluate, least_squares
from gaugebook.values.errors import Problems, input_error, missing_error
from gaugebook.values.numbers import Ties, format_number, full_precision, rounded
from gaugebook.values.statement import Notice

# The arms are graduated from 0 to 8 cm. "Opposite ends" is taken as the outer quarters.
_LOW_END, _HIGH_END = 4, 12
Pairs = Sequence[tuple[Decimal, Decimal]]


class Line(NamedTuple):
    """Volume at one reference temperature against apparent volume, and each point's part."""

    intercept: Decimal
    slope: Decimal
    volumes: tuple[Decimal, ...]
    residuals: tuple[Decimal, ...]
    least_squares: bool

    def at(self, apparent: Decimal) -> Decimal:
        return evaluate((self.intercept, self.slope), apparent)

    @property
    def miss(self) -> Decimal:
        return max(residual.copy_abs() for residual in self.residuals)


class Calibrated(NamedTuple):
    points: tuple[Filling, ...]
    lines: dict[Decimal, Line]
    low: Decimal
    high: Decimal
    equipment: tuple[Instrument, ...] = ()

    @property
    def miss(self) -> Decimal:
        """The largest distance of a point from either line."""
        return max(line.miss for line in self.lines.values())

    @property
    def accepted(self) -> bool:
        return self.miss <= d3505.STRAIGHTNESS

    @property
    def tare(self) -> Decimal:
        """The pycnometer's empty weight: the middle one of the set."""
        return sorted(point.empty for point in self.points)[len(self.points) // 2]

    @property
    def fault(self) -> str:
        return (
            f"Calibration is not straight: the best line misses a point by {format_number(self.miss, 6)} "
            "mL; the limit is 0.0002 mL (§10.3). Repeat the set."
        )

    @full_precision
    def shift_from(self, other: "Calibrated") -> Decimal:
        """How far the volume has moved, at the end of this span where it has moved most."""
        ours, theirs = self.lines[d3505.T20], other.lines[d3505.T20]
        return max((ours.at(x) - theirs.at(x) for x in (self.low, self.high)), key=abs)

    def notices(self) -> list[Notice]:
        found = []
        if self.low > _LOW_END or self.high < _HIGH_END:
            text = (
                f"The calibration spans readings of {format_number(self.low)} to {format_number(self.high)} cm only. "
                "§10.1 wants a level at each end of the scale."
            )
            found.append(Notice(text))
        if not 8 <= (volume := self.lines[d3505.T20].volumes[0]) <= 11:
            text = f"The pycnometer holds {format_number(volume)} mL; §6.1 describes one of 9 to 10 mL."
            found.append(Notice(text, warning=True))
        return found


@full_precision
def calibrate(
    weighings: Sequence[Weighing], ties: Ties = "even", equipment: Sequence[Instrument] = ()
) -> Calibrated:
    """Fit the line for each reference temperature. A set that is not straight is returned too."""
    if len(weighings) > MOST_ROWS:
        count = len(weighings)
        raise input_error(
            "calibration", f"Calibration has {count} points; the limit is {MOST_ROWS}."
        )
    problems, points = Problems(), []
    for row, weighing in enumerate(weighings, 1):
        with problems:
            points.append(checked("calibration", row, weighing, equipment))
    problems.check()
    levels = sorted({point.apparent for point in points})
    if len(levels) < 3:
        raise (missing_error if len(points) < 3 else input_error)(
            "calibration", f"Calibration needs 3 different water levels; it has {len(levels)}."
        )
    lines = {
        reference: _line(
            tuple(
                (p.apparent, d3505.pycnometer_volume(p.weight, p.t, reference, ties))
                for p in points
            )
        )
        for reference in d3505.REFERENCES
    }
    if any(line.slope <= 0 for line in lines.values()):
        raise input_error(
            "calibration", "Calibration volumes must rise with the readings, and do not."
        )
    return Calibrated(tuple(points), lines, levels[0], levels[-1], tuple(equipment))


@lru_cache(maxsize=64)
def _line(pairs: Pairs) -> Line:
    """§10.3 asks only that some line fits, so least squares alone cannot fail a set."""
    line = _drawn(pairs, least_squares(pairs, 1), True)
    return line if line.miss <= d3505.STRAIGHTNESS else _closest(pairs)


def _closest(pairs: Pairs) -> Line:
    """The line whose largest miss is least. It is parallel to a line through two of the points."""
    lines = []
    for (x1, v1), (x2, v2) in combinations(pairs, 2):
        if x1 != x2:
            slope = (v2 - v1) / (x2 - x1)
            heights = [v - slope * x for x, v in pairs]
            lines.append(_drawn(pairs, ((max(heights) + min(heights)) / 2, slope), False))
    return min(lines, key=lambda line: line.miss)


def _drawn(pairs: Pairs, fit: Sequence[Decimal], by_least_squares: bool) -> Line:
    # Rounding clears the last-digit noise that could push an exact 0.0002 over the limit.
    residuals = tuple(rounded(v - evaluate(fit, x), 20) for x, v in pairs)
    return Line(fit[0], fit[1], tuple(v for _, v in pairs), residuals, by_least_squares)
