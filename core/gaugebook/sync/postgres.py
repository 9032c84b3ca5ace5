"""A connection to PostgreSQL, with its failures put in plain words.

PostgreSQL as the meeting place. The server itself keeps each login to its own site.
"""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlencode

import msgspec
from msgspec import Struct

from gaugebook.ledger.database import Database
from gaugebook.records.entries import SignedEntry
from gaugebook.sync.postgres_reporting import report_rows
from gaugebook.sync.remote import SHELF, ChangesetKey, RemoteError, Unreadable
from gaugebook.values.errors import quoted

TIMEOUT_S = 20
_PREPARE = "Its owner prepares it with gaugebook sync ADDRESS --prepare SITE"
_REASONS = {
    "3D000": f"there is no such database. {_PREPARE}",
    "3F000": f"the database is not prepared. {_PREPARE}",
    "42P01": f"the database is not prepared. {_PREPARE}",
}


class Refused(RemoteError):
    """`code` is PostgreSQL's SQLSTATE, if the server gave one."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code

    @property
    def for_password(self) -> bool:
        return self.code == "28P01"


class Server(Struct, frozen=True):
    user: str
    host: str
    port: int
    database: str
    sslmode: str = "prefer"
    sslrootcert: str = ""

    @property
    def name(self) -> str:
        """Without how to connect, which does not make it another place."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        user, database = quote(self.user, safe=""), quote(self.database, safe="")
        return f"postgresql://{user}@{host}:{self.port}/{database}"

    def __str__(self) -> str:
        options = {"sslmode": self.sslmode, "sslrootcert": self.sslrootcert}
        chosen = {name: value for name, value in options.items() if value not in ("", "prefer")}
        return f"{self.name}?{urlencode(chosen, safe='/:')}" if chosen else self.name


class Connection:
    """It connects when it is first used, and again after a failure."""

    def __init__(self, server: Server, password: str) -> None:
        self.server, self._password = server, password
        self._link: Any = None

    def run(self, sql: str, **values: object) -> list[Any]:
        try:
            self._link = self._link or self._connect()
            return self._link.run(sql, **values) or []
        except Exception as error:  # A broken connection raises many kinds in the driver.
            self.close()
            # Not chained: a traceback through the driver is no place for a login's details.
            raise self._refusal(error) from None

    def close(self) -> None:
        link, self._link = self._link, None
        if link:
            with suppress(Exception):
                link.close()

    def _connect(self) -> Any:
        import ssl

        import pg8000.native

        server = self.server
        modes: dict[str, object] = {"prefer": None, "require": True, "disable": False}
        if server.sslmode == "verify-full":
            modes["verify-full"] = ssl.create_default_context(cafile=server.sslrootcert or None)
        return pg8000.native.Connection(
            server.user,
            host=server.host,
            port=server.port,
            database=server.database,
            password=self._password,
            ssl_context=modes[server.sslmode],
            timeout=TIMEOUT_S,
            application_name="Gaugebook",
        )

    def _refusal(self, error: Exception) -> Refused:
        said = error.args[0] if error.args else ""
        fields = said if isinstance(said, dict) else {}
        code = fields.get("C", "")
        if code == "28P01":
            why = (
                "the user's name or password is wrong" if self._password else "it needs a password"
            )
        elif code:
            why = _REASONS.get(code) or f"the server says {quoted(fields.get('M', ''), 200)}"
        elif said == "Server refuses SSL":
            why = "it offers no TLS, which this station demands"
        elif fault := getattr(error, "verify_message", ""):
            why = f"its certificate is not accepted ({fault.rstrip('.')})"
        elif isinstance(error, FileNotFoundError):
            why = f"there is no certificate in {self.server.sslrootcert}"
        else:
            why = "the server does not answer, or broke off"
        return Refused(f"Cannot use {self.server.name}: {why}.", code)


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
            raise RemoteError(f"{name} was prepared by a newer Gaugebook: install that here.")
        if duty != "station":
            raise RemoteError(
                f"Cannot use {name}: that login is not a station's. "
                "Use one that --prepare made for stations."
            )
        return {
            shelf
            for (shelf,) in run("SELECT shelf FROM gaugebook.shelves")
            if SHELF.fullmatch(shelf)
        }

    def parcels(self, shelves: Collection[str]) -> dict[ChangesetKey, str]:
        sql = "SELECT shelf, name, id FROM gaugebook.parcels WHERE shelf = ANY(:shelves)"
        rows = self.connection.run(sql, shelves=list(shelves)) if shelves else []
        return {ChangesetKey(shelf, name): str(row) for shelf, name, row in rows}

    def read(self, spot: ChangesetKey) -> bytes:
        sql = "SELECT data FROM gaugebook.parcels WHERE shelf = :shelf AND name = :name"
        for (data,) in self.connection.run(sql, **spot._asdict()):
            return bytes(data)
        raise Unreadable("has gone from the database.")

    def add(
        self, spot: ChangesetKey, data: bytes, ledger: Database, entries: Sequence[SignedEntry]
    ) -> str:
        """One statement, so that the views never show a part of a parcel."""
        lines, strikes = (
            msgspec.json.encode(rows).decode() for rows in report_rows(ledger, entries)
        )
        rows = self.connection.run(_ADD, **spot._asdict(), data=data, lines=lines, strikes=strikes)
        return str(rows[0][0]) if rows else ""

    def close(self) -> None:
        self.connection.close()
