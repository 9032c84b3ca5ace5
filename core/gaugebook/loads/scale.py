"""Scale weights: the volume that they stand for, and how they compare with the gauge."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.loads.correction import Correction
from gaugebook.loads.load import FIELDS
from gaugebook.values.errors import Problems, missing
from gaugebook.values.fields import amount

DEFAULT_TOLERANCE = Decimal("0.5")


class Weighed(Struct, frozen=True):
    """`weight` is gross less tare, in air. `observed` is the volume at `temperature`."""

    gross: Decimal
    tare: Decimal
    weight: Decimal
    weight_volume: Decimal
    temperature: Decimal
    observed: Decimal
    net: Decimal


class Comparison(Struct, frozen=True):
    """Gauge less scale, as weight in air and as a share of the scale's weight."""

    difference: Decimal
    percent: Decimal
    tolerance: Decimal

    @property
    def within(self) -> bool:
        return self.percent.copy_abs() <= self.tolerance


def weigh(correction: Correction, t: Decimal) -> Weighed:
    load, unit, problems = correction.load, correction.system.weight, Problems()
    with problems:
        gross = FIELDS["gross"].need(load.gross, unit)
    with problems:
        tare = FIELDS["tare"].need(load.tare, unit)
    problems.check()
    if gross <= tare:
        raise FIELDS["gross"].refuse(gross, unit, f"must be above the tare of {amount(tare, unit)}")
    if correction.in_air is None:
        raise missing("density", "Density is missing: a scale weight needs it.")
    weight_volume = net = (gross - tare) / correction.in_air
    observed = weight_volume / correction.weight_factor(t)
    if correction.weight_base != correction.base:
        net = observed * correction.factor(t)
    net = correction.round_volume(net, load.ties)
    return Weighed(gross, tare, gross - tare, weight_volume, t, observed, net)


def compare(gauged: Decimal, weighed: Weighed, tolerance: Decimal | None) -> Comparison:
    limit = DEFAULT_TOLERANCE if tolerance is None else FIELDS["tolerance"].need(tolerance, "%")
    difference = gauged - weighed.weight
    return Comparison(difference, difference / weighed.weight * 100, limit)
