"""How an issued test report stands now: approved or not, and whether it can be relied on."""

import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from msgspec import Struct

from gaugebook.ledger import voids
from gaugebook.ledger.database import Database
from gaugebook.ledger.lookup import entries_numbered, split_name, void_of, void_of_entry
from gaugebook.ledger.schema import searchable, utc
from gaugebook.ledger.station import TRUST_FILE
from gaugebook.records.entries import TICKET, LedgerEntry
from gaugebook.records.lab_entries import APPROVAL, RECALL, Approval, Recall, weighings_key
from gaugebook.records.record import LAB_REPORT, Record
from gaugebook.values.errors import FileError, LedgerError

if TYPE_CHECKING:
    from gaugebook.ledger.trust import Trust


class _Certificate(Struct):
    hash: str = ""


class _Inputs(Struct):
    pycnometer: str = ""
    certificate: _Certificate | None = None
    calibration: list[dict[str, Any]] = []
    control: dict[str, Any] | None = None


class _Results(Struct):
    conforms: bool | None = None


class _Details(Struct):
    approver: str = ""


class Facts(Struct):
    """The few parts of a report's record that its standing depends on."""

    inputs: _Inputs
    results: _Results
    details: _Details


def facts_of(report: LedgerEntry) -> Facts:
    with suppress(LedgerError):  # A later release may have made it.
        return report.read(Facts)
    return Facts(_Inputs(), _Results(), _Details())


def recalls(db: Database) -> list[Recall]:
    """Oldest first."""
    entries = sorted(db.sound_entries("kind = ?", [RECALL]), key=lambda e: (utc(e.at), e.hash))
    return [entry.read(Recall) for entry in entries]


def withdrawals(recalled: Iterable[Recall]) -> dict[str, Recall]:
    """Of each pycnometer, the first that recalls its results, or else the first."""
    found: dict[str, Recall] = {}
    for each in sorted(recalled, key=lambda each: each.results_stand):
        if not each.calibration:
            found.setdefault(searchable(each.serial), each)
    return found


def rests_on(facts: Facts, recall: Recall) -> bool:
    given = facts.inputs
    if not recall.calibration and searchable(given.pycnometer) == searchable(recall.serial):
        return True
    if given.certificate:
        return bool(recall.calibration) and given.certificate.hash == recall.calibration
    with suppress(ArithmeticError, TypeError, ValueError):
        return weighings_key(given.calibration) in recall.weighings.split()
    return False


def approvals_of(db: Database, report: LedgerEntry) -> list[Approval]:
    """Oldest first. Two stations may each have approved it."""
    entries = db.sound_entries("kind = ? AND key = ?", [APPROVAL, report.key])
    approvals = (e.read(Approval) for e in sorted(entries, key=lambda e: (utc(e.at), e.hash)))
    return [each for each in approvals if each.report == report.hash]


def approval_of(db: Database, report: LedgerEntry) -> Approval | None:
    """The first approval. A report that was issued with an approver's name was approved then."""
    if name := facts_of(report).details.approver:
        return Approval(name, report.at, report.hash)
    return next(iter(approvals_of(db, report)), None)


def successor(db: Database, name: str) -> str:
    """The standing report that has taken a void one's place, through any number of corrections."""
    seen = {name}
    while void := void_of(db, name):
        if not (name := void.replacement) or name in seen:
            return ""
        seen.add(name)
    return name if len(seen) > 1 else ""


class Cautions:
    """Says what has happened, since it was issued, to the lab work behind a ticket or report."""

    def __init__(self, db: Database) -> None:
        self.db = db
        self._citing: dict[str, str] = {}

    @cached_property
    def recalls(self) -> list[Recall]:
        return [recall for recall in recalls(self.db) if not recall.results_stand]

    @cached_property
    def trust(self) -> "Trust | None":
        """None unless a key is distrusted. A damaged list stops sync, and no list of tickets."""
        with suppress(FileError):
            if os.path.isfile(self.db.path.parent / TRUST_FILE):
                from gaugebook.ledger.trust import Trust

                trust = Trust(self.db.path.parent)
                return trust if trust.distrusts_any else None
        return None

    def recall_of(self, report: LedgerEntry) -> Recall | None:
        if not self.recalls:
            return None
        facts = facts_of(report)
        return next((recall for recall in self.recalls if rests_on(facts, recall)), None)

    def on(self, kind: str, number: str, entry_hash: str, cites: str) -> str:
        """A sentence about one standing ticket or report, or nothing."""
        if cites:
            if cites not in self._citing:
                fault = self.fault_of(cites)
                self._citing[cites] = (
                    fault and f"Its density is from test report {cites}, which {fault}."
                )
            return self._citing[cites]
        if kind != LAB_REPORT or not self.recalls:
            return ""
        where = "kind = ? AND key = ? AND hash = ?"
        for report in self.db.entries(where, [TICKET, number, entry_hash]):
            if recall := self.recall_of(report):
                return f"It rests on {recall.subject}."
        return ""

    def on_record(self, record: Record, entry: LedgerEntry) -> str:
        if record.is_lab_report and (recall := self.recall_of(entry)):
            return f"It rests on {recall.subject}."
        return self.on("", record.number, entry.hash, record.summary.cites)

    def fault_of(self, name: str) -> str:
        """Why a report cannot be relied on, in words that follow its number."""
        number = split_name(name)[0]
        if not (self.recalls or self.trust or voids.stored(self.db, "number = ?", number)):
            return ""
        if void := void_of(self.db, name):
            new = successor(self.db, name)
            return f"is void since {void.at[:10]}" + (f" and replaced by {new}" if new else "")
        for report in entries_numbered(self.db, name):
            if void_of_entry(self.db, report):
                continue
            if recall := self.recall_of(report):
                return f"rests on {recall.subject}"
            if self.trust and self.trust.disowner(self.db, report.key, report.hash):
                return "was signed by a distrusted key"
        return ""
