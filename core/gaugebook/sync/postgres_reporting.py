"""Builds the rows behind the database's reporting views, which site.sql defines.

A station writes these rows with each changeset, for the office to query. No station reads them.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from gaugebook.documents.totals import customer_key
from gaugebook.ledger import index, voids
from gaugebook.ledger.database import Database
from gaugebook.ledger.schema import to_utc
from gaugebook.products.names import grade_key
from gaugebook.records.entries import TICKET, VOID, SignedEntry, Void

ReportingRow = dict[str, str | None]


def ticket_rows(entries: Sequence[SignedEntry]) -> list[ReportingRow]:
    """Return a row of the table `lines` for each ticket among the entries."""
    return [_without_nulls(_ticket_row(entry)) for entry in entries if entry.kind == TICKET]


def void_rows(ledger: Database, entries: Sequence[SignedEntry]) -> list[ReportingRow]:
    """Return a row of the table `strikes` for each void among the entries."""
    return [_without_nulls(_void_row(ledger, entry)) for entry in entries if entry.kind == VOID]


def _ticket_row(entry: SignedEntry) -> ReportingRow:
    line = index.build_ticket_row(entry)[1]
    signer = entry.signatures[0].signer
    assert line.summary is not None
    details, summary = line.details, line.summary
    return {
        "hash": entry.hash,
        "number": line.number,
        "check_code": entry.check_code,
        "kind": line.kind,
        "issued_at": f"{to_utc(line.issued_at)}Z",
        "load_date": _sql_date(line.day),
        "movement": summary.movement,
        "product": summary.product_name,
        "grade": summary.grade,
        "grade_key": grade_key(summary.grade),
        "customer": details.customer,
        "customer_key": customer_key(details.customer),
        "seller": details.seller,
        "carrier": details.carrier,
        "car": details.car or details.sample,
        "reference": details.reference,
        "operator": details.operator,
        "net_volume": _sql_number(summary.quantity)
        if summary.base and summary.weight_unit
        else None,
        "unit": summary.unit,
        "base": summary.base,
        "weight_in_vacuo": _sql_number(summary.in_vacuo),
        "weight_in_air": _sql_number(summary.in_air),
        "weight_unit": summary.weight_unit,
        "billed": _sql_number(summary.billed),
        "billed_unit": summary.billed_unit,
        "result": summary.headline(".") if summary.quantity else "",
        "cites": summary.cites,
        "replaces": line.replaces,
        "station": signer.prefix,
        "fingerprint": signer.fingerprint,
    }


def _void_row(ledger: Database, entry: SignedEntry) -> ReportingRow:
    link = voids.derive_void_link(ledger, entry)
    void = entry.read(Void)
    return {
        "number": link.number,
        "ticket": link.ticket,
        "new_number": link.new_number,
        "new_ticket": link.new_ticket,
        "voided_at": f"{to_utc(void.at)}Z",
        "reason": void.reason,
    }


def _without_nulls(row: ReportingRow) -> ReportingRow:
    """Replace each null character with a space, because PostgreSQL's text cannot hold one."""
    return {name: text.replace("\0", " ") if text else text for name, text in row.items()}


def _sql_number(text: str) -> str | None:
    return str(Decimal(text)) if text else None


def _sql_date(text: str) -> str | None:
    try:
        return str(date.fromisoformat(text))
    except ValueError:
        return None
