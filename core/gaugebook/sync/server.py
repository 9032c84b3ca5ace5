"""A connection to PostgreSQL, with its failures put in plain words."""

from contextlib import suppress
from typing import Any
from urllib.parse import quote, urlencode

from msgspec import Struct

from gaugebook.sync.place import PlaceError
from gaugebook.values.errors import quoted

TIMEOUT_S = 20
_PREPARE = "Its owner prepares it with gaugebook sync ADDRESS --prepare SITE"
_REASONS = {
    "3D000": f"there is no such database. {_PREPARE}",
    "3F000": f"the database is not prepared. {_PREPARE}",
    "42P01": f"the database is not prepared. {_PREPARE}",
}


class Refused(PlaceError):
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
