"""Putting in the place each signed record that it lacks, whoever made it.

That one rule sends a new ticket, hands on what came by USB stick, and refills an emptied place.
"""

from collections.abc import Iterator

from gaugebook.ledger import signatures
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.station import this_computer
from gaugebook.records.entries import SignedEntry, signed
from gaugebook.records.signing import PASSED, Key, Signature, Signer
from gaugebook.sync.remote import HELLO, MOST_RECORDS, Changeset, Remote, pack, spot_for, writer_of
from gaugebook.sync.state import SyncState
from gaugebook.sync.stations import TrustFilter
from gaugebook.values.progress import Progress

_MOST_TEXT, _AT_ONCE = 4_000_000, 500


def sign_for_the_unsigned(ledger: Ledger, memory: SyncState, progress: Progress) -> None:
    """Records that were imported from release 1.0 have no signer but the station that has them."""
    where = (
        "id > ? AND id <= ? AND NOT EXISTS (SELECT 1 FROM signatures s"
        " WHERE (s.chain, s.seq, s.hash) = (entries.chain, entries.seq, entries.hash))"
    )
    size = ledger.size()
    for start in range(memory.fact("passed"), size, _AT_ONCE):
        progress(start, size)
        if bare := ledger.entries(where, [start, min(size, start + _AT_ONCE)]):
            with ledger.transaction() as station:
                # What it has yet to vouch for may be its own.
                if ledger.query("SELECT 1 FROM unsigned LIMIT 1") or not (key := ledger.key()):
                    return
                for entry in (entry for entry in bare if entry.intact):
                    signatures.add(ledger, entry, key.sign(station.prefix, PASSED, entry.hash))
    with memory.atomic():
        memory.note(passed=size)
        memory.anchor_in(ledger)


def _unplaced(
    ledger: Ledger, memory: SyncState, gate: TrustFilter, last: int
) -> Iterator[tuple[int, list[object], Signature]]:
    """Each signature's row, the link that it signs, and itself."""
    sql = (
        f"SELECT id, chain, seq, hash, {signatures.VALUES} FROM signatures WHERE id > ? AND id <= ?"
    )
    for start in range(memory.fact("sent"), last, _AT_ONCE):
        for row, chain, seq, digest, *fields in ledger.query(
            sql, [start, min(last, start + _AT_ONCE)]
        ):
            signature = Signature(*fields)
            if not (memory.is_placed(signature.value) or gate.trust.disowns(signature.key, digest)):
                yield row, [chain, seq, digest], signature


def _last_signature(ledger: Ledger) -> int:
    return int(ledger.query("SELECT coalesce(max(id), 0) FROM signatures")[0][0])


def unsent(ledger: Ledger, memory: SyncState, gate: TrustFilter) -> int:
    """How many records wait to be sent."""
    waiting = {link[2] for _, link, _ in _unplaced(ledger, memory, gate, _last_signature(ledger))}
    return len(waiting) + int(ledger.query("SELECT count(*) FROM unsigned")[0][0])


class Sender:
    """`serial` is that of this station's next parcel, and `sent` counts the records."""

    def __init__(
        self, ledger: Ledger, memory: SyncState, place: Remote, prefix: str, key: Key, serial: int
    ) -> None:
        self.ledger, self.memory, self.place, self.serial = ledger, memory, place, serial
        self.signer, self.computer = Signer(prefix, key.public), this_computer().name
        self.hello, self.sent = key.sign(prefix, HELLO, self.computer), 0

    def send(self, gate: TrustFilter, progress: Progress) -> None:
        last, text = _last_signature(self.ledger), 0
        entries: list[SignedEntry] = []
        for row, link, signature in _unplaced(self.ledger, self.memory, gate, last):
            for entry in self.ledger.entries(signatures.OF_ENTRY, link):
                # Damage here is for Verify to name. It must not spoil a whole parcel.
                if entry.intact and signature.holds_for(entry.hash):
                    entries.append(signed(entry, [signature]))
                    text += len(entry.body)
            if len(entries) >= MOST_RECORDS or text > _MOST_TEXT:
                self._put(entries, row)
                entries, text = [], 0
                progress(row, last)
        sql = "SELECT 1 FROM parcels WHERE prefix = ? AND key = ? LIMIT 1"
        if entries or not self.memory.query(sql, self.signer):
            self._put(entries, last)
        with self.memory.atomic():
            self.memory.note(sent=last)
            self.memory.anchor_in(self.ledger)

    def _put(self, entries: list[SignedEntry], up_to: int) -> None:
        data = pack(Changeset(self.computer, self.hello, entries))
        spot = spot_for(writer_of(self.signer), self.serial, data)
        stamp = self.place.add(spot, data, self.ledger, entries)
        self.serial, self.sent = self.serial + 1, self.sent + len(entries)
        with self.memory.atomic():
            proofs = (each for entry in entries for each in entry.signatures)
            row = self.memory.add_parcel(spot, stamp)
            self.memory.mark_read(row, self.hello, self.computer, proofs)
            self.memory.note(sent=up_to)
            self.memory.anchor_in(self.ledger)
