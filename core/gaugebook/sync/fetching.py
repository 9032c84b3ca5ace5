"""Taking in the parcels that are due. The ledger is never held while the place is being read."""

from collections import Counter

from gaugebook.ledger import index, signatures
from gaugebook.ledger.database import link_of
from gaugebook.ledger.merging import check_readable, merge
from gaugebook.ledger.store import Ledger
from gaugebook.records.entries import TICKET, Signed, signed
from gaugebook.records.signing import PASSED, Signature, Signer
from gaugebook.sync.gate import Gate
from gaugebook.sync.memory import Memory
from gaugebook.sync.parcels import MOST_RECORDS, Parcel, unpack
from gaugebook.sync.place import Place, Spot, Unfit, Unreadable
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, counted

_IS_CONTESTED = (
    """SELECT count(*) > 1 OR max(instr(listing, '"replaces":')) FROM tickets WHERE number = ?"""
)


class Fetcher:
    """`added` counts the new entries by kind.

    They are `unsettling` if they may clash with, or withdraw, what the ledger had. Finding out
    takes a pass over the whole book, which a plain new ticket is spared.
    """

    def __init__(self, ledger: Ledger, memory: Memory, gate: Gate) -> None:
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

    def fetch(self, place: Place, progress: Progress) -> None:
        due = self.memory.query("SELECT id, shelf, name FROM parcels WHERE due > 0 ORDER BY id")
        batch: dict[int, Parcel] = {}
        records = 0
        for row, *spot in counted(due, len(due), progress):
            try:
                batch[row] = unpack(place.read(Spot(*spot)))
            except Unfit as error:
                self._set_aside(row, error)
                continue
            if (records := records + max(1, len(batch[row].entries))) >= MOST_RECORDS:
                self._take(batch)
                batch, records = {}, 0
        if batch:
            self._take(batch)

    def _set_aside(self, row: int, error: Unfit) -> None:
        spent = 0 if isinstance(error, Unreadable) else 1
        sql = "UPDATE parcels SET due = due - ?, fault = ? WHERE id = ?"
        self.memory.query(sql, [spent, str(error), row])

    def _take(self, batch: dict[int, Parcel]) -> None:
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

    def _admitted(self, entry: Signed) -> list[Signature]:
        return [each for each in entry.signatures if self.gate.admits(each.signer, entry.hash)]

    def _store(self, batch: dict[int, Parcel]) -> None:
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

    def _unsettles(self, entry: Signed) -> bool:
        if entry.kind != TICKET:
            return True
        return bool(self.ledger.query(_IS_CONTESTED, [entry.key])[0][0])

    def _remember(self, row: int, parcel: Parcel) -> None:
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


def _unfit(parcel: Parcel) -> Unfit | None:
    """Why the ledger would refuse one of its entries, if it would."""
    try:
        for entry in parcel.entries:
            check_readable(entry)
            if entry.kind == TICKET:
                index.row_of(entry)
    except LedgerError as error:
        return Unfit(f"cannot be taken. {error}")
    return None
