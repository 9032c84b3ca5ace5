"""Reads every intact entry from a ledger, a backup or an export, whether damaged or not."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import msgspec

from gaugebook.backup.sqlite_recovery import recover_entries
from gaugebook.ledger import archive, signatures
from gaugebook.ledger.archive import ArchiveTooLargeError, read_gzip_blocks
from gaugebook.ledger.database import Database, altered_error, damaged_error
from gaugebook.records.entries import LedgerEntry, SignedEntry
from gaugebook.storage.disk import to_file_error
from gaugebook.values.errors import FileError, LedgerError
from gaugebook.values.progress import Progress, no_progress


class Salvage:
    """An iterable of the entries in a file that match their hashes. Some may come twice.

    After iterating, `is_undamaged` says whether the file was free of damage. If it was not,
    `trailer_count` is the number of entries that its trailer states, or 0 if the trailer is lost.
    A file of a newer format raises an error.
    """

    def __init__(self, path: Path, progress: Progress = no_progress) -> None:
        self.path = path
        self.progress = progress
        self.is_undamaged = False
        self.trailer_count = 0

    def __iter__(self) -> Iterator[LedgerEntry]:
        try:
            with archive.open_to_read(self.path) as file:
                is_archive = archive.read_header(file, self.path) is not None
                yield from self._read_normally(file, is_archive)
                if not self.is_undamaged:
                    yield from (
                        entry for entry in self._search(file, is_archive) if entry.is_intact
                    )
        except OSError as error:
            raise to_file_error("read", self.path, error) from error

    def _read_normally(self, file: BinaryIO, is_archive: bool) -> Iterator[LedgerEntry]:
        """Yield the entries up to the first damage, and set `is_undamaged` if there is none."""
        file.seek(0)
        try:
            if is_archive:
                yield from archive.ArchiveReader(file, self.path).entries(self.progress)
                self.is_undamaged = True
            elif file.read(len(archive.SQLITE_MAGIC)) == archive.SQLITE_MAGIC:
                yield from self._read_database()
                self.is_undamaged = True
        except FileError:
            pass
        except LedgerError as error:
            if not error.damaged:
                raise

    def _read_database(self) -> Iterator[LedgerEntry]:
        """Yield the entries of an SQLite ledger, and raise at the first damage."""
        with Database(self.path, read_only=True) as db:
            if not db.version() or db.integrity_problems():
                raise damaged_error(self.path.name)
            size = db.entry_count()
            has_signatures = db.version() > 1
            entries = (
                signatures.attach_signatures(db, db.iter_entries(size))
                if has_signatures
                else db.iter_entries(size)
            )
            for done, entry in enumerate(entries):
                self.progress(done, size)
                if not entry.is_intact:
                    raise altered_error(entry)
                yield entry

    def _search(self, file: BinaryIO, is_archive: bool) -> Iterator[LedgerEntry]:
        """Yield anything in a damaged file that decodes as an entry, without checking its hash.

        A file whose start is damaged could be of any format, so this tries SQLite pages, gzipped
        lines and plain lines in turn.
        """
        if not is_archive:
            yield from recover_entries(file, self.progress)
        for read_lines in (read_gzip_blocks, archive.read_plain_lines):
            file.seek(0)
            with suppress(ArchiveTooLargeError):
                for line in read_lines(file):
                    self.progress(0, 0)
                    with suppress(*archive.DECODE_ERRORS):
                        if line and line.startswith(b'{"chain"'):
                            yield msgspec.json.decode(line, type=SignedEntry)
                        elif line and line.startswith(b'{"end"'):
                            self.trailer_count = msgspec.json.decode(
                                line, type=archive.ArchiveTrailer
                            ).end
