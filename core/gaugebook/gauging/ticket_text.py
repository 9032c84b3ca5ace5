"""A volume ticket in words: its figures, the billed one, and all that led to them."""

from decimal import Decimal

from gaugebook.gauging.billing import BASES, BillingBasis, billed_by, reported, reported_in
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.steps import (
    gauging_readings,
    gauging_steps,
    mean_steps,
    scale_steps,
    temperature_readings,
    transfer_steps,
    water_readings,
    water_steps,
    weighing,
    weight_steps,
)
from gaugebook.gauging.ticket_tables import measurement
from gaugebook.loads.load import FIELDS, vessel_of
from gaugebook.values.numbers import format_number, format_plain, full_precision
from gaugebook.values.statement import Statement, Step, number_step
from gaugebook.values.units import convert

_OTHER_WEIGHTS = {"us": ("short ton", "kg", "t"), "si": ("t", "lb", "short ton")}


def _figures(q: Quantities) -> list[Step]:
    c = q.correction
    word = {None: "Net volume", "load": "Net loaded", "discharge": "Net discharged"}[q.direction]
    figures = (
        (f"{word} at {c.degrees(c.base)}", q.net if c.corrects else None, c.system.volume),
        ("Weight in vacuo", q.in_vacuo, c.system.weight),
        ("Weight in air", q.in_air, c.system.weight),
    )
    return [
        Step(label, format_plain(reported(value, c.load)), unit)
        for label, value, unit in figures
        if value is not None
    ]


def _equivalents(q: Quantities) -> list[Step]:
    load, system = q.correction.load, q.correction.system

    def line(label: str, value: Decimal, source: str, unit: str) -> Step:
        return Step(label, format_plain(reported_in(value, load, source, unit)), unit)

    steps = []
    if q.correction.corrects:
        steps.append(
            line("Net volume", q.net, system.volume, "bbl" if load.units == "us" else "m³")
        )
    for label, weight in (("In vacuo", q.in_vacuo), ("In air", q.in_air)):
        if weight is not None:
            steps += [line(label, weight, system.weight, u) for u in _OTHER_WEIGHTS[load.units]]
    return steps


def billed_quantity(q: Quantities) -> tuple[str, str]:
    """The billed figure, and its unit with all that it needs to stand alone, as “lb in air”."""
    c, (of, unit) = q.correction, _basis(q)
    source = c.system.volume if of == "volume" else c.system.weight
    value, unit = _billed_value(q, of), unit or source
    value = reported(value, c.load) if unit == source else reported_in(value, c.load, source, unit)
    return format_plain(
        value
    ), f"{unit} at {c.degrees(c.base)}" if of == "volume" else f"{unit} {of}"


def _basis(q: Quantities) -> BillingBasis:
    load = q.correction.load
    return BASES[billed_by(load) if q.correction.corrects else load.billed or "weight-in-air"]


def _billed_value(q: Quantities, of: str) -> Decimal:
    value = q.net if of == "volume" else q.billed_in_air if of == "in air" else q.in_vacuo
    assert value is not None  # `check_billable` has seen to that.
    return value


@full_precision
def billed(q: Quantities) -> Step:
    """The billed quantity as it is printed. Its formula is the conversion, if it needs one."""
    c, (of, unit) = q.correction, _basis(q)
    source, label = c.system.weight, f"Weight {of}"
    if of == "volume":
        source, label = c.system.volume, f"Net volume at {c.degrees(c.base)}"
    elif of == "in air" and c.load.on_scale:
        label += ", by scale"
    formula = ""
    if unit not in ("", source):
        formula = f"{format_number(_billed_value(q, of), 4)} / {format_number(convert(Decimal(1), unit, source), 9)}"
    return Step(label, billed_quantity(q)[0], unit or source, "", formula)


def _lines(q: Quantities) -> tuple[list[Step], list[Step]]:
    """The readings, and the working."""
    c = q.correction
    readings: list[Step] = []
    steps = c.first_steps()
    if q.closing:
        sides = [(q.closing, "", "Closing " if q.opening else "")]
        if q.opening:
            sides.insert(0, (q.opening, "opening_", "Opening "))
        for side in sides:
            readings += gauging_readings(c, *side)
            steps += gauging_steps(c, *side)
        if q.opening:
            steps += transfer_steps(q, q.opening, q.closing)
        steps += c.density_steps() + weight_steps(q) + scale_steps(q)
    elif c.corrects:
        readings += temperature_readings(c, q.temperature)
        steps += mean_steps(c, q.temperature) + water_steps(c, q.water, "")
        steps += c.factor_steps(q.temperature, "")
        steps += c.density_steps() + scale_steps(q) + weight_steps(q)
    elif q.in_air:
        steps.append(
            number_step("Scale weight in air", q.in_air, 4, c.system.weight, "", weighing(c.load))
        )
    readings += c.density_readings() + water_readings(c.load)
    for name in ("gross", "tare", "net_weight"):
        if (weight := getattr(c.load, name)) is not None:
            readings.append(number_step(f"{FIELDS[name].label} in air", weight, 4, c.system.weight))
    steps += [line for gain in q.gains for line in gain.steps()]
    return readings, steps + [limit.step(c.system.volume) for limit in q.limits]


@full_precision
def explain(q: Quantities) -> Statement:
    c, load, lead = q.correction, q.correction.load, billed(q)
    readings, steps = _lines(q)
    if lead.formula:
        steps.append(Step("Billed quantity", lead.value, lead.unit, "", lead.formula))
    ties = "to even (ASTM E29)" if load.ties == "even" else "up"
    noun = "ticket" if q.movement == "shipment" else q.movement
    return Statement(
        title=f"{FIELDS['vessel'].choices[vessel_of(load)]} {noun}",
        subject=f"{c.name}, {load.grade}" if load.grade else c.name,
        readings=tuple(readings),
        figures=tuple(_figures(q)),
        equivalents=tuple(_equivalents(q)),
        working=tuple(steps),
        method=(*c.method(), ("Rounding", f"Ties {ties}")),
        notices=tuple(notice for notice in c.notices if notice.printed),
        billed=Step(lead.label, lead.value, lead.unit),
        measurement=measurement(q),
    )
