"""The figures of a volume ticket, before they are put into words."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.gauging.billing import check_billable
from gaugebook.gauging.gauge import Gauging, correction_for, gauge, has_opening, temperature_of
from gaugebook.gauging.limits import Limit, limits_of, overload_notices
from gaugebook.gauging.receipt import Gain, gains
from gaugebook.gauging.scale import (
    Comparison,
    ScaleWeighing,
    compare,
    scale_field,
    scale_weight,
    weigh,
)
from gaugebook.loads.load import FIELDS, Load, Movement, movement_of, vessel_of
from gaugebook.loads.water import FreeWater, free_water, too_much
from gaugebook.products.base import Correction
from gaugebook.values.errors import Problems, input_error
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import format_number, full_precision
from gaugebook.values.statement import Notice


class Quantities(Struct, kw_only=True):
    """`closing` is None when the quantity comes from the scale alone.

    `observed` and `water` are the vessel's as it is left. `gross` is at the base, and is `net`
    with its sediment and water. If the standard `corrects` nothing, only `in_air` has a meaning.
    """

    correction: Correction
    temperature: Decimal
    vcf: Decimal
    observed: Decimal
    net: Decimal
    weight_volume: Decimal
    gross: Decimal
    water: FreeWater | None = None
    in_vacuo: Decimal | None = None
    in_air: Decimal | None = None
    closing: Gauging | None = None
    opening: Gauging | None = None
    direction: str | None = None
    weighed: ScaleWeighing | None = None
    comparison: Comparison | None = None
    limits: tuple[Limit, ...] = ()
    gains: tuple[Gain, ...] = ()

    @property
    def movement(self) -> Movement:
        return movement_of(self.correction.load, self.direction)

    @property
    def water_volume(self) -> Decimal:
        return self.water.volume if self.water else Decimal(0)

    @property
    def water_moved(self) -> Decimal:
        """The free water that went with the product. It is negative if water went the other way."""
        more = self.water_volume - (self.opening.water_volume if self.opening else 0)
        return -more if self.direction == "discharge" else more

    @property
    def on_scale(self) -> Decimal | None:
        """The scale's own net weight, with any water."""
        return self.weighed.whole if self.weighed else self.in_air

    @property
    def billed_in_air(self) -> Decimal | None:
        """Where there is a scale weight, the trade bills that before the gauge's."""
        return self.weighed.weight if self.weighed else self.in_air


@full_precision
def calculate_quantities(load: Load) -> Quantities:
    problems = Problems()
    correction = correction_for(load, problems)
    with problems:
        if not correction.corrects:
            found = _by_weight_alone(correction)
        elif load.on_scale and load.volume is None and load.gauge is None and not has_opening(load):
            found = _by_scale(correction)
        else:
            found = _by_gauge(correction)
    problems.check()
    if correction.in_vacuo is not None and correction.in_air is not None:
        found.in_vacuo = found.weight_volume * correction.in_vacuo
        found.in_air = found.weight_volume * correction.in_air
    if found.closing is None and found.weighed:
        found.in_air = found.weighed.weight
    elif load.on_scale and found.closing:
        _against_scale(found)
    limited = load.capacity is not None or load.load_limit is not None or load.car_type
    if (limited or load.vessel == "tank") and correction.corrects:
        _against_limits(found)
    if load.load_limit and load.on_scale and (found.comparison or not correction.corrects):
        _scale_against_limit(found, load.load_limit)
    if load.shipper_volume is not None or load.shipper_weight is not None:
        found.gains = gains(load, found.net if correction.corrects else None, found.billed_in_air)
        correction.notices += [gain.notice() for gain in found.gains]
    if load.billed:
        check_billable(load, correction.corrects, found.in_air, found.in_vacuo)
    return found


def _by_weight_alone(correction: Correction) -> Quantities:
    nothing, weight = Decimal(0), scale_weight(correction.load)
    return Quantities(
        correction=correction,
        temperature=nothing,
        vcf=nothing,
        observed=nothing,
        net=nothing,
        weight_volume=nothing,
        gross=nothing,
        in_air=weight,
    )


def _by_scale(correction: Correction) -> Quantities:
    t = temperature_of(correction)
    water = free_water(correction.load, "", t)
    weighed = weigh(correction, t, water.volume if water else Decimal(0))
    return Quantities(
        correction=correction,
        temperature=t,
        vcf=correction.factor(t),
        observed=weighed.observed,
        net=weighed.net,
        weight_volume=weighed.weight_volume,
        gross=weighed.gross,
        water=water,
        weighed=weighed,
    )


def _by_gauge(correction: Correction) -> Quantities:
    load, problems, opening = correction.load, Problems(), None
    if has_opening(load):
        with problems:
            opening = gauge(correction, "opening_")
    with problems:
        closing = gauge(correction)
    problems.check()
    found = Quantities(
        correction=correction,
        temperature=closing.temperature,
        vcf=closing.vcf,
        observed=closing.observed,
        net=closing.net,
        weight_volume=closing.weight_volume,
        gross=closing.gross,
        water=closing.water,
        closing=closing,
        opening=opening,
    )
    field = FIELDS["gauge" if closing.lookup else "volume"]
    if opening:
        found.direction = _direction(correction, opening, closing, field.name)
        found.net = abs(closing.net - opening.net)
        found.gross = abs(closing.gross - opening.gross)
        found.weight_volume = abs(closing.weight_volume - opening.weight_volume)
    elif not closing.start:
        raise input_error(field.name, f"{field.label} gives a volume of 0: it must be more than 0.")
    elif closing.water and not closing.oil:
        raise too_much(load, closing.water, "all of the load: it must be less")
    return found


def _direction(correction: Correction, opening: Gauging, closing: Gauging, field: str) -> str:
    unit, stated = correction.system.volume, correction.load.direction
    seen = "load" if closing.net > opening.net else "discharge"
    after, before = (format_amount(g.net, unit, 1) for g in (closing, opening))
    if closing.net == opening.net:
        raise input_error(field, f"The closing net volume equals the opening one, {before}.")
    if stated not in (None, seen):
        side = "above" if stated == "load" else "below"
        raise input_error(
            field,
            f"For a {stated}, the closing net volume of {after} must be {side} "
            f"the opening one of {before}.",
        )
    if stated is None and seen == "discharge":
        volume = "volume" if closing.observed < opening.observed else "net volume"
        text = f"The closing {volume} is below the opening one, so the quantities are a discharge."
        correction.notices.append(Notice(text, printed=vessel_of(correction.load) != "tank"))
    return seen


def _against_scale(found: Quantities) -> None:
    correction = found.correction
    found.weighed = weigh(correction, found.temperature, found.water_moved)
    assert found.in_air is not None  # `weigh` refuses a load without a density.
    found.comparison = result = compare(
        found.in_air, found.weighed.weight, correction.load.tolerance
    )
    if not result.within:
        text = (
            f"Gauge and scale differ by {format_amount(result.difference, correction.system.weight, 0)} "
            f"({format_number(result.percent, 3)} %), more than the tolerance of {format_number(result.tolerance)} %."
        )
        correction.notices.append(Notice(text, warning=True, field=scale_field(correction.load)))


def _against_limits(found: Quantities) -> None:
    """Check the car as it is left, which is how it travels on."""
    correction = found.correction
    found.limits = limits_of(correction, found.temperature, found.water_volume, strict=False)
    field = scale_field(correction.load)
    if found.closing:
        field = "gauge" if found.closing.lookup else "volume"
    correction.notices[:0] = overload_notices(correction, found.limits, found.observed, field)


def _scale_against_limit(found: Quantities, limit: Decimal) -> None:
    c = found.correction
    if (weight := found.on_scale) and weight > limit:
        text = (
            f"OVER THE LIMIT: the scale's {format_amount(weight, c.system.weight, 0)} is above the "
            f"load limit of {format_amount(limit, c.system.weight, 0)}."
        )
        c.notices.insert(0, Notice(text, warning=True, field=scale_field(c.load)))
