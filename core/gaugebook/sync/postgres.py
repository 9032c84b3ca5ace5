"""PostgreSQL as the meeting place. The server itself keeps each login to its own site."""

from collections.abc import Collection, Sequence

import msgspec

from gaugebook.ledger.database import Database
from gaugebook.records.entries import Signed
from gaugebook.sync.place import SHELF, PlaceError, Spot, Unreadable
from gaugebook.sync.reporting import report_rows
from gaugebook.sync.server import Connection, Server

VERSION = 1
_ADD = """
WITH shelved AS (INSERT INTO gaugebook.shelves (shelf) VALUES (:shelf) ON CONFLICT DO NOTHING),
parcel AS (
    INSERT INTO gaugebook.parcels (shelf, name, data) VALUES (:shelf, :name, :data)
    ON CONFLICT DO NOTHING RETURNING id, site),
listed AS (
    INSERT INTO gaugebook.lines SELECT id, site, line.*
    FROM parcel, jsonb_populate_recordset(NULL::gaugebook.line, CAST(:lines AS jsonb)) line),
struck AS (
    INSERT INTO gaugebook.strikes SELECT id, site, strike.*
    FROM parcel, jsonb_populate_recordset(NULL::gaugebook.strike, CAST(:strikes AS jsonb)) strike)
SELECT id FROM parcel
"""


class Postgres:
    def __init__(self, server: Server, password: str) -> None:
        self.connection = Connection(server, password)
        self.barred: list[str] = []

    def shelves(self) -> set[str]:
        run, name = self.connection.run, self.connection.server.name
        ((version, duty),) = run("SELECT version, duty FROM gaugebook.me")
        if version > VERSION:
            raise PlaceError(f"{name} was prepared by a newer Gaugebook: install that here.")
        if duty != "station":
            raise PlaceError(
                f"Cannot use {name}: that login is not a station's. "
                "Use one that --prepare made for stations."
            )
        return {
            shelf
            for (shelf,) in run("SELECT shelf FROM gaugebook.shelves")
            if SHELF.fullmatch(shelf)
        }

    def parcels(self, shelves: Collection[str]) -> dict[Spot, str]:
        sql = "SELECT shelf, name, id FROM gaugebook.parcels WHERE shelf = ANY(:shelves)"
        rows = self.connection.run(sql, shelves=list(shelves)) if shelves else []
        return {Spot(shelf, name): str(row) for shelf, name, row in rows}

    def read(self, spot: Spot) -> bytes:
        sql = "SELECT data FROM gaugebook.parcels WHERE shelf = :shelf AND name = :name"
        for (data,) in self.connection.run(sql, **spot._asdict()):
            return bytes(data)
        raise Unreadable("has gone from the database.")

    def add(self, spot: Spot, data: bytes, ledger: Database, entries: Sequence[Signed]) -> str:
        """One statement, so that the views never show a part of a parcel."""
        lines, strikes = (
            msgspec.json.encode(rows).decode() for rows in report_rows(ledger, entries)
        )
        rows = self.connection.run(_ADD, **spot._asdict(), data=data, lines=lines, strikes=strikes)
        return str(rows[0][0]) if rows else ""

    def close(self) -> None:
        self.connection.close()
