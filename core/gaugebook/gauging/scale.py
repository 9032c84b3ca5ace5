"""Scale weights: the volume that they stand for, and how they compare with the gauge."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.loads.load import FIELDS, Load
from gaugebook.loads.water import dry_share, water_in_air
from gaugebook.products.base import Correction
from gaugebook.values.errors import Problems, input_error, missing_error
from gaugebook.values.fields import format_amount

DEFAULT_TOLERANCE = Decimal("0.5")


class ScaleWeighing(Struct, frozen=True):
    """`whole` is gross less tare, in air, and `weight` is that less water and sediment.

    `observed` is the volume at `temperature`, with the free `water`. `gross` is at the base.
    """

    whole: Decimal
    water: Decimal
    gross: Decimal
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
                FIELDS[name].require(lone, unit)
        if load.gross is not None and load.net_weight > load.gross:
            raise net.error(
                load.net_weight, unit, f"is above the gross, {format_amount(load.gross, unit)}"
            )
        return net.require(load.net_weight, unit)
    with problems:
        gross = FIELDS["gross"].require(load.gross, unit)
    with problems:
        tare = FIELDS["tare"].require(load.tare, unit)
    problems.check()
    if gross <= tare:
        raise FIELDS["gross"].error(
            gross, unit, f"must be above the tare of {format_amount(tare, unit)}"
        )
    if load.net_weight is not None and abs(load.net_weight - (gross - tare)) >= 1:
        reason = f"is not gross less tare, which is {format_amount(gross - tare, unit)}"
        raise net.error(load.net_weight, unit, reason)
    return gross - tare


def weigh(correction: Correction, t: Decimal, water: Decimal) -> ScaleWeighing:
    """`water` is the volume of free water that the scale weighed with the product."""
    load, whole = correction.load, scale_weight(correction.load)
    if correction.in_air is None:
        raise missing_error("density", "Density is missing: a scale weight needs it.")
    oil, dry = whole - water * water_in_air(load) if water else whole, dry_share(load)
    if oil <= 0:
        unit = correction.system.weight
        text = f"The free water weighs {format_amount(whole - oil, unit, 0)}, which leaves nothing"
        raise input_error(
            scale_field(load), f"{text} of the scale's {format_amount(whole, unit, 0)}."
        )
    at_weight_base = gross = oil / correction.in_air
    observed = at_weight_base / correction.weight_factor(t)
    if correction.weight_base != correction.base:
        gross = observed * correction.factor(t)
    gross = correction.round_volume(gross, load.ties)
    if water:
        observed += water
    return ScaleWeighing(
        whole, water, gross, oil * dry, at_weight_base * dry, t, observed, gross * dry
    )


def scale_field(load: Load) -> str:
    return "net_weight" if load.gross is None else "gross"


def compare(ours: Decimal, reference: Decimal, tolerance: Decimal | None) -> Comparison:
    limit = DEFAULT_TOLERANCE if tolerance is None else FIELDS["tolerance"].require(tolerance, "%")
    difference = ours - reference
    return Comparison(difference, difference / reference * 100, limit)
