"""The rows behind the database's views, which site.sql describes. No station reads them."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from gaugebook.documents.totals import customer_key
from gaugebook.ledger import index, voids
from gaugebook.ledger.database import Database
from gaugebook.ledger.schema import utc
from gaugebook.products.names import grade_key
from gaugebook.records.entries import TICKET, VOID, SignedEntry, Void

Row = dict[str, str | None]


def report_rows(ledger: Database, entries: Sequence[SignedEntry]) -> tuple[list[Row], list[Row]]:
    lines = [_line(entry) for entry in entries if entry.kind == TICKET]
    struck = [_strike(ledger, entry) for entry in entries if entry.kind == VOID]
    return [*map(_storable, lines)], [*map(_storable, struck)]


def _storable(row: Row) -> Row:
    """PostgreSQL's text cannot hold the null character."""
    return {name: text and text.replace("\0", " ") for name, text in row.items()}


def _figure(text: str) -> str | None:
    return str(Decimal(text)) if text else None


def _day(text: str) -> str | None:
    try:
        return str(date.fromisoformat(text))
    except ValueError:
        return None


def _line(entry: SignedEntry) -> Row:
    line, signer = index.row_of(entry)[1], entry.signatures[0].signer
    assert line.summary is not None
    facts, s = line.details, line.summary
    return {
        "hash": entry.hash,
        "number": line.number,
        "check_code": entry.check_code,
        "kind": line.kind,
        "issued_at": f"{utc(line.issued_at)}Z",
        "load_date": _day(line.day),
        "movement": s.movement,
        "product": s.product_name,
        "grade": s.grade,
        "grade_key": grade_key(s.grade),
        "customer": facts.customer,
        "customer_key": customer_key(facts.customer),
        "seller": facts.seller,
        "carrier": facts.carrier,
        "car": facts.car or facts.sample,
        "reference": facts.reference,
        "operator": facts.operator,
        "net_volume": _figure(s.quantity) if s.base and s.weight_unit else None,
        "unit": s.unit,
        "base": s.base,
        "weight_in_vacuo": _figure(s.in_vacuo),
        "weight_in_air": _figure(s.in_air),
        "weight_unit": s.weight_unit,
        "billed": _figure(s.billed),
        "billed_unit": s.billed_unit,
        "result": s.headline(".") if s.quantity else "",
        "cites": s.cites,
        "replaces": line.replaces,
        "station": signer.prefix,
        "fingerprint": signer.fingerprint,
    }


def _strike(ledger: Database, entry: SignedEntry) -> Row:
    strike, void = voids.derive(ledger, entry), entry.read(Void)
    return {
        "number": strike.number,
        "ticket": strike.ticket,
        "new_number": strike.new_number,
        "new_ticket": strike.new_ticket,
        "voided_at": f"{utc(void.at)}Z",
        "reason": void.reason,
    }
