"""Whose records get in."""

from pathlib import Path

from gaugebook.ledger import keys
from gaugebook.ledger.trust import Trust
from gaugebook.records.hashing import sha256
from gaugebook.records.signing import Signer


class Gate:
    def __init__(self, home: Path) -> None:
        self.trust, self.own = Trust(home), keys.public_keys(home)

    def admits(self, signer: Signer, entry_hash: str) -> bool:
        if lost := self.trust.distrust_of(signer.key):
            return lost.spares(entry_hash)
        return signer.key in self.own or self.trust.trusts(signer)

    @property
    def state(self) -> str:
        """It changes whenever an answer might."""
        known = [(k.prefix, k.key, k.state, k.at, k.since, len(k.sound)) for k in self.trust.known]
        return sha256(repr((known, sorted(self.own))).encode())
