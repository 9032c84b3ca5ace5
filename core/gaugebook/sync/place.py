"""What a meeting place must do. It keeps parcels on shelves, and understands none of them.

Each station adds to shelves of its own, a hundred parcels to a shelf. A full shelf need not be
looked at again, so the work of one round does not grow with the book.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

from gaugebook.ledger.database import Database
from gaugebook.records.entries import Signed
from gaugebook.records.hashing import sha256
from gaugebook.records.signing import Signer
from gaugebook.values.errors import GaugebookError

SHELF_SIZE = 100
WRITER = re.compile(r"[A-Z0-9-]{1,12}-[0-9A-Z]{8}")
SHELF = re.compile(rf"{WRITER.pattern}/[0-9]{{6}}")
_SLOT = re.compile("[0-9]{2}-")
ENDING = ".parcel"


class PlaceError(GaugebookError):
    """The place cannot be used just now."""


class Unfit(GaugebookError):
    """One parcel cannot be used. The message says why, after the parcel's name."""


class Unreadable(Unfit):
    """It may well be read the next time."""


class Spot(NamedTuple):
    shelf: str
    name: str

    def __str__(self) -> str:
        return f"{self.shelf}/{self.name}"


def slot_of(name: str) -> int | None:
    """A parcel's number on its shelf. Cloned stations can each use a number, under two names."""
    return int(name[:2]) if _SLOT.match(name) else None


def writer_of(signer: Signer) -> str:
    return f"{signer.prefix}-{signer.fingerprint[:9].replace('-', '')}"


def spot_for(writer: str, serial: int, data: bytes) -> Spot:
    shelf, slot = divmod(serial, SHELF_SIZE)
    return Spot(f"{writer}/{shelf:06d}", f"{slot:02d}-{sha256(data)[:12]}{ENDING}")


class Place(Protocol):
    """Any method may raise `PlaceError`. `barred` names what the last look could not see into."""

    barred: list[str]

    def shelves(self) -> set[str]: ...

    def parcels(self, shelves: Collection[str]) -> dict[Spot, str]:
        """What is on these shelves, each with a stamp that changes if the parcel does."""

    def read(self, spot: Spot) -> bytes: ...

    def add(self, spot: Spot, data: bytes, ledger: Database, entries: Sequence[Signed]) -> str:
        """Returns the stamp. The parcel's entries are there for a place that reports on them."""

    def close(self) -> None:
        """It may be used again afterwards."""
