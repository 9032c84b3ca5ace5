"""Restoring is merging: the ledger keeps all that it has, and gains what the backups have."""

from contextlib import suppress
from pathlib import Path

from msgspec import Struct

from gaugebook.files.disk import sweep
from gaugebook.ledger import strikes
from gaugebook.ledger.backup import surely_holds_all_of
from gaugebook.ledger.database import BACKUP_FOLDER, LEDGER_FILE, Database, Link, link_of
from gaugebook.ledger.flags import standing
from gaugebook.ledger.gaps import RESTORE, Gap, Notes, gaps
from gaugebook.ledger.losses import clear_suspicion, suspected_gaps
from gaugebook.ledger.merging import merge
from gaugebook.ledger.rebuild import is_damaged, rebuild
from gaugebook.ledger.salvage import Salvage
from gaugebook.ledger.store import Ledger
from gaugebook.values.errors import FileError, LedgerError
from gaugebook.values.progress import Progress, quiet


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


def restore(home: Path, backup: Path | None = None, progress: Progress = quiet) -> Restored:
    """Merge in a backup, and then those in the data folder. Other programs may stay open."""
    if backup:
        _check_choice(home, backup)
    restored = Restored()
    struck: list[strikes.Strike] = []
    if is_damaged(home, progress):
        with suppress(LedgerError), Database(home / LEDGER_FILE) as old:
            struck = strikes.stored(old)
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


def _lost_voids(ledger: Ledger, struck: list[strikes.Strike]) -> list[str]:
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
