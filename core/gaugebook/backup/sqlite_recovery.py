"""Finds entries in the pages of an SQLite file that SQLite itself can no longer read.

Each page is tried as a leaf of the `entries` table, so no entry is lost with a damaged header,
schema or interior page. The layout and its terms are those of SQLite's documented file format.
"""

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from gaugebook.ledger.archive import MAX_LINE_BYTES
from gaugebook.records.entries import LedgerEntry
from gaugebook.values.progress import Progress

_DEFAULT_PAGE_SIZE = 4096
_VALID_PAGE_SIZES = {2**power for power in range(9, 16)}
_PAGE_SIZE_OFFSET = 16
_TABLE_LEAF_TYPE = 13
_LEAF_HEADER_BYTES = 8
# The size of a value of each serial type below 12. The types from 12 up are blobs and text.
_FIXED_VALUE_BYTES = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0)
# The serial type that stands for the integer 1, and takes no bytes.
_SERIAL_TYPE_ONE = 9
_ENTRY_COLUMNS = 9


def recover_entries(file: BinaryIO, progress: Progress) -> Iterator[LedgerEntry]:
    """Yield every row in the file that decodes as an entry. The caller must check the hashes.

    The page size in the header may be damaged, so the default size is always tried too.
    """
    file.seek(_PAGE_SIZE_OFFSET)
    stated_size = int.from_bytes(file.read(2))
    page_sizes = {_DEFAULT_PAGE_SIZE} | ({stated_size} & _VALID_PAGE_SIZES)
    file_size = file.seek(0, io.SEEK_END)
    for page_size in page_sizes:
        page_count = (file_size + page_size - 1) // page_size
        for number in range(2, page_count + 1):  # Page 1 has the header and the schema.
            progress(number, file_size // page_size)
            yield from _entries_on_page(file, _read_page(file, number, page_size))


def _read_page(file: BinaryIO, number: int, page_size: int) -> bytes:
    """Return a page, padded with zeros if the file ends early. Pages are numbered from 1."""
    file.seek((number - 1) * page_size)
    return file.read(page_size).ljust(page_size, b"\0")


def _entries_on_page(file: BinaryIO, page: bytes) -> Iterator[LedgerEntry]:
    """Yield the entries on a page whose type is that of a table leaf, give or take one bit.

    The stated number of cells may be damaged. Cell pointers are therefore read until the cells
    begin, or until there is a zero pointer beyond the stated number.
    """
    if (page[0] ^ _TABLE_LEAF_TYPE).bit_count() > 1:
        return
    stated_pointers_end = _LEAF_HEADER_BYTES + 2 * int.from_bytes(page[3:5])
    first_cell = len(page)
    offset = _LEAF_HEADER_BYTES
    while offset < first_cell:
        cell = int.from_bytes(page[offset : offset + 2])
        if cell == 0 and offset >= stated_pointers_end:
            break
        if offset < cell < first_cell:
            first_cell = cell
        offset += 2
        with suppress(ValueError, IndexError):
            yield _decode_entry(_read_payload(file, page, cell))


def _read_varint(data: bytes, offset: int) -> tuple[int, int]:
    """Return the variable-length integer at an offset, and the offset that follows it."""
    value = 0
    for position in range(offset, offset + 8):
        value = value << 7 | data[position] & 0x7F
        if data[position] < 0x80:
            return value, position + 1
    raise ValueError("too large for any length")


def _read_payload(file: BinaryIO, page: bytes, cell: int) -> bytes:
    """Return the payload of the cell at an offset, including any part on overflow pages."""
    page_size = len(page)
    length, offset = _read_varint(page, cell)
    _row_id, offset = _read_varint(page, offset)
    if length > MAX_LINE_BYTES:
        raise ValueError("too long for a record")

    # These are the file format's formulas for how much of a payload is on the leaf itself.
    max_local = page_size - 35
    if length <= max_local:
        return page[offset : offset + length]
    min_local = (page_size - 12) * 32 // 255 - 23
    local = min_local + (length - min_local) % (page_size - 4)
    if local > max_local:
        local = min_local

    payload = bytearray(page[offset : offset + local])
    next_page = int.from_bytes(page[offset + local : offset + local + 4])
    visited = set()
    while len(payload) < length and next_page and next_page not in visited:
        visited.add(next_page)
        overflow = _read_page(file, next_page, page_size)
        payload += overflow[4:]
        next_page = int.from_bytes(overflow[:4])
    return bytes(payload[:length])


def _decode_entry(payload: bytes) -> LedgerEntry:
    """Decode a row of the `entries` table, or raise `ValueError` or `IndexError` if it is not one.

    Text and blobs are read alike, because their serial types differ by only one bit.
    """
    header_end, type_offset = _read_varint(payload, 0)
    value_offset = header_end
    values: list[bytes] = []
    # Reading one column too many is enough to make the unpacking below fail.
    while type_offset < header_end and len(values) <= _ENTRY_COLUMNS:
        serial_type, type_offset = _read_varint(payload, type_offset)
        length = (serial_type - 12) // 2 if serial_type >= 12 else _FIXED_VALUE_BYTES[serial_type]
        if serial_type == _SERIAL_TYPE_ONE:
            values.append(b"\1")
        else:
            values.append(payload[value_offset : value_offset + length])
        value_offset += length
    _row_id, chain, seq, kind, key, at, body, previous, entry_hash = values
    if len(seq) > 4:
        raise ValueError("not a place in a chain")
    texts = (value.decode() for value in (kind, key, at, body, previous, entry_hash))
    return LedgerEntry(chain.decode(), int.from_bytes(seq), *texts)
