"""The figures of a volume ticket, before they are put into words."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.loads.correction import Correction
from gaugebook.loads.gauging import Gauging, correction_for, gauge, has_opening, temperature_of
from gaugebook.loads.limits import Limit, limits_of, overload_notices
from gaugebook.loads.load import FIELDS, Load
from gaugebook.loads.scale import Comparison, Weighed, compare, weigh
from gaugebook.values.errors import Problems, refuse
from gaugebook.values.fields import amount
from gaugebook.values.numbers import exact, rounded, show
from gaugebook.values.statement import Notice


class Quantities(Struct, kw_only=True):
    """`closing` is None when the quantity comes from the scale alone."""

    correction: Correction
    temperature: Decimal
    vcf: Decimal
    observed: Decimal
    net: Decimal
    weight_volume: Decimal
    in_vacuo: Decimal | None = None
    in_air: Decimal | None = None
    closing: Gauging | None = None
    opening: Gauging | None = None
    direction: str | None = None
    weighed: Weighed | None = None
    comparison: Comparison | None = None
    limits: tuple[Limit, ...] = ()


def reported(value: Decimal, load: Load, fewest: int = 0) -> Decimal:
    """A quantity as the ticket prints it: to the set decimals, with four figures or more."""
    places = int(load.decimals)
    if fewest or value < 10_000:
        figures = 5 if load.procedure == "2009" else 4
        places = max(fewest, places, min(figures - 1 - value.adjusted(), 4))
    return rounded(value, places, load.ties)


@exact
def work_out(load: Load) -> Quantities:
    problems = Problems()
    correction = correction_for(load, problems)
    on_scale = load.on_scale
    with problems:
        if on_scale and load.volume is None and load.gauge is None and not has_opening(load):
            found = _by_scale(correction)
        else:
            found = _by_gauge(correction)
    problems.check()
    if correction.in_vacuo is not None and correction.in_air is not None:
        found.in_vacuo = found.weight_volume * correction.in_vacuo
        found.in_air = found.weight_volume * correction.in_air
    if found.closing is None and found.weighed:
        found.in_air = found.weighed.weight
    elif on_scale:
        _against_scale(found)
    if load.capacity is not None or load.load_limit is not None or load.car_type:
        _against_limits(found)
    return found


def _by_scale(correction: Correction) -> Quantities:
    t = temperature_of(correction)
    weighed = weigh(correction, t)
    return Quantities(
        correction=correction,
        temperature=t,
        vcf=correction.factor(t),
        observed=weighed.observed,
        net=weighed.net,
        weight_volume=weighed.weight_volume,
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
        closing=closing,
        opening=opening,
    )
    field = FIELDS["gauge" if closing.lookup else "volume"]
    if opening:
        found.direction = _direction(correction, opening, closing, field.name)
        found.net = abs(closing.net - opening.net)
        found.weight_volume = abs(closing.weight_volume - opening.weight_volume)
    elif not closing.start:
        raise refuse(field.name, f"{field.label} gives a volume of 0: it must be more than 0.")
    return found


def _direction(correction: Correction, opening: Gauging, closing: Gauging, field: str) -> str:
    unit, stated = correction.system.volume, correction.load.direction
    seen = "load" if closing.net > opening.net else "discharge"
    after, before = (amount(g.net, unit, 1) for g in (closing, opening))
    if closing.net == opening.net:
        raise refuse(field, f"The closing net volume equals the opening one, {before}.")
    if stated not in (None, seen):
        side = "above" if stated == "load" else "below"
        raise refuse(
            field,
            f"For a {stated}, the closing net volume of {after} must be {side} "
            f"the opening one of {before}.",
        )
    if stated is None and seen == "discharge":
        text = "The closing volume is below the opening one, so the quantities are a discharge."
        correction.notices.append(Notice(text))
    return seen


def _scale_field(load: Load) -> str:
    return "net_weight" if load.gross is None else "gross"


def _against_scale(found: Quantities) -> None:
    correction = found.correction
    found.weighed = weigh(correction, found.temperature)
    assert found.in_air is not None  # `weigh` refuses a load without a density.
    found.comparison = result = compare(found.in_air, found.weighed, correction.load.tolerance)
    if not result.within:
        text = (
            f"Gauge and scale differ by {amount(result.difference, correction.system.weight, 0)} "
            f"({show(result.percent, 3)} %), more than the tolerance of {show(result.tolerance)} %."
        )
        correction.notices.append(Notice(text, warning=True, field=_scale_field(correction.load)))


def _against_limits(found: Quantities) -> None:
    """Check the car as it is left, which is how it travels on."""
    correction = found.correction
    found.limits = limits_of(correction, found.temperature, strict=False)
    field = _scale_field(correction.load)
    if found.closing:
        field = "gauge" if found.closing.lookup else "volume"
    correction.notices[:0] = overload_notices(correction, found.limits, found.observed, field)
    limit, unit = correction.load.load_limit, correction.system.weight
    if limit and found.comparison and found.weighed and found.weighed.weight > limit:
        text = (
            f"OVER THE LIMIT: the scale's {amount(found.weighed.weight, unit, 0)} is above the "
            f"load limit of {amount(limit, unit, 0)}."
        )
        correction.notices.insert(
            0, Notice(text, warning=True, field=_scale_field(correction.load))
        )
