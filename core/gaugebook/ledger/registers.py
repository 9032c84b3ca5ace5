"""Registers of cars, products and the like. A change is a new entry, like a ticket."""

from typing import Generic, TypeVar

import msgspec
from msgspec import Struct

from gaugebook.lab.control import Baseline
from gaugebook.lab.specification import Specification
from gaugebook.ledger.schema import searchable, utc
from gaugebook.ledger.store import Ledger
from gaugebook.loads.capacity import Car
from gaugebook.loads.fitting import Fit
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import LedgerError

T = TypeVar("T")


class Revision(Struct, frozen=True):
    """The highest revision of a name wins, so no station's clock decides. Null removes it."""

    revision: int
    value: msgspec.Raw


class Saved(Struct, Generic[T], frozen=True):
    value: T
    at: str


class Register(Generic[T]):
    """Items by name. Case and spacing in a name do not count."""

    def __init__(self, kind: str, item: type[T]) -> None:
        self.kind, self.item = kind, item

    def _revisions(self, ledger: Ledger, name: str | None) -> dict[str, list[tuple[Revision, str]]]:
        if name is None:
            entries = ledger.entries("kind = ?", [self.kind])
        else:
            entries = ledger.entries("kind = ? AND key = ?", [self.kind, searchable(name)])
        if altered := next((entry for entry in entries if not entry.intact), None):
            raise LedgerError(f"The record of {altered.name} was altered. Restore a backup.")
        read = [(entry.read(Revision), entry) for entry in entries]
        read.sort(key=lambda pair: (pair[0].revision, utc(pair[1].at), pair[1].hash))
        found: dict[str, list[tuple[Revision, str]]] = {}
        for revision, entry in read:
            found.setdefault(entry.key, []).append((revision, entry.at))
        return found

    def decode(self, revision: Revision) -> T | None:
        if bytes(revision.value) == b"null":
            return None
        try:
            return msgspec.json.decode(revision.value, type=self.item)
        except msgspec.DecodeError as error:
            raise LedgerError(f"A {self.kind} record cannot be read: {error}.") from error

    def get(self, ledger: Ledger, name: str) -> T | None:
        return next(iter(self.current(ledger, name).values()), None)

    def current(self, ledger: Ledger, name: str | None = None) -> dict[str, T]:
        latest = sorted(self._revisions(ledger, name).items())
        return {key: item for key, past in latest if (item := self.decode(past[-1][0])) is not None}

    def histories(self, ledger: Ledger, name: str | None = None) -> dict[str, list[Saved[T]]]:
        """Every value that each name has had, oldest first."""
        return {
            key: [Saved(item, at) for old, at in past if (item := self.decode(old)) is not None]
            for key, past in sorted(self._revisions(ledger, name).items())
        }

    def put(self, ledger: Ledger, name: str, item: T | None) -> None:
        key, value = searchable(name), msgspec.Raw(msgspec.json.encode(item))
        with ledger.transaction():
            past = self._revisions(ledger, name).get(key, [])
            ledger.append(self.kind, key, Revision(past[-1][0].revision + 1 if past else 1, value))


def own_products(ledger: Ledger) -> list[Product]:
    return [fit.product for fit in PRODUCTS.current(ledger).values()]


def car_marks(ledger: Ledger) -> list[str]:
    """The registered marks, found without reading every capacity table."""
    rows = ledger.query(
        "SELECT key, json_extract(body, '$.value.mark') FROM entries"
        " WHERE kind = 'car' AND json_valid(body) ORDER BY json_extract(body, '$.revision'), at"
    )
    return sorted(str(mark) for mark in dict(rows).values() if mark)


CARS = Register("car", Car)
PRODUCTS = Register("product", Fit)
SPECIFICATIONS = Register("specification", Specification)
BASELINES = Register("baseline", Baseline)
