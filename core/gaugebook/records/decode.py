"""Reading a stored ticket, whichever release made it."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

import msgspec
from msgspec.structs import replace

from gaugebook.records.compatibility import NewerRecordError, place_of, unknown_keys
from gaugebook.records.details import Details
from gaugebook.records.entries import LedgerEntry
from gaugebook.records.record import KINDS, Letterhead, Record, Summary
from gaugebook.values.statement import Statement

_NO_FIGURES = Summary(product="", product_name="", quantity="", unit="", base="")
_BLANK = Record(
    kind="",
    issued_at="",
    version="",
    letterhead=Letterhead(),
    details=Details(),
    inputs={},
    results={},
    statement=Statement(title=""),
    summary=_NO_FIGURES,
    fingerprint="",
)


def read_record(entry: LedgerEntry) -> tuple[Record, tuple[str, ...]]:
    """As much of a ticket as this release can read, and the names of what it does not know."""
    record, unknown = record_from(entry.read(dict[str, Any]))
    if not record.number or not record.issued_at:
        record = replace(record, number=entry.key, issued_at=entry.at)
    return record, unknown


def record_from(raw: dict[str, Any]) -> tuple[Record, tuple[str, ...]]:
    try:
        record = msgspec.convert(raw, Record)
        unknown = list(unknown_keys(raw, record))
    except msgspec.ValidationError as error:
        record, unknown = _readable_parts(raw), [place_of(error)]
    if not _adds_up(record.summary):
        record = replace(record, summary=replace(_NO_FIGURES, product_name=record.kind))
        unknown.append("summary")
    if record.kind not in KINDS:
        return record, (f"kind {record.kind}",)
    try:
        record.worksheet() if record.is_lab_report else record.load()
    except NewerRecordError as error:
        unknown += [f"inputs.{name}" for name in error.unknown]
    return record, tuple(dict.fromkeys(unknown))


def _readable_parts(raw: dict[str, Any]) -> Record:
    parts = {}
    for field in msgspec.structs.fields(Record):
        with suppress(KeyError, msgspec.ValidationError):
            parts[field.name] = msgspec.convert(raw[field.name], field.type)
    return replace(_BLANK, **parts)


def _adds_up(summary: Summary) -> bool:
    """Whether the figures that totals use are numbers."""
    others = filter(None, (summary.in_air, summary.in_vacuo, summary.billed))
    try:
        return all(Decimal(text).is_finite() for text in (summary.quantity, *others))
    except ArithmeticError:
        return False
