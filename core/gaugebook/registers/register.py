"""Registers of cars, products and the like. A change is a new entry, like a ticket."""

from contextlib import suppress
from typing import Generic, TypeVar

import msgspec
from msgspec import Struct

from gaugebook.lab.control import Baseline
from gaugebook.lab.specification import Specification
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.schema import searchable, utc
from gaugebook.loads.capacity_table import Car
from gaugebook.products.custom import Fit
from gaugebook.records.compatibility import NewerRecordError, convert_whole
from gaugebook.records.entries import LedgerEntry
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import quoted

T = TypeVar("T")


class Revision(Struct, frozen=True):
    """The highest revision of a name wins, so no station's clock decides. Null removes it."""

    revision: int
    value: msgspec.Raw


class Saved(Struct, Generic[T], frozen=True):
    value: T
    at: str


class Register(Generic[T]):
    """Items by name. Case and spacing in a name do not count.

    An item that a later release stored, with fields unknown here, is never read in part: lists
    leave it out, and asking for it by name is refused.
    """

    def __init__(self, kind: str, item: type[T]) -> None:
        self.kind, self.item = kind, item

    def _revisions(self, ledger: Ledger, name: str | None) -> dict[str, list[tuple[Revision, str]]]:
        if name is None:
            entries = ledger.sound_entries("kind = ?", [self.kind])
        else:
            entries = ledger.sound_entries("kind = ? AND key = ?", [self.kind, searchable(name)])
        read = [(entry.read(Revision), entry) for entry in entries]
        read.sort(key=lambda pair: (pair[1].key, pair[0].revision, utc(pair[1].at), pair[1].hash))
        found: dict[str, list[tuple[Revision, str]]] = {}
        for revision, entry in read:
            found.setdefault(entry.key, []).append((revision, entry.at))
        return found

    def latest(self, ledger: Ledger) -> list[msgspec.Raw]:
        """The present value of every name, not yet decoded."""
        return [past[-1][0].value for past in self._revisions(ledger, None).values()]

    def _decode(self, key: str, revision: Revision) -> T | None:
        if (raw := msgspec.json.decode(revision.value)) is None:
            return None
        return convert_whole(raw, self.item, f"The saved {self.kind} {quoted(key)}", "use")

    def get(self, ledger: Ledger, name: str) -> T | None:
        return next(iter(self.current(ledger, name).values()), None)

    def current(self, ledger: Ledger, name: str | None = None) -> dict[str, T]:
        latest = {key: past[-1:] for key, past in self._revisions(ledger, name).items()}
        return {key: past[0].value for key, past in self._decoded(latest, name).items() if past}

    def histories(self, ledger: Ledger, name: str | None = None) -> dict[str, list[Saved[T]]]:
        """Every value that each name has had, oldest first."""
        return self._decoded(self._revisions(ledger, name), name)

    def _decoded(
        self, revisions: dict[str, list[tuple[Revision, str]]], asked: str | None
    ) -> dict[str, list[Saved[T]]]:
        found = {}
        for key, past in revisions.items():
            try:
                items = [(self._decode(key, revision), at) for revision, at in past]
            except NewerRecordError:
                if asked is not None:
                    raise
            else:
                found[key] = [Saved(item, at) for item, at in items if item is not None]
        return found

    def put(self, ledger: Ledger, name: str, item: T | None) -> None:
        with ledger.transaction():
            self.add(ledger, name, item)

    def add(self, ledger: Ledger, name: str, item: T | None) -> LedgerEntry:
        """As `put`, inside a transaction that holds more."""
        key, value = searchable(name), msgspec.Raw(msgspec.json.encode(item))
        past = self._revisions(ledger, name).get(key, [])
        revision = past[-1][0].revision + 1 if past else 1
        return ledger.append(self.kind, key, Revision(revision, value))


def own_products(ledger: Ledger) -> list[Product]:
    return [fit.product for fit in PRODUCTS.current(ledger).values()]


class _Marked(Struct):
    mark: str = ""


def car_marks(ledger: Ledger) -> list[str]:
    """The registered marks, found without decoding every capacity table."""
    decoder: msgspec.json.Decoder[_Marked | None] = msgspec.json.Decoder(_Marked | None)
    marks = []
    for value in CARS.latest(ledger):
        with suppress(msgspec.ValidationError):
            if (car := decoder.decode(value)) and car.mark:
                marks.append(car.mark)
    return sorted(marks)


CARS = Register("car", Car)
PRODUCTS = Register("product", Fit)
SPECIFICATIONS = Register("specification", Specification)
BASELINES = Register("baseline", Baseline)
