"""What a job draws on besides its entries: the settings and the registers."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from gaugebook.jobs.car_marks import CarMarks
from gaugebook.ledger import search, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import find_void
from gaugebook.ledger.recent import RecentTickets
from gaugebook.ledger.schema import search_key
from gaugebook.loads.capacity_table import Car
from gaugebook.records.details import Details
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Result
from gaugebook.records.settings import Settings, letterhead
from gaugebook.records.summary import fingerprint
from gaugebook.registers.grades_billing import BillingDefaults
from gaugebook.registers.register import CARS, read_car_marks, read_custom_products
from gaugebook.standards.d1555 import Product
from gaugebook.values.dates import DayOrder
from gaugebook.values.errors import GaugebookError, input_error, quoted
from gaugebook.values.numbers import DecimalMark

if TYPE_CHECKING:
    from gaugebook.registers.lab_registers import LabRegisters

T = TypeVar("T")
# Runs a query on the ledger. None means that there is no ledger to be had.
Reader = Callable[[Callable[[Ledger], Any]], Any]


def no_ledger(query: Callable[[Ledger], T]) -> None:
    """The reader of a computer that has stored nothing."""


def reading(ledger: Ledger | None) -> Reader:
    return no_ledger if ledger is None else lambda query: query(ledger)


class JobContext:
    """Each register is read once, when it is first needed. Make a new one when they change.

    `mark` is the decimal mark that entries are typed with, and `system_mark` the one that pages
    are printed with unless the settings name one. `system_order` stands in for them likewise.
    """

    def __init__(
        self,
        settings: Settings | None = None,
        read: Reader = no_ledger,
        decimal_mark: DecimalMark = ".",
        logo: bytes = b"",
        system_mark: DecimalMark = ".",
        system_order: DayOrder | None = None,
    ) -> None:
        self.settings, self.read, self.decimal_mark, self.logo = (
            settings or Settings(),
            read,
            decimal_mark,
            logo,
        )
        self.letterhead = letterhead(self.settings, logo, system_mark)
        self.day_order = self.settings.day_order or system_order
        self.rounding = self.settings.rounding()
        self._cars: dict[str, Car | None] = {}
        self._tickets: dict[str, Ticket] = {}

    def on(self, ledger: Ledger) -> "JobContext":
        """The same settings, with the registers read anew through this thread's connection."""
        return JobContext(
            self.settings,
            reading(ledger),
            self.decimal_mark,
            self.logo,
            self.letterhead.mark,
            self.day_order,
        )

    @cached_property
    def products(self) -> list[Product]:
        return self.read(read_custom_products) or []

    @cached_property
    def registered_marks(self) -> CarMarks:
        return CarMarks(self.read(read_car_marks) or [])

    @cached_property
    def billing_defaults(self) -> BillingDefaults:
        """They move no figure, so a damaged ledger does not stop a calculation."""
        with suppress(GaugebookError):
            return self.read(BillingDefaults) or BillingDefaults()
        return BillingDefaults()

    @cached_property
    def lab(self) -> "LabRegisters":
        from gaugebook.registers.lab_registers import LabRegisters

        return self.read(LabRegisters) or LabRegisters()

    @cached_property
    def recent(self) -> RecentTickets:
        """A load can be worked out without them, so a damaged ledger does not stop it."""
        with suppress(GaugebookError):
            if (found := self.read(RecentTickets)) is not None:
                return found  # type: ignore[no-any-return]
        return RecentTickets()

    def car(self, mark: str) -> Car | None:
        if (key := search_key(mark)) not in self._cars:
            registered = bool(key) and mark in self.registered_marks
            self._cars[key] = (
                self.read(lambda ledger: CARS.get(ledger, mark)) if registered else None
            )
        return self._cars[key]

    def ticket(self, number: str, field: str) -> Ticket:
        """A ticket or report that `field` names."""

        def fetch(ledger: Ledger) -> Ticket | GaugebookError:
            try:
                return tickets.fetch(ledger, number)
            except GaugebookError as error:
                return error  # It is about the number, and no fault of the ledger as a whole.

        found = self._tickets.get(number) or self.read(fetch)
        if not isinstance(found, Ticket):
            raise input_error(
                field, str(found or f"Ticket number {quoted(number)} is not in the ledger.")
            )
        self._tickets[number] = found
        return found

    def is_void(self, number: str) -> bool:
        return bool(self.read(lambda ledger: find_void(ledger, number)))

    def already_issued(self, result: Result, details: Details, but: str) -> str:
        def find(ledger: Ledger) -> str:
            return search.find_same_load(ledger, fingerprint(result, details), details.date, but)

        with suppress(GaugebookError):
            return self.read(find) or ""
        return ""
