"""Taking in an entry from a file. Both sides of a clash are kept.

Moving entries between stations in a .gaugebook file.

Entries of a kind that this release does not know are kept and passed on all the same.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from gaugebook.backup.backup import sound_walk, write_all, write_over
from gaugebook.backup.rebuild import rebuild
from gaugebook.documents.listing import some_of
from gaugebook.lab.control import Clearance
from gaugebook.ledger import archive, conflicts, recalls, signatures, voids
from gaugebook.ledger.archive import Archive, Manifest
from gaugebook.ledger.database import Database, altered
from gaugebook.ledger.gaps import EXCERPT, RESTORE, Gap, gaps
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import entries_numbered, void_entries
from gaugebook.ledger.prefixes import prefix_of
from gaugebook.ledger.report_status import Cautions
from gaugebook.ledger.schema import utc
from gaugebook.ledger.sign_pending import vouch
from gaugebook.ledger.tickets import logo_entry
from gaugebook.records.decode import read_record
from gaugebook.records.entries import LOGO, TICKET, VOID, LedgerEntry, Void
from gaugebook.records.lab_entries import APPROVAL, RECALL, Approval, Recall
from gaugebook.registers.calibrations import CALIBRATIONS
from gaugebook.registers.controls import CERTIFIED, CLEARANCE, EQUIPMENT
from gaugebook.registers.register import BASELINES, CARS, PRODUCTS, SPECIFICATIONS, Revision
from gaugebook.storage.disk import failure
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, no_progress

_REGISTERS = (CARS, PRODUCTS, SPECIFICATIONS, BASELINES, CALIBRATIONS, EQUIPMENT, CERTIFIED)
_SHAPES: dict[str, type] = {
    LOGO: bytes,
    APPROVAL: Approval,
    RECALL: Recall,
    CLEARANCE: Clearance,
    RESTORE: list[Gap],
    EXCERPT: list[Gap],
    **{register.kind: Revision for register in _REGISTERS},
}


def merge(ledger: Ledger, entry: LedgerEntry) -> bool:
    """Insert an intact entry unless it is there already. Call it inside a transaction."""
    if not (held := is_held(ledger, entry)):
        check_readable(entry)
        ledger.insert(entry)
    signatures.take(ledger, entry, held)
    return not held


def is_held(db: Database, entry: LedgerEntry) -> bool:
    """A damaged copy in its place raises, so that it is never taken for the record."""
    in_its_place = db.sound_entries("chain = ? AND seq = ?", [entry.chain, entry.seq])
    return any(held.hash == entry.hash for held in in_its_place)


def check_readable(entry: LedgerEntry) -> None:
    """Nothing can be removed later, so nothing unreadable may get in."""
    try:
        utc(entry.at)
        if entry.kind == VOID:
            utc(entry.read(Void).at)
    except (ValueError, OverflowError) as error:
        raise LedgerError(f"The record of {entry.name} has no valid time.") from error
    if shape := _SHAPES.get(entry.kind):
        entry.read(shape)


def export(ledger: Ledger, path: Path, own: bool = False, progress: Progress = no_progress) -> int:
    """Write every entry, or with `own` those made under the present prefix and what they need."""
    vouch(ledger, progress)
    if not own:
        return write_all(ledger, path, progress)
    ledger.refuse_own_file(path)
    prefix, size = prefix_of(ledger), ledger.size()
    entries = _own_entries(ledger, prefix, sound_walk(ledger, size, progress))
    return archive.write(path, Manifest(size, own=prefix), signatures.attached(ledger, entries))


def export_and_tell(
    ledger: Ledger, path: Path, own: bool = False, progress: Progress = no_progress
) -> str:
    """Export to a file of the user's choice, which may be another station's only copy."""
    ledger.refuse_own_file(path)
    counts: list[int] = []
    kept = write_over(
        ledger, path, lambda to: counts.append(export(ledger, to, own, progress)), progress
    )
    lines = [f"Records written to {path}: {counts[0]:,}.", kept, _left_out(ledger) if own else ""]
    return "\n".join(filter(None, lines))


def _left_out(ledger: Ledger) -> str:
    station = ledger.station()
    used = {prefix for prefix, serial in station.serials.items() if serial}
    if earlier := sorted(used - {station.prefix, *station.left}):
        return (
            f"This station has also issued under {', '.join(earlier)}. To send those tickets too, "
            "export all the records."
        )
    return ""


def _own_entries(
    ledger: Ledger, prefix: str, entries: Iterator[LedgerEntry]
) -> Iterator[LedgerEntry]:
    def is_own(entry: LedgerEntry) -> bool:
        return entry.chain.startswith(f"{prefix}.")

    borrowed: set[str] = set()
    kinds = ledger.query("SELECT DISTINCT kind FROM entries")
    other_kinds = [kind for (kind,) in kinds if kind not in (TICKET, VOID)]
    for entry in filter(is_own, entries):
        waiting = [entry]
        while waiting:
            yield (current := waiting.pop())
            for needed in _needed_by(ledger, current, other_kinds):
                if not is_own(needed) and needed.hash not in borrowed:
                    if not needed.intact:
                        raise altered(needed)
                    borrowed.add(needed.hash)
                    waiting.append(needed)


def _needed_by(ledger: Ledger, entry: LedgerEntry, other_kinds: list[str]) -> Iterator[LedgerEntry]:
    """What it takes to reprint a ticket, follow its citation, and count its load once."""
    if entry.kind == TICKET:
        record = read_record(entry)[0]
        if record.letterhead.logo and (logo := logo_entry(ledger, record.letterhead.logo)):
            yield logo
        if record.summary.cites:
            yield from entries_numbered(ledger, record.summary.cites)
        yield from void_entries(ledger, entry)
        where = "kind = ? AND key = ?"
        for kind in other_kinds:  # Such as an approval, which has its report's number.
            yield from ledger.entries(where, [kind, entry.key])
        if record.is_lab_report:
            yield from recalls.recalls_of(ledger, entry)
        if record.replaces:
            where = "kind = ? AND key = ? AND previous = ?"
            yield from ledger.entries(where, [VOID, record.replaces, entry.hash])
    elif entry.kind == VOID:
        strike = voids.derive(ledger, entry)
        for ticket in ((strike.number, strike.ticket), (strike.new_number, strike.new_ticket)):
            yield from ledger.entries("kind = ? AND key = ? AND hash = ?", [TICKET, *ticket])


def import_file(ledger: Ledger, path: Path, progress: Progress = no_progress) -> Counter[str]:
    """Add what the ledger lacks, or nothing at all. Returns the new entries, counted by kind.

    If the ledger's own copy of a record is damaged, the ledger is rebuilt to take the file's.
    """
    try:
        return _import(ledger, path, progress)
    except LedgerError as error:
        if not error.damaged:
            raise
    with archive.open_to_read(path) as file:
        for _ in Archive(file, path).entries(progress):
            pass  # A file that will be refused must change nothing.
    rebuild(ledger.home, progress)
    with Ledger(ledger.home) as rebuilt:
        return _import(rebuilt, path, progress)


def _import(ledger: Ledger, path: Path, progress: Progress) -> Counter[str]:
    added: Counter[str] = Counter()
    try:
        with archive.open_to_read(path) as file, ledger.transaction():
            source = Archive(file, path)
            before = gaps(ledger) if source.manifest.own else []
            for entry in source.entries(progress):
                if merge(ledger, entry):
                    added[entry.kind] += 1
            if source.manifest.own and added:
                _note_excerpt(ledger, source.manifest.own, before)
    except OSError as error:
        raise failure("read", path, error) from error
    return added


def _note_excerpt(ledger: Ledger, prefix: str, before: list[Gap]) -> None:
    """The other stations' records come without their neighbours, and that is no loss."""
    opened = [
        gap
        for gap in gaps(ledger)
        if gap.prefix != prefix and not any(old.covers(gap) for old in before)
    ]
    if opened:
        ledger.append(EXCERPT, "", opened)


def by_kind(added: Counter[str]) -> str:
    """
    >>> by_kind(Counter(ticket=1200, void=1))
    '1,200 tickets, 1 void'
    """
    return ", ".join(
        f"{count:,} {kind}" if count == 1 else f"{count:,} {kind}s"
        for kind, count in added.most_common()
        if kind.isalpha() and kind not in (RESTORE, EXCERPT)
    )


def describe(ledger: Ledger, added: Counter[str]) -> str:
    """What an import brought, and what in the ledger then needs the user's attention."""
    if kinds := by_kind(added):
        lines = [f"Imported {kinds}."]
    elif added:
        lines = [f"Records imported: {added.total():,}."]
    else:
        lines = ["The ledger already had every record."]
    if doubted := _of_distrusted_keys(ledger, added[TICKET]):
        lines.append(
            f"Warning: a key that you distrust signed {some_of(doubted)}. Such tickets are "
            "flagged, and counted until you void them."
        )
    if newer := sum(bool(line.unknown) for line in conflicts.flagged(ledger)):
        lines.append(
            f"Tickets made by a newer Gaugebook: {newer:,}. They are kept, listed and passed on, "
            "but cannot be recalculated here."
        )
    if warning := _prefix_warning(ledger, added[TICKET]):
        lines.append(warning)
    return "\n".join([*lines, *recalls.sentences(ledger)])


def _of_distrusted_keys(ledger: Ledger, new_tickets: int) -> list[str]:
    if not (trust := Cautions(ledger).trust):
        return []
    rows = ledger.query("SELECT number, hash FROM tickets ORDER BY id DESC LIMIT ?", [new_tickets])
    return [number for number, digest in reversed(rows) if trust.disowner(ledger, number, digest)]


def _prefix_warning(ledger: Ledger, new_tickets: int) -> str:
    """Two stations can have one prefix before any of their standing tickets clash."""
    prefix = prefix_of(ledger)
    sql = "SELECT prefix FROM tickets ORDER BY id DESC LIMIT ?"
    count = ledger.query(sql, [new_tickets]).count((prefix,))
    if not count or conflicts.prefix_advice(conflicts.clashes(ledger), prefix):
        return ""
    return (
        f"Imported tickets with this station's own prefix, {prefix}: {count:,}. If another "
        "computer still issues under it, give one of the two a new prefix."
    )
