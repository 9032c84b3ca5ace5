"""Writing a whole ledger to a file, and checking it on the way."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from gaugebook.ledger import archive, signatures
from gaugebook.ledger.archive import Manifest
from gaugebook.ledger.database import Database, Link, altered, damaged, link_of
from gaugebook.ledger.schema import NUMBER
from gaugebook.ledger.store import Ledger
from gaugebook.records.entries import TICKET, Entry
from gaugebook.values.progress import Progress, counted

Keys = Counter[tuple[str, str]]


def write_all(ledger: Ledger, path: Path, progress: Progress, backup: bool = False) -> int:
    """Damage is refused, and any earlier file of that name is then left as it was."""
    ledger.refuse_own_file(path)
    with ledger.atomic("BEGIN"):
        keys = Keys(ledger.query("SELECT kind, key FROM entries INDEXED BY entries_by_key"))
        manifest = Manifest(ledger.size(), ledger.last_links(), serials=_last_serials(keys))
    entries = _as_indexed(sound_walk(ledger, manifest.entries, progress), manifest.last, keys)
    return archive.write(path, manifest, signatures.attached(ledger, entries), backup)


def sound_walk(db: Database, size: int, progress: Progress) -> Iterator[Entry]:
    for entry in counted(db.walk(size), size, progress):
        if not entry.intact:
            raise altered(entry)
        yield entry


def _last_serials(keys: Keys) -> dict[str, int]:
    serials: dict[str, int] = {}
    for kind, key in keys:
        if kind == TICKET and (match := NUMBER.fullmatch(str(key))):
            serials[match[1]] = max(serials.get(match[1], 0), int(match[2]))
    return serials


def _as_indexed(entries: Iterator[Entry], last: list[Link], keys: Keys) -> Iterator[Entry]:
    """The manifest comes from the indexes. A false one would tell of records that never were."""
    found, links, followed = Keys(), set(), set()
    for entry in entries:
        found[entry.kind, entry.key] += 1
        links.add(link_of(entry))
        followed.add(Link(entry.chain, entry.seq - 1, entry.previous))
        yield entry
    if found != keys or links - followed != set(last):
        raise damaged("its index of records was altered")
