"""Builds a ticket's `Statement`: its figures, its billed quantity and its calculation steps."""

from decimal import Decimal

from gaugebook.gauging.billing import (
    BILLING_BASES,
    STORED_UNIT_FORMATS,
    BilledMeasure,
    BillingBasis,
    convert_for_ticket,
    round_for_ticket,
)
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
_WEIGHT_LABELS = {
    BilledMeasure.WEIGHT_IN_AIR: "Weight in air",
    BilledMeasure.WEIGHT_IN_VACUO: "Weight in vacuo",
}
# What the title calls the document, for each movement.
_DOCUMENT_NOUNS = {"shipment": "ticket", "receipt": "receipt", "transfer": "transfer"}


@full_precision
def ticket_statement(calculation: Calculation) -> Statement:
    """Put a calculated load into words."""
    quantities = calculation.quantities
    correction, load = quantities.correction, quantities.correction.load
    billed = billed_step(quantities)
    steps = _steps(calculation)
    if billed.formula:
        steps.append(Step("Billed quantity", billed.value, billed.unit, formula=billed.formula))
    ties = "to even (ASTM E29)" if load.ties == "even" else "up"
    return Statement(
        title=f"{FIELDS['vessel'].choices[vessel_of(load)]} {_DOCUMENT_NOUNS[quantities.movement]}",
        subject=f"{correction.name}, {load.grade}" if load.grade else correction.name,
        readings=tuple(_readings(calculation)),
        figures=tuple(_figures(quantities)),
        equivalents=tuple(_equivalents(quantities)),
        working=tuple(steps),
        method=(*correction.describe_method(), ("Rounding", f"Ties {ties}")),
        notices=tuple(notice for notice in correction.notices if notice.printed),
        billed=Step(billed.label, billed.value, billed.unit),
        measurement=tuple(_tables(calculation)),
    )


def billed_quantity(quantities: Quantities) -> tuple[str, str]:
    """Return the billed figure, and its unit in full, such as "lb in air" or "gal at 60 °F".

    A record stores both, and totals add up the tickets whose unit is the same text.
    """
    correction, basis = quantities.correction, _billing_basis(quantities)
    is_volume = basis.measure is BilledMeasure.NET_VOLUME
    own_unit = correction.system.volume if is_volume else correction.system.weight
    value, unit = _billed_value(quantities, basis.measure), basis.unit or own_unit
    if unit == own_unit:
        value = round_for_ticket(value, correction.load)
    else:
        value = convert_for_ticket(value, correction.load, own_unit, unit)
    base = correction.format_temperature(correction.base) if is_volume else ""
    return format_plain(value), STORED_UNIT_FORMATS[basis.measure].format(unit=unit, base=base)


@full_precision
def billed_step(quantities: Quantities) -> Step:
    """Return the billed quantity as it is printed. Its formula is the unit conversion, if any."""
    correction, basis = quantities.correction, _billing_basis(quantities)
    if basis.measure is BilledMeasure.NET_VOLUME:
        own_unit = correction.system.volume
        label = f"Net volume at {correction.format_temperature(correction.base)}"
    else:
        own_unit = correction.system.weight
        label = _WEIGHT_LABELS[basis.measure]
        if basis.measure is BilledMeasure.WEIGHT_IN_AIR and quantities.in_air_by_scale is not None:
            label += ", by scale"
    formula = ""
    if basis.unit not in ("", own_unit):
        size = convert(Decimal(1), basis.unit, own_unit)
        value = _billed_value(quantities, basis.measure)
        formula = f"{format_number(value, 4)} / {format_number(size, 9)}"
    return Step(label, billed_quantity(quantities)[0], basis.unit or own_unit, formula=formula)


def _billing_basis(quantities: Quantities) -> BillingBasis:
    return BILLING_BASES[quantities.correction.load.billed or quantities.default_billing]


def _billed_value(quantities: Quantities, measure: BilledMeasure) -> Decimal:
    value: Decimal | None
    if measure is BilledMeasure.NET_VOLUME:
        value = quantities.net
    elif measure is BilledMeasure.WEIGHT_IN_AIR:
        value = quantities.billed_in_air
    else:
        value = quantities.in_vacuo
    assert value is not None  # `check_billable` has refused a load without it.
    return value


def _figures(quantities: Quantities) -> list[Step]:
    """Return the net volume and the two weights, or those of them that the load has."""
    correction, system = quantities.correction, quantities.correction.system
    net = quantities.net if correction.has_volume_correction else None
    net_label = (
        f"{_NET_LABELS[quantities.direction]} at {correction.format_temperature(correction.base)}"
    )
    figures = (
        ("net_volume", net_label, net, system.volume),
        ("weight_in_vacuo", "Weight in vacuo", quantities.in_vacuo, system.weight),
        ("weight_in_air", "Weight in air", quantities.in_air, system.weight),
    )
    return [
        Step(label, format_plain(round_for_ticket(value, correction.load)), unit, key=key)
        for key, label, value, unit in figures
        if value is not None
    ]


def _equivalents(quantities: Quantities) -> list[Step]:
    """Return the figures in other units."""
    load, system = quantities.correction.load, quantities.correction.system
    net = quantities.net if quantities.correction.has_volume_correction else None
    figures = (
        ("net_volume", "Net volume", net, system.volume, (_OTHER_VOLUME[load.units],)),
        (
            "weight_in_vacuo",
            "In vacuo",
            quantities.in_vacuo,
            system.weight,
            _OTHER_WEIGHTS[load.units],
        ),
        ("weight_in_air", "In air", quantities.in_air, system.weight, _OTHER_WEIGHTS[load.units]),
    )
    return [
        Step(label, format_plain(convert_for_ticket(value, load, own_unit, unit)), unit, key=key)
        for key, label, value, own_unit, other_units in figures
        if value is not None
        for unit in other_units
    ]


def _readings(calculation: Calculation) -> list[Step]:
    quantities = calculation.quantities
    readings = calculation.source.readings(quantities)
    readings += quantities.correction.density_readings() + water_readings(
        quantities.correction.load
    )
    for measurement in calculation.measurements:
        readings += measurement.weight_readings()
    return readings


def _steps(calculation: Calculation) -> list[Step]:
    quantities = calculation.quantities
    steps = quantities.correction.preliminary_steps() + calculation.source.steps(quantities)
    for check in calculation.checks:
        steps += check.cross_check_steps(quantities)
    for gain in quantities.gains:
        steps += gain.steps()
    return steps + [limit.step(quantities.correction.system.volume) for limit in quantities.limits]


def _tables(calculation: Calculation) -> list[Table]:
    quantities = calculation.quantities
    tables = [table for each in calculation.measurements for table in each.tables(quantities)]
    return [
        table
        for table in (*tables, product_table(quantities), receipt_table(quantities))
        if table.rows
    ]
