"""A parcel: a JSON header line, then its sender and some signed entries as gzipped JSON."""

import zlib

import msgspec
from msgspec import Struct

from gaugebook.ledger.archive import UNREADABLE, Header
from gaugebook.records.entries import Signed
from gaugebook.records.signing import Signature
from gaugebook.sync.place import Unfit

FORMAT, VERSION = "gaugebook-parcel", 1
# The role in which a sender signs its computer's name.
HELLO = "hello"
# This many go in one parcel, and into the ledger in one step, which a new ticket may wait for.
MOST_RECORDS = 100
_GZIP, _LEVEL, _MOST_BYTES = 31, 5, 64_000_000


class Parcel(Struct):
    """One with no entries shows the others a station that has nothing to send yet."""

    computer: str
    sender: Signature
    entries: list[Signed]


def pack(parcel: Parcel) -> bytes:
    header = msgspec.json.encode({"format": FORMAT, "version": VERSION})
    return header + b"\n" + zlib.compress(msgspec.json.encode(parcel), _LEVEL, _GZIP)


def unpack(data: bytes) -> Parcel:
    """Every hash and signature in it is sound. Whose the keys are is another matter."""
    first, line_end, packed = data.partition(b"\n")
    unpacker = zlib.decompressobj(_GZIP)
    try:
        if line_end:
            _check_header(msgspec.json.decode(first, type=Header))
        text = unpacker.decompress(packed, _MOST_BYTES)
        if unpacker.unconsumed_tail:
            raise Unfit("unpacks to far more than records could.")
        if not unpacker.eof:
            raise Unfit("is cut short or damaged, or is still being copied.")
        parcel = msgspec.json.decode(text, type=Parcel)
    except (*UNREADABLE, zlib.error) as error:
        raise Unfit("is damaged.") from error
    if parcel.sender.role != HELLO or not parcel.sender.holds_for(parcel.computer):
        raise Unfit("is forged: its sender's signature is false.")
    for entry in parcel.entries:
        proofs = [each.holds_for(entry.hash) for each in entry.signatures]
        if not (entry.intact and proofs and all(proofs)):
            raise Unfit(f"is forged: {entry.name} is not as it was signed.")
    return parcel


def _check_header(header: Header) -> None:
    if header.format != FORMAT:
        raise Unfit("is not a parcel of records.")
    if header.version > VERSION:
        raise Unfit("was made by a newer Gaugebook: install that here.")
