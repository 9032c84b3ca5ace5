"""Ed25519 keys and signatures.

A signature is not part of its entry's hash, so it can be added after the entry is made.
"""

from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from gaugebook.records.hashing import sha256, to_base32

# Stored values of `Signature.role`, which say how the signer is related to the entry.
ROLE_MADE = "made"  # The station signed the entry as it made it.
ROLE_SIGNED_LATER = (
    "vouched"  # The station made the entry before it had a key, and signed it later.
)
ROLE_FORWARDED = "passed"  # The station only passes on an entry that it got, unsigned, from a file.


class Signer(NamedTuple):
    """A station as other stations know it: its ticket prefix and its public key."""

    prefix: str
    key: bytes

    @property
    def fingerprint(self) -> str:
        return key_fingerprint(self.key)

    def __str__(self) -> str:
        return f"{self.prefix} (key {self.fingerprint})"


class Signature(Struct, frozen=True):
    """A stored signature.

    `station` is the signer's prefix, `key` is its public key, and `value` is the signature itself.
    """

    station: Annotated[str, Meta(pattern=r"^[A-Z0-9][A-Z0-9-]{0,11}\Z")]
    key: bytes
    role: Annotated[str, Meta(pattern=r"^[a-z]{1,20}\Z")]
    value: bytes

    @property
    def signer(self) -> Signer:
        return Signer(self.station, self.key)

    def is_valid_for(self, subject: str) -> bool:
        """Return whether this is a valid signature of `subject`, usually an entry's hash."""
        from nacl.exceptions import CryptoError
        from nacl.signing import VerifyKey

        try:
            VerifyKey(self.key).verify(
                _signed_message(self.station, self.role, subject), self.value
            )
        except CryptoError:
            return False
        return True


class StationKey:
    """A station's private key, made from its 32-byte seed. `public` is its public key."""

    def __init__(self, seed: bytes) -> None:
        from nacl.signing import SigningKey

        self._key = SigningKey(seed)
        self.public = bytes(self._key.verify_key)

    def sign(self, prefix: str, role: str, subject: str) -> Signature:
        """Sign `subject`, usually an entry's hash, as the station with this prefix."""
        value = self._key.sign(_signed_message(prefix, role, subject)).signature
        return Signature(prefix, self.public, role, value)


def key_fingerprint(key: bytes) -> str:
    """Return 100 bits of a public key's hash, in a form that two people can compare.

    >>> key_fingerprint(bytes(32))
    'CSM7-NBFR-CAYQ-EV4F-R65R'
    """
    code = to_base32(sha256(key))
    return "-".join(code[i : i + 4] for i in range(0, 20, 4))


def _signed_message(prefix: str, role: str, subject: str) -> bytes:
    """Return the bytes that a signature covers. This is a stored format."""
    return "\n".join(("gaugebook signature 1", prefix, role, subject)).encode("utf-8", "replace")
