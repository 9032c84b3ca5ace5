"""The tables of readings on a printed ticket, and the rows that gauge and scale tables share."""

from decimal import Decimal
from typing import NamedTuple

from gaugebook.gauging.billing import round_for_ticket
from gaugebook.gauging.quantities import Quantities
from gaugebook.loads.load import FIELDS
from gaugebook.loads.water import FreeWater
from gaugebook.values.numbers import (
    decimal_places,
    format_number,
    format_plain,
    group_thousands,
    rounded,
)
from gaugebook.values.statement import Step, Table


class TableLine(NamedTuple):
    """A label and its value. `key` identifies the line whatever its label says."""

    key: str
    label: str
    value: str


def two_column_table(key: str, title: str, lines: list[TableLine]) -> Table:
    """Return a table of labels and values."""
    rows = tuple((line.label, line.value) for line in lines)
    return Table(title, "lr", ("", ""), rows, key, tuple(line.key for line in lines))


def format_step(step: Step) -> str:
    """Write a step's value and unit for a table cell."""
    return f"{group_thousands(step.value)} {step.unit}".strip()


def format_quantity(quantities: Quantities, value: Decimal, unit: str) -> str:
    """Write a volume or weight for a table cell, rounded as the ticket reports it."""
    if not value:
        return f"0 {unit}"
    return f"{format_number(round_for_ticket(value, quantities.correction.load))} {unit}"


def format_deduction(quantities: Quantities, part: Decimal, whole: Decimal, unit: str) -> str:
    """Write a deduction to the same decimals as the quantity that it is taken from."""
    load = quantities.correction.load
    places = decimal_places(round_for_ticket(whole, load)) if whole else 0
    return f"{format_number(rounded(part, places, load.ties))} {unit}"


def free_water_lines(
    quantities: Quantities, observed: Decimal, water: FreeWater | None
) -> list[TableLine]:
    """Return the total observed volume, the water gauge if there is one, and the free water."""
    load, unit = quantities.correction.load, quantities.correction.system.volume
    lines = [
        TableLine("total", "Total observed volume", format_quantity(quantities, observed, unit))
    ]
    if water and water.lookup:
        field = FIELDS[water.field.removeprefix("opening_")]
        reading = f"{format_number(water.reading)} {load.unit_of(field)}"
        lines.append(TableLine(field.name, field.label, reading))
    volume = format_deduction(quantities, water.volume if water else Decimal(0), observed, unit)
    return [*lines, TableLine("free_water", "Free water", volume)]


def gross_observed_line(quantities: Quantities, volume: Decimal) -> TableLine:
    text = format_quantity(quantities, volume, quantities.correction.system.volume)
    return TableLine("gross_observed", "Gross observed volume", text)


def factor_line(vcf: Decimal) -> TableLine:
    return TableLine("vcf", "Correction factor", format_plain(vcf, 6))


def sediment_lines(quantities: Quantities, gross: Decimal, net: Decimal) -> list[TableLine]:
    """Return the gross standard volume, and the sediment and water that comes off it."""
    percent, unit = quantities.correction.load.sediment, quantities.correction.system.volume
    share = f"({format_number(percent)} %) " if percent else ""
    deduction = format_deduction(quantities, gross - net, gross, unit)
    return [
        TableLine(
            "gross_standard", "Gross standard volume", format_quantity(quantities, gross, unit)
        ),
        TableLine("sediment", FIELDS["sediment"].label, share + deduction),
    ]


def net_volume_line(quantities: Quantities, net: Decimal) -> TableLine:
    correction = quantities.correction
    label = f"Net volume at {correction.format_temperature(correction.base)}"
    return TableLine(
        "net_volume", label, format_quantity(quantities, net, correction.system.volume)
    )


def product_table(quantities: Quantities) -> Table:
    """Return the table of the density, with the temperature if no gauging shows it."""
    correction = quantities.correction
    steps = correction.density_readings()
    if quantities.closing is None and correction.has_volume_correction:
        label, unit = FIELDS["temperature"].label, correction.system.temperature
        steps.insert(0, Step(label, format_plain(quantities.temperature), unit))
    lines = [TableLine(step.key, step.label, format_step(step)) for step in steps]
    return two_column_table("product", "Product", lines)


def receipt_table(quantities: Quantities) -> Table:
    """Return the table that compares a receipt with the shipper's figures."""
    rows = []
    for gain in quantities.gains:
        comparison = gain.comparison
        difference = rounded(abs(comparison.difference), int(quantities.correction.load.decimals))
        verdict = "Within" if comparison.is_within else "OUTSIDE"
        rows.append(
            (
                gain.label,
                f"{format_number(gain.shipped, 2)} {gain.unit}",
                format_quantity(quantities, gain.received, gain.unit),
                f"{gain.sign_label} {format_number(difference)} {gain.unit}",
                f"{rounded(comparison.percent, 2):+} %",
                f"{verdict} ±{format_number(comparison.tolerance)} %",
            )
        )
    header = ("", "Shipper's", "Ours", "Difference", "Share", "Tolerance")
    return Table("Against the shipper", "lrrrrr", header, tuple(rows), key="receipt")
