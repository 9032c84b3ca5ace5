"""This installation's prefix, and how far it has counted.

The file stands beside the ledger, so that an older ledger put in its place cannot wind the
serials back, and so that records removed from the end of a chain are missed.
"""

import os
from pathlib import Path

import msgspec
from msgspec import Struct

from gaugebook.files.disk import read_json, set_aside, write_json

STATION_FILE = "station.json"
# No vowels, so that no prefix is a word. No letter that is taken for a digit.
_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"


class Station(Struct):
    """`serials` has the last serial of each prefix used here; `heads` each chain's last link."""

    prefix: str
    chain: str
    serials: dict[str, int] = {}
    heads: dict[str, tuple[int, str]] = {}

    def start_chain(self) -> None:
        """Begin afresh, so that the old chain can never fork."""
        self.chain = f"{self.prefix}.{os.urandom(6).hex()}"


def read_station(home: Path) -> Station | None:
    try:
        return read_json(home / STATION_FILE, Station)
    except msgspec.DecodeError:
        set_aside(home / STATION_FILE)
        return None


def new_station() -> Station:
    station = Station("".join(_LETTERS[byte % len(_LETTERS)] for byte in os.urandom(4)), "")
    station.start_chain()
    return station


def save_station(home: Path, station: Station) -> None:
    write_json(home / STATION_FILE, station)
