"""This station's private key. It has a file of its own, which no export or backup reads.

A key belongs to the computer that made it. In a folder that has come from elsewhere it signs
nothing, until the user says that the folder was moved.

This installation's prefix, the computer that it belongs to, and how far it has counted.

The file stands beside the ledger, so that an older ledger put in its place cannot wind the
serials back, and so that records removed from the end of a chain are missed.
"""

import os
import re
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from gaugebook.ledger.schema import PREFIX
from gaugebook.records.hashing import sha256
from gaugebook.records.signing import Key
from gaugebook.storage.disk import (
    protect,
    read_json,
    set_aside,
    unprotect,
    write_json,
    write_private,
)
from gaugebook.values.errors import FileError

_SEED_BYTES = 32


class Computer(Struct, frozen=True):
    """A cloned disk keeps the system's identifier, and two computers can have one name."""

    name: str
    identifier: str = ""


class _Held(Struct):
    """There are several if Windows accounts share the folder, or one's protection was reset."""

    computer: Computer
    public: bytes
    secret: bytes

    def opened(self) -> Key | None:
        seed = unprotect(self.secret) or b""
        key = Key(seed) if len(seed) == _SEED_BYTES else None
        return key if key and key.public == self.public else None


def _read(home: Path) -> list[_Held]:
    try:
        return read_json(home / KEY_FILE, list[_Held]) or []
    except msgspec.DecodeError:
        set_aside(home / KEY_FILE)
        return []


def own_key(home: Path) -> Key | None:
    """A new key takes a lost one's place. None while the file cannot be read or written.

    Call it as the folder's sole writer.
    """
    try:
        held, here = _read(home), this_computer()
        for each in held:
            if each.computer == here and (key := each.opened()):
                return key
        key = Key(seed := os.urandom(_SEED_BYTES))
        write_private(home / KEY_FILE, [*held, _Held(here, key.public, protect(seed))])
    except (FileError, OSError, ImportError):
        return None
    return key


def public_keys(home: Path) -> set[bytes]:
    """Every key that this computer has signed with, as far as the file tells."""
    with suppress(FileError):
        return {each.public for each in _read(home) if each.computer == this_computer()}
    return set()


def settle_arrival(home: Path, moved: bool) -> None:
    """A moved station goes back to the key that it came with. A copy destroys that key."""
    with suppress(FileError):
        if held := _read(home):
            here = this_computer()
            kept = [each for each in held if moved or each.computer == here]
            write_private(home / KEY_FILE, [_Held(here, each.public, each.secret) for each in kept])


STATION_FILE, KEY_FILE, TRUST_FILE = "station.json", "station.key", "trust.json"
# No vowels, so that no prefix is a word. No letter that is taken for a digit.
_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"


class Arrival(Struct, frozen=True):
    """The folder was last used on another computer, under this prefix."""

    prefix: str
    computer: str


class Station(Struct):
    """`serials` has the last serial of each prefix used here; `heads` each chain's last link.

    `left` are the prefixes that stayed with the computer which this folder was copied from.
    While `arrival` or `forgotten` is set, the prefix is a new one that the user has yet to confirm.
    """

    prefix: str
    chain: str
    serials: dict[str, int] = {}
    heads: dict[str, tuple[int, str]] = {}
    computer: Computer | None = None
    left: list[str] = []
    arrival: Arrival | None = None
    forgotten: bool = False

    def __post_init__(self) -> None:
        if not re.fullmatch(PREFIX, self.prefix) or not self.chain.startswith(f"{self.prefix}."):
            raise ValueError("the prefix and the chain do not agree")
        counts = [*self.serials.values(), *(seq for seq, _ in self.heads.values())]
        if not all(0 <= count < 10**9 for count in counts):
            raise ValueError("a count is out of range")

    def start_chain(self) -> None:
        """Begin afresh, so that this station does not fork the old chain."""
        self.chain = _new_chain(self.prefix)

    def take_prefix(self, prefix: str) -> None:
        self.serials.setdefault(self.prefix, 0)
        self.prefix = prefix
        self.start_chain()

    def settle_on(self, here: Computer) -> None:
        """On another computer, a new prefix is right for a copy and does a move no harm."""
        if self.computer is None:
            self.start_chain()
        elif self.computer != here:
            self.arrival = self.arrival or Arrival(self.prefix, self.computer.name)
            self.take_prefix(_new_prefix())
        self.computer = here

    def identity(self) -> str:
        """What the ledger keeps a spare copy of: all but the chains."""
        return msgspec.json.encode(replace(self, chain=f"{self.prefix}.", heads={})).decode()


def read_station(home: Path) -> Station | None:
    try:
        if (fields := read_json(home / STATION_FILE, dict[str, object])) is None:
            return None
        seal = fields.pop("seal", None)  # Format 1 has none.
        if seal not in (None, _seal(fields)):
            raise msgspec.DecodeError("it does not match its seal")
        return msgspec.convert(fields, Station)
    except msgspec.DecodeError:
        set_aside(home / STATION_FILE)
        return None


def from_identity(identity: bytes) -> Station | None:
    try:
        station = msgspec.json.decode(identity, type=Station)
    except (msgspec.DecodeError, UnicodeDecodeError):
        return None
    station.start_chain()
    return station


def new_station(forgotten: bool) -> Station:
    prefix = _new_prefix()
    return Station(prefix, _new_chain(prefix), forgotten=forgotten)


def save_station(home: Path, station: Station) -> None:
    fields = msgspec.to_builtins(station)
    write_json(home / STATION_FILE, fields | {"seal": _seal(fields)})


def _seal(fields: dict[str, object]) -> int:
    """One flipped bit can leave good JSON, with a count that would skip or repeat numbers."""
    return zlib.crc32(msgspec.json.encode(fields))


def _new_prefix() -> str:
    return "".join(_LETTERS[byte % len(_LETTERS)] for byte in os.urandom(4))


def _new_chain(prefix: str) -> str:
    return f"{prefix}.{os.urandom(6).hex()}"


def this_computer() -> Computer:
    if chosen := os.environ.get("GAUGEBOOK_COMPUTER"):
        return Computer(chosen)
    return _system()


@cache
def _system() -> Computer:
    identifier = b""
    if sys.platform == "win32":
        import winreg

        name, place = os.environ.get("COMPUTERNAME", ""), r"SOFTWARE\Microsoft\Cryptography"
        access = winreg.KEY_READ | winreg.KEY_WOW64_64KEY
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place, 0, access) as key:
            identifier = str(winreg.QueryValueEx(key, "MachineGuid")[0]).encode()
    else:
        name = os.uname().nodename.partition(".")[0]
        with suppress(OSError):
            identifier = Path("/etc/machine-id").read_bytes().strip()
    return Computer(name, sha256(b"gaugebook " + identifier)[:16])
