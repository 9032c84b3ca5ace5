"""Finding tickets: by words and dates, by the report that they cite, and by their readings."""

from collections.abc import Sequence

import msgspec

from gaugebook.documents.listing import Listing
from gaugebook.ledger.schema import searchable
from gaugebook.ledger.store import Ledger
from gaugebook.values.errors import LedgerError

_DECODER = msgspec.json.Decoder(Listing)
_IS_VOID = "EXISTS (SELECT 1 FROM entries WHERE entries.kind = 'void' AND key = tickets.number)"
_NEWEST_FIRST = "ORDER BY utc DESC, number DESC"
_MOST_WORDS = 12


def listings(ledger: Ledger, clause: str, values: Sequence[object] = ()) -> list[Listing]:
    found = []
    for text, is_void in ledger.query(f"SELECT listing, {_IS_VOID} FROM tickets {clause}", values):
        try:
            line = _DECODER.decode(text)
        except msgspec.DecodeError as error:
            raise LedgerError("The ledger's list was altered. Verify the ledger.") from error
        line.status = "void" if is_void else "issued"
        found.append(line)
    return found


def search(
    ledger: Ledger, text: str = "", first: str = "", last: str = "", limit: int = -1
) -> list[Listing]:
    """Newest first. Every word must occur. Dates bound the load date, else the issue date."""
    words = [searchable(word) for word in text.split()[:_MOST_WORDS]]
    tests = [("day >= ?", first), ("day <= ?", last), *(("instr(words, ?)", w) for w in words)]
    where = " AND ".join(test for test, value in tests if value) or "1"
    clause = f"INDEXED BY tickets_by_time WHERE {where} {_NEWEST_FIRST} LIMIT ?"
    return listings(ledger, clause, [*(value for _, value in tests if value), limit])


def citing(ledger: Ledger, report: str) -> list[Listing]:
    """The standing tickets that took their density from this report."""
    clause = f"WHERE cites != '' AND cites = ? AND NOT {_IS_VOID} ORDER BY number"
    return listings(ledger, clause, [report])


def reports_for(ledger: Ledger, product: str, limit: int = 200) -> list[Listing]:
    """Standing test reports for a product, control samples aside."""
    where = f"kind = 'pycnometer' AND product = ? AND control = '' AND NOT {_IS_VOID}"
    return listings(ledger, f"WHERE {where} {_NEWEST_FIRST} LIMIT ?", [product, limit])


def control_samples(ledger: Ledger) -> list[Listing]:
    return listings(ledger, "WHERE control != '' ORDER BY utc, number")


def already_issued(ledger: Ledger, fingerprint: str, date: str, but: str = "") -> str:
    """The number of a standing ticket for the same load, unless their load dates differ."""
    where = f"fingerprint = ? AND number != ? AND NOT {_IS_VOID}"
    for line in listings(ledger, f"WHERE {where}", [fingerprint, but]):
        if same_day(date, line.details.date):
            return line.number
    return ""


def same_day(one: str, other: str) -> bool:
    """A load with no date may be from any day."""
    return one == other or not one or not other


def history(ledger: Ledger, names: Sequence[str]) -> dict[str, list[str]]:
    """What these fields held on recent tickets, latest first, for completion."""
    recent = [line.details for line in listings(ledger, "ORDER BY id DESC LIMIT 2000")]
    return {
        name: list(dict.fromkeys(filter(None, (getattr(details, name) for details in recent))))
        for name in names
    }
