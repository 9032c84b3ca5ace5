"""The certified values of control materials."""

from PySide6.QtWidgets import QWidget

from gaugebook.lab.control import CERTIFIED, Certified, read_certified
from gaugebook.registers import controls
from gaugebook.values.numbers import typed
from gaugebook_gui.common.register_dialog import RegisterDialog
from gaugebook_gui.common.session import Desk


class CertifiedDialog(RegisterDialog[Certified]):
    register = controls.CERTIFIED

    def __init__(self, parent: QWidget, desk: Desk, material: str) -> None:
        super().__init__(parent, "Certified values", desk, for_form=True)
        self.form.heading("As its certificate has it")
        for field in CERTIFIED.values():
            self.form.add(field, blank="Pick one" if field.kind == "choice" else None)
        self.form.note("Its chart and each of its reports then show the bias.")
        self.assemble(material, None, (660, 340))

    def listed(self) -> list[str]:
        return [each.material for each in self.register.current(self.desk.ledger).values()]

    def fill(self, name: str, item: Certified | None) -> None:
        texts, mark = {"material": name}, self.desk.mark
        if item:
            texts |= {"value": typed(item.value, mark), "reference": str(item.reference)}
            texts["uncertainty"] = typed(item.uncertainty, mark) if item.uncertainty else ""
            texts["certificate"] = item.certificate
        self.form.replace_all(texts)

    def refresh(self, field: str) -> None:
        self.form.show_units(
            {"value": "g/mL, in vacuo", "uncertainty": "g/mL, k = 2"}, self.desk.mark
        )

    def build(self) -> tuple[str, Certified]:
        made = read_certified(self.form.texts(), self.desk.mark)
        return made.material, made
