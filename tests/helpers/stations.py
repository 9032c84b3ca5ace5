"""Helpers for the tests of exchange, damage and copied data folders."""

import errno
import os
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime
from decimal import Decimal

import msgspec

from gaugebook.backup.exchange import export
from gaugebook.backup.salvage import Salvage
from gaugebook.ledger import schema, search
from gaugebook.ledger.ledger import Ledger
from gaugebook.reports import totals
from gaugebook.storage import disk
from gaugebook.values import dates
from helpers.support import make_draft

# The seeded searches make this many times their usual number of tries.
EFFORT = int(os.environ.get("GAUGEBOOK_TEST_EFFORT", "1"))


def set_clock(patch, now):
    """Make the program's clock call `now` in place of `datetime.now`."""
    patch.setattr(dates, "datetime", type("Clock", (datetime,), {"now": staticmethod(now)}))


def tamper(ledger, *statements):
    """Run SQL on the ledger's file with the append-only guards removed, and then put them back."""
    with closing(sqlite3.connect(ledger.path, isolation_level=None)) as db:
        for name in schema.GUARDS:
            db.execute(f"DROP TRIGGER {name}")
        for statement in (*statements, *schema.GUARDS.values()):
            db.execute(statement)


def export_to_file(ledger, name="out"):
    """Export the ledger to a file beside its data folder, and return the path."""
    export(ledger, path := ledger.home.parent / f"{name}.gaugebook")
    return path


def statuses(ledger):
    """Map the name of each ticket to its status."""
    return {listing.name: listing.status for listing in search.search(ledger)}


def numbers_in(path):
    """Return the numbers of the tickets that can be read from a backup or an export."""
    return {entry.key for entry in Salvage(path) if entry.kind == "ticket"}


def clone_ledger(ledger, name="clone"):
    """Open a copy of the data folder on the same computer, so that it cannot tell it is a copy."""
    return Ledger(shutil.copytree(ledger.home, ledger.home.parent / name))


def draft_at_base(gallons, **details):
    """Return a draft at 60 °F, so that its net volume equals its observed volume."""
    return make_draft(gallons, fields={"temperature": "60"}, **details)


def total_of(ledger):
    """Return the ledger's total net gallons, and the warnings that go with that total."""
    statement = totals.totals(ledger, search.SearchTerms())
    warnings = " ".join(notice.text for notice in statement.notices if notice.warning)
    tables = [table for table in statement.tables if table.title.endswith("by product")]
    rows = [row for table in tables for row in table.rows]
    return sum(Decimal(row[2]) for row in rows), warnings


def append_ticket(ledger, edit):
    """Store a ticket of 1,000 gal as a later release might, after `edit` has changed its JSON."""
    with ledger.transaction() as station:
        number = f"{station.prefix}-{ledger.last_serial(station.prefix) + 1:06d}"
        raw = msgspec.json.decode(msgspec.json.encode(draft_at_base(1000))) | {"number": number}
        edit(raw)
        ledger.append("ticket", number, raw)
    return number


def block_file_replace(monkeypatch, name, times):
    """Make the next `times` attempts to replace a file fail, as a Windows virus scanner does.

    Return a list with one item for each failure still to come. Clear it to release the file.
    """
    refusals, replace = [name] * times, os.replace

    def replace_unless_held(source, target):
        if refusals and os.path.basename(target) == name:
            raise PermissionError(errno.EACCES, refusals.pop())
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_held)
    monkeypatch.setattr(disk, "_RETRY_DELAYS_S", (0,) * len(disk._RETRY_DELAYS_S))
    return refusals
