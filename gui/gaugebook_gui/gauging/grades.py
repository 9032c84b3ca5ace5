"""The saved grades, and the statements that their tickets print."""

from PySide6.QtWidgets import QWidget

from gaugebook.gauging.grades import GRADE, STATEMENT, Grade, read_grade
from gaugebook.products.names import listed_product_text
from gaugebook.products.registry import STANDARDS
from gaugebook.registers.grades_billing import GRADES, save_grade
from gaugebook.values.fields import Field
from gaugebook_gui.common.register_dialog import RegisterDialog
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.gauging.rows import product_choices


class GradesDialog(RegisterDialog[Grade]):
    register = GRADES

    def __init__(self, parent: QWidget, session: AppSession) -> None:
        super().__init__(parent, "Grades", session)
        self._own = session.context().products
        choices = product_choices(STANDARDS, self._own)
        self.form.heading("Grade")
        self.form.add(Field("product", "Product", "choice", choices=choices))
        self.form.add(GRADE)
        self.form.add(STATEMENT).editor.setFixedHeight(150)
        self.form.note(f"{STATEMENT.help}. A grade can be used on a ticket without being saved.")
        self.names.setFixedWidth(230)
        self.assemble("", None, (780, 380))

    def listed(self) -> list[str]:
        return [each.key for each in GRADES.current(self.session.ledger).values()]

    def fill(self, name: str, item: Grade | None) -> None:
        names = {each.id: each.name for each in self._own}
        texts = {}
        if item:
            product = names.get(item.product) or listed_product_text(item.product, self._own)
            texts = {"product": product, "grade": item.name, "statement": item.statement}
        self.form.replace_all(texts)

    def build(self) -> tuple[str, Grade]:
        made = read_grade(self.form.texts(), self._own)
        return made.key, made

    def store(self, name: str, item: Grade) -> None:
        save_grade(self.session.ledger, item)
