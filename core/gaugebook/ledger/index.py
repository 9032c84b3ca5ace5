"""Storing an entry, with the rows of `tickets` and `strikes` that are derived from it."""

import zlib
from collections import Counter

import msgspec

from gaugebook.documents.listing import Listing
from gaugebook.ledger import chain_breaks, voids
from gaugebook.ledger.database import Database, damaged
from gaugebook.ledger.schema import ENTRY_COLUMNS, NUMBER, searchable, utc
from gaugebook.records.decode import read_record
from gaugebook.records.entries import TICKET, VOID, LedgerEntry, columns
from gaugebook.records.summary import full_summary, lab_words
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, with_progress

COLUMNS = (
    "number, hash, prefix, serial, utc, day, words, kind, product, cites, control, fingerprint, "
    "seal, listing"
)
_DECODER = msgspec.json.Decoder(Listing)
SPOILT = "its list of tickets was altered"


def add(db: Database, entry: LedgerEntry) -> None:
    sql = f"INSERT INTO entries ({ENTRY_COLUMNS}) VALUES (?{', ?' * 7})"
    db.query(sql, columns(entry))
    _derive(db, entry)


def _derive(db: Database, entry: LedgerEntry) -> None:
    if entry.kind == VOID:
        voids.refresh(db, entry.key)
    elif entry.kind == TICKET:
        row, line = row_of(entry)
        db.query(f"INSERT INTO tickets ({COLUMNS}) VALUES (?{', ?' * (len(row) - 1)})", row)
        for number in filter(None, (line.number, line.replaces)):
            voids.refresh(db, number)


def fill(db: Database, progress: Progress) -> None:
    """Derive every row. An altered entry gets none, and `check` then refuses to add up."""
    for entry in with_progress(db.walk(), db.size(), progress):
        if entry.intact:
            _derive(db, entry)


def row_of(entry: LedgerEntry) -> tuple[tuple[str | int, ...], Listing]:
    """The `tickets` row of a ticket's entry, in the order of COLUMNS, and the listing in it."""
    record, unknown = read_record(entry)
    facts, summary, match = record.details, full_summary(record), NUMBER.fullmatch(record.number)
    try:
        when = utc(record.issued_at)
    except (ValueError, OverflowError):
        when = ""
    if not match or record.number != entry.key or not when:
        raise LedgerError(f"The record of {entry.name} has no valid number or time.")
    words: tuple[str, ...] = (
        record.number,
        facts.car,
        facts.sample,
        facts.customer,
        facts.reference,
    )
    words += (summary.product_name, summary.grade, summary.movement)
    words += lab_words(record)
    line = Listing(
        number=record.number,
        kind=record.kind,
        issued_at=record.issued_at,
        details=facts,
        summary=summary,
        hash=entry.hash,
        replaces=record.replaces,
        unknown=unknown,
        warnings=tuple(notice.text for notice in record.statement.notices if notice.warning),
    )
    listing = msgspec.json.encode(line)
    row = (
        record.number,
        entry.hash,
        match[1],
        int(match[2]),
        when,
        facts.date or record.issued_at[:10],
        "|".join(map(searchable, words)),
        record.kind,
        summary.product,
        summary.cites,
        summary.control,
        record.fingerprint,
        zlib.crc32(listing),
        listing.decode(),
    )
    return row, line


def read_listing(listing: object, seal: object) -> Listing:
    if not isinstance(listing, bytes) or zlib.crc32(listing) != seal:
        raise damaged(SPOILT)
    try:
        return _DECODER.decode(listing)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise damaged(SPOILT) from error


def check(db: Database) -> None:
    """Refuse unless the list has every ticket and every void. It reads no ticket's record."""
    with db.atomic("BEGIN"):
        if db.file_faults("tickets"):
            raise damaged(SPOILT)
        _compare_numbers(db)
        check_outline(db)
        chain_breaks.check(db)


def check_outline(db: Database) -> list[voids.VoidLink]:
    """The quick part: a line for each ticket, and every void, which it returns.

    Call it inside a transaction.
    """
    recorded = db.query("SELECT count(*) FROM entries WHERE kind = ?", [TICKET])
    if recorded != db.query("SELECT count(*) FROM tickets"):
        _compare_numbers(db)
        raise damaged(SPOILT)
    derived = [voids.derive(db, void) for void in db.sound_entries("kind = ?", [VOID])]
    if db.file_faults("strikes") or Counter(derived) != Counter(voids.stored(db)):
        raise damaged("its list of voids was altered")
    return derived


def _compare_numbers(db: Database) -> None:
    recorded = Counter(db.query("SELECT key FROM entries WHERE kind = ?", [TICKET]))
    listed = Counter(db.query("SELECT number FROM tickets"))
    if odd := sorted(str(number) for (number,) in (recorded - listed) + (listed - recorded)):
        raise damaged(f"its list and its records differ on ticket {odd[0]!r}")
