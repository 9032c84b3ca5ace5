"""Builds a ticket's `Statement`: its figures, its billed quantity and its calculation steps."""

from decimal import Decimal

from gaugebook.gauging.billing import BASES, BillingBasis, reported, reported_in
from gaugebook.gauging.calculate import Calculation
from gaugebook.gauging.quantities import Quantities
from gaugebook.gauging.steps import water_readings
from gaugebook.gauging.ticket_tables import product_table, receipt_table
from gaugebook.loads.load import FIELDS, vessel_of
from gaugebook.values.numbers import format_number, format_plain, full_precision
from gaugebook.values.statement import Statement, Step, Table
from gaugebook.values.units import convert

# The other units that each unit system's volumes and weights are also given in.
_OTHER_VOLUME = {"us": "bbl", "si": "m³"}
_OTHER_WEIGHTS = {"us": ("short ton", "kg", "t"), "si": ("t", "lb", "short ton")}
_NET_LABELS = {None: "Net volume", "load": "Net loaded", "discharge": "Net discharged"}


@full_precision
def ticket_statement(calculation: Calculation) -> Statement:
    """Put a calculated load into words."""
    found = calculation.quantities
    correction, load = found.correction, found.correction.load
    billed = billed_step(found)
    steps = _steps(calculation)
    if billed.formula:
        steps.append(Step("Billed quantity", billed.value, billed.unit, formula=billed.formula))
    ties = "to even (ASTM E29)" if load.ties == "even" else "up"
    noun = "ticket" if found.movement == "shipment" else found.movement
    return Statement(
        title=f"{FIELDS['vessel'].choices[vessel_of(load)]} {noun}",
        subject=f"{correction.name}, {load.grade}" if load.grade else correction.name,
        readings=tuple(_readings(calculation)),
        figures=tuple(_figures(found)),
        equivalents=tuple(_equivalents(found)),
        working=tuple(steps),
        method=(*correction.describe_method(), ("Rounding", f"Ties {ties}")),
        notices=tuple(notice for notice in correction.notices if notice.printed),
        billed=Step(billed.label, billed.value, billed.unit),
        measurement=tuple(_tables(calculation)),
    )


def billed_quantity(found: Quantities) -> tuple[str, str]:
    """Return the billed figure, and its unit in full, such as "lb in air" or "gal at 60 °F".

    A record stores both, and totals add up the tickets whose unit is the same text.
    """
    correction, basis = found.correction, _billing_basis(found)
    own_unit = correction.system.volume if basis.of == "volume" else correction.system.weight
    value, unit = _billed_value(found), basis.unit or own_unit
    if unit == own_unit:
        value = reported(value, correction.load)
    else:
        value = reported_in(value, correction.load, own_unit, unit)
    condition = (
        f"at {correction.format_temperature(correction.base)}" if basis.of == "volume" else basis.of
    )
    return format_plain(value), f"{unit} {condition}"


@full_precision
def billed_step(found: Quantities) -> Step:
    """Return the billed quantity as it is printed. Its formula is the unit conversion, if any."""
    correction, basis = found.correction, _billing_basis(found)
    own_unit, label = correction.system.weight, f"Weight {basis.of}"
    if basis.of == "volume":
        own_unit = correction.system.volume
        label = f"Net volume at {correction.format_temperature(correction.base)}"
    elif basis.of == "in air" and found.in_air_by_scale is not None:
        label += ", by scale"
    formula = ""
    if basis.unit not in ("", own_unit):
        size = convert(Decimal(1), basis.unit, own_unit)
        formula = f"{format_number(_billed_value(found), 4)} / {format_number(size, 9)}"
    return Step(label, billed_quantity(found)[0], basis.unit or own_unit, formula=formula)


def _billing_basis(found: Quantities) -> BillingBasis:
    return BASES[found.correction.load.billed or found.default_billing]


def _billed_value(found: Quantities) -> Decimal:
    values = {"volume": found.net, "in air": found.billed_in_air, "in vacuo": found.in_vacuo}
    value = values[_billing_basis(found).of]
    assert value is not None  # `check_billable` has refused a load without it.
    return value


def _figures(found: Quantities) -> list[Step]:
    """Return the net volume and the two weights, or those of them that the load has."""
    correction, system = found.correction, found.correction.system
    net_label = (
        f"{_NET_LABELS[found.direction]} at {correction.format_temperature(correction.base)}"
    )
    figures = (
        (
            "net_volume",
            net_label,
            found.net if correction.has_volume_correction else None,
            system.volume,
        ),
        ("weight_in_vacuo", "Weight in vacuo", found.in_vacuo, system.weight),
        ("weight_in_air", "Weight in air", found.in_air, system.weight),
    )
    return [
        Step(label, format_plain(reported(value, correction.load)), unit, key=key)
        for key, label, value, unit in figures
        if value is not None
    ]


def _equivalents(found: Quantities) -> list[Step]:
    """Return the figures in other units."""
    load, system = found.correction.load, found.correction.system
    net = found.net if found.correction.has_volume_correction else None
    figures = (
        ("net_volume", "Net volume", net, system.volume, (_OTHER_VOLUME[load.units],)),
        ("weight_in_vacuo", "In vacuo", found.in_vacuo, system.weight, _OTHER_WEIGHTS[load.units]),
        ("weight_in_air", "In air", found.in_air, system.weight, _OTHER_WEIGHTS[load.units]),
    )
    return [
        Step(label, format_plain(reported_in(value, load, own_unit, unit)), unit, key=key)
        for key, label, value, own_unit, other_units in figures
        if value is not None
        for unit in other_units
    ]


def _readings(calculation: Calculation) -> list[Step]:
    found = calculation.quantities
    readings = calculation.source.readings(found)
    readings += found.correction.density_readings() + water_readings(found.correction.load)
    for measurement in calculation.measurements:
        readings += measurement.weight_readings()
    return readings


def _steps(calculation: Calculation) -> list[Step]:
    found = calculation.quantities
    steps = found.correction.preliminary_steps() + calculation.source.steps(found)
    for check in calculation.checks:
        steps += check.cross_check_steps(found)
    for gain in found.gains:
        steps += gain.steps()
    return steps + [limit.step(found.correction.system.volume) for limit in found.limits]


def _tables(calculation: Calculation) -> list[Table]:
    found = calculation.quantities
    tables = [table for each in calculation.measurements for table in each.tables(found)]
    return [table for table in (*tables, product_table(found), receipt_table(found)) if table.rows]
