"""Checking a ticket's PDF, ours or another company's, against the record attached to it."""

import io
import logging
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from gaugebook.documents.pages import ATTACHMENT_FORMAT
from gaugebook.files.disk import read_bytes
from gaugebook.ledger.store import Ledger
from gaugebook.ledger.tickets import find_entry, void_of
from gaugebook.ledger.verify import Verdict
from gaugebook.records.entries import Entry, Void
from gaugebook.records.record import Record
from gaugebook.values.errors import FileError, GaugebookError, quoted
from gaugebook.values.numbers import exact
from gaugebook.values.progress import Progress, counted, quiet
from gaugebook.values.statement import displayed

_SAME = Decimal("1e-20")


class Attached(Struct):
    gaugebook: int
    entry: Entry | None = None
    record: Record | None = None
    void: Void | None = None


def _read(path: Path, progress: Progress) -> tuple[list[Attached], list[str]]:
    """The attached records, and each page's text without its spaces."""
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    data = read_bytes(path)
    try:
        reader = PdfReader(io.BytesIO(data))
        files = [item.content for item in reader.attachment_list if b'"gaugebook"' in item.content]
        pages = counted(reader.pages, len(reader.pages), progress) if files else ()
        texts = [_squeezed(page.extract_text()) for page in pages]
    except GaugebookError:
        raise
    except Exception as error:  # pypdf raises many kinds for a damaged file.
        raise FileError(f"{path.name} is not a PDF that can be read.") from error
    if not files:
        raise FileError(f"{path.name} carries no Gaugebook record: a scan or a re-print loses it.")
    try:
        attached = [msgspec.json.decode(file, type=Attached) for file in files]
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise FileError(f"The record in {path.name} cannot be read: {error}.") from error
    if any(each.gaugebook > ATTACHMENT_FORMAT for each in attached):
        raise FileError(f"{path.name} was made by a newer Gaugebook: install that to check it.")
    return attached, texts


def _squeezed(text: str) -> str:
    return "".join(text.split())


def check_pdf(path: Path, ledger: Ledger | None, progress: Progress = quiet) -> Verdict:
    attached, pages = _read(path, progress)
    verdict = Verdict()
    for each in attached:
        try:
            record = each.entry.read(Record) if each.entry else each.record
            if record is None:
                raise FileError("the attachment holds no record")
            name = f"Ticket {quoted(record.number)}" if each.entry else "The draft"
            faults = _figures(record) + _page(record, each.entry, pages)
            standing, in_order = _standing(each, ledger, verdict)
        except (GaugebookError, ArithmeticError, ValueError, LookupError) as error:
            verdict.faults.append(f"A record cannot be recalculated: {error}")
            continue
        verdict.faults += [f"{name}: {fault}" for fault in faults]
        if not faults:
            verdict.notes.append(f"{name}: the figures agree with a recalculation from its inputs.")
        (verdict.notes if in_order else verdict.faults).append(f"{name} {standing}")
    outcome = "VOID: a ticket in it no longer stands" if verdict.void else "OK"
    verdict.summary = f"{'FAILED' if verdict.faults else outcome}. Checked {path.name}."
    return verdict


def _figures(record: Record) -> list[str]:
    result = record.recalculate()
    faults = _differences(record.results, result.to_json(), "")
    for part in ("readings", "figures"):
        printed, fresh = getattr(record.statement, part), getattr(result.statement, part)
        if [(s.value, s.unit) for s in printed] != [(s.value, s.unit) for s in fresh]:
            values = (", ".join(f"{s.value} {s.unit}" for s in steps) for steps in (printed, fresh))
            faults.append(
                "its {} are {}, but its inputs give {}.".format(part, *map(quoted, values))
            )
    return faults


@exact
def _differences(stored: Any, fresh: Any, name: str) -> list[str]:
    """Where the stored figures differ. Wording, and keys that a later release added, may."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        keys = [key for key in stored if key in fresh and key not in ("notices", "suspect")]
        return [fault for key in keys for fault in _differences(stored[key], fresh[key], key)]
    if isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        return [
            fault for pair in zip(stored, fresh, strict=True) for fault in _differences(*pair, name)
        ]
    try:
        same = stored == fresh or abs(Decimal(stored) - Decimal(fresh)) < _SAME
    except (InvalidOperation, TypeError, ValueError):
        same = False
    return (
        []
        if same
        else [f"{name} is {quoted(stored, 20)}, but recalculates to {quoted(fresh, 20)}."]
    )


def _page(record: Record, entry: Entry | None, pages: list[str]) -> list[str]:
    if entry and not entry.intact:
        return ["its record no longer matches its hash."]
    text = "".join(page for page in pages if _squeezed(record.number) in page)
    shown = displayed(record.statement, record.letterhead.mark)
    wanted = [f"{s.label} {s.value} {s.unit}" for s in (*shown.readings, *shown.figures)]
    wanted += [f"Check {entry.check_code}"] if entry else []
    return [
        f"the page does not show {quoted(w.strip())}." for w in wanted if _squeezed(w) not in text
    ]


def _standing(attached: Attached, ledger: Ledger | None, verdict: Verdict) -> tuple[str, bool]:
    """What the ledger says of the ticket, and whether that passes."""
    if attached.entry is None:
        return "was never issued.", True
    ours = find_entry(ledger, attached.entry.key) if ledger else None
    if ours and (ours.hash != attached.entry.hash or not ours.intact):
        return "differs from the record that this ledger holds under that number.", False
    void = void_of(ledger, ours.key) if ledger and ours else attached.void
    where = "matches the ledger" if ours else "is not in this ledger, so its origin is unconfirmed"
    if void:
        verdict.void = True
        where += f". It is VOID since {void.at[:10]}"
        where += f", replaced by {quoted(void.replacement)}" if void.replacement else ""
    return where + ".", True
