"""Moving entries between stations in a .gaugebook file.

The file is JSON lines: a header, the entries, and a trailer that counts and hashes them.
Entries of a kind that this release does not know are kept and passed on all the same.
"""

import hashlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import msgspec
from msgspec import Struct

from gaugebook.files.disk import failure, writing
from gaugebook.ledger.labbook import CALIBRATIONS
from gaugebook.ledger.registers import BASELINES, CARS, PRODUCTS, SPECIFICATIONS, Revision
from gaugebook.ledger.schema import utc
from gaugebook.ledger.store import Ledger
from gaugebook.ledger.tickets import find_entry, prefix_of
from gaugebook.records.entries import TICKET, VOID, Entry, Void
from gaugebook.values.errors import FileError, LedgerError
from gaugebook.values.progress import Progress, counted, quiet

FORMAT, VERSION = "gaugebook-exchange", 1
_LONGEST_LINE = 20_000_000
_REGISTERS = {each.kind: each for each in (CARS, PRODUCTS, SPECIFICATIONS, BASELINES, CALIBRATIONS)}


class Header(Struct):
    format: str
    version: int
    entries: int = 0


class Trailer(Struct):
    end: int
    sha256: str


def export(ledger: Ledger, path: Path, own: bool = False, progress: Progress = quiet) -> int:
    """Write every entry, or with `own` only those made under the present prefix."""
    ledger.refuse_own_file(path)
    start = f"{prefix_of(ledger)}." if own else ""
    count, hashes = 0, hashlib.sha256()
    with writing(path) as file:
        file.write(msgspec.json.encode(Header(FORMAT, VERSION, ledger.size())) + b"\n")
        for entry in counted(ledger.walk(), ledger.size(), progress):
            if not entry.intact:
                raise LedgerError(f"The record of {entry.name} was altered. Restore a backup.")
            if entry.chain.startswith(start):
                file.write(msgspec.json.encode(entry) + b"\n")
                hashes.update(entry.hash.encode())
                count += 1
        file.write(msgspec.json.encode(Trailer(count, hashes.hexdigest())) + b"\n")
    return count


def import_file(ledger: Ledger, path: Path, progress: Progress = quiet) -> Counter[str]:
    """Add what the ledger lacks, or nothing at all. Returns the new entries, counted by kind."""
    added: Counter[str] = Counter()
    try:
        with path.open("rb") as file, ledger.transaction():
            for entry in _entries(file, path.name, progress):
                if merge(ledger, entry):
                    added[entry.kind] += 1
    except OSError as error:
        raise failure("read", path, error) from error
    return added


def describe(added: Counter[str]) -> str:
    parts = [f"{n:,} {kind}{'s' * (n != 1)}" for kind, n in added.most_common() if kind.isalpha()]
    return f"Imported {', '.join(parts)}." if parts else "The ledger already had every record."


def _entries(file: BinaryIO, name: str, progress: Progress) -> Iterator[Entry]:
    def broken(why: str) -> FileError:
        return FileError(f"{name} {why}. Nothing was imported: export it again.")

    lines = filter(bytes.strip, iter(lambda: file.readline(_LONGEST_LINE), b""))
    try:
        header = msgspec.json.decode(next(lines, b"").removeprefix(b"\xef\xbb\xbf"), type=Header)
    except (ValueError, RecursionError, msgspec.DecodeError):
        header = Header("", 0)
    if header.format != FORMAT:
        raise broken("is not a Gaugebook exchange file")
    if header.version > VERSION:
        raise FileError(f"{name} is format {header.version}; this Gaugebook reads up to {VERSION}.")
    hashes = hashlib.sha256()
    for count, line in enumerate(counted(lines, header.entries, progress)):
        try:
            if line.startswith(b'{"end"'):
                trailer = msgspec.json.decode(line, type=Trailer)
                if trailer != Trailer(count, hashes.hexdigest()) or next(lines, None):
                    raise broken("has had records added or removed")
                return
            entry = msgspec.json.decode(line, type=Entry)
        except (ValueError, RecursionError, msgspec.DecodeError) as error:
            raise broken(f"is cut short or damaged at line {count + 2}") from error
        if not entry.intact:
            raise broken(f"has an altered record, {entry.name}")
        hashes.update(entry.hash.encode())
        yield entry
    raise broken("is cut short")


def merge(ledger: Ledger, entry: Entry) -> bool:
    """Insert an entry unless it is there already. Call it inside a transaction."""
    where = "chain = ? AND seq BETWEEN ? AND ?"
    near = {e.seq: e for e in ledger.entries(where, [entry.chain, entry.seq - 1, entry.seq + 1])}
    before, same, after = (near.get(entry.seq + step) for step in (-1, 0, 1))
    if same and same.hash == entry.hash:
        return False
    if (
        same
        or (entry.kind == TICKET and find_entry(ledger, entry.key))
        or (before and before.hash != entry.previous)
        or (after and after.previous != entry.hash)
    ):
        raise LedgerError(
            f"The file's {entry.name} clashes with a different record here, so nothing was "
            "imported. Two computers have shared a station prefix or a copied data folder. "
            "Give the other one a new prefix in Settings, correct its clashing tickets so that "
            "they get new numbers, and export only that prefix from it (export --own)."
        )
    _check_readable(entry)
    ledger.insert(entry)
    return True


def _check_readable(entry: Entry) -> None:
    """Nothing can be removed later, so nothing unreadable may get in."""
    try:
        utc(entry.at)
        if entry.kind == VOID:
            utc(entry.read(Void).at)
    except (ValueError, OverflowError) as error:
        raise LedgerError(f"The record of {entry.name} has no valid time.") from error
    if register := _REGISTERS.get(entry.kind):
        register.decode(entry.read(Revision))
