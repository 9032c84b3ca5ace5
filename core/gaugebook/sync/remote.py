"""What a meeting place must do. It keeps parcels on shelves, and understands none of them.

Each station adds to shelves of its own, a hundred parcels to a shelf. A full shelf need not be
looked at again, so the work of one round does not grow with the book.

A parcel: a JSON header line, then its sender and some signed entries as gzipped JSON.
"""

import re
import zlib
from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

import msgspec
from msgspec import Struct

from gaugebook.ledger.archive import UNREADABLE, Header
from gaugebook.ledger.database import Database
from gaugebook.records.entries import SignedEntry
from gaugebook.records.hashing import sha256
from gaugebook.records.signing import Signature, Signer
from gaugebook.values.errors import GaugebookError

SHELF_SIZE = 100
WRITER = re.compile(r"[A-Z0-9-]{1,12}-[0-9A-Z]{8}")
SHELF = re.compile(rf"{WRITER.pattern}/[0-9]{{6}}")
_SLOT = re.compile("[0-9]{2}-")
ENDING = ".parcel"


class RemoteError(GaugebookError):
    """The place cannot be used just now."""


class InvalidChangesetError(GaugebookError):
    """One parcel cannot be used. The message says why, after the parcel's name."""


class Unreadable(InvalidChangesetError):
    """It may well be read the next time."""


class ChangesetKey(NamedTuple):
    shelf: str
    name: str

    def __str__(self) -> str:
        return f"{self.shelf}/{self.name}"


def slot_of(name: str) -> int | None:
    """A parcel's number on its shelf. Cloned stations can each use a number, under two names."""
    return int(name[:2]) if _SLOT.match(name) else None


def writer_of(signer: Signer) -> str:
    return f"{signer.prefix}-{signer.fingerprint[:9].replace('-', '')}"


def spot_for(writer: str, serial: int, data: bytes) -> ChangesetKey:
    shelf, slot = divmod(serial, SHELF_SIZE)
    return ChangesetKey(f"{writer}/{shelf:06d}", f"{slot:02d}-{sha256(data)[:12]}{ENDING}")


class Remote(Protocol):
    """Any method may raise `RemoteError`. `barred` names what the last look could not see into."""

    barred: list[str]

    def shelves(self) -> set[str]: ...

    def parcels(self, shelves: Collection[str]) -> dict[ChangesetKey, str]:
        """What is on these shelves, each with a stamp that changes if the parcel does."""

    def read(self, spot: ChangesetKey) -> bytes: ...

    def add(
        self, spot: ChangesetKey, data: bytes, ledger: Database, entries: Sequence[SignedEntry]
    ) -> str:
        """Returns the stamp. The parcel's entries are there for a place that reports on them."""

    def close(self) -> None:
        """It may be used again afterwards."""


FORMAT, VERSION = "gaugebook-parcel", 1
# The role in which a sender signs its computer's name.
HELLO = "hello"
# This many go in one parcel, and into the ledger in one step, which a new ticket may wait for.
MOST_RECORDS = 100
_GZIP, _LEVEL, _MOST_BYTES = 31, 5, 64_000_000


class Changeset(Struct):
    """One with no entries shows the others a station that has nothing to send yet."""

    computer: str
    sender: Signature
    entries: list[SignedEntry]


def pack(parcel: Changeset) -> bytes:
    header = msgspec.json.encode({"format": FORMAT, "version": VERSION})
    return header + b"\n" + zlib.compress(msgspec.json.encode(parcel), _LEVEL, _GZIP)


def unpack(data: bytes) -> Changeset:
    """Every hash and signature in it is sound. Whose the keys are is another matter."""
    first, line_end, packed = data.partition(b"\n")
    unpacker = zlib.decompressobj(_GZIP)
    try:
        if line_end:
            _check_header(msgspec.json.decode(first, type=Header))
        text = unpacker.decompress(packed, _MOST_BYTES)
        if unpacker.unconsumed_tail:
            raise InvalidChangesetError("unpacks to far more than records could.")
        if not unpacker.eof:
            raise InvalidChangesetError("is cut short or damaged, or is still being copied.")
        parcel = msgspec.json.decode(text, type=Changeset)
    except (*UNREADABLE, zlib.error) as error:
        raise InvalidChangesetError("is damaged.") from error
    if parcel.sender.role != HELLO or not parcel.sender.holds_for(parcel.computer):
        raise InvalidChangesetError("is forged: its sender's signature is false.")
    for entry in parcel.entries:
        proofs = [each.holds_for(entry.hash) for each in entry.signatures]
        if not (entry.intact and proofs and all(proofs)):
            raise InvalidChangesetError(f"is forged: {entry.name} is not as it was signed.")
    return parcel


def _check_header(header: Header) -> None:
    if header.format != FORMAT:
        raise InvalidChangesetError("is not a parcel of records.")
    if header.version > VERSION:
        raise InvalidChangesetError("was made by a newer Gaugebook: install that here.")
