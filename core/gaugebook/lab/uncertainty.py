"""The uncertainty of a test's mean density, by the GUM's law of propagation.

What duplicates share (the calibration, and the errors of balance and thermometer) is not reduced
by their number. What each has for itself (arm readings and scatter) is.
"""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Decimal
from typing import NamedTuple

from gaugebook.lab.calibration import Calibrated
from gaugebook.lab.determination import Determination, Liquid
from gaugebook.lab.equipment import Instrument
from gaugebook.standards import d3505
from gaugebook.standards.polynomial import decimals
from gaugebook.values.numbers import full_precision

COVERAGE = 2
# Variances of a rounding: two arms each read to 0.02 cm (§11.4), and a volume to 0.0001 mL.
_ARMS = 2 * Decimal("0.02") ** 2 / 12
_VOLUME = Decimal("0.0001") ** 2 / 12
# The repeatability limit is 1.96 √2 standard deviations.
_METHOD_SCATTER = d3505.REPEATABILITY / Decimal("2.77")
# Student's t for 95 %, with 1 to 11 degrees of freedom.
_STUDENT = decimals("12.71 4.30 3.18 2.78 2.57 2.45 2.36 2.31 2.26 2.23 2.20")
# Per °C. It stands in for a liquid whose expansion is unknown, and is about that of pentane.
MOST_EXPANSION = Decimal("0.0016")
_STEP = Decimal("0.5")


class Budget(NamedTuple):
    """Standard uncertainties in g/mL, by source."""

    parts: dict[str, Decimal]

    @property
    @full_precision
    def combined(self) -> Decimal:
        return _root_sum(*self.parts.values())

    @property
    @full_precision
    def expanded(self) -> Decimal:
        return COVERAGE * self.combined


def stated(expanded: Decimal) -> Decimal:
    """Two significant digits, rounded up.

    >>> stated(Decimal("0.00011203"))
    Decimal('0.00012')
    """
    return expanded.quantize(Decimal(1).scaleb(expanded.adjusted() - 1), ROUND_CEILING)


def lacking(
    equipment: Sequence[Instrument], fit: Calibrated, liquid: Liquid, determinations: int
) -> str:
    """Why no uncertainty can be given, or nothing if it can."""
    for items, whose in ((equipment, "the test"), (fit.equipment, "the calibration")):
        kinds = {item.kind for item in items}
        if absent := [kind for kind in ("balance", "thermometer") if kind not in kinds]:
            return f"{whose} names no {' or '.join(absent)}"
        for item in items:
            if item.uncertainty is None:
                return f"the {item.kind} of {whose} has no uncertainty on record"
    if not liquid.in_table_1 and determinations < 2:
        return "§13 gives no repeatability for this liquid, and there is no duplicate"
    return ""


@full_precision
def budget(
    equipment: Sequence[Instrument],
    fit: Calibrated,
    liquid: Liquid,
    determinations: Sequence[Determination],
    values: Sequence[Decimal],
    reference: Decimal,
) -> Budget:
    """`values` are the determinations' results. Call it only if nothing is `lacking`."""
    count, line = len(values), fit.lines[reference]
    volume = _mean([each.densities[reference].volume for each in determinations])
    weight = _mean([each.filling.weight for each in determinations])
    bath = _mean([each.filling.t for each in determinations])
    reading = _mean([each.filling.apparent for each in determinations])
    # The part of the density that is proportional to W / V.
    density = weight / volume if liquid.general else _mean(values) - d3505.AIR
    temperature = _standard(equipment, "thermometer")
    if liquid.general:  # The bath is taken to be at the reference temperature.
        temperature = _root_sum(temperature, bath - reference)
    own_reading = ((line.slope**2 * _ARMS + _VOLUME) / count).sqrt()
    return Budget(
        {
            "Balance": density / weight * _net_weight(equipment),
            "Thermometer": density * _expansion(liquid, bath) * temperature,
            "Arm readings": density / volume * own_reading,
            "Calibration line": density / volume * _volume(fit, reference, reading),
            "Repeatability": _scatter(values, liquid) / Decimal(count).sqrt(),
        }
    )


def _mean(values: Sequence[Decimal]) -> Decimal:
    return sum(values, Decimal()) / len(values)


def _root_sum(*values: Decimal) -> Decimal:
    return sum((value * value for value in values), Decimal()).sqrt()


def _standard(equipment: Sequence[Instrument], kind: str) -> Decimal:
    stated_ones = (item.uncertainty for item in equipment if item.kind == kind)
    return (next(stated_ones, None) or Decimal(0)) / COVERAGE


def _net_weight(equipment: Sequence[Instrument]) -> Decimal:
    """Two weighings on the balance, and the weights once."""
    balance = _standard(equipment, "balance")
    return _root_sum(balance, balance, _standard(equipment, "weights"))


def _expansion(liquid: Liquid, t: Decimal) -> Decimal:
    """How much of itself the result moves by for each °C of the bath."""
    cooler, warmer = liquid.shape(t - _STEP), liquid.shape(t + _STEP)
    if cooler is None or warmer is None:
        return MOST_EXPANSION
    return abs((cooler - warmer) / _mean([cooler, warmer]) - d3505.GLASS)


def _volume(fit: Calibrated, reference: Decimal, reading: Decimal) -> Decimal:
    """Of the volume that the line gives at a reading: its scatter, weights and temperature."""
    line, levels = fit.lines[reference], [point.apparent for point in fit.points]
    count, middle = len(levels), _mean(levels)
    # Three points can fall on a line by luck, so the scatter is at least that of reading them.
    observed = sum((r * r for r in line.residuals), Decimal()) / (count - 2)
    variance = max(observed, line.slope**2 * _ARMS + _VOLUME)
    spread = sum(((level - middle) ** 2 for level in levels), Decimal())
    scatter = (variance * (Decimal(1) / count + (reading - middle) ** 2 / spread)).sqrt()
    bath = _mean([point.t for point in fit.points])
    water = d3505.water_density(bath)
    fall = d3505.water_density(bath - _STEP) - d3505.water_density(bath + _STEP)
    per_degree = line.at(reading) * fall / water - d3505.GLASS_VOLUME
    return _root_sum(
        scatter,
        d3505.WATER_BUOYANCY / water * _net_weight(fit.equipment),
        per_degree * _standard(fit.equipment, "thermometer"),
    )


def _scatter(values: Sequence[Decimal], liquid: Liquid) -> Decimal:
    """The standard deviation of one determination."""
    if len(values) < 2:
        return _METHOD_SCATTER
    mean = _mean(values)
    seen = _root_sum(*(value - mean for value in values)) / Decimal(len(values) - 1).sqrt()
    if liquid.in_table_1:
        return max(seen, _METHOD_SCATTER)
    # A few results alone understate it, so it is widened until k = 2 covers 95 %.
    return seen * _STUDENT[len(values) - 2] / COVERAGE
