"""This station's identity, which is kept in a file beside the ledger.

The station file has the prefix, the computer that the station belongs to, and how far it has
counted. It is separate from the ledger, so that putting an older ledger in place cannot wind the
serials back, and so that entries removed from the end of a chain are noticed.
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
from gaugebook.storage.disk import read_json, rename_damaged_file, write_json

if sys.platform == "win32":
    import winreg

STATION_FILE = "station.json"
KEY_FILE = "station.key"
TRUST_FILE = "trust.json"

# The station file stores its checksum under this key.
_CHECKSUM_KEY = "seal"
# There are no vowels, so that no prefix is a word, and no letter that is mistaken for a digit.
_PREFIX_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"


class ComputerId(Struct, frozen=True):
    """Identifies a computer by its name and a hash of the operating system's identifier.

    Both are needed: a cloned disk keeps the identifier, and two computers can have the same name.
    """

    name: str
    identifier: str = ""


class Arrival(Struct, frozen=True):
    """Records that the data folder was last used on another computer, under this prefix."""

    prefix: str
    computer: str


class LocalStation(Struct):
    """This installation's identity and counts, as the station file stores them.

    `chain` is the chain that it appends to. `serials` has the last serial of each prefix used here,
    and `heads` has the last (seq, hash) of each chain. `left` lists the prefixes that stayed with
    the computer from which this folder was copied.

    While `arrival` or `forgotten` is set, the prefix is a new one that the user has yet to confirm.
    `forgotten` means that the folder was used before, but its prefix was lost.
    """

    prefix: str
    chain: str
    serials: dict[str, int] = {}
    heads: dict[str, tuple[int, str]] = {}
    computer: ComputerId | None = None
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
        """Start a new chain, so that this station does not fork the old one."""
        self.chain = _new_chain(self.prefix)

    def take_prefix(self, prefix: str) -> None:
        """Switch to another prefix and a new chain, and remember that the old prefix was used."""
        self.serials.setdefault(self.prefix, 0)
        self.prefix = prefix
        self.start_chain()

    def bind_to(self, here: ComputerId) -> None:
        """Make this the station's computer, and take a new prefix if it had another before.

        A new prefix is right if the folder was copied, and does no harm if it was moved.
        """
        if self.computer is None:
            self.start_chain()
        elif self.computer != here:
            self.arrival = self.arrival or Arrival(self.prefix, self.computer.name)
            self.take_prefix(_new_prefix())
        self.computer = here

    def identity(self) -> str:
        """Return the JSON that the ledger keeps as a spare copy: everything but the chains."""
        return msgspec.json.encode(replace(self, chain=f"{self.prefix}.", heads={})).decode()


def read_station(home: Path) -> LocalStation | None:
    """Return the saved station, or None if its file is missing or damaged.

    A damaged file is renamed, so that nothing overwrites it.
    """
    try:
        fields = read_json(home / STATION_FILE, dict[str, object])
        if fields is None:
            return None
        checksum = fields.pop(_CHECKSUM_KEY, None)  # Format 1 has none.
        if checksum not in (None, _checksum(fields)):
            raise msgspec.DecodeError("it does not match its seal")
        return msgspec.convert(fields, LocalStation)
    except msgspec.DecodeError:
        rename_damaged_file(home / STATION_FILE)
        return None


def save_station(home: Path, station: LocalStation) -> None:
    fields = msgspec.to_builtins(station)
    write_json(home / STATION_FILE, fields | {_CHECKSUM_KEY: _checksum(fields)})


def new_station(forgotten: bool) -> LocalStation:
    """Return a new station with a random prefix."""
    prefix = _new_prefix()
    return LocalStation(prefix, _new_chain(prefix), forgotten=forgotten)


def station_from_identity(identity: bytes) -> LocalStation | None:
    """Return the station that a spare copy describes, on a new chain, or None if it is damaged."""
    try:
        station = msgspec.json.decode(identity, type=LocalStation)
    except (msgspec.DecodeError, UnicodeDecodeError):
        return None
    station.start_chain()
    return station


def this_computer() -> ComputerId:
    """Return this computer's identity, which the variable GAUGEBOOK_COMPUTER can override."""
    if override := os.environ.get("GAUGEBOOK_COMPUTER"):
        return ComputerId(override)
    return _system_computer_id()


def _checksum(fields: dict[str, object]) -> int:
    """Return the checksum of the station file's fields.

    One flipped bit can leave valid JSON, with a count that would skip or repeat ticket numbers.
    """
    return zlib.crc32(msgspec.json.encode(fields))


def _new_prefix() -> str:
    return "".join(_PREFIX_LETTERS[byte % len(_PREFIX_LETTERS)] for byte in os.urandom(4))


def _new_chain(prefix: str) -> str:
    return f"{prefix}.{os.urandom(6).hex()}"


@cache
def _system_computer_id() -> ComputerId:
    identifier = b""
    if sys.platform == "win32":
        name = os.environ.get("COMPUTERNAME", "")
        path = r"SOFTWARE\Microsoft\Cryptography"
        access = winreg.KEY_READ | winreg.KEY_WOW64_64KEY
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, path, 0, access) as key:
            identifier = str(winreg.QueryValueEx(key, "MachineGuid")[0]).encode()
    else:
        name = os.uname().nodename.partition(".")[0]
        with suppress(OSError):
            identifier = Path("/etc/machine-id").read_bytes().strip()
    return ComputerId(name, sha256(b"gaugebook " + identifier)[:16])
