"""What the damage to a backup may have cost.

A link lost from the middle of a chain is missed by the next. One lost from its end is not, and
on a new computer only the file itself can tell of it.

Restoring is merging: the ledger keeps all that it has, and gains what the backups have.

Taking in the records of a data folder that was found elsewhere on this computer.
"""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from msgspec import Struct

from gaugebook.backup.backup import surely_holds_all_of
from gaugebook.backup.exchange import merge
from gaugebook.backup.rebuild import is_damaged, rebuild
from gaugebook.backup.salvage import Salvage
from gaugebook.ledger import voids
from gaugebook.ledger.archive import manifest_of, open_to_read, read_header
from gaugebook.ledger.database import BACKUP_FOLDER, LEDGER_FILE, Database, Link, link_of
from gaugebook.ledger.flags import standing
from gaugebook.ledger.gaps import EXCERPT, RESTORE, Gap, Notes, gaps
from gaugebook.ledger.ledger import Ledger
from gaugebook.storage.data_folder import merged_mark, unmerged
from gaugebook.storage.disk import sweep, write_bytes
from gaugebook.values.errors import CancelledError, FileError, GaugebookError, LedgerError
from gaugebook.values.progress import Progress, no_progress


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


class Restored(Struct):
    """`added` counts the records from each file. `kept` is the ledger, if it was damaged."""

    kept: Path | None = None
    added: dict[str, int] = {}
    remarks: list[str] = []
    missing: list[Gap] = []
    no_backup: bool = False

    @property
    def text(self) -> str:
        lines = []
        if self.kept:
            lines.append("The ledger was damaged, and is rebuilt from its sound records.")
            lines.append(f"The damaged file is kept as {self.kept}.")
        lines += [f"Records restored from {name}: {n:,}." for name, n in self.added.items()]
        if self.no_backup:
            lines.append("The data folder has no backup. Choose a backup or an export to restore.")
        elif not self.added:
            lines.append("No backup had a record that the ledger lacked.")
        lines += self.remarks
        tickets = [gap for gap in self.missing if gap.of == "serials"]
        lines += [f"{gap}." for gap in tickets or self.missing]
        if self.missing:
            lines.append("No number is used again. Another computer's export may bring these back.")
        return "\n".join(lines)


def restore(home: Path, backup: Path | None = None, progress: Progress = no_progress) -> Restored:
    """Merge in a backup, and then those in the data folder. Other programs may stay open."""
    if backup:
        _check_choice(home, backup)
    restored = Restored()
    struck: list[voids.VoidLink] = []
    if is_damaged(home, progress):
        with suppress(LedgerError), Database(home / LEDGER_FILE) as old:
            struck = voids.stored(old)
        restored.kept = rebuild(home, progress)
    sweep(home)
    suspected: list[Gap] = []
    with Ledger(home) as ledger:
        if backup:
            suspected += _take(ledger, backup, restored, progress)
        at_hand = _at_hand(home, [backup, restored.kept])
        restored.no_backup = not backup and not at_hand
        for place, path in enumerate(at_hand):
            try:
                # A rebuilt ledger may have every record, and yet lack some signatures.
                if (restored.kept and place == 0) or not surely_holds_all_of(ledger, path):
                    suspected += _take(ledger, path, restored, progress)
            except (FileError, LedgerError) as error:
                restored.remarks.append(f"{path.name} was passed over. {error}")
        restored.remarks += _lost_voids(ledger, struck)
        with ledger.transaction():
            notes = Notes(ledger)
            found = [(gap, notes.on(gap)) for gap in gaps(ledger, suspected)]
            restored.missing = [gap for gap, note in found if not note or note.kind == RESTORE]
            if unnoted := [gap for gap, note in found if not note]:
                ledger.append(RESTORE, "", unnoted)
    return restored


def _lost_voids(ledger: Ledger, struck: list[voids.VoidLink]) -> list[str]:
    """The damaged ledger's list may still know which tickets a lost record had voided."""
    return [
        f"The void of {side.number} is lost, so the ticket is counted: void it again."
        for strike in struck
        for side in standing(ledger, str(strike.number))
        if side.hash == strike.ticket
    ]


def _check_choice(home: Path, backup: Path) -> None:
    if not backup.exists():
        raise FileError(f"Cannot restore {backup}: there is no such file.")
    if not backup.is_file() or backup.resolve() == (home / LEDGER_FILE).resolve():
        raise FileError(f"Cannot restore {backup}: it is not a backup file.")
    source = Salvage(backup)
    if next(iter(source), None) is None and not source.whole:
        raise FileError(
            f"{backup} is not a Gaugebook backup, or is too damaged to hold a sound record. "
            "Nothing was changed."
        )


def _at_hand(home: Path, done: list[Path | None]) -> list[Path]:
    """The daily backups first, newest first, since they leave the others least to add."""
    taken = [path.resolve() for path in done if path]
    found = [p for p in (home / BACKUP_FOLDER).glob("*.sqlite") if p.resolve() not in taken]
    return sorted(found, key=lambda p: (p.name.startswith("daily-"), p.stem), reverse=True)


def _take(ledger: Ledger, path: Path, restored: Restored, progress: Progress) -> list[Gap]:
    """Returns what the file's damage may have cost."""
    source, added = Salvage(path, progress), 0
    found: dict[Link, None] = {}
    with ledger.transaction() as station:
        known = set(station.heads)
        for entry in source:
            added += merge(ledger, entry)
            found[link_of(entry)] = None
        if source.whole:
            clear_suspicion(ledger, found)
    if added:
        restored.added[path.name] = restored.added.get(path.name, 0) + added
    if source.whole or path.name.startswith("replaced-"):
        return []
    restored.remarks.append(f"{path.name} is damaged: only its sound records were used.")
    return suspected_gaps(source, found, known)


_FOUND = "A second Gaugebook ledger was found on this computer, and moved to"


def carry_over(home: Path, progress: Progress = no_progress) -> list[str]:
    """What the user should be told. A ledger that cannot be taken in is tried at the next start."""
    told = []
    for ledger in unmerged(home):
        try:
            restored = restore(home, ledger, progress)
            write_bytes(merged_mark(ledger), restored.text.encode())
        except CancelledError:
            raise
        except GaugebookError as error:
            told.append(f"{_FOUND} {ledger.parent}. Its records are not in this one. {error}")
            continue
        if restored.added or restored.remarks:
            told.append(f"{_FOUND} {ledger.parent}.\n{restored.text}")
    return told
