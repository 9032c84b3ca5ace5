"""Correcting every ticket that cites one test report, to cite another."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from gaugebook.jobs.citations import bases_of
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.job import REASON
from gaugebook.jobs.load import LoadJob
from gaugebook.ledger import search, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.report_status import LabCautions, find_active_replacement
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Record
from gaugebook.values.errors import GaugebookError, InputError, input_error, missing_error, quoted
from gaugebook.values.progress import Progress, no_progress, with_progress
from gaugebook.values.statement import Notice, Statement, Table


class Change(NamedTuple):
    """One ticket, with the draft of its correction or else why there is none."""

    old: Ticket
    new: Record | None = None
    why_not: str = ""
    doubts: tuple[str, ...] = ()


class Reissue:
    """The corrections from report `old` to `new`, which is its replacement unless it is given.

    A ticket keeps its own basis of the general method, unless `basis` gives one. `by` signs.
    """

    def __init__(
        self, context: JobContext, ledger: Ledger, old: str, by: str, new: str = "", basis: str = ""
    ) -> None:
        self.context, self.by, self.basis = context.on(ledger), by, basis
        self.old = self.context.ticket(old, "report").name
        if not (fault := LabCautions(ledger).report_problem(self.old)):
            raise input_error("report", f"{self.old} stands, so its tickets need no other report.")
        if not (new := new or find_active_replacement(ledger, self.old)):
            text = (
                f"Report {self.old} {fault}, and none has replaced it: correct it, or name another."
            )
            raise missing_error("to", text)
        report = self.context.ticket(new, "to")
        self.new, self.has_bases = report.name, bool(bases_of(report.record))
        self.reason = f"The density is now from test report {self.new}, in place of {self.old}."
        lines = search.find_citing_tickets(ledger, self.old)
        self.changes = [self._change(tickets.fetch(ledger, line.name)) for line in lines]

    def _change(self, old: Ticket) -> Change:
        try:
            return self._corrected(old)
        except GaugebookError as error:
            return Change(old, why_not=str(error))

    def _corrected(self, old: Ticket) -> Change:
        old.require_known()
        record, load = replace(old.record, number=old.name), old.record.load()
        state = LoadJob(self.context, {"operator": self.by}).correcting(record)
        state = state.with_values({REASON: self.reason})
        cited = load.lab.basis if load.lab else ""
        basis = self.basis or (cited and ("appendix-x1" if "Appendix" in cited else "eq6"))
        state = LoadJob(self.context, state, table=load.table).citing(self.new, basis)
        job = LoadJob(self.context, state, table=load.table)
        if job.problems:
            raise InputError(job.problems)
        new = job.draft()
        was, now = ((r.summary.observed, r.summary.temperature) for r in (record, new))
        if was != now:
            raise input_error(
                "volume", "The car's register has changed its volume: correct it by hand."
            )
        seen = {each.text for each in record.accepted}
        doubts = tuple(doubt.text for doubt in job.warnings if doubt.text not in seen)
        return Change(old, job.accepted(job.warnings) if self.by else new, doubts=doubts)

    @property
    def drafts(self) -> list[Record]:
        return [change.new for change in self.changes if change.new]

    def _notices(self) -> Iterator[Notice]:
        for old, _, why_not, doubts in self.changes:
            if why_not:
                yield Notice(f"{old.name} is left as it is. {why_not}", warning=True)
            yield from (Notice(f"{old.name}: {text}", warning=True) for text in doubts)

    def statement(self) -> Statement:
        """What would change, for a look before anything is issued."""
        rows = tuple(
            (
                *(old.name, old.record.details.car),
                *(r.summary.density for r in (old.record, new)),
                *(r.summary.in_air for r in (old.record, new)),
                new.summary.weight_unit,
            )
            for old, new, _, _ in self.changes
            if new
        )
        header = ("Ticket", "Car or tank", "Density was", "Now", "Weight in air was", "Now", "")
        title = "Each is voided, and issued again with the same readings"
        nothing = [] if self.changes else [Notice(f"No standing ticket cites {quoted(self.old)}.")]
        return Statement(
            title=f"From test report {self.old} to {self.new}",
            notices=(*nothing, *self._notices()),
            tables=(Table(title, "llrrrrl", header, rows),) if rows else (),
        )

    def issue(self, ledger: Ledger, progress: Progress = no_progress) -> dict[str, str]:
        """All the corrections that can be made, or none. Returns the new numbers by the old."""
        if not self.by.strip():
            raise missing_error("operator", "Your name is missing: the corrections need it.")
        drafts = self.drafts
        numbers = tickets.issue_all(
            ledger, with_progress(drafts, len(drafts), progress), self.context.logo, self.reason
        )
        return {draft.replaces: number for draft, number in zip(drafts, numbers, strict=True)}
