"""A shared or synced folder as the meeting place. A file is written once, whole, by one station."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from gaugebook.ledger.database import Database
from gaugebook.records.entries import SignedEntry
from gaugebook.storage.disk import failure, read_bytes, write_bytes
from gaugebook.sync.remote import ENDING, SHELF, WRITER, ChangesetKey, RemoteError, Unreadable
from gaugebook.values.errors import FileError


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.barred: list[str] = []

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RemoteError(str(failure("use", self.path, error))) from error
        except FileError as error:
            raise RemoteError(str(error)) from error

    def _within(self, part: str) -> list[os.DirEntry[str]]:
        """One station's folder that is gone or closed to us must not stop the others'."""
        try:
            with os.scandir(self.path / part) as found:
                return list(found)
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            os.listdir(self.path)  # Unless it is the whole place that has gone.
            if isinstance(error, PermissionError):
                self.barred.append(f"{part} cannot be opened: permission is denied.")
            return []

    def shelves(self) -> set[str]:
        self.barred = []
        with self._reaching():
            # A folder that was deleted is made anew, but not the path to it: that may be a drive.
            if self.path.is_file():
                raise FileError(f"Cannot use {self.path}: it is a file, not a folder.")
            if not self.path.is_dir():
                self.path.mkdir(exist_ok=True)
            writers = filter(WRITER.fullmatch, os.listdir(self.path))
            names = (f"{writer}/{each.name}" for writer in writers for each in self._within(writer))
            return set(filter(SHELF.fullmatch, names))

    def parcels(self, shelves: Collection[str]) -> dict[ChangesetKey, str]:
        with self._reaching():
            return {
                ChangesetKey(shelf, file.name): stamp
                for shelf in shelves
                for file in self._within(shelf)
                if _is_parcel(file.name) and (stamp := _stamp(file))
            }

    def read(self, spot: ChangesetKey) -> bytes:
        try:
            return read_bytes(self.path / spot.shelf / spot.name)
        except FileError as error:
            with self._reaching():
                os.listdir(self.path)
            raise Unreadable(f"cannot be read. {error}") from error

    def add(
        self, spot: ChangesetKey, data: bytes, ledger: Database, entries: Sequence[SignedEntry]
    ) -> str:
        shelf = self.path / spot.shelf
        with self._reaching():
            shelf.parent.mkdir(exist_ok=True)
            shelf.mkdir(exist_ok=True)
            write_bytes(shelf / spot.name, data)
        return _stamp(shelf / spot.name)

    def close(self) -> None:
        """Nothing stays open."""


def _is_parcel(name: str) -> bool:
    """Syncing programs keep their unfinished copies under names with a dot or tilde in front."""
    return name.endswith(ENDING) and name[0] not in ".~" and name.isprintable()


def _stamp(file: Path | os.DirEntry[str]) -> str:
    """Empty for what is no plain file, or has gone meanwhile."""
    try:
        facts = file.stat()
        return f"{facts.st_size} {facts.st_mtime_ns}" if file.is_file() else ""
    except OSError:
        return ""
