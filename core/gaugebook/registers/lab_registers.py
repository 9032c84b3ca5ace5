"""A snapshot of all the lab's registers, and the register of its equipment."""

from gaugebook.lab.equipment import Instrument
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.report_status import read_recalls, withdrawals_by_serial
from gaugebook.registers.calibrations import read_pycnometers
from gaugebook.registers.controls import read_materials
from gaugebook.registers.register import SPECIFICATIONS, Register, read_custom_products

EQUIPMENT = Register("instrument", Instrument)


class LabRegisters:
    """All the lab's registers, read once so that a keystroke needs no query.

    Each mapping is keyed by the `search_key` of its name. Without a ledger, all of them are empty.
    """

    def __init__(self, ledger: Ledger | None = None) -> None:
        self.pycnometers = read_pycnometers(ledger) if ledger else {}
        self.specifications = SPECIFICATIONS.current(ledger) if ledger else {}
        self.equipment = EQUIPMENT.current(ledger) if ledger else {}
        self.materials = read_materials(ledger) if ledger else {}
        products = read_custom_products(ledger) if ledger else []
        self.products = [product for product in products if not product.contract]
        # Kept apart from `pycnometers`, because one with no saved calibration can be withdrawn too.
        self.withdrawn = withdrawals_by_serial(read_recalls(ledger)) if ledger else {}

    def instruments(self, kind: str) -> list[Instrument]:
        """Return the registered instruments of one kind, such as "balance"."""
        return [item for item in self.equipment.values() if item.kind == kind]
