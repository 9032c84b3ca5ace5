"""What every job does: from entries to result, problems, doubts and ticket."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from functools import cached_property
from typing import ClassVar

from msgspec.structs import asdict, replace

from gaugebook.jobs.context import JobContext
from gaugebook.ledger import tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import read_details
from gaugebook.records.entries import Ticket
from gaugebook.records.record import AcceptedWarning, Record, Result, Summary
from gaugebook.records.summary import draft, summarize
from gaugebook.values.dates import format_time, now
from gaugebook.values.errors import InputError, InputWarning, Problem, Problems, input_error
from gaugebook.values.progress import Progress, no_progress

FormValues = dict[str, str]
REPLACES, REASON = "replaces", tickets.REASON.name
# Whoever is at the keyboard signs, not whoever signed an old ticket.
SIGNERS = ("operator", "approver")
# A time service may set a clock back this much.
_CLOCK_SLACK = timedelta(minutes=2)


class Job(ABC):
    """Entries are texts by field name, as a person typed them. A job is worked out when it is
    made, and never changes: an edit makes another.

    It has a `result` or `problems`. `old` is the ticket that it corrects.
    """

    noun: ClassVar[str]
    # The details that name what was measured, and that date it.
    subject: ClassVar[str]
    day_field: ClassVar[str]
    # What carries over to the next ticket. No reading is among them.
    kept: ClassVar[frozenset[str]]

    def __init__(
        self, context: JobContext, entries: Mapping[str, str], problems: Problems | None = None
    ) -> None:
        """`problems` are those of entries that the door itself could not read."""
        self.context = context
        self.entries: FormValues = {name: text for name, text in entries.items() if text}
        self.replaced: Record | None = None
        self.result: Result | None = None
        problems = problems or Problems()
        self.details = read_details(self.entries, problems, context.day_order)
        if REPLACES in self.entries:
            with problems:
                self.replaced = self._find_replaced()
        with problems:
            self._calculate(problems)
        self.problems: tuple[Problem, ...] = tuple(problems.found.values())

    @abstractmethod
    def _calculate(self, problems: Problems) -> None:
        """Set `result`, unless there are problems."""

    @abstractmethod
    def _own_warnings(self) -> Iterator[InputWarning]: ...

    @abstractmethod
    def _inputs_of(self, record: Record) -> FormValues:
        """The entries that give a record's inputs again."""

    @abstractmethod
    def can_replace(self, record: Record) -> bool: ...

    def _find_replaced(self) -> Record:
        ticket = self.context.ticket(self.entries[REPLACES], REPLACES)
        number = ticket.record.number
        if not self.can_replace(ticket.record):
            raise input_error(
                REPLACES, f"{number} is not a {self.noun}, so this cannot replace it."
            )
        if ticket.void and (newer := ticket.void.replacement):
            raise input_error(REPLACES, f"{number} was replaced by {newer}: correct that.")
        return ticket.record

    def _day_of(self, record: Record) -> str:
        return getattr(record.details, self.day_field) or record.issued_at[:10]

    @cached_property
    def day(self) -> str:
        """The date entered, else that of the ticket being corrected, else today."""
        entered: str = getattr(self.details, self.day_field)
        return entered or (self._day_of(self.replaced) if self.replaced else now()[:10])

    @cached_property
    def summary(self) -> Summary | None:
        return summarize(self.result) if self.result else None

    # The second look.

    @cached_property
    def duplicate_of(self) -> str:
        """The number of a standing ticket for these very readings."""
        if self.result is None:
            return ""
        but = self.replaced.number if self.replaced else ""
        return self.context.already_issued(self.result, self.details, but)

    @cached_property
    def warnings(self) -> tuple[InputWarning, ...]:
        """All that is asked before issue. A field that is refused has no doubt besides."""
        found = [
            InputWarning(notice.field, notice.text, notice.printed)
            for notice in (self.result.notices if self.result else ())
            if notice.warning or notice.field
        ]
        found += self._own_warnings()
        if self.result and (last := self.context.recent.last_stamp):
            found += _clock(last, now())
        if not found:
            return ()
        refused = {problem.field for problem in self.problems if not problem.missing}
        return tuple(doubt for doubt in dict.fromkeys(found) if doubt.field not in refused)

    # Issuing.

    def issue_blockers(self, named: bool = True) -> tuple[Problem, ...]:
        """What stops it from being issued. Scripts may issue without `named` car or sample."""
        needed = [DETAILS[self.subject]] if named else []
        needed.append(DETAILS["operator"])
        if REPLACES in self.entries:
            needed.append(tickets.REASON)
        return self.problems + tuple(
            Problem(field.name, f"{field.label} is missing: issuing needs it.", missing=True)
            for field in needed
            if not self.entries.get(field.name, "").strip()
        )

    def draft(self) -> Record:
        if self.result is None:
            raise InputError(self.problems)
        details = replace(self.details, **{self.day_field: self.day})
        record = draft(self.result, details, self.context.letterhead)
        return replace(record, replaces=self.entries[REPLACES] if self.replaced else "")

    def accepted(self, doubts: Iterable[InputWarning]) -> Record:
        """The draft, with its operator on record as having accepted these doubts."""
        if obstacles := self.issue_blockers(named=False):
            raise InputError(obstacles)
        by = self.details.operator
        return replace(
            self.draft(), accepted=tuple(AcceptedWarning(d.field, d.text, by) for d in doubts)
        )

    def issue(self, ledger: Ledger, progress: Progress = no_progress) -> Ticket:
        """Call it once the operator has seen `doubts`."""
        reason = self.entries.get(REASON, "")
        return tickets.issue(
            ledger, self.accepted(self.warnings), self.context.logo, reason, progress
        )

    # From one job to the next.

    @property
    def has_readings(self) -> bool:
        """Whether leaving it would lose anything."""
        return self.holds_readings(self.entries)

    @classmethod
    def holds_readings(cls, entries: Mapping[str, str]) -> bool:
        kept = cls.keeps(entries)
        return any(text.strip() for name, text in entries.items() if name not in kept)

    @classmethod
    def keeps(cls, entries: Mapping[str, str]) -> frozenset[str]:
        """The names that carry over from these entries."""
        return cls.kept

    def edited(self, entries: FormValues, name: str) -> FormValues:
        """The entries after an edit of field `name`, with what that edit does to the others."""
        return entries

    def carried_over(self, entries: Mapping[str, str] | None = None) -> FormValues:
        """What the next ticket starts with: from this job, or else from `entries`."""
        source = self.entries if entries is None else entries
        kept = self.keeps(source)
        return {name: text for name, text in source.items() if name in kept}

    def signed(self, entries: Mapping[str, str]) -> FormValues:
        return {**entries, **{name: self.entries.get(name, "") for name in SIGNERS}}

    def like(self, record: Record) -> FormValues:
        entries = self.correcting(record)
        return self.carried_over({name: entries[name] for name in entries.keys() & self.kept})

    def correcting(self, record: Record) -> FormValues:
        entries = words_of(record) | self._inputs_of(record)
        entries |= {self.day_field: self._day_of(record), REPLACES: record.number}
        return self.signed(entries)


def _clock(last: str, clock: str) -> Iterator[InputWarning]:
    if datetime.fromisoformat(clock) < datetime.fromisoformat(last) - _CLOCK_SLACK:
        text = (
            f"This computer's clock says {format_time(clock)}, which is before its last record, "
            f"of {format_time(last)}. Check its date and time."
        )
        yield InputWarning("operator", text)


def words_of(record: Record) -> FormValues:
    """A record's details, which a correction keeps unless it gives others."""
    anew = (*SIGNERS, "statement")
    return {
        name: text for name, text in asdict(record.details).items() if text and name not in anew
    }
