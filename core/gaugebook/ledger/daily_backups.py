"""Finds the daily backups in the data folder, and reads what their manifests say."""

from contextlib import suppress
from pathlib import Path

from gaugebook.ledger.archive import (
    SQLITE_MAGIC,
    ArchiveReader,
    Manifest,
    open_to_read,
    read_header,
)
from gaugebook.ledger.database import BACKUP_FOLDER, Database, link_of
from gaugebook.values.errors import GaugebookError


def list_daily_backups(home: Path) -> list[Path]:
    """Return the daily backups in a data folder, oldest first by the dates in their names."""
    return sorted((home / BACKUP_FOLDER).glob("daily-*.sqlite"), key=lambda path: path.stem)


def last_backed_up_serial(home: Path, prefix: str) -> int:
    """Return the highest serial of a prefix that any daily backup holds, or 0.

    The backups still know it after someone has copied an older ledger and station file over the
    newer ones.
    """
    serials = [0]
    for path in list_daily_backups(home):
        with suppress(GaugebookError, OSError), open_to_read(path) as file:
            serials.append(ArchiveReader(file, path).manifest.serials.get(prefix, 0))
    return max(serials)


def read_manifest(path: Path) -> Manifest | None:
    """Return a backup's manifest, or None if it names no last entries or cannot be read."""
    with suppress(GaugebookError, OSError), open_to_read(path) as file:
        header = read_header(file, path)
        file.seek(0)
        if header:
            manifest = ArchiveReader(file, path).manifest
            return manifest if manifest.last else None
        if file.read(len(SQLITE_MAGIC)) == SQLITE_MAGIC:
            return _format_1_manifest(path)
    return None


def _format_1_manifest(path: Path) -> Manifest | None:
    """Build a manifest for a format 1 backup, which is an SQLite file whose chains never fork."""
    with Database(path, read_only=True) as db:
        if db.version() != 1:
            return None
        last_entries = []
        for chain_end in db.query("SELECT chain, max(seq) FROM entries GROUP BY chain"):
            last_entries += db.verified_entries("chain = ? AND seq = ?", chain_end)
        return Manifest(db.entry_count(), [link_of(entry) for entry in last_entries])
