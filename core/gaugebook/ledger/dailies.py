"""The daily backups in the data folder, and what each holds, read without unpacking it."""

from contextlib import suppress
from pathlib import Path

from gaugebook.ledger.archive import SQLITE, Archive, Manifest, open_to_read, read_header
from gaugebook.ledger.database import BACKUP_FOLDER, Database, link_of
from gaugebook.values.errors import GaugebookError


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
