"""What a PDF carries so that each of its pages can be drawn anew."""

from typing import Any

import msgspec
from msgspec import Struct

from gaugebook.records.decode import record_from
from gaugebook.records.entries import LedgerEntry, Ticket, Void
from gaugebook.records.lab_entries import Approval
from gaugebook.records.record import Record
from gaugebook.records.signing import Signature
from gaugebook.templates.page import Cover

FORMAT = 2
# Release 1.0.0 reads format 1, and would recalculate a later record under its own rules.
FIRST_RELEASE = "1.0.0"
LOGO_NAME = "gaugebook-logo-"


class Attached(Struct, omit_defaults=True):
    """A ticket's entry, signatures and void, or a draft's record, or a summary page's cover.

    `copies` has the label of each copy in the file. Release 1.0.0 left it out.
    """

    gaugebook: int
    entry: LedgerEntry | None = None
    void: Void | None = None
    record: dict[str, Any] | None = None
    cover: Cover | None = None
    copies: tuple[str, ...] | None = None
    approval: Approval | None = None
    caution: str = ""
    signatures: tuple[Signature, ...] = ()

    def read(self) -> tuple[Record | None, bool]:
        """The record if it can be read, and whether all of it is understood."""
        try:
            raw = msgspec.json.decode(self.entry.body) if self.entry else self.record
            fields = msgspec.convert(raw, dict[str, Any])
            msgspec.convert(fields, Record)  # A page cannot be drawn from a part of one.
            record, unknown = record_from(fields)
        except (msgspec.DecodeError, RecursionError):
            return None, False
        return record, not unknown


class Logo(Struct):
    """It counts only for a record that names its SHA-256."""

    png: bytes


def of_ticket(ticket: Ticket, copies: tuple[str, ...]) -> dict[str, str]:
    record = ticket.record
    attached = Attached(1 if record.version == FIRST_RELEASE else FORMAT, copies=copies)
    if ticket.entry:
        attached.entry, attached.void = ticket.entry, ticket.void
        attached.approval, attached.caution = ticket.approval, ticket.caution
        attached.signatures = ticket.signatures
    else:
        attached.record = msgspec.to_builtins(record)
    # Two tickets may share a number, and two attachments may not share a name.
    name = f"{record.number}-{ticket.entry.check_code}" if ticket.entry else "draft"
    files = {f"gaugebook-{name}.json": msgspec.json.encode(attached).decode()}
    if ticket.logo:
        logo = msgspec.json.encode(Logo(ticket.logo)).decode()
        files[f"{LOGO_NAME}{record.letterhead.logo[:16]}.json"] = logo
    return files


def of_cover(cover: Cover) -> dict[str, str]:
    return {"gaugebook-summary.json": msgspec.json.encode(Attached(FORMAT, cover=cover)).decode()}
