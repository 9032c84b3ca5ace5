"""What the ledger's list keeps of a density test.

From a result to the record of it, which is a draft until the ledger gives it a number.
"""

from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING

import msgspec
from msgspec.structs import replace

from gaugebook.gauging.billing import reported
from gaugebook.gauging.result import VolumeResult
from gaugebook.gauging.ticket_text import billed_quantity
from gaugebook.loads.load import Load, movement_of, vessel_named, vessel_of
from gaugebook.records.details import Details
from gaugebook.records.hashing import sha256
from gaugebook.records.record import LAB_REPORT, Letterhead, Record, Result, Summary
from gaugebook.records.stored_statement import to_stored
from gaugebook.records.version import __version__
from gaugebook.values.dates import now
from gaugebook.values.numbers import CONTEXT, format_plain, rounded
from gaugebook.values.statement import Statement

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
        charted=format_plain(found.charted_value),
        suspect=" ".join(found.suspect_reasons),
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
    if not record.is_lab_report:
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


TICKET_TEMPLATE = "2"


def draft(result: Result, details: Details, letterhead: Letterhead) -> Record:
    kind = LAB_REPORT
    template = REPORT_TEMPLATE
    if isinstance(result, VolumeResult):
        kind, template = result.quantities.correction.kind, TICKET_TEMPLATE
    return Record(
        kind=kind,
        issued_at=now(),
        version=__version__,
        letterhead=letterhead,
        details=details,
        inputs=msgspec.to_builtins(result.stored_inputs()),
        results=result.to_json(),
        statement=stored_statement(result),
        summary=summarize(result),
        fingerprint=fingerprint(result, details),
        template=template,
    )


def stored_statement(result: Result) -> Statement:
    """Return the result's statement in the form in which a record stores it."""
    if not isinstance(result, VolumeResult):
        return to_stored(result.statement)
    correction = result.quantities.correction
    return to_stored(result.statement, correction.format_temperature(correction.base))


def summarize(result: Result) -> Summary:
    if not isinstance(result, VolumeResult):
        return lab_summary(result)
    q, load = result.quantities, result.load
    c, system = q.correction, q.correction.system
    in_air = "" if q.in_air is None else format_plain(reported(q.in_air, load))
    figure, unit = billed_quantity(q)
    by_weight = Summary(
        product=load.product,
        product_name=c.name,
        quantity=in_air,
        unit=system.weight,
        base="",
        in_air=in_air,
        weight_unit=system.weight,
        grade=load.grade,
        movement=q.movement,
        vessel=vessel_of(load),
        billed=figure,
        billed_unit=unit,
    )
    if not c.has_volume_correction:
        return by_weight
    return replace(
        by_weight,
        quantity=format_plain(reported(q.net, load)),
        unit=system.volume,
        base=_base_name(c.base, system.temperature),
        observed=format_plain(q.observed, 4),
        temperature=format_plain(q.temperature),
        vcf=format_plain(q.vcf, 10),
        unrounded=format_plain(rounded(q.net, 6)),
        density=format_plain(c.density, 9) if c.density else "",
        in_vacuo="" if q.in_vacuo is None else format_plain(reported(q.in_vacuo, load)),
        direction=q.direction or "",
        cites=load.lab.number if load.lab else "",
    )


@lru_cache(maxsize=16)
def _base_name(base: Decimal, unit: str) -> str:
    return f"{format_plain(base.normalize(CONTEXT))} {unit}"


def fingerprint(result: Result, details: Details) -> str:
    return sha256(readings_key(result, details).encode())[:20]


def readings_key(result: Result, details: Details) -> str:
    """The same for the same load or test, however its file or its numbers were spelled.

    Only the car and the readings count: a load with a corrected customer or density is still
    the same load.
    """
    numbers: list[Decimal]
    if not isinstance(result, VolumeResult):
        words, numbers = lab_readings(result, details)
    else:
        q = result.quantities
        words = [details.car or details.reference, result.load.product]
        numbers = [q.observed, q.temperature, *([q.opening.observed] if q.opening else [])]
        if not q.correction.has_volume_correction and q.in_air:
            numbers = [q.in_air]
    parts = ["".join(word.casefold().split()) for word in words]
    parts += [format_plain(number.normalize(CONTEXT), 4) for number in numbers]
    return "|".join(parts)


def full_summary(record: Record) -> Summary:
    """With the vessel and the movement, which a ticket of release 1.0.0 does not state.

    Summary pages are redrawn through this, so its answer for a stored record may never change.
    """
    summary = record.summary
    if summary.movement or not summary.weight_unit:
        return summary
    vessel, car_type = vessel_named(record.details.car), record.inputs.get("car_type")
    if car_type == "storage":
        vessel = "tank"
    elif car_type and vessel == "tank":
        vessel = "car"
    load = Load(vessel=vessel)
    return replace(summary, vessel=vessel_of(load), movement=movement_of(load, summary.direction))
