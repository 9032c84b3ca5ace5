"""What the ledger's list keeps of a density test."""

from decimal import Decimal
from typing import TYPE_CHECKING

import msgspec

from gaugebook.records.details import Details
from gaugebook.records.record import Record, Summary
from gaugebook.values.numbers import plain

if TYPE_CHECKING:  # A gauger's window starts without the lab's modules.
    from gaugebook.lab.result import DensityResult

REPORT_TEMPLATE = "lab-2"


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
        out_of_control=found.in_control is False,
    )


class _Named(msgspec.Struct):
    name: str = ""
    number: str = ""
    certificate: str = ""


class _Apparatus(msgspec.Struct):
    pycnometer: str = ""
    certificate: _Named | None = None
    equipment: tuple[_Named, ...] = ()
    calibration_equipment: tuple[_Named, ...] = ()


def lab_words(record: Record) -> tuple[str, ...]:
    """What a report can be searched by: its pycnometer, calibration and equipment."""
    if record.kind != "pycnometer":
        return ()
    try:
        used = msgspec.convert(record.inputs, _Apparatus)
    except msgspec.ValidationError:  # A later release made it.
        return ()
    items = (*used.equipment, *used.calibration_equipment)
    names = [name for item in items for name in (item.name, item.certificate)]
    names += [used.pycnometer, used.certificate.number if used.certificate else ""]
    return tuple(dict.fromkeys(filter(None, names)))


def lab_readings(result: "DensityResult", details: Details) -> tuple[list[str], list[Decimal]]:
    """The words and numbers that make two tests the same test."""
    numbers = [value for each in result.findings.determinations for value in each.filling.readings]
    return [details.sample, result.findings.liquid.key], numbers
