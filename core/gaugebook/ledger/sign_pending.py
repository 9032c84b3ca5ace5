"""Signing, once, the records that this station made before it had a key."""

import time
from contextlib import suppress

from gaugebook.ledger import signatures
from gaugebook.ledger.ledger import Ledger
from gaugebook.records.signing import VOUCHED, Signer
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, no_progress

_AT_ONCE, _PAUSE_S = 500, 0.01


def own_signer(ledger: Ledger) -> Signer | None:
    """What this station signs as, which makes its key if it has none."""
    with ledger.transaction() as station:
        return Signer(station.prefix, key.public) if (key := ledger.key()) else None


def vouch(ledger: Ledger, progress: Progress = no_progress) -> None:
    """It goes in short steps, so that no ticket waits. What cannot be done now is done later."""
    with suppress(LedgerError):
        total = left = _left(ledger)
        while left and _step(ledger):
            if left := _left(ledger):
                progress(total - left, total)
                time.sleep(_PAUSE_S)


def _left(ledger: Ledger) -> int:
    return int(ledger.query("SELECT count(*) FROM unsigned")[0][0])


def _step(ledger: Ledger) -> bool:
    with ledger.transaction() as station:
        # Until the user has answered, it is not known which prefixes are this station's.
        if station.arrival or station.forgotten or not (key := ledger.key()):
            return False
        own = {station.prefix, *station.serials} - set(station.left)
        rows = ledger.query("SELECT id, chain, seq, hash FROM unsigned LIMIT ?", [_AT_ONCE])
        for row, *link in rows:
            for entry in ledger.entries(signatures.OF_ENTRY, link):
                if entry.intact and entry.chain.partition(".")[0] in own:
                    signatures.add(ledger, entry, key.sign(station.prefix, VOUCHED, entry.hash))
            ledger.query("DELETE FROM unsigned WHERE id = ?", [row])
    return bool(rows)
