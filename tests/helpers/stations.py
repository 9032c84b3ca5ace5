"""What the tests of exchange, damage and copied folders share."""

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
from helpers.support import a_draft

# The seeded searches make this many times their usual number of tries.
EFFORT = int(os.environ.get("GAUGEBOOK_TEST_EFFORT", "1"))


def set_clock(patch, now):
    patch.setattr(dates, "datetime", type("Clock", (datetime,), {"now": staticmethod(now)}))


def tamper(ledger, *statements):
    with closing(sqlite3.connect(ledger.path, isolation_level=None)) as db:
        for name in schema.GUARDS:
            db.execute(f"DROP TRIGGER {name}")
        for statement in (*statements, *schema.GUARDS.values()):
            db.execute(statement)


def exported(ledger, name="out"):
    export(ledger, path := ledger.home.parent / f"{name}.gaugebook")
    return path


def statuses(ledger):
    return {line.name: line.status for line in search.search(ledger)}


def numbers_in(path):
    return {entry.key for entry in Salvage(path) if entry.kind == "ticket"}


def cloned(ledger, name="clone"):
    """A copy of the data folder that cannot tell it is one."""
    return Ledger(shutil.copytree(ledger.home, ledger.home.parent / name))


def at_base(gallons, **details):
    """A draft whose net volume is its observed one, since it is at 60 °F."""
    return a_draft(gallons, fields={"temperature": "60"}, **details)


def total_of(ledger):
    """The net gallons, and the warnings that go with them."""
    statement = totals.totals(ledger, search.Terms())
    warnings = " ".join(notice.text for notice in statement.notices if notice.warning)
    rows = [row for t in statement.tables if t.title.endswith("by product") for row in t.rows]
    return sum(Decimal(row[2]) for row in rows), warnings


def append_ticket(ledger, edit):
    """Store a ticket of 1,000 gal as a later release might, after `edit` has changed its JSON."""
    with ledger.transaction() as station:
        number = f"{station.prefix}-{ledger.last_serial(station.prefix) + 1:06d}"
        raw = msgspec.json.decode(msgspec.json.encode(at_base(1000))) | {"number": number}
        edit(raw)
        ledger.append("ticket", number, raw)
    return number


def hold(monkeypatch, name, times):
    """As a virus scanner does on Windows. Returns a list with an item for each refusal to come."""
    refusals, replace = [name] * times, os.replace

    def held(source, target):
        if refusals and os.path.basename(target) == name:
            raise PermissionError(errno.EACCES, refusals.pop())
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr(disk, "_PAUSES_S", (0,) * len(disk._PAUSES_S))
    return refusals
