"""Scale weights: the volume that they stand for, and how they compare with the gauge."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.loads.correction import Correction
from gaugebook.loads.load import FIELDS, Load
from gaugebook.values.errors import Problems, missing
from gaugebook.values.fields import amount

DEFAULT_TOLERANCE = Decimal("0.5")


class Weighed(Struct, frozen=True):
    """`weight` is gross less tare, in air. `observed` is the volume at `temperature`."""

    weight: Decimal
    weight_volume: Decimal
    temperature: Decimal
    observed: Decimal
    net: Decimal


class Comparison(Struct, frozen=True):
    """One figure less another, and that as a share of the other."""

    difference: Decimal
    percent: Decimal
    tolerance: Decimal

    @property
    def within(self) -> bool:
        return self.percent.copy_abs() <= self.tolerance


def scale_weight(load: Load) -> Decimal:
    """Gross less tare, or the net weight alone. Given together, they must agree."""
    unit, net, problems = load.unit_of(FIELDS["gross"]), FIELDS["net_weight"], Problems()
    if load.net_weight is not None and (load.gross is None or load.tare is None):
        for name in ("gross", "tare"):
            if (lone := getattr(load, name)) is not None:
                FIELDS[name].need(lone, unit)
        if load.gross is not None and load.net_weight > load.gross:
            raise net.refuse(
                load.net_weight, unit, f"is above the gross, {amount(load.gross, unit)}"
            )
        return net.need(load.net_weight, unit)
    with problems:
        gross = FIELDS["gross"].need(load.gross, unit)
    with problems:
        tare = FIELDS["tare"].need(load.tare, unit)
    problems.check()
    if gross <= tare:
        raise FIELDS["gross"].refuse(gross, unit, f"must be above the tare of {amount(tare, unit)}")
    if load.net_weight is not None and abs(load.net_weight - (gross - tare)) >= 1:
        reason = f"is not gross less tare, which is {amount(gross - tare, unit)}"
        raise net.refuse(load.net_weight, unit, reason)
    return gross - tare


def weigh(correction: Correction, t: Decimal) -> Weighed:
    load, weight = correction.load, scale_weight(correction.load)
    if correction.in_air is None:
        raise missing("density", "Density is missing: a scale weight needs it.")
    weight_volume = net = weight / correction.in_air
    observed = weight_volume / correction.weight_factor(t)
    if correction.weight_base != correction.base:
        net = observed * correction.factor(t)
    net = correction.round_volume(net, load.ties)
    return Weighed(weight, weight_volume, t, observed, net)


def compare(ours: Decimal, reference: Decimal, tolerance: Decimal | None) -> Comparison:
    limit = DEFAULT_TOLERANCE if tolerance is None else FIELDS["tolerance"].need(tolerance, "%")
    difference = ours - reference
    return Comparison(difference, difference / reference * 100, limit)
