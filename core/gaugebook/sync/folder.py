"""A remote in a network share, or in a folder that another program syncs between computers.

Each partition is a subfolder and each changeset is a file. A file is written once, whole, by one
station.
"""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from gaugebook.ledger.database import Database
from gaugebook.records.entries import SignedEntry
from gaugebook.storage.disk import read_bytes, to_file_error, write_bytes
from gaugebook.sync.remote import (
    CHANGESET_SUFFIX,
    PARTITION_PATTERN,
    WRITER_PATTERN,
    ChangesetKey,
    RemoteError,
    UnreadableChangesetError,
)
from gaugebook.values.errors import FileError


class FolderRemote:
    """A `Remote` that stores changesets as files under `path`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.access_errors: list[str] = []

    def list_partitions(self) -> set[str]:
        """Return every partition, first creating the folder if it is missing.

        Missing parent folders are not created, because they may be on a drive that is disconnected.
        """
        self.access_errors = []
        with self._as_remote_errors():
            if self.path.is_file():
                raise FileError(f"Cannot use {self.path}: it is a file, not a folder.")
            if not self.path.is_dir():
                self.path.mkdir(exist_ok=True)
            writers = filter(WRITER_PATTERN.fullmatch, os.listdir(self.path))
            names = (f"{writer}/{item.name}" for writer in writers for item in self._scan(writer))
            return set(filter(PARTITION_PATTERN.fullmatch, names))

    def list_changesets(self, partitions: Collection[str]) -> dict[ChangesetKey, str]:
        with self._as_remote_errors():
            return {
                ChangesetKey(partition, file.name): stamp
                for partition in partitions
                for file in self._scan(partition)
                if _is_changeset_name(file.name) and (stamp := _stamp(file))
            }

    def read(self, key: ChangesetKey) -> bytes:
        try:
            return read_bytes(self.path / key.partition / key.name)
        except FileError as error:
            with self._as_remote_errors():
                os.listdir(self.path)  # This raises if the whole remote is out of reach.
            raise UnreadableChangesetError(f"cannot be read. {error}") from error

    def add(
        self, key: ChangesetKey, data: bytes, ledger: Database, entries: Sequence[SignedEntry]
    ) -> str:
        folder = self.path / key.partition
        with self._as_remote_errors():
            folder.parent.mkdir(exist_ok=True)
            folder.mkdir(exist_ok=True)
            write_bytes(folder / key.name, data)
        return _stamp(folder / key.name)

    def close(self) -> None:
        """Do nothing, because a folder keeps nothing open."""

    @contextmanager
    def _as_remote_errors(self) -> Iterator[None]:
        """Raise any file error in the block as a `RemoteError`."""
        try:
            yield
        except OSError as error:
            raise RemoteError(str(to_file_error("use", self.path, error))) from error
        except FileError as error:
            raise RemoteError(str(error)) from error

    def _scan(self, subfolder: str) -> list[os.DirEntry[str]]:
        """Return the contents of a subfolder, or nothing if it is missing or access is denied.

        A problem with one station's folder must not stop the sync with the other stations.
        """
        try:
            with os.scandir(self.path / subfolder) as contents:
                return list(contents)
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            os.listdir(self.path)  # This raises if the whole remote is out of reach.
            if isinstance(error, PermissionError):
                self.access_errors.append(f"{subfolder} cannot be opened: permission is denied.")
            return []


def _is_changeset_name(name: str) -> bool:
    """Return whether a file's name is that of a finished changeset.

    File-syncing programs start the names of their unfinished copies with a dot or a tilde.
    """
    return name.endswith(CHANGESET_SUFFIX) and name[0] not in ".~" and name.isprintable()


def _stamp(file: Path | os.DirEntry[str]) -> str:
    """Return a file's size and modification time, or "" if it is gone or not a regular file."""
    try:
        stat = file.stat()
        return f"{stat.st_size} {stat.st_mtime_ns}" if file.is_file() else ""
    except OSError:
        return ""
