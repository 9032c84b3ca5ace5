"""Ed25519 signatures. One stands outside its entry's hash, so it can be added later."""

from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from gaugebook.records.hashing import readable, sha256

# What a signer says of an entry: that it made it just now, that it made it before it had a key,
# or only that it holds it, unsigned, from a file.
MADE, VOUCHED, PASSED = "made", "vouched", "passed"


def fingerprint(key: bytes) -> str:
    """100 bits of a public key's hash, for two people to compare.

    >>> fingerprint(bytes(32))
    'CSM7-NBFR-CAYQ-EV4F-R65R'
    """
    code = readable(sha256(key))
    return "-".join(code[at : at + 4] for at in range(0, 20, 4))


class Signer(NamedTuple):
    """A station as others know it."""

    prefix: str
    key: bytes

    @property
    def fingerprint(self) -> str:
        return fingerprint(self.key)

    def __str__(self) -> str:
        return f"{self.prefix} (key {self.fingerprint})"


class Signature(Struct, frozen=True):
    station: Annotated[str, Meta(pattern=r"^[A-Z0-9][A-Z0-9-]{0,11}\Z")]
    key: bytes
    role: Annotated[str, Meta(pattern=r"^[a-z]{1,20}\Z")]
    value: bytes

    @property
    def signer(self) -> Signer:
        return Signer(self.station, self.key)

    def holds_for(self, subject: str) -> bool:
        """`subject` is an entry's hash."""
        from nacl.exceptions import CryptoError
        from nacl.signing import VerifyKey

        try:
            VerifyKey(self.key).verify(_message(self.station, self.role, subject), self.value)
        except CryptoError:
            return False
        return True


class Key:
    """A private key, from its 32-byte seed."""

    def __init__(self, seed: bytes) -> None:
        from nacl.signing import SigningKey

        self._key = SigningKey(seed)
        self.public = bytes(self._key.verify_key)

    def sign(self, prefix: str, role: str, subject: str) -> Signature:
        value = self._key.sign(_message(prefix, role, subject)).signature
        return Signature(prefix, self.public, role, value)


def _message(prefix: str, role: str, subject: str) -> bytes:
    return "\n".join(("gaugebook signature 1", prefix, role, subject)).encode("utf-8", "replace")
