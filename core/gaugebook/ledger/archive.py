"""Lines of text as a run of small gzip members, so that damage costs only the member it hits.

The file that exports and backups share.

After a plain header line come gzipped JSON lines: a manifest, the entries, and a trailer that
counts and hashes them. Format 1 had no manifest and no compression.

A backup has one empty SQLite page in front. Format 1's backups were SQLite files, and that page
is what makes the release that wrote them ask for an upgrade.

The daily backups in the data folder, and what each holds, read without unpacking it.
"""

import hashlib
import io
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import BinaryIO

import msgspec
from msgspec import Struct

from gaugebook.ledger import schema
from gaugebook.ledger.database import BACKUP_FOLDER, Database, Link, link_of, newer_format
from gaugebook.records.entries import LedgerEntry, SignedEntry
from gaugebook.storage.disk import failure, replacing
from gaugebook.values.errors import FileError, GaugebookError
from gaugebook.values.progress import Progress, no_progress, with_progress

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


FORMAT, VERSION = "gaugebook-exchange", 2
SQLITE = b"SQLite format 3\0"
UNREADABLE = (ValueError, RecursionError, msgspec.DecodeError)
_FRONT_PAGE = 512


class Header(Struct):
    format: str
    version: int
    entries: int = 0


class Manifest(Struct):
    """`last` are the entries that none follows, and `serials` has each prefix's highest.

    An export of own records has neither, and sets `own`.
    """

    entries: int
    last: list[Link] = []
    own: str = ""
    serials: dict[str, int] = {}


class Trailer(Struct):
    end: int
    sha256: str


def write(
    path: Path, manifest: Manifest, entries: Iterable[LedgerEntry], backup: bool = False
) -> int:
    count, hashes = 0, hashlib.sha256()

    def lines() -> Iterator[bytes]:
        nonlocal count
        for entry in entries:
            count += 1
            hashes.update(entry.hash.encode())
            yield msgspec.json.encode(entry)
        yield msgspec.json.encode(Trailer(count, hashes.hexdigest()))

    with replacing(path) as temporary, temporary.open("wb") as file:
        if backup:
            file.write(_front_page())
        file.write(msgspec.json.encode(Header(FORMAT, VERSION)) + b"\n")
        write_members(file, [msgspec.json.encode(manifest)])
        write_members(file, lines())
    return count


def _front_page() -> bytes:
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute(f"PRAGMA page_size = {_FRONT_PAGE}")
        db.execute(f"PRAGMA application_id = {schema.APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {VERSION}")
        page = bytearray(db.serialize())
    # SQLite ignores what follows the page only if the header vouches for its page count.
    page[92:96] = page[24:28]
    return bytes(page)


def read_header(file: BinaryIO, path: Path) -> Header | None:
    """None if this is no such file, or its start is damaged. A newer format is refused."""
    file.seek(_FRONT_PAGE if file.read(len(SQLITE)) == SQLITE else 0)
    line = file.readline(1000).removeprefix(b"\xef\xbb\xbf")
    while line and not line.strip():
        line = file.readline(1000)
    try:
        header = msgspec.json.decode(line, type=Header)
    except UNREADABLE:
        return None
    if header.format != FORMAT:
        return None
    if header.version > VERSION:
        raise newer_format(path, header.version, VERSION)
    return header


def plain_lines(file: BinaryIO) -> Iterator[bytes]:
    return filter(bytes.strip, iter(lambda: file.readline(LONGEST_LINE), b""))


class Archive:
    """An open file that is read whole or refused."""

    def __init__(self, file: BinaryIO, path: Path) -> None:
        self.path = path
        header = read_header(file, path)
        if header is None:
            file.seek(0)
            if file.read(len(SQLITE)) == SQLITE:
                raise FileError(f"{path.name} is a backup, not an export: restore it instead.")
            raise self._broken("is not a Gaugebook exchange file")
        if header.version < 2:
            self._lines, self.manifest = plain_lines(file), Manifest(header.entries)
            return
        self._lines = self._whole(read_members(file))
        try:
            self.manifest = msgspec.json.decode(next(self._lines, b""), type=Manifest)
        except UNREADABLE as error:
            raise self._broken("is cut short or damaged") from error

    def _broken(self, why: str) -> FileError:
        return FileError(f"{self.path.name} {why}. Nothing was imported: export it again.")

    def _whole(self, lines: Iterator[bytes | None]) -> Iterator[bytes]:
        try:
            for line in lines:
                if line is None:
                    raise self._broken("is cut short or damaged")
                yield line
        except TooLarge as error:
            raise self._broken("unpacks to far more than records could") from error

    def entries(self, progress: Progress = no_progress) -> Iterator[LedgerEntry]:
        hashes, total = hashlib.sha256(), min(max(self.manifest.entries, 0), 10**9)
        for count, line in enumerate(with_progress(self._lines, total, progress)):
            try:
                if line.startswith(b'{"end"'):
                    trailer = msgspec.json.decode(line, type=Trailer)
                    if trailer != Trailer(count, hashes.hexdigest()) or next(self._lines, None):
                        raise self._broken("has had records added or removed")
                    return
                entry = msgspec.json.decode(line, type=SignedEntry)
            except UNREADABLE as error:
                raise self._broken(f"is cut short or damaged at record {count + 1}") from error
            if not entry.intact:
                raise self._broken(f"has an altered record, {entry.name}")
            hashes.update(entry.hash.encode())
            yield entry
        raise self._broken("is cut short")


def open_to_read(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except OSError as error:
        raise failure("read", path, error) from error


def daily_files(home: Path) -> list[Path]:
    """Oldest first, by the dates in their names."""
    return sorted((home / BACKUP_FOLDER).glob("daily-*.sqlite"), key=lambda path: path.stem)


def last_backed_up_serial(home: Path, prefix: str) -> int:
    """The backups outlive an older ledger and station file that are pasted over the newer."""
    serials = [0]
    for path in daily_files(home):
        with suppress(GaugebookError, OSError), open_to_read(path) as file:
            serials.append(Archive(file, path).manifest.serials.get(prefix, 0))
    return max(serials)


def manifest_of(path: Path) -> Manifest | None:
    """None if the file does not say, or cannot be read."""
    with suppress(GaugebookError, OSError), open_to_read(path) as file:
        header = read_header(file, path)
        file.seek(0)
        if header:
            manifest = Archive(file, path).manifest
            return manifest if manifest.last else None
        if file.read(len(SQLITE)) == SQLITE:
            return _of_database(path)
    return None


def _of_database(path: Path) -> Manifest | None:
    """Format 1, whose chains never fork."""
    with Database(path, read_only=True) as db:
        if db.version() != 1:
            return None
        ends = db.query("SELECT chain, max(seq) FROM entries GROUP BY chain")
        last = [e for end in ends for e in db.sound_entries("chain = ? AND seq = ?", end)]
        return Manifest(db.size(), [link_of(entry) for entry in last])
