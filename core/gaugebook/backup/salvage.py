"""Every sound record in a file, whether it is a ledger, a backup or an export, whole or not."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import msgspec

from gaugebook.backup.sqlite_recovery import carve
from gaugebook.ledger import archive, signatures
from gaugebook.ledger.archive import TooLarge, read_members
from gaugebook.ledger.database import Database, altered, damaged
from gaugebook.records.entries import LedgerEntry, SignedEntry
from gaugebook.storage.disk import failure
from gaugebook.values.errors import FileError, LedgerError
from gaugebook.values.progress import Progress, no_progress


class Salvage:
    """Iterating gives the entries that match their hashes, some perhaps twice.

    Afterwards `whole` tells whether the file was free of damage. If it was not, `trailer_count`
    is how many entries its trailer counts, if that is left. A newer format is refused.
    """

    def __init__(self, path: Path, progress: Progress = no_progress) -> None:
        self.path, self.progress, self.whole = path, progress, False
        self.trailer_count = 0

    def __iter__(self) -> Iterator[LedgerEntry]:
        try:
            with archive.open_to_read(self.path) as file:
                is_archive = archive.read_header(file, self.path) is not None
                yield from self._as_written(file, is_archive)
                if not self.whole:
                    yield from (entry for entry in self._searched(file, is_archive) if entry.intact)
        except OSError as error:
            raise failure("read", self.path, error) from error

    def _as_written(self, file: BinaryIO, is_archive: bool) -> Iterator[LedgerEntry]:
        file.seek(0)
        try:
            if is_archive:
                yield from archive.Archive(file, self.path).entries(self.progress)
                self.whole = True
            elif file.read(len(archive.SQLITE)) == archive.SQLITE:
                yield from self._from_database()
                self.whole = True
        except FileError:
            pass
        except LedgerError as error:
            if not error.damaged:
                raise

    def _from_database(self) -> Iterator[LedgerEntry]:
        with Database(self.path, read_only=True) as db:
            if not db.version() or db.file_faults():
                raise damaged(self.path.name)
            size = db.size()
            entries = signatures.attached(db, db.walk(size)) if db.version() > 1 else db.walk(size)
            for done, entry in enumerate(entries):
                self.progress(done, size)
                if not entry.intact:
                    raise altered(entry)
                yield entry

    def _searched(self, file: BinaryIO, is_archive: bool) -> Iterator[LedgerEntry]:
        """With its start damaged, a file may be of any format."""
        if not is_archive:
            yield from carve(file, self.progress)
        for read_lines in (read_members, archive.plain_lines):
            file.seek(0)
            with suppress(TooLarge):
                for line in read_lines(file):
                    self.progress(0, 0)
                    with suppress(*archive.UNREADABLE):
                        if line and line.startswith(b'{"chain"'):
                            yield msgspec.json.decode(line, type=SignedEntry)
                        elif line and line.startswith(b'{"end"'):
                            self.trailer_count = msgspec.json.decode(line, type=archive.Trailer).end
