"""Signs the entries that this station made while it had no key.

The `unsigned` table queues them, and each is considered only once.
"""

import time
from contextlib import suppress

from gaugebook.ledger import signatures
from gaugebook.ledger.ledger import Ledger
from gaugebook.records.signing import ROLE_SIGNED_LATER, Signer
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, no_progress

_BATCH_SIZE = 500
_PAUSE_S = 0.01


def own_signer(ledger: Ledger) -> Signer | None:
    """Return this station's prefix and public key, creating the key if there is none.

    Return None if the key is unavailable.
    """
    with ledger.transaction() as station:
        key = ledger.signing_key()
        return Signer(station.prefix, key.public) if key else None


def sign_pending_entries(ledger: Ledger, progress: Progress = no_progress) -> None:
    """Sign the queued entries that are this station's own, and empty the queue.

    It works in short transactions, so that no ticket has to wait. Whatever cannot be signed now
    stays queued for a later call.
    """
    with suppress(LedgerError):
        total = remaining = _count_pending(ledger)
        while remaining and _sign_batch(ledger):
            if remaining := _count_pending(ledger):
                progress(total - remaining, total)
                time.sleep(_PAUSE_S)


def _count_pending(ledger: Ledger) -> int:
    return int(ledger.query("SELECT count(*) FROM unsigned")[0][0])


def _sign_batch(ledger: Ledger) -> bool:
    """Process one batch of the queue, and return whether any progress was made."""
    with ledger.transaction() as station:
        # Until the user has answered, it is not known which prefixes are this station's.
        if station.arrival or station.forgotten:
            return False
        key = ledger.signing_key()
        if not key:
            return False
        own_prefixes = {station.prefix, *station.serials} - set(station.left)
        rows = ledger.query("SELECT id, chain, seq, hash FROM unsigned LIMIT ?", [_BATCH_SIZE])
        for row_id, *link in rows:
            for entry in ledger.entries(signatures.WHERE_LINK, link):
                if entry.is_intact and entry.chain.partition(".")[0] in own_prefixes:
                    signatures.store_signature(
                        ledger, entry, key.sign(station.prefix, ROLE_SIGNED_LATER, entry.hash)
                    )
            ledger.query("DELETE FROM unsigned WHERE id = ?", [row_id])
    return bool(rows)
