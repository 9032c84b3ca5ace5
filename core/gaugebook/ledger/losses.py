"""What the damage to a backup may have cost.

A link lost from the middle of a chain is missed by the next. One lost from its end is not, and
on a new computer only the file itself can tell of it.
"""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from gaugebook.ledger.archive import open_to_read, read_header
from gaugebook.ledger.dailies import manifest_of
from gaugebook.ledger.database import Database, Link, link_of
from gaugebook.ledger.gaps import EXCERPT, RESTORE, Gap, Notes
from gaugebook.ledger.salvage import Salvage
from gaugebook.ledger.store import Ledger
from gaugebook.values.errors import GaugebookError


def suspected_gaps(source: Salvage, found: Collection[Link], known: set[str]) -> list[Gap]:
    """`found` are the file's sound entries, in order. The station knows the `known` chains."""
    if (manifest := manifest_of(source.path)) and manifest.serials:
        ends = [Gap("links", link.chain, link.seq, link.seq) for link in manifest.last]
        return ends + [Gap("serials", prefix, n, n) for prefix, n in manifest.serials.items()]
    ends_found = _ends(found)
    count = source.trailer_count or _stated_count(source.path)
    if known.issuperset(ends_found) or 0 < count <= sum(ends_found.values()):
        return []
    chain = list(found)[-1].chain
    return [Gap("end", chain, ends_found[chain] + 1, ends_found[chain] + 1)]


def clear_suspicion(ledger: Ledger, whole: Collection[Link]) -> None:
    """A whole file whose chain ends where a damaged one's did shows that nothing followed.

    One that was made from this ledger since then shows nothing. Call it inside a transaction.
    """
    ends, notes = _ends(whole), Notes(ledger)
    cleared = [
        gap
        for entry in ledger.sound_entries("kind = ?", [RESTORE])
        if link_of(entry) not in whole
        for gap in entry.read(list[Gap])
        if gap.of == "end" and ends.get(gap.name) == gap.first - 1
        if (note := notes.on(gap)) and note.kind == RESTORE
    ]
    if cleared:
        ledger.append(EXCERPT, "", cleared)


def _ends(links: Collection[Link]) -> dict[str, int]:
    return {link.chain: link.seq for link in sorted(links)}


def _stated_count(path: Path) -> int:
    """How many entries a file of format 1 says that it had, or 0."""
    with suppress(GaugebookError, OSError), open_to_read(path) as file:
        if header := read_header(file, path):
            return header.entries
        with Database(path, read_only=True) as db:
            ((indexed,),) = db.query("SELECT count(kind) FROM entries INDEXED BY entries_by_key")
            return max(db.size(), int(indexed))
    return 0
