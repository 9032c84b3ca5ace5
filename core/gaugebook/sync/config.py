"""Which place this station meets the others in. A password is kept apart, and never shown."""

import os
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

import msgspec
from msgspec import Struct

from gaugebook.storage.data_folder import SYNC_FILE
from gaugebook.storage.disk import failure, protect, read_json, unprotect, write_json, write_private
from gaugebook.sync.folder import Folder
from gaugebook.sync.postgres import Server
from gaugebook.sync.remote import Remote
from gaugebook.values.errors import FileError, InputError, input_error, missing_error, quoted
from gaugebook.values.progress import Progress, no_progress

PASSWORD_FILE = "sync.secret"
TLS_MODES = ("prefer", "require", "verify-full", "disable")
_SHAPE = "postgresql://USER@HOST[:PORT]/DATABASE"


Address = Path | Server


class _Chosen(Struct):
    place: str


class _Secret(Struct):
    """It is for this one login, and is sent to no other server."""

    server: str
    password: bytes


def name_of(address: Address) -> str:
    return address.name if isinstance(address, Server) else str(address)


def read_address(text: str, home: Path) -> Address:
    """No refusal repeats an address, since it may hold a password."""
    if not (text := text.strip().strip('"')):
        raise missing_error("place", f"Meeting place is missing: give a folder, or {_SHAPE}.")
    if re.match(r"postgres(ql)?://", text, re.IGNORECASE):
        return _server(text)
    if re.match(r"postgres(ql)?:|[\w+.:-]{2,}://|.*\bpassword *=", text, re.IGNORECASE):
        raise input_error("place", f"Meeting place must be a folder's path, or {_SHAPE}.")
    if not text.isprintable():
        raise input_error("place", f"Meeting place {quoted(text)} holds a control character.")
    folder = Path(os.path.abspath(os.path.expanduser(text)))
    if folder.is_relative_to(home) or home.is_relative_to(folder):
        why = "is in" if folder.is_relative_to(home) else "holds"
        text = f"Meeting place {quoted(text)} {why} this station's data folder."
        raise input_error("place", f"{text} That must not be shared: choose another.")
    return folder


def _server(text: str) -> Server:
    try:
        parts = urlsplit(text)
        options = dict(parse_qsl(parts.query, keep_blank_values=True))
        if parts.password is not None or "password" in options:
            raise input_error(
                "place",
                "Meeting place holds a password, which others could read in the list of "
                "processes. Leave it out, and give it when you are asked, or in PGPASSWORD.",
            )
        port = parts.port or 5432
    except InputError:
        raise
    except ValueError:
        raise input_error("place", f"Meeting place must have the form {_SHAPE}.") from None
    database = unquote(parts.path[1:])
    named = parts.username and parts.hostname and database
    if not named or parts.fragment or "@" in parts.path or not unquote(text).isprintable():
        raise input_error("place", f"Meeting place must have the form {_SHAPE}.")
    if options.keys() - {"sslmode", "sslrootcert"}:
        raise input_error("place", "Meeting place takes no option but sslmode and sslrootcert.")
    if (mode := options.get("sslmode", "prefer")) not in TLS_MODES:
        raise input_error("place", f"sslmode {quoted(mode)} must be one of {', '.join(TLS_MODES)}.")
    if (certificate := options.get("sslrootcert", "")) and mode != "verify-full":
        raise input_error("place", "sslrootcert is used only with sslmode=verify-full.")
    certificate = certificate and os.path.abspath(certificate)
    return Server(
        unquote(parts.username or ""), parts.hostname or "", port, database, mode, certificate
    )


def chosen(home: Path) -> Address | None:
    try:
        saved = read_json(home / SYNC_FILE, _Chosen)
    except msgspec.DecodeError as error:
        raise FileError(
            f"{home / SYNC_FILE} is damaged: choose the meeting place again."
        ) from error
    return read_address(saved.place, home) if saved else None


def choose(
    home: Path, address: Address, password: str = "", progress: Progress = no_progress
) -> None:
    """The place must answer before it is kept, so that a slip replaces nothing."""
    place = open_place(home, address, password)
    try:
        place.shelves()
    finally:
        place.close()
    progress(1, 1)  # The user may have cancelled meanwhile.
    try:
        if password and isinstance(address, Server):
            write_private(home / PASSWORD_FILE, _Secret(address.name, protect(password.encode())))
        elif not (isinstance(address, Server) and saved_password(home, address)):
            (home / PASSWORD_FILE).unlink(missing_ok=True)
    except OSError as error:
        raise failure("write", home / PASSWORD_FILE, error) from error
    write_json(home / SYNC_FILE, _Chosen(str(address)))


def leave(home: Path) -> None:
    """Stop syncing. The ledger keeps all that it has."""
    for name in (SYNC_FILE, PASSWORD_FILE):
        try:
            (home / name).unlink(missing_ok=True)
        except OSError as error:
            raise failure("remove", home / name, error) from error


def saved_password(home: Path, server: Server) -> str:
    with suppress(msgspec.DecodeError, UnicodeDecodeError):
        if (secret := read_json(home / PASSWORD_FILE, _Secret)) and secret.server == server.name:
            return (unprotect(secret.password) or b"").decode()
    return ""


def open_place(home: Path, address: Address, password: str = "") -> Remote:
    if isinstance(address, Path):
        return Folder(address)
    from gaugebook.sync.postgres import Postgres

    password = password or saved_password(home, address) or os.environ.get("PGPASSWORD", "")
    return Postgres(address, password)
