"""The lab's registers, read once, so that each keystroke needs no query."""

from gaugebook.lab.equipment import Instrument
from gaugebook.ledger.calibrations import pycnometers
from gaugebook.ledger.controls import materials
from gaugebook.ledger.registers import SPECIFICATIONS, Register, own_products
from gaugebook.ledger.reports import recalls, withdrawals
from gaugebook.ledger.store import Ledger

EQUIPMENT = Register("instrument", Instrument)


class LabBook:
    """Each is keyed by its name, as `searchable` writes it."""

    def __init__(self, ledger: Ledger | None = None) -> None:
        self.pycnometers = pycnometers(ledger) if ledger else {}
        self.specifications = SPECIFICATIONS.current(ledger) if ledger else {}
        self.equipment = EQUIPMENT.current(ledger) if ledger else {}
        self.materials = materials(ledger) if ledger else {}
        self.products = [p for p in own_products(ledger) if not p.contract] if ledger else []
        # A pycnometer that was only ever calibrated for single tests can be withdrawn too.
        self.withdrawn = withdrawals(recalls(ledger)) if ledger else {}

    def instruments(self, kind: str) -> list[Instrument]:
        return [item for item in self.equipment.values() if item.kind == kind]
