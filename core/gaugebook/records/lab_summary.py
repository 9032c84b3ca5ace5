"""What the ledger's list keeps of a density test."""

from decimal import Decimal
from typing import TYPE_CHECKING

from gaugebook.records.details import Details
from gaugebook.records.record import Summary
from gaugebook.values.numbers import plain

if TYPE_CHECKING:  # A gauger's window starts without the lab's modules.
    from gaugebook.lab.result import DensityResult


def lab_summary(result: "DensityResult") -> Summary:
    found, first = result.findings, result.statement.figures[0]
    control = result.sheet.control
    return Summary(
        product=found.liquid.key,
        product_name=found.liquid.name,
        quantity=first.value,
        unit=first.unit,
        base=f"{found.references[0]} °C",
        control=control.material if control else "",
        charted=plain(found.charted),
        suspect=" ".join(found.doubts),
    )


def lab_readings(result: "DensityResult", details: Details) -> tuple[list[str], list[Decimal]]:
    """The words and numbers that make two tests the same test."""
    numbers = [value for each in result.findings.determinations for value in each.filling]
    return [details.sample, result.findings.liquid.key], numbers
