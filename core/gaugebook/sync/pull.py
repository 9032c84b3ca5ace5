"""Looking at what has come to the place, and what has gone from it.

Taking in the parcels that are due. The ledger is never held while the place is being read.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from gaugebook.backup.exchange import check_readable, merge
from gaugebook.ledger import index, signatures
from gaugebook.ledger.database import link_of
from gaugebook.ledger.ledger import Ledger
from gaugebook.records.entries import TICKET, SignedEntry, signed
from gaugebook.records.signing import PASSED, Signature, Signer
from gaugebook.sync.remote import (
    MOST_RECORDS,
    SHELF_SIZE,
    Changeset,
    ChangesetKey,
    InvalidChangesetError,
    Remote,
    Unreadable,
    slot_of,
    unpack,
)
from gaugebook.sync.state import SyncState
from gaugebook.sync.stations import TrustFilter
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, with_progress


def survey(place: Remote, memory: SyncState, writer: str, thorough: bool) -> int:
    """Bring the memory's list of parcels up to date. Returns the serial of the writer's next.

    Only a `thorough` survey looks at the full shelves, and tries again what it had given up on.
    """
    shelves = place.shelves()
    last = {shelf.partition("/")[0]: shelf for shelf in sorted(shelves)}
    known = dict(memory.query("SELECT shelf, is_full FROM shelves"))
    closed = set() if thorough else set(filter(known.get, shelves)) - set(last.values())
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for (shelf, name), stamp in place.parcels(shelves - closed).items():
        found[shelf][name] = stamp
    with memory.atomic():
        for shelf in sorted((shelves | known.keys()) - closed):
            _compare(memory, shelf, found[shelf])
            if (is_full := _is_full(memory, shelf, found[shelf])) != known.get(shelf):
                memory.query("REPLACE INTO shelves VALUES (?, ?)", [shelf, is_full])
        if thorough:
            memory.query("UPDATE parcels SET due = 1 WHERE fault != '' AND due = 0")
    if writer not in last:
        return 0
    number = int(last[writer].partition("/")[2])
    return number * SHELF_SIZE + max(_slots(found[last[writer]]), default=-1) + 1


def _slots(names: Iterable[str]) -> set[int]:
    return {slot for slot in map(slot_of, names) if slot is not None}


def _compare(memory: SyncState, shelf: str, stamps: dict[str, str]) -> None:
    new = dict(stamps)
    sql = "SELECT id, name, stamp FROM parcels WHERE shelf = ?"
    for parcel, name, stamp in memory.query(sql, [shelf]):
        if new.get(name) == stamp:
            del new[name]
        else:
            memory.drop_parcel(parcel)
    for name in sorted(new):
        memory.add_parcel(ChangesetKey(shelf, name), new[name])


def _is_full(memory: SyncState, shelf: str, stamps: dict[str, str]) -> bool:
    """A shelf with a file that is half copied must still be watched."""
    sql = "SELECT 1 FROM parcels WHERE shelf = ? AND (due > 0 OR fault != '') LIMIT 1"
    return len(stamps) >= SHELF_SIZE == len(_slots(stamps)) and not memory.query(sql, [shelf])


_IS_CONTESTED = (
    """SELECT count(*) > 1 OR max(instr(listing, '"replaces":')) FROM tickets WHERE number = ?"""
)


class Fetcher:
    """`added` counts the new entries by kind.

    They are `unsettling` if they may clash with, or withdraw, what the ledger had. Finding out
    takes a pass over the whole book, which a plain new ticket is spared.
    """

    def __init__(self, ledger: Ledger, memory: SyncState, gate: TrustFilter) -> None:
        self.ledger, self.memory, self.gate = ledger, memory, gate
        self.added: Counter[str] = Counter()
        self.unsettling = False

    def reconsider(self) -> None:
        """After a change of trust, parcels with records that may now come in are due again."""
        if self.memory.fact("gate") == (state := self.gate.state):
            return
        with self.memory.atomic():
            rows = self.memory.query("SELECT parcel, prefix, key, hash FROM waiting")
            for parcel in {p for p, *who, digest in rows if self.gate.admits(Signer(*who), digest)}:
                self.memory.query("UPDATE parcels SET due = 1 WHERE id = ?", [parcel])
            self.memory.note(gate=state, sent=0)

    def fetch(self, place: Remote, progress: Progress) -> None:
        due = self.memory.query("SELECT id, shelf, name FROM parcels WHERE due > 0 ORDER BY id")
        batch: dict[int, Changeset] = {}
        records = 0
        for row, *spot in with_progress(due, len(due), progress):
            try:
                batch[row] = unpack(place.read(ChangesetKey(*spot)))
            except InvalidChangesetError as error:
                self._set_aside(row, error)
                continue
            if (records := records + max(1, len(batch[row].entries))) >= MOST_RECORDS:
                self._take(batch)
                batch, records = {}, 0
        if batch:
            self._take(batch)

    def _set_aside(self, row: int, error: InvalidChangesetError) -> None:
        spent = 0 if isinstance(error, Unreadable) else 1
        sql = "UPDATE parcels SET due = due - ?, fault = ? WHERE id = ?"
        self.memory.query(sql, [spent, str(error), row])

    def _take(self, batch: dict[int, Changeset]) -> None:
        try:
            self._store(batch)
        except LedgerError:
            if not (unfit := {row: why for row in batch if (why := _unfit(batch[row]))}):
                raise
            for row, why in unfit.items():
                self._set_aside(row, why)
            self._store(batch := {row: batch[row] for row in batch if row not in unfit})
        with self.memory.atomic():
            for row, parcel in batch.items():
                self._remember(row, parcel)
            self.memory.anchor_in(self.ledger)

    def _admitted(self, entry: SignedEntry) -> list[Signature]:
        return [each for each in entry.signatures if self.gate.admits(each.signer, entry.hash)]

    def _store(self, batch: dict[int, Changeset]) -> None:
        entries = [(e, ok) for p in batch.values() for e in p.entries if (ok := self._admitted(e))]
        if not entries:
            return
        added: Counter[str] = Counter()
        with self.ledger.transaction():
            for entry, admitted in entries:
                if new := merge(self.ledger, signed(entry, ())):  # They are checked already.
                    added[entry.kind] += 1
                    self.unsettling = self.unsettling or self._unsettles(entry)
                for each in admitted:
                    if new or each.role != PASSED or not signatures.stored(self.ledger, entry):
                        signatures.add(self.ledger, entry, each)
        self.added.update(added)

    def _unsettles(self, entry: SignedEntry) -> bool:
        if entry.kind != TICKET:
            return True
        return bool(self.ledger.query(_IS_CONTESTED, [entry.key])[0][0])

    def _remember(self, row: int, parcel: Changeset) -> None:
        proofs = (each for entry in parcel.entries for each in entry.signatures)
        self.memory.mark_read(row, parcel.sender, parcel.computer, proofs)
        self.memory.query("DELETE FROM waiting WHERE parcel = ?", [row])
        for entry in parcel.entries:
            if self._admitted(entry) or self.ledger.holds(link_of(entry)):
                self.memory.query("DELETE FROM waiting WHERE hash = ?", [entry.hash])
                continue
            number = entry.key if entry.kind == TICKET else ""
            for each in entry.signatures:
                values = [row, *each.signer, *link_of(entry), entry.at, number]
                self.memory.query("INSERT INTO waiting VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)


def _unfit(parcel: Changeset) -> InvalidChangesetError | None:
    """Why the ledger would refuse one of its entries, if it would."""
    try:
        for entry in parcel.entries:
            check_readable(entry)
            if entry.kind == TICKET:
                index.row_of(entry)
    except LedgerError as error:
        return InvalidChangesetError(f"cannot be taken. {error}")
    return None
