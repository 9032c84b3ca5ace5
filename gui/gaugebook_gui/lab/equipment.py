"""The register of balances, weights and thermometers."""

from PySide6.QtWidgets import QWidget

from gaugebook.lab.equipment import FIELDS, Instrument, instrument_form_values, read_instrument
from gaugebook.registers.lab_registers import EQUIPMENT
from gaugebook.values.dates import now
from gaugebook.values.numbers import localize
from gaugebook_gui.common.register_dialog import RegisterDialog
from gaugebook_gui.common.session import AppSession

_HOW = {
    "g": (
        "One number is added to each net weight. Pairs of load and correction, such as "
        "20: 0.0001; 35: 0.0003, are interpolated at each weighing. A figure may end in mg."
    ),
    "°C": (
        "One number is added to each reading. Pairs of reading and correction, such as "
        "15: -0.02; 25: 0.01, are interpolated."
    ),
}


class EquipmentDialog(RegisterDialog[Instrument]):
    register = EQUIPMENT

    def __init__(self, parent: QWidget, session: AppSession) -> None:
        super().__init__(parent, "Equipment", session)
        self.form.heading("As its certificate has it")
        for field in FIELDS.values():
            self.form.add(field, blank="Pick one" if field.kind == "choice" else None)
        self.how = self.form.note()
        self.assemble("", None, (720, 420))

    def listed(self) -> list[str]:
        return [each.name for each in EQUIPMENT.current(self.session.ledger).values()]

    def fill(self, name: str, item: Instrument | None) -> None:
        self.form.replace_all(
            instrument_form_values(item, self.session.decimal_mark) if item else {"name": name}
        )

    def refresh(self, field: str) -> None:
        unit = Instrument(name="", kind=self.form.value("kind")).unit
        picked = bool(self.form.value("kind"))
        self.form.retitle("correction", f"Correction, {unit}" if picked else "Correction")
        self.form.retitle("uncertainty", f"U (k = 2), {unit}" if picked else "U (k = 2)")
        self.how.setText(localize(_HOW[unit], self.session.decimal_mark) if picked else "")
        unchanged = self.saved if not self.dirty else None
        self.form.tell("due", unchanged.overdue_message(now()[:10]) if unchanged else "")

    def build(self) -> tuple[str, Instrument]:
        made = read_instrument(self.form.texts(), self.session.decimal_mark, self.session.day_order)
        return made.name, made
