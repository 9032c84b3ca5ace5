"""An entry is one link in a station's hash chain: a ticket, a void or a register's item."""

import base64
from typing import Annotated, TypeVar

import msgspec
from msgspec import Meta, Struct

from gaugebook.records.hashing import sha256
from gaugebook.records.record import Record
from gaugebook.values.errors import LedgerError, quoted

T = TypeVar("T")

TICKET, VOID = "ticket", "void"
# Crockford's base 32, which has no I, L, O or U to misread.
_READABLE = bytes.maketrans(
    b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567", b"0123456789ABCDEFGHJKMNPQRSTVWXYZ"
)


class Entry(Struct, frozen=True):
    """`body` is JSON text. It is hashed as it stands and never written out anew."""

    chain: str
    seq: Annotated[int, Meta(ge=1, le=10**9)]
    kind: str
    key: str
    at: str
    body: str
    previous: str
    hash: str

    @property
    def intact(self) -> bool:
        return self.hash == digest(
            self.chain, self.seq, self.kind, self.key, self.at, self.body, self.previous
        )

    @property
    def check_code(self) -> str:
        """The first 50 bits of the hash, for a person to read out."""
        code = base64.b32encode(bytes.fromhex(self.hash))[:10].translate(_READABLE).decode()
        return f"{code[:5]}-{code[5:]}"

    @property
    def name(self) -> str:
        return f"{self.kind} {quoted(self.key)}"

    def read(self, kind: type[T]) -> T:
        try:
            return msgspec.json.decode(self.body, type=kind)
        except (msgspec.DecodeError, RecursionError) as error:
            raise LedgerError(f"The record of {self.name} cannot be read: {error}.") from error


class Void(Struct, frozen=True):
    number: str
    at: str
    by: str
    reason: str
    replacement: str = ""


class Ticket(Struct, frozen=True):
    """A record as it is drawn: with its entry if it was issued, and its void if it has one."""

    record: Record
    entry: Entry | None = None
    void: Void | None = None
    logo: bytes = b""


def digest(chain: str, seq: int, kind: str, key: str, at: str, body: str, previous: str) -> str:
    """SHA-256 of the fields, one to a line. Only the body, which is last, may hold line ends."""
    text = "\n".join((previous, str(chain), str(seq), kind, key, at, body))
    return sha256(text.encode("utf-8", "surrogatepass"))
