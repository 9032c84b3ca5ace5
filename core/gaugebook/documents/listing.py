"""Tickets as lines in a list."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec import Struct

from gaugebook.records.details import Details
from gaugebook.records.entries import Void, full_name
from gaugebook.records.record import LAB_REPORT, Record, Summary
from gaugebook.values.errors import quoted

_MOST_FLAGS = 12


class Listing(Struct, omit_defaults=True, kw_only=True, gc=False):
    """A ticket in the ledger, or a row of a batch. A failed row has no summary.

    `flags` are what a reader of the list must know about the ticket, and `warnings` those that are
    printed on it. `unknown` names what a later release put in it, and `shared` means that another
    ticket has its number. A `clashing` ticket waits for someone to choose, and a `surplus` one is
    of a load that another is counted for.
    """

    number: str = ""
    status: str = ""
    kind: str = ""
    issued_at: str = ""
    details: Details
    summary: Summary | None = None
    row: int = 0
    note: str = ""
    hash: str = ""
    replaces: str = ""
    unknown: tuple[str, ...] = ()
    shared: bool = False
    clashing: bool = False
    surplus: bool = False
    recalled: bool = False
    flags: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def is_lab_report(self) -> bool:
        return self.kind == LAB_REPORT

    @property
    def name(self) -> str:
        """What fetches this ticket and no other."""
        return full_name(self.number, self.hash) if self.shared else self.number

    @property
    def counted(self) -> bool:
        return self.status != "void" and not self.surplus

    @property
    def marks(self) -> str:
        """What sets it apart from a plain shipment."""
        movement = self.summary.movement if self.summary else ""
        words = [movement] if movement not in ("", "shipment") else []
        return ", ".join([*words, "warning"] if self.warnings else words).capitalize()

    @property
    def day(self) -> str:
        """A ticket from before load dates were required counts on its day of issue."""
        return self.details.date or self.issued_at[:10]


class Filed(NamedTuple):
    """A line with all of its ticket."""

    line: Listing
    record: Record
    void: Void | None


def period_name(text: str, first: str, last: str) -> str:
    """What a search covered, for the head of its summary."""
    dates = " ".join(f"{word} {day}" for word, day in (("from", first), ("to", last)) if day)
    return (dates or "all dates").capitalize() + (f", matching {quoted(text)}" if text else "")


def flag_summary(listings: Iterable[Listing]) -> list[str]:
    """Each flag once, after the tickets that carry it."""
    carriers: dict[str, list[str]] = {}
    for line in listings:
        for flag in line.flags:
            carriers.setdefault(flag, []).append(line.name)
    lines = [f"{some_of(names)}: {flag}" for flag, names in carriers.items()]
    if (more := len(lines) - _MOST_FLAGS) > 0:
        return [*lines[:_MOST_FLAGS], f"The list of tickets shows {more:,} more flags."]
    return lines


def some_of(names: Sequence[str], most: int = 6) -> str:
    """
    >>> some_of("abc"), some_of("abc", 2)
    ('a, b, c', 'a, b and 1 more')
    """
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown
