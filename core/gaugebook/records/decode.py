"""Decodes a stored ticket or report, whichever release made it."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

import msgspec
from msgspec.structs import replace

from gaugebook.records.compatibility import NewerRecordError, invalid_field_path, unknown_keys
from gaugebook.records.details import Details
from gaugebook.records.entries import INPUTS_PREFIX, LedgerEntry
from gaugebook.records.record import KINDS, Letterhead, Record, Summary
from gaugebook.values.statement import Statement

_BLANK_SUMMARY = Summary(product="", product_name="", quantity="", unit="", base="")
_BLANK_RECORD = Record(
    kind="",
    issued_at="",
    version="",
    letterhead=Letterhead(),
    details=Details(),
    inputs={},
    results={},
    statement=Statement(title=""),
    summary=_BLANK_SUMMARY,
    fingerprint="",
)


def read_record(entry: LedgerEntry) -> tuple[Record, tuple[str, ...]]:
    """Return as much of an entry's record as this release can read, and what it does not know.

    If the record's number or time of issue cannot be read, both are taken from the entry.
    """
    record, unknown = decode_record(entry.read(dict[str, Any]))
    if not record.number or not record.issued_at:
        record = replace(record, number=entry.key, issued_at=entry.at)
    return record, unknown


def decode_record(raw: dict[str, Any]) -> tuple[Record, tuple[str, ...]]:
    """Convert decoded JSON to a record, and return it with the names of its unknown parts.

    Parts that cannot be read are left blank, so that a later release's record can still be listed.
    """
    try:
        record = msgspec.convert(raw, Record)
        unknown = list(unknown_keys(raw, record))
    except msgspec.ValidationError as error:
        record, unknown = _readable_parts(raw), [invalid_field_path(error)]
    if not _has_valid_figures(record.summary):
        record = replace(record, summary=replace(_BLANK_SUMMARY, product_name=record.kind))
        unknown.append("summary")
    if record.kind not in KINDS:
        return record, (f"kind {record.kind}",)
    try:
        # The inputs are converted only to find out whether they hold anything unknown.
        if record.is_lab_report:
            record.worksheet()
        else:
            record.load()
    except NewerRecordError as error:
        unknown += [INPUTS_PREFIX + name for name in error.unknown]
    return record, tuple(dict.fromkeys(unknown))


def _readable_parts(raw: dict[str, Any]) -> Record:
    """Convert a record field by field, leaving blank each one that is missing or invalid."""
    parts = {}
    for field in msgspec.structs.fields(Record):
        with suppress(KeyError, msgspec.ValidationError):
            parts[field.name] = msgspec.convert(raw[field.name], field.type)
    return replace(_BLANK_RECORD, **parts)


def _has_valid_figures(summary: Summary) -> bool:
    """Return whether the figures that totals add up are all finite numbers."""
    optional = filter(None, (summary.in_air, summary.in_vacuo, summary.billed))
    try:
        return all(Decimal(text).is_finite() for text in (summary.quantity, *optional))
    except ArithmeticError:
        return False
