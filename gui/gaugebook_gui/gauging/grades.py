"""The dialog for the register of grades."""

from PySide6.QtWidgets import QWidget

from gaugebook.gauging.grades import GRADE_FIELD, STATEMENT_FIELD, Grade, read_grade
from gaugebook.products.names import listed_product_text
from gaugebook.products.registry import STANDARDS
from gaugebook.registers.grades_billing import GRADES, save_grade
from gaugebook.values.fields import Field
from gaugebook_gui.common.register_dialog import RegisterDialog
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.gauging.rows import product_choices


class GradesDialog(RegisterDialog[Grade]):
    """Edits the saved grades, and the statement that each grade's tickets print."""

    register = GRADES

    def __init__(self, parent: QWidget, session: AppSession) -> None:
        super().__init__(parent, "Grades", session)
        self._custom_products = session.context().custom_products
        choices = product_choices(STANDARDS, self._custom_products)
        self.form.add_heading("Grade")
        self.form.add(Field("product", "Product", "choice", choices=choices))
        self.form.add(GRADE_FIELD)
        self.form.add(STATEMENT_FIELD).editor.setFixedHeight(150)
        self.form.add_note(
            f"{STATEMENT_FIELD.help}. A grade can be used on a ticket without being saved."
        )
        self.names.setFixedWidth(230)
        self.assemble("", None, (780, 380))

    def saved_names(self) -> list[str]:
        return [grade.key for grade in GRADES.current(self.session.ledger).values()]

    def fill(self, name: str, item: Grade | None) -> None:
        texts = {}
        if item:
            custom = self._custom_products
            custom_names = {product.id: product.name for product in custom}
            product = custom_names.get(item.product) or listed_product_text(item.product, custom)
            texts = {"product": product, "grade": item.name, "statement": item.statement}
        self.form.replace_all(texts)

    def build_item(self) -> tuple[str, Grade]:
        grade = read_grade(self.form.texts(), self._custom_products)
        return grade.key, grade

    def store(self, name: str, item: Grade) -> None:
        save_grade(self.session.ledger, item)
