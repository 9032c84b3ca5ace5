"""Stores registers of named items, such as cars and products, in the ledger.

Nothing is edited in place. Each change to an item is a new ledger entry, as a ticket is.
"""

from contextlib import suppress
from typing import Generic, TypeVar

import msgspec
from msgspec import Struct

from gaugebook.lab.control import Baseline
from gaugebook.lab.specification import Specification
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.schema import search_key, to_utc
from gaugebook.loads.capacity_table import Car
from gaugebook.products.custom import ProductFit
from gaugebook.records.compatibility import NewerRecordError, convert_strictly
from gaugebook.records.entries import LedgerEntry
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import quoted

T = TypeVar("T")


class Revision(Struct, frozen=True):
    """One stored version of a register's item. A `value` of null removes the item.

    The highest `revision` of a name is the current one, so a station with a wrong clock cannot
    override a later change.
    """

    revision: int
    value: msgspec.Raw


class _CarMark(Struct):
    """The reporting mark of a saved car. Decoding only this skips its capacity table."""

    mark: str = ""


class Register(Generic[T]):
    """Named items of one type, stored as ledger entries of one kind.

    Case and spacing in a name are ignored. An item that a later release stored, with fields that
    are unknown here, is never read in part. It is left out of lists, and asking for it by name
    raises `NewerRecordError`.
    """

    def __init__(self, kind: str, item_type: type[T]) -> None:
        self.kind = kind
        self.item_type = item_type

    def get(self, ledger: Ledger, name: str) -> T | None:
        """Return the current item of this name, or None if there is none."""
        return next(iter(self.current(ledger, name).values()), None)

    def current(self, ledger: Ledger, name: str | None = None) -> dict[str, T]:
        """Return every current item, or only the named one, keyed by its `search_key`."""
        items = {}
        for key, revision in self._latest_revisions(ledger, name).items():
            try:
                item = self._decode(key, revision)
            except NewerRecordError:
                if name is not None:
                    raise
                continue
            if item is not None:
                items[key] = item
        return items

    def current_raw(self, ledger: Ledger) -> list[msgspec.Raw]:
        """Return the current value of every name as undecoded JSON, which is null if removed."""
        return [revision.value for revision in self._latest_revisions(ledger, None).values()]

    def put(self, ledger: Ledger, name: str, item: T | None) -> None:
        """Save an item under a name, in a transaction of its own. None removes the name."""
        with ledger.transaction():
            self.add(ledger, name, item)

    def add(self, ledger: Ledger, name: str, item: T | None) -> LedgerEntry:
        """Save an item as `put` does, but within the caller's transaction. Return its entry."""
        key = search_key(name)
        value = msgspec.Raw(msgspec.json.encode(item))
        latest = self._latest_revisions(ledger, name).get(key)
        number = latest.revision + 1 if latest else 1
        return ledger.append(self.kind, key, Revision(number, value))

    def revisions(
        self, ledger: Ledger, name: str | None = None
    ) -> list[tuple[Revision, LedgerEntry]]:
        """Return the revisions of every name or of one, by name and then oldest first.

        Two stations may write the same revision number. Their entries are then ordered by time,
        and after that by hash, so that every station agrees on the latest.
        """
        if name is None:
            entries = ledger.verified_entries("kind = ?", [self.kind])
        else:
            entries = ledger.verified_entries("kind = ? AND key = ?", [self.kind, search_key(name)])
        return sorted(((entry.read(Revision), entry) for entry in entries), key=_revision_order)

    def _latest_revisions(self, ledger: Ledger, name: str | None) -> dict[str, Revision]:
        # A later revision overwrites an earlier one under the same key.
        return {entry.key: revision for revision, entry in self.revisions(ledger, name)}

    def _decode(self, key: str, revision: Revision) -> T | None:
        """Return a revision's item, or None if the revision removes it."""
        if (raw := msgspec.json.decode(revision.value)) is None:
            return None
        return convert_strictly(raw, self.item_type, f"The saved {self.kind} {quoted(key)}", "use")


CARS = Register("car", Car)
PRODUCTS = Register("product", ProductFit)
SPECIFICATIONS = Register("specification", Specification)
BASELINES = Register("baseline", Baseline)


def read_custom_products(ledger: Ledger) -> list[Product]:
    """Return the products that users have defined and saved."""
    return [fit.product for fit in PRODUCTS.current(ledger).values()]


def read_car_marks(ledger: Ledger) -> list[str]:
    """Return the sorted reporting marks of the saved cars, without decoding their tables."""
    decoder: msgspec.json.Decoder[_CarMark | None] = msgspec.json.Decoder(_CarMark | None)
    marks = []
    for value in CARS.current_raw(ledger):
        with suppress(msgspec.ValidationError):
            if (car := decoder.decode(value)) and car.mark:
                marks.append(car.mark)
    return sorted(marks)


def _revision_order(pair: tuple[Revision, LedgerEntry]) -> tuple[str, int, str, str]:
    revision, entry = pair
    return entry.key, revision.revision, to_utc(entry.at), entry.hash
