"""An entry is one link in a station's hash chain: a ticket, a void or a register's item."""

from collections.abc import Iterable
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta, Struct

from gaugebook.records.compatibility import NewerRecordError
from gaugebook.records.hashing import readable, sha256
from gaugebook.records.lab_entries import Approval
from gaugebook.records.record import Record
from gaugebook.records.signing import Signature
from gaugebook.values.errors import LedgerError, quoted

T = TypeVar("T")

TICKET, VOID, LOGO = "ticket", "void", "logo"


class LedgerEntry(Struct, frozen=True):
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
        return check_code(self.hash)

    @property
    def full_name(self) -> str:
        return full_name(self.key, self.hash)

    @property
    def name(self) -> str:
        return f"{self.kind} {quoted(self.key)}"

    def read(self, kind: type[T]) -> T:
        try:
            return msgspec.json.decode(self.body, type=kind)
        except (msgspec.DecodeError, RecursionError) as error:
            raise LedgerError(f"The record of {self.name} cannot be read: {error}.") from error


class SignedEntry(LedgerEntry, frozen=True, omit_defaults=True):
    """An entry as a file carries it. The signatures are not yet checked."""

    signatures: tuple[Signature, ...] = ()


def columns(entry: LedgerEntry) -> tuple[Any, ...]:
    """An entry's own fields, in order."""
    return msgspec.structs.astuple(entry)[: len(LedgerEntry.__struct_fields__)]


def signed(entry: LedgerEntry, signatures: Iterable[Signature]) -> SignedEntry:
    fields = (*columns(entry), tuple(signatures))
    return SignedEntry(*fields)


class Void(Struct, frozen=True):
    """`ticket` is the hash of the record that it strikes. A void of format 1 has only a number.

    A void with a `replacement` directly follows that ticket in its chain.
    """

    number: str
    at: str
    by: str
    reason: str
    replacement: str = ""
    ticket: str = ""


class Ticket(Struct, frozen=True):
    """A record as it is drawn: with its entry if it was issued, and its void if it has one.

    `shared` means that another ticket has the same number. `unknown` names what a later release
    put in the record. `caution` says that the lab work behind it was since voided or recalled.
    """

    record: Record
    entry: LedgerEntry | None = None
    void: Void | None = None
    logo: bytes = b""
    shared: bool = False
    unknown: tuple[str, ...] = ()
    approval: Approval | None = None
    caution: str = ""
    signatures: tuple[Signature, ...] = ()

    @property
    def name(self) -> str:
        """What fetches this ticket and no other."""
        return self.entry.full_name if self.entry and self.shared else self.record.number

    def require_known(self, verb: str = "recalculate") -> None:
        if self.unknown:
            raise NewerRecordError(f"Ticket {self.name}", self.unknown, verb)

    def require_drawable(self) -> None:
        """The page is drawn from stored results, so unknown inputs alone do not change it."""
        if not all(name.startswith("inputs.") for name in self.unknown):
            self.require_known("reprint or recalculate")


def check_code(entry_hash: str) -> str:
    """The first 50 bits of the hash, for a person to read out."""
    code = readable(entry_hash)[:10]
    return f"{code[:5]}-{code[5:]}"


def full_name(number: str, entry_hash: str) -> str:
    """The name that tells a ticket from another with the same number."""
    return f"{number}/{check_code(entry_hash)}"


def digest(chain: str, seq: int, kind: str, key: str, at: str, body: str, previous: str) -> str:
    """SHA-256 of the fields, one to a line. Only the body, which is last, may hold line ends."""
    text = "\n".join((previous, str(chain), str(seq), kind, key, at, body))
    return sha256(text.encode("utf-8", "surrogatepass"))
