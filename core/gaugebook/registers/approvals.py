"""What someone in the lab signs for: an approval, a void calibration, a withdrawn pycnometer."""

from collections.abc import Mapping
from typing import NamedTuple

import msgspec

from gaugebook.documents.listing import Listing
from gaugebook.ledger import search, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.report_status import Cautions, facts_of, recalls, rests_on, withdrawals
from gaugebook.ledger.schema import searchable
from gaugebook.ledger.voids import IS_VOID
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.entries import TICKET, Ticket
from gaugebook.records.lab_entries import APPROVAL, RECALL, Approval, Recall, weighings_key
from gaugebook.registers import calibrations
from gaugebook.values.dates import format_time, now
from gaugebook.values.errors import Problems, input_error, missing_error, quoted
from gaugebook.values.fields import Field

NAME = DETAILS["operator"]._replace(label="Your name")
APPROVER = DETAILS["approver"]
_STANDING_REPORTS = f"kind = 'pycnometer' AND NOT {IS_VOID}"


def required(texts: Mapping[str, str], *fields: Field) -> list[str]:
    """The texts of these fields, each of which must be there and printable."""
    from gaugebook.documents.pdf import check_printable

    problems, found = Problems(), []
    for field in fields:
        with problems:
            if not (text := field.clean_text(texts.get(field.name, ""))):
                raise missing_error(field.name, f"{field.label} is missing: the record needs it.")
            check_printable([(field.label, text)])
            found.append(text)
    problems.check()
    return found


def approve(ledger: Ledger, name: str, by: str) -> Ticket:
    (by,) = required({APPROVER.name: by}, APPROVER)
    with ledger.transaction():
        report = tickets.fetch(ledger, name)
        assert report.entry is not None
        if not report.record.is_lab_report:
            raise input_error(
                "number", f"{report.name} is a ticket: only a test report is approved."
            )
        report.require_known("approve")
        if fault := Cautions(ledger).fault_of(report.name):
            raise input_error("number", f"Report {report.name} {fault}, and cannot be approved.")
        if given := report.approval:
            when = f"by {quoted(given.by)}, {format_time(given.at)}"
            raise input_error("number", f"Report {report.name} is already approved, {when}.")
        ledger.append(APPROVAL, report.entry.key, Approval(by, now(), report.entry.hash))
    return tickets.fetch(ledger, report.name)


def unapproved(ledger: Ledger, limit: int = -1) -> list[Listing]:
    """The standing reports that nobody has approved, newest first. A recalled one never can be."""
    approved = (
        "SELECT CASE WHEN json_valid(body) THEN json_extract(body, '$.report') END AS report"
        f" FROM entries WHERE kind = '{APPROVAL}' AND report IS NOT NULL"
    )
    at_issue = """instr(listing, '"approver":"')"""
    where = f"{_STANDING_REPORTS} AND hash NOT IN ({approved}) AND NOT {at_issue}"
    lines = search.listings(
        ledger, f"WHERE {where} ORDER BY utc DESC, number DESC LIMIT ?", [limit]
    )
    return [line for line in lines if not line.recalled]


class Dependents(NamedTuple):
    """The standing reports and tickets that rest on a calibration or a pycnometer."""

    reports: list[Listing]
    tickets: list[Listing]

    @property
    def text(self) -> str:
        lines = [
            f"{title} on it: {', '.join(line.name for line in found)}."
            for title, found in (
                ("Reports that rest", self.reports),
                ("Tickets that rest", self.tickets),
            )
            if found
        ]
        return "\n".join(lines) or "No standing report or ticket rests on it."


def _key(calibration: calibrations.Calibration) -> str:
    return weighings_key(msgspec.to_builtins(calibration.saved.points))


def _completed(ledger: Ledger, recall: Recall) -> Recall:
    """A withdrawal also reaches the reports that have its water weighings and not its serial."""
    if recall.calibration:
        return recall
    if (known := calibrations.pycnometers(ledger).get(searchable(recall.serial))) is None:
        return recall
    keys = " ".join(map(_key, known.history))
    return msgspec.structs.replace(recall, serial=known.serial, weighings=keys)


def resting_on(ledger: Ledger, recall: Recall) -> Dependents:
    """A ticket still rests on it if the report between them is already void."""
    reports, cited, recall = [], [], _completed(ledger, recall)
    for line in search.listings(ledger, "WHERE kind = 'pycnometer' ORDER BY utc, number"):
        where, values = "kind = ? AND key = ? AND hash = ?", [TICKET, line.number, line.hash]
        if any(rests_on(facts_of(entry), recall) for entry in ledger.entries(where, values)):
            cited += search.citing(ledger, line.name)
            if line.status != "void":
                reports.append(line)
    return Dependents(reports, cited)


def recall_of(calibration: calibrations.Calibration) -> Recall:
    """The void of a calibration, not yet signed."""
    return Recall(
        serial=calibration.serial,
        by="",
        reason="",
        at="",
        calibration=calibration.entry.hash,
        number=calibration.number,
        weighings=_key(calibration),
    )


def withdrawal_of(serial: str, results_stand: bool = False) -> Recall:
    return Recall(serial=serial, by="", reason="", at="", results_stand=results_stand)


def recall(ledger: Ledger, unsigned: Recall, by: str, reason: str) -> Dependents:
    """Void a calibration or withdraw a pycnometer, for good.

    One whose results were let stand can be withdrawn again, to recall them.
    """
    reason, by = required({"reason": reason, NAME.name: by}, tickets.REASON, NAME)
    key = searchable(unsigned.serial)
    with ledger.transaction():
        known = calibrations.pycnometers(ledger).get(key)
        if known is None and not resting_on(ledger, unsigned).reports:
            raise input_error(
                "pycnometer", f"Pycnometer {quoted(unsigned.serial)} is not known here."
            )
        gone = None if unsigned.calibration else withdrawals(recalls(ledger)).get(key)
        if gone and (unsigned.results_stand or not gone.results_stand):
            raise gone.refusal()
        for each in known.history if known else ():
            if each.void and each.entry.hash == unsigned.calibration:
                raise input_error(
                    "number", f"Calibration {each.number} is void since {each.void.signed}."
                )
        signed = msgspec.structs.replace(
            _completed(ledger, unsigned), by=by, reason=reason, at=now()
        )
        ledger.append(RECALL, key, signed)
    return resting_on(ledger, signed)
