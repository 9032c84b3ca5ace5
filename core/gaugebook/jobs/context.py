"""What a job needs besides its form values: the settings, the registers and earlier tickets."""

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
from gaugebook.records.settings import Settings, make_letterhead
from gaugebook.records.summary import readings_fingerprint
from gaugebook.registers.grades_billing import BillingDefaults
from gaugebook.registers.register import CARS, read_car_marks, read_custom_products
from gaugebook.standards.d1555 import Product
from gaugebook.values.dates import DayOrder
from gaugebook.values.errors import GaugebookError, input_error, quoted
from gaugebook.values.numbers import DecimalMark

if TYPE_CHECKING:
    from gaugebook.registers.lab_registers import LabRegisters

T = TypeVar("T")
# Runs a query on the ledger and returns its result, or None if no ledger is available.
LedgerReader = Callable[[Callable[[Ledger], Any]], Any]


def no_ledger(query: Callable[[Ledger], T]) -> None:
    """Return None for any query. This is the reader for a computer that has no ledger."""


def reader_for(ledger: Ledger | None) -> LedgerReader:
    """Return a reader that runs its queries on this ledger, if there is one."""
    return no_ledger if ledger is None else lambda query: query(ledger)


class JobContext:
    """The settings, and cached access to the ledger, which many jobs can share.

    Each register is read once, when it is first needed. Make a new context when they change.

    `decimal_mark` is the one that form values are typed with. Pages are printed with
    `system_decimal_mark`, and dates are read in `system_day_order`, unless the settings say
    otherwise.
    """

    def __init__(
        self,
        settings: Settings | None = None,
        read: LedgerReader = no_ledger,
        decimal_mark: DecimalMark = ".",
        logo: bytes = b"",
        system_decimal_mark: DecimalMark = ".",
        system_day_order: DayOrder | None = None,
    ) -> None:
        self.settings = settings or Settings()
        self.read = read
        self.decimal_mark = decimal_mark
        self.logo = logo
        self.letterhead = make_letterhead(self.settings, logo, system_decimal_mark)
        self.day_order = self.settings.day_order or system_day_order
        self.rounding = self.settings.rounding_form_values()
        self._cars: dict[str, Car | None] = {}
        self._tickets: dict[str, Ticket] = {}

    def with_ledger(self, ledger: Ledger) -> "JobContext":
        """Return a context with the same settings, which reads the registers anew from `ledger`.

        A worker thread uses this to read through its own connection.
        """
        return JobContext(
            self.settings,
            reader_for(ledger),
            self.decimal_mark,
            self.logo,
            self.letterhead.mark,
            self.day_order,
        )

    @cached_property
    def custom_products(self) -> list[Product]:
        """The custom products in the register."""
        return self.read(read_custom_products) or []

    @cached_property
    def registered_marks(self) -> CarMarks:
        """The marks of the registered cars."""
        return CarMarks(self.read(read_car_marks) or [])

    @cached_property
    def billing_defaults(self) -> BillingDefaults:
        """The saved grades and billing choices.

        They change no calculated figure, so a damaged ledger gives none instead of an error.
        """
        with suppress(GaugebookError):
            return self.read(BillingDefaults) or BillingDefaults()
        return BillingDefaults()

    @cached_property
    def lab(self) -> "LabRegisters":
        """The lab's registers, which are empty if there is no ledger."""
        from gaugebook.registers.lab_registers import LabRegisters

        return self.read(LabRegisters) or LabRegisters()

    @cached_property
    def recent(self) -> RecentTickets:
        """The newest tickets.

        A load can be calculated without them, so a damaged ledger gives none instead of an error.
        """
        with suppress(GaugebookError):
            if (found := self.read(RecentTickets)) is not None:
                return found  # type: ignore[no-any-return]
        return RecentTickets()

    def car(self, car_mark: str) -> Car | None:
        """Return the registered car with this mark, if there is one."""
        key = search_key(car_mark)
        if key not in self._cars:
            car = None
            if key and car_mark in self.registered_marks:
                car = self.read(lambda ledger: CARS.get(ledger, car_mark))
            self._cars[key] = car
        return self._cars[key]

    def ticket(self, number: str, field: str) -> Ticket:
        """Return the ticket or report of this number, or raise an `InputError` on `field`."""

        def fetch(ledger: Ledger) -> Ticket | GaugebookError:
            try:
                return tickets.fetch(ledger, number)
            except GaugebookError as error:
                # It is returned, so that the reader does not take it for a failure of the ledger.
                return error

        found = self._tickets.get(number) or self.read(fetch)
        if not isinstance(found, Ticket):
            raise input_error(
                field, str(found or f"Ticket number {quoted(number)} is not in the ledger.")
            )
        self._tickets[number] = found
        return found

    def is_void(self, number: str) -> bool:
        return bool(self.read(lambda ledger: find_void(ledger, number)))

    def find_duplicate(self, result: Result, details: Details, excluding: str) -> str:
        """Return the number of an active ticket for the very same load, other than `excluding`.

        Return "" if there is none, or if the ledger cannot be read.
        """

        def find(ledger: Ledger) -> str:
            load_fingerprint = readings_fingerprint(result, details)
            return search.find_same_load(ledger, load_fingerprint, details.date, excluding)

        with suppress(GaugebookError):
            return self.read(find) or ""
        return ""
