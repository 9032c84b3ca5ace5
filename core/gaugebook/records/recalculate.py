"""What has been corrected in the calculations since a record was made.

Whether a record's figures follow from its inputs.
"""

import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from typing import Any

from msgspec.structs import replace

from gaugebook.gauging.result import VolumeResult
from gaugebook.loads.load import RULES
from gaugebook.records.record import Record
from gaugebook.records.summary import stored_statement, summarize
from gaugebook.records.version import __version__
from gaugebook.values.errors import InputError, quoted
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import decimal_places, full_precision, rounded
from gaugebook.values.statement import Statement, Step


def corrected_since(record: Record) -> list[str]:
    """A sentence for each corrected rule that would change this record's figures today."""
    if record.is_lab_report:
        return _in_the_lab(record)
    if (load := record.load()).rules >= RULES:
        return []
    then, today = VolumeResult(load), VolumeResult(replace(load, rules=RULES))
    unit, notes = then.quantities.correction.system.volume, []
    if then.quantities.weight_volume != today.quantities.weight_volume or then.vcf != today.vcf:
        notes.append(
            "Corrected since it was issued: the factor at 60.0 °F is exactly 1. The net volume "
            f"would be {format_amount(today.net_volume, unit, 2)}, not {format_amount(then.net_volume, unit, 2)}."
        )
    elif today.max_volume and then.max_volume != today.max_volume:
        largest = format_amount(rounded(today.max_volume, 0, "down"), unit)
        over = ", and this load is over it" if today.observed_volume > today.max_volume else ""
        notes.append(
            "Corrected since it was issued: the outage rule leaves a cool load room to warm. "
            f"The largest load would be {largest}{over}."
        )
    return notes


def _in_the_lab(record: Record) -> list[str]:
    from gaugebook.lab.result import DensityResult
    from gaugebook.lab.worksheet import RULES_VERSION as LAB_RULES

    if (sheet := record.worksheet()).rules >= LAB_RULES:
        return []
    then = DensityResult(sheet).findings
    try:
        today = DensityResult(replace(sheet, rules=LAB_RULES)).findings
    except InputError as error:
        return [f"Corrected since it was issued: it would now be refused. {error}"]
    if then.liquid.is_general_method == today.liquid.is_general_method:
        return []
    reference = then.references[0]
    was, now = (rounded(found.mean(reference), 4, sheet.ties) for found in (then, today))
    return [
        f"Corrected since it was issued: {quoted(sheet.liquid)} is {today.liquid.key}, a Table 1 "
        f"liquid. Its density at {reference} °C would be {now} g/mL, not {was} g/mL."
    ]


_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_SAME = Decimal("1e-20")
# The figures that the QR code and a summary page print.
_LISTED = ("quantity", "unit", "in_vacuo", "in_air", "weight_unit")
_BILLED = ("billed", "billed_unit", "grade", "movement")


def recalculation_faults(record: Record) -> list[str]:
    """A record of this release must match to the letter. Another may be worded in its own way."""
    result, ours = record.recalculate(), record.version == __version__
    faults = _differences(record.results, result.to_json(), "")
    listed, statement = summarize(result), stored_statement(result)
    for name in _LISTED + _BILLED if record.statement.billed else _LISTED:
        stored, fresh = getattr(record.summary, name), getattr(listed, name)
        if ours or not (_NUMBER.fullmatch(stored) and _among(stored, [fresh])):
            faults += _differences(stored, fresh, name)
    if lead := record.statement.billed:
        faults += _differences(lead.value, record.summary.billed, "the billed quantity")
    if ours and record.statement.measurement != statement.measurement:
        faults.append("its measurement is not the one that its inputs give.")
    if record.statement.headline and _led_by(record.statement) != _led_by(statement):
        faults.append("its headline is not the one that its inputs give.")
    for part in ("readings", "figures"):
        printed, steps = getattr(record.statement, part), getattr(statement, part)
        if ours:
            agree = [(s.value, s.unit) for s in printed] == [(s.value, s.unit) for s in steps]
        else:
            agree = all(_follows(step, steps, statement) for step in printed)
        if not agree:
            values = (", ".join(f"{s.value} {s.unit}" for s in each) for each in (printed, steps))
            faults.append(
                "its {} are {}, but its inputs give {}.".format(part, *map(quoted, values))
            )
    return faults


def _led_by(statement: Statement) -> tuple[str, ...]:
    head = statement.headline
    return (head.result.value, head.result.unit, head.uncertainty, head.verdict) if head else ()


def _follows(printed: Step, same_part: Sequence[Step], fresh: Statement) -> bool:
    """Whether today's line of that label has its numbers or, if the label is gone, any line."""
    lines = [step for step in same_part if step.label == printed.label]
    lines = lines or [*fresh.readings, *fresh.figures, *fresh.equivalents, *fresh.working]
    return _among(printed.value, [step.value for step in lines])


@full_precision
def _among(printed: str, fresh: Sequence[str]) -> bool:
    """Whether each number in `printed` is one in `fresh`, perhaps to more or fewer decimals."""
    known = [Decimal(number) for text in fresh for number in _NUMBER.findall(text)]
    return all(
        any(_rounded_alike(Decimal(number), other) for other in known)
        for number in _NUMBER.findall(printed)
    )


def _rounded_alike(one: Decimal, other: Decimal) -> bool:
    places = min(decimal_places(one), decimal_places(other))
    return 2 * abs(one - other) <= Decimal(1).scaleb(-places)


@full_precision
def _differences(stored: Any, fresh: Any, name: str) -> list[str]:
    """Where the stored figures differ. Wording, and keys that a later release added, may."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        keys = [key for key in stored if key in fresh and key not in ("notices", "suspect")]
        return [fault for key in keys for fault in _differences(stored[key], fresh[key], key)]
    if isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        return [
            fault for pair in zip(stored, fresh, strict=True) for fault in _differences(*pair, name)
        ]
    try:
        same = stored == fresh or abs(Decimal(stored) - Decimal(fresh)) < _SAME
    except (InvalidOperation, TypeError, ValueError):
        same = False
    return (
        []
        if same
        else [f"{name} is {quoted(stored, 20)}, but recalculates to {quoted(fresh, 20)}."]
    )
