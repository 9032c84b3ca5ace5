"""Taking in an entry from a file. Both sides of a clash are kept."""

from gaugebook.lab.control import Clearance
from gaugebook.ledger import signatures
from gaugebook.ledger.calibrations import CALIBRATIONS
from gaugebook.ledger.controls import CERTIFIED, CLEARANCE
from gaugebook.ledger.database import Database
from gaugebook.ledger.gaps import EXCERPT, RESTORE, Gap
from gaugebook.ledger.labbook import EQUIPMENT
from gaugebook.ledger.registers import BASELINES, CARS, PRODUCTS, SPECIFICATIONS, Revision
from gaugebook.ledger.schema import utc
from gaugebook.ledger.store import Ledger
from gaugebook.records.entries import LOGO, VOID, Entry, Void
from gaugebook.records.lab_entries import APPROVAL, RECALL, Approval, Recall
from gaugebook.values.errors import LedgerError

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


def merge(ledger: Ledger, entry: Entry) -> bool:
    """Insert an intact entry unless it is there already. Call it inside a transaction."""
    if not (held := is_held(ledger, entry)):
        check_readable(entry)
        ledger.insert(entry)
    signatures.take(ledger, entry, held)
    return not held


def is_held(db: Database, entry: Entry) -> bool:
    """A damaged copy in its place raises, so that it is never taken for the record."""
    in_its_place = db.sound_entries("chain = ? AND seq = ?", [entry.chain, entry.seq])
    return any(held.hash == entry.hash for held in in_its_place)


def check_readable(entry: Entry) -> None:
    """Nothing can be removed later, so nothing unreadable may get in."""
    try:
        utc(entry.at)
        if entry.kind == VOID:
            utc(entry.read(Void).at)
    except (ValueError, OverflowError) as error:
        raise LedgerError(f"The record of {entry.name} has no valid time.") from error
    if shape := _SHAPES.get(entry.kind):
        entry.read(shape)
