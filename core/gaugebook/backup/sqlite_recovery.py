"""Finding entries in the pages of an SQLite file that SQLite itself can no longer read.

Each page is tried as a leaf of the `entries` table, so a lost header, schema or branch page costs
no record. The layout is that of SQLite's documented file format. The caller checks each hash.
"""

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from gaugebook.ledger.archive import LONGEST_LINE
from gaugebook.records.entries import LedgerEntry
from gaugebook.values.progress import Progress

_USUAL_PAGE = 4096
_TABLE_LEAF = 13
_INTEGER_BYTES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)
_ONE = 9  # The type that stands for the integer 1, and takes no bytes.


def carve(file: BinaryIO, progress: Progress) -> Iterator[LedgerEntry]:
    file.seek(16)
    stated = int.from_bytes(file.read(2))
    sizes = {_USUAL_PAGE} | ({stated} & {2**power for power in range(9, 16)})
    length = file.seek(0, io.SEEK_END)
    for size in sizes:
        for number in range(2, -(-length // size) + 1):
            progress(number, length // size)
            yield from _entries_on(file, _page(file, number, size))


def _page(file: BinaryIO, number: int, size: int) -> bytes:
    file.seek((number - 1) * size)
    return file.read(size).ljust(size, b"\0")


def _entries_on(file: BinaryIO, page: bytes) -> Iterator[LedgerEntry]:
    if (page[0] ^ _TABLE_LEAF).bit_count() > 1:
        return
    # The pointers run on until the cells begin, so that a wrong count of them hides none.
    at, cells_from, counted_to = 8, len(page), 8 + 2 * int.from_bytes(page[3:5])
    while at < cells_from and ((start := int.from_bytes(page[at : at + 2])) or at < counted_to):
        if at < start < cells_from:
            cells_from = start
        at += 2
        with suppress(ValueError, IndexError):
            yield _entry(_payload(file, page, start))


def _varint(data: bytes, at: int) -> tuple[int, int]:
    value = 0
    for end in range(at, at + 8):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    raise ValueError("too large for any length")


def _payload(file: BinaryIO, page: bytes, start: int) -> bytes:
    length, at = _varint(page, start)
    at, size = _varint(page, at)[1], len(page)
    if length > LONGEST_LINE:
        raise ValueError("too long for a record")
    if length <= size - 35:
        return page[at : at + length]
    least = (size - 12) * 32 // 255 - 23
    here = least + (length - least) % (size - 4)
    here = here if here <= size - 35 else least
    data, pointer, seen = bytearray(page[at : at + here]), page[at + here : at + here + 4], set()
    while len(data) < length and (number := int.from_bytes(pointer)) and number not in seen:
        seen.add(number)
        overflow = _page(file, number, size)
        data += overflow[4:]
        pointer = overflow[:4]
    return bytes(data[:length])


def _entry(payload: bytes) -> LedgerEntry:
    """Text and blobs are read alike, since one bit is all that tells them apart."""
    body, at = _varint(payload, 0)
    header_end = body
    values: list[bytes] = []
    while at < header_end and len(values) < 10:
        code, at = _varint(payload, at)
        length = (code - 12) // 2 if code >= 12 else _INTEGER_BYTES[code]
        values.append(b"\1" if code == _ONE else payload[body : body + length])
        body += length
    _, chain, seq, kind, key, when, text, previous, digest = values
    if len(seq) > 4:
        raise ValueError("not a place in a chain")
    texts = (value.decode() for value in (kind, key, when, text, previous, digest))
    return LedgerEntry(chain.decode(), int.from_bytes(seq), *texts)
