"""Lines of text as a run of small gzip members, so that damage costs only the member it hits."""

import io
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO

MAGIC = b"\x1f\x8b\x08"
LONGEST_LINE = 20_000_000
_GZIP, _LEVEL = 31, 6
_MEMBER_BYTES, _READ_BYTES = 64_000, 16_384
# Every record has a hash that does not compress, so no real file comes near this.
_MOST_GROWTH = 300


class TooLarge(Exception):
    """The file unpacks to far more than records could."""


def write_members(file: BinaryIO, lines: Iterable[bytes]) -> None:
    waiting = bytearray()
    for line in lines:
        waiting += line + b"\n"
        if len(waiting) >= _MEMBER_BYTES:
            file.write(zlib.compress(waiting, _LEVEL, _GZIP))
            waiting.clear()
    if waiting:
        file.write(zlib.compress(waiting, _LEVEL, _GZIP))


def read_members(file: BinaryIO) -> Iterator[bytes | None]:
    """The lines from here to the end. None stands where the file is damaged.

    What could be read of a damaged member follows its None, and may be wrong.
    """
    start = file.tell()
    size = file.seek(0, io.SEEK_END)
    allowance = 2 * LONGEST_LINE + _MOST_GROWTH * size
    while start < size:
        text, end = _member(file, start)
        if (allowance := allowance - len(text)) < 0:
            raise TooLarge
        if end is None:
            yield None
        yield from filter(None, text.split(b"\n"))
        start = end or _next_member(file, start + 1, size)


def _member(file: BinaryIO, start: int) -> tuple[bytes, int | None]:
    """Its text, and where it ends if it is whole."""
    file.seek(start)
    unpacker, text = zlib.decompressobj(_GZIP), bytearray()
    # In small steps, because an error forfeits the output of the step that meets it.
    while not unpacker.eof and (data := file.read(1024)):
        try:
            text += unpacker.decompress(data)
        except zlib.error:
            break
        if len(text) > LONGEST_LINE + _MEMBER_BYTES:
            raise TooLarge
    return bytes(text), file.tell() - len(unpacker.unused_data) if unpacker.eof else None


def _next_member(file: BinaryIO, start: int, size: int) -> int:
    while start < size:
        file.seek(start)
        if (found := file.read(_READ_BYTES + len(MAGIC)).find(MAGIC)) >= 0:
            return start + found
        start += _READ_BYTES
    return size
