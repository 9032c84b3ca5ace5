"""Sends to the remote every signed entry that it lacks, whichever station made the entry.

That one rule sends a new ticket, forwards what arrived on a USB stick, and refills a remote that
has been emptied.
"""

from collections.abc import Iterator
from typing import NamedTuple

from gaugebook.ledger import signatures
from gaugebook.ledger.database import ChainLink
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.station import this_computer
from gaugebook.records.entries import SignedEntry, with_signatures
from gaugebook.records.signing import ROLE_FORWARDED, Signature, Signer, StationKey
from gaugebook.sync.remote import (
    BATCH_SIZE,
    SENDER_ROLE,
    Changeset,
    Remote,
    changeset_key,
    pack,
    writer_name,
)
from gaugebook.sync.state import SyncState
from gaugebook.sync.stations import TrustFilter
from gaugebook.values.progress import Progress

# A changeset is sent as soon as the bodies of its entries have more characters than this.
_MAX_BODY_CHARACTERS = 4_000_000
_ROWS_PER_QUERY = 500


class _UnsentSignature(NamedTuple):
    """A signature, with its id in the ledger and the link of the entry that it signs."""

    row_id: int
    link: ChainLink
    signature: Signature


class Pusher:
    """Packs unsent entries into changesets and adds them to the remote.

    `next_serial` is the serial number of this station's next changeset. `sent` counts the entries
    that have been sent so far.
    """

    def __init__(
        self,
        ledger: Ledger,
        state: SyncState,
        remote: Remote,
        prefix: str,
        key: StationKey,
        next_serial: int,
    ) -> None:
        self.ledger = ledger
        self.state = state
        self.remote = remote
        self.next_serial = next_serial
        self.signer = Signer(prefix, key.public)
        self.computer = this_computer().name
        self.sender_signature = key.sign(prefix, SENDER_ROLE, self.computer)
        self.sent = 0

    def push(self, trust_filter: TrustFilter, progress: Progress) -> None:
        """Send every unsent entry.

        A station with no changeset on the remote sends an empty one, so that the others see it.
        """
        last_id = _last_signature_id(self.ledger)
        entries: list[SignedEntry] = []
        body_characters = 0
        unsent = _unsent_signatures(self.ledger, self.state, trust_filter, last_id)
        for row_id, link, signature in unsent:
            for entry in self.ledger.entries(signatures.WHERE_LINK, link):
                # A damaged entry would invalidate the whole changeset. Verify reports it instead.
                if entry.is_intact and signature.is_valid_for(entry.hash):
                    entries.append(with_signatures(entry, [signature]))
                    body_characters += len(entry.body)
            if len(entries) >= BATCH_SIZE or body_characters > _MAX_BODY_CHARACTERS:
                self._send_changeset(entries, row_id)
                entries, body_characters = [], 0
                progress(row_id, last_id)
        if entries or not self._has_changeset_on_remote():
            self._send_changeset(entries, last_id)
        with self.state.transaction():
            self.state.set_facts(sent=last_id)
            self.state.save_ledger_position(self.ledger)

    def _has_changeset_on_remote(self) -> bool:
        sql = "SELECT 1 FROM parcels WHERE prefix = ? AND key = ? LIMIT 1"
        return bool(self.state.query(sql, self.signer))

    def _send_changeset(self, entries: list[SignedEntry], last_id: int) -> None:
        """Send one changeset, and record that the signatures up to `last_id` have been sent."""
        data = pack(Changeset(self.computer, self.sender_signature, entries))
        key = changeset_key(writer_name(self.signer), self.next_serial, data)
        stamp = self.remote.add(key, data, self.ledger, entries)
        self.next_serial += 1
        self.sent += len(entries)
        with self.state.transaction():
            contained = (signature for entry in entries for signature in entry.signatures)
            changeset_id = self.state.add_changeset(key, stamp)
            self.state.mark_read(changeset_id, self.sender_signature, self.computer, contained)
            self.state.set_facts(sent=last_id)
            self.state.save_ledger_position(self.ledger)


def sign_imported_entries(ledger: Ledger, state: SyncState, progress: Progress) -> None:
    """Sign, as their forwarder, the entries that have no signature, so that they can be sent.

    Entries that were imported from release 1.0 have no signer except the station that holds them.
    """
    has_no_signature = (
        "id > ? AND id <= ? AND NOT EXISTS (SELECT 1 FROM signatures s"
        " WHERE (s.chain, s.seq, s.hash) = (entries.chain, entries.seq, entries.hash))"
    )
    size = ledger.entry_count()
    for start in range(state.get_fact("passed"), size, _ROWS_PER_QUERY):
        progress(start, size)
        entries = ledger.entries(has_no_signature, [start, min(size, start + _ROWS_PER_QUERY)])
        if not entries:
            continue
        with ledger.transaction() as station:
            # Entries that are still queued for signing may be this station's own, and not imported.
            if ledger.query("SELECT 1 FROM unsigned LIMIT 1"):
                return
            key = ledger.signing_key()
            if not key:
                return
            for entry in entries:
                if entry.is_intact:
                    signatures.store_signature(
                        ledger, entry, key.sign(station.prefix, ROLE_FORWARDED, entry.hash)
                    )
    with state.transaction():
        state.set_facts(passed=size)
        state.save_ledger_position(ledger)


def count_unsent(ledger: Ledger, state: SyncState, trust_filter: TrustFilter) -> int:
    """Return how many entries are waiting to be sent, including those not yet signed."""
    unsent = _unsent_signatures(ledger, state, trust_filter, _last_signature_id(ledger))
    entry_hashes = {item.link.hash for item in unsent}
    return len(entry_hashes) + int(ledger.query("SELECT count(*) FROM unsigned")[0][0])


def _unsent_signatures(
    ledger: Ledger, state: SyncState, trust_filter: TrustFilter, last_id: int
) -> Iterator[_UnsentSignature]:
    """Yield the signatures up to `last_id` that the remote lacks, except distrusted ones."""
    sql = (
        f"SELECT id, chain, seq, hash, {signatures.SIGNATURE_VALUES} FROM signatures"
        " WHERE id > ? AND id <= ?"
    )
    for start in range(state.get_fact("sent"), last_id, _ROWS_PER_QUERY):
        rows = ledger.query(sql, [start, min(last_id, start + _ROWS_PER_QUERY)])
        for row_id, chain, seq, entry_hash, *fields in rows:
            signature = Signature(*fields)
            if state.is_on_remote(signature):
                continue
            if not trust_filter.trust.is_distrusted(signature.key, entry_hash):
                yield _UnsentSignature(row_id, ChainLink(chain, seq, entry_hash), signature)


def _last_signature_id(ledger: Ledger) -> int:
    return int(ledger.query("SELECT coalesce(max(id), 0) FROM signatures")[0][0])
