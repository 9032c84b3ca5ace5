"""What the reader of a passing PDF must not overlook, and what need not be said twice.

Checking a ticket's PDF, ours or another company's, against the records attached to it.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from msgspec import field
from msgspec.structs import replace

from gaugebook.documents.attachments import Attached
from gaugebook.ledger.database import LEDGER_FILE, link_of
from gaugebook.ledger.gaps import is_behind, to_bring_back
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.station import STATION_FILE
from gaugebook.ledger.verify import Verdict
from gaugebook.pdf_check.attachments import Contents, newer, read_contents, unreadable
from gaugebook.pdf_check.expected_pages import SUMMARY, Carried, Layout
from gaugebook.pdf_check.ledger_status import logo_named, standing_of
from gaugebook.pdf_check.match_pages import MOST_MISMATCHES, Mismatch
from gaugebook.pdf_check.pdfium import Sheets, Unreadable
from gaugebook.pdf_check.signers import Offer, Provenance
from gaugebook.records.entries import TICKET, Ticket
from gaugebook.records.recalculate import corrected_since, recalculation_faults
from gaugebook.records.record import Record
from gaugebook.records.settings import COPIES
from gaugebook.records.version import __version__
from gaugebook.templates import TICKETS
from gaugebook.values.errors import CancelledError, GaugebookError, LedgerError, quoted
from gaugebook.values.progress import Progress, no_progress, with_progress

_MOST_ALIKE = 3
_ABOUT_ONE = re.compile(r"((?:Ticket|Report) “[^”]*”)(.*)", re.DOTALL)


def reservation(carried: Sequence[Carried]) -> str:
    """Words that follow "OK, but", where a true page shows what no hash covers."""
    if any(each.ticket.entry is None for each in carried):
        return "it holds a DRAFT, which was never issued"
    labels = [label for each in carried for label in each.copies or () if label not in COPIES]
    if labels:
        return f"anyone could have added the label {quoted(labels[0])}"
    return "" if all(each.logo_known for each in carried) else "its logo was not confirmed"


def gathered(notes: Sequence[str]) -> list[str]:
    """What is said alike of many tickets is said once, and last, so that the rest stands out."""
    matches = [_ABOUT_ONE.fullmatch(note) for note in notes]
    names: dict[str, list[str]] = {}
    for match in filter(None, matches):
        names.setdefault(match[2], []).append(match[1])
    everyone = {name for group in names.values() for name in group}
    common = {
        words: group
        for words, group in names.items()
        if len(group) > _MOST_ALIKE and len(everyone) - len(group) <= _MOST_ALIKE
    }
    rest = [
        n for n, match in zip(notes, matches, strict=True) if not match or match[2] not in common
    ]
    for words, group in common.items():
        but = ", ".join(name.partition(" ")[2] for name in sorted(everyone - set(group)))
        who = f"Each ticket but {but}" if but else f"Each of the {len(group):,} tickets"
        rest.append(f"{who}{words}")
    return rest


# What a record that was written by hand can make a calculation or a template raise.
_NONSENSE = (GaugebookError, ArithmeticError, ValueError, LookupError)


class PdfVerdict(Verdict):
    """`mismatches` are the faults that can be shown as pictures.

    It is `doubted` if it may not be from the issuer that it names. `offers` are its unknown keys.
    A `reservation` is anything else that stands against a plain OK.
    """

    mismatches: list[Mismatch] = field(default_factory=list)
    doubted: bool = False
    reservation: str = ""
    offers: list[Offer] = field(default_factory=list)


def check_on_this_computer(path: Path, home: Path, progress: Progress = no_progress) -> PdfVerdict:
    """With the data folder's ledger, if it has one. A damaged one does not stop the check."""
    if not any((home / name).is_file() for name in (LEDGER_FILE, STATION_FILE)):
        return check_pdf(path, None, progress, home)
    try:
        with Ledger(home) as ledger:
            return check_pdf(path, ledger, progress)
    except LedgerError as error:
        return check_pdf(path, None, progress, home, f"The ledger was not consulted. {error}")


def check_pdf(
    path: Path,
    ledger: Ledger | None,
    progress: Progress = no_progress,
    home: Path | None = None,
    trouble: str = "",
) -> PdfVerdict:
    """Raises `FileError` for a file that cannot be judged, such as a newer release's.

    `home` has the known keys of a computer that keeps no ledger, and `trouble` says why
    one that does cannot use it.
    """
    contents = read_contents(path)
    verdict = PdfVerdict(faults=list(contents.tricks))
    carried = _carried(path, contents, ledger, verdict)
    agreed = _check_pages(path, contents, carried, verdict, progress) if carried else set()
    for each in with_progress(carried, len(carried), progress):
        faults, corrections = _recalculated(each.ticket.record)
        entry = each.ticket.entry
        later = _is_later(each.ticket.record.version) and (entry is None or entry.intact)
        if later and (faults or each.name not in agreed):
            raise newer(path)
        verdict.faults += [f"{each.name}: {fault}" for fault in faults]
        if each.name in agreed and not faults:
            verdict.notes.append(
                f"{each.name}: the page is as recorded, and the figures agree with a "
                "recalculation from its inputs."
            )
        verdict.notes += [f"{each.name}: {note}" for note in corrections]
        if later:
            verdict.notes.append(f"{each.name} was made by a newer Gaugebook.")
        _add_standing(each, ledger, verdict)
    _add_provenance(carried, ledger, ledger.home if ledger else home, verdict)
    unconfirmed_logo = not all(each.logo_known for each in carried)
    if unconfirmed_logo:
        verdict.notes.insert(
            0, "The logo was not confirmed: neither the file nor this ledger holds the original."
        )
    if ledger and is_behind(ledger):
        trouble = f"Records are missing from the ledger. {to_bring_back(ledger)}"
    verdict.notes = gathered([trouble, *verdict.notes] if trouble else verdict.notes)
    unsure = "this ledger cannot tell whether it is void" if trouble else ""
    verdict.reservation = verdict.reservation or reservation(carried) or unsure
    verdict.summary = f"{_outcome(verdict)}. Checked {path.name}."
    return verdict


def _outcome(verdict: PdfVerdict) -> str:
    uncertain = sum(not mismatch.certain for mismatch in verdict.mismatches)
    if len(verdict.faults) > uncertain:
        return "FAILED"
    if verdict.void:
        return "VOID: a ticket in it no longer stands"
    if uncertain:
        return "NOT CONFIRMED"
    if verdict.doubted:
        return "OK, but its origin is IN DOUBT"
    return f"OK, but {verdict.reservation}" if verdict.reservation else "OK"


def _add_provenance(
    carried: list[Carried], ledger: Ledger | None, home: Path | None, verdict: PdfVerdict
) -> None:
    found = Provenance(home, ledger)
    for each in carried:
        entry = each.ticket.entry
        found.add(each.name, each.ticket, bool(ledger and entry and ledger.holds(link_of(entry))))
    warnings = [f"Warning: {line}" for line in found.lines("warning")]
    verdict.faults += found.lines("fault")
    # First, so that a long run's other lines do not push them out of sight.
    verdict.notes[:0] = [*warnings, *found.lines("note")]
    verdict.doubted, verdict.offers = bool(warnings), [] if verdict.faults else found.offers


def _carried(
    path: Path, contents: Contents, ledger: Ledger | None, verdict: Verdict
) -> list[Carried]:
    """The tickets that can be read, each with its logo if that can be had."""
    carried, logos = [], dict(contents.logos)
    for attached in contents.attached:
        entry = attached.entry
        if attached.cover:
            continue
        if entry and not entry.intact:
            verdict.faults.append(
                f"Ticket {quoted(entry.key)}: its record no longer matches its hash."
            )
        if (record := _record(path, attached)) is None:
            continue
        if entry and entry.key != record.number:
            verdict.faults.append(f"Ticket {quoted(record.number)} is filed as {entry.name}.")
        key = record.letterhead.logo
        if key and key not in logos:
            logos[key] = logo_named(ledger, key) if ledger else b""
        ticket = Ticket(record, entry, attached.void if entry else None, logos.get(key, b""))
        if entry:
            ticket = replace(ticket, approval=attached.approval, caution=attached.caution)
            ticket = replace(ticket, signatures=attached.signatures)
        carried.append(Carried(ticket, attached.copies))
    if not carried:
        verdict.faults.append("The file holds no ticket's record that can be read.")
    return carried


def _record(path: Path, attached: Attached) -> Record | None:
    """None for one that is damaged. A sound one that is not wholly understood is refused."""
    entry = attached.entry
    damaged = entry is not None and not entry.intact
    if entry is None and attached.record is None:
        return None
    record, understood = attached.read()
    if record and understood and record.template in TICKETS and (not entry or entry.kind == TICKET):
        return record
    if damaged:
        return None
    raise newer(path)


def _is_later(version: str) -> bool:
    ours, theirs = ([int(n) for n in re.findall(r"[0-9]{1,9}", v)] for v in (__version__, version))
    return theirs > ours


def _check_pages(
    path: Path, contents: Contents, carried: list[Carried], verdict: PdfVerdict, progress: Progress
) -> set[str]:
    """Returns the names of the documents whose pages are all as recorded."""
    cover = next((each.cover for each in contents.attached if each.cover), None)
    try:
        with Sheets(contents.data) as file:
            layout = Layout(file, carried, cover)
            matching = layout.match(progress)
    except Unreadable as error:
        raise unreadable(path) from error
    except CancelledError:
        raise
    except _NONSENSE as error:
        verdict.faults.append(f"The pages cannot be drawn from their records: {error}")
        return set()
    carried[:] = layout.carried
    verdict.mismatches = matching.mismatches
    verdict.faults += [*layout.faults, *(mismatch.text for mismatch in matching.mismatches)]
    if matching.stopped:
        verdict.faults.append(f"The comparison stopped after {MOST_MISMATCHES} pages that differ.")
    if layout.cover and SUMMARY in matching.agreed and not layout.faults:
        verdict.notes.append(f"{SUMMARY} agrees with the tickets' records.")
    return matching.agreed


def _recalculated(record: Record) -> tuple[list[str], list[str]]:
    """Its faults under the rules that it was made by, and what has been corrected since."""
    try:
        return recalculation_faults(record), corrected_since(record)
    except _NONSENSE as error:
        return [f"it cannot be recalculated: {error}"], []


def _add_standing(each: Carried, ledger: Ledger | None, verdict: PdfVerdict) -> None:
    standing = standing_of(each.ticket, ledger)
    verdict.void = verdict.void or standing.void
    if standing.recalled:
        verdict.reservation = "the lab work behind it is RECALLED"
    (verdict.notes if standing.passes else verdict.faults).append(f"{each.name} {standing.text}")
    verdict.notes += [f"{each.name}: {remark}" for remark in standing.remarks]
    if each.copies:
        labels = ", ".join(map(quoted, each.copies))
        verdict.notes.append(f"{each.name} is in copies labelled {labels}. No hash covers a label.")
