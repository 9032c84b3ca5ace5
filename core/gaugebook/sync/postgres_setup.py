"""Preparing a database: its tables and views, and the logins of a site. It can be repeated."""

import base64
import re
import secrets
from collections.abc import Sequence
from contextlib import closing
from typing import NamedTuple

from msgspec.structs import replace

from gaugebook.sync.postgres import VERSION, Connection, Refused, Server
from gaugebook.values.errors import GaugebookError, input_error, quoted
from gaugebook_resources import ROOT

HEAD_OFFICE = "head_office"
_NAME = re.compile(r"[a-z][a-z0-9_-]{0,29}")
_READING = (
    "USAGE ON SCHEMA gaugebook",
    "SELECT ON gaugebook.me, gaugebook.tickets, gaugebook.totals",
)
_GRANTS = {
    "office": _READING,
    "station": (
        *_READING,
        "SELECT, INSERT (shelf) ON gaugebook.shelves",
        "SELECT, INSERT (shelf, name, data) ON gaugebook.parcels",
        "INSERT ON gaugebook.lines, gaugebook.strikes",
    ),
}


class Login(NamedTuple):
    """`password` is empty for one that the server had already, which keeps its own."""

    name: str
    duty: str
    site: str | None
    password: str = ""


def _name(field: str, text: str) -> str:
    if not _NAME.fullmatch(name := text.strip().lower()):
        rule = "must be a letter and then up to 29 letters, digits, hyphens or underscores"
        raise input_error(field, f"{field.capitalize()} {quoted(text)} {rule}.")
    return name


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def prepare(server: Server, password: str, site: str, stations: Sequence[str] = ()) -> list[Login]:
    """`server` names a user who may make roles. With no `stations`, they all share one login."""
    site = _name("site", site)
    names = dict.fromkeys(_name("login", each) for each in stations or ["station"])
    if "office" in names:
        raise input_error("login", f"Login “office” would be {site}_office, which only reads.")
    logins = [Login(f"{site}_{name}", "station", site) for name in names]
    logins += [Login(f"{site}_office", "office", site), Login(HEAD_OFFICE, "office", None)]
    with closing(Connection(server, password)) as db:
        _reach(db, password)
        db.run("BEGIN")
        if db.run("SELECT to_regnamespace('gaugebook') IS NULL")[0][0]:
            db.run((ROOT / "site.sql").read_text("utf-8"))
        elif db.run("SELECT version FROM gaugebook.me")[0][0] > VERSION:
            raise GaugebookError(f"{server.name} was prepared by a newer Gaugebook: install that.")
        made = [_enrol(db, login) for login in logins]
        db.run("COMMIT")
    return made


def _reach(db: Connection, password: str) -> None:
    """The database is made if the server has none of that name."""
    try:
        db.run("SELECT 1")
    except Refused as error:
        if error.code != "3D000":
            raise
        with closing(Connection(replace(db.server, database="postgres"), password)) as first:
            name = _identifier(db.server.database)
            first.run(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")


def _enrol(db: Connection, login: Login) -> Login:
    role = _identifier(login.name)
    known = db.run("SELECT duty, site FROM gaugebook.members WHERE login = :name", name=login.name)
    if known and known != [[login.duty, login.site]]:
        raise input_error(
            "site", f"The login {login.name} has another use here: choose another name."
        )
    if not db.run("SELECT 1 FROM pg_roles WHERE rolname = :name", name=login.name):
        login = login._replace(password=secrets.token_hex(16))
        db.run(f"CREATE ROLE {role} LOGIN PASSWORD '{_verifier(login.password)}'")
    if not known:
        sql = "INSERT INTO gaugebook.members VALUES (:name, :site, :duty)"
        db.run(sql, name=login.name, site=login.site, duty=login.duty)
    for grant in (f"CONNECT ON DATABASE {_identifier(db.server.database)}", *_GRANTS[login.duty]):
        db.run(f"GRANT {grant} TO {role}")
    return login


def _verifier(password: str) -> str:
    """Hashed here, so that the password is not in the server's log of statements."""
    from scramp import ScramMechanism

    *parts, rounds = ScramMechanism("SCRAM-SHA-256").make_auth_info(password)
    salt, stored_key, server_key = (base64.b64encode(part).decode() for part in parts)
    return f"SCRAM-SHA-256${rounds}:{salt}${stored_key}:{server_key}"
