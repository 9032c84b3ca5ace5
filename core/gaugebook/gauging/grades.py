"""A saved grade, and the terminal's own statement that its tickets print."""

from collections.abc import Iterable, Mapping

from msgspec import Struct

from gaugebook.gauging.form import product_and_grade
from gaugebook.loads.load import FIELDS
from gaugebook.products.names import grade_key
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import Problems, missing_error
from gaugebook.values.fields import Field

GRADE = FIELDS["grade"]
STATEMENT = Field(
    "statement",
    "Statement",
    "lines",
    high=1000,
    help="Printed on every ticket of this grade, such as a certification or shipping description",
)


class Grade(Struct, frozen=True):
    product: str
    name: str
    statement: str = ""

    @property
    def key(self) -> str:
        """Its name in the register."""
        return f"{self.name} ({self.product})"


def read_grade(texts: Mapping[str, str], own: Iterable[Product] = ()) -> Grade:
    problems, product, name, statement = Problems(), "", "", ""
    with problems:
        product, _, name = product_and_grade(texts, own)
        if not grade_key(name):
            raise missing_error("grade", "Grade is missing.")
    with problems:
        statement = STATEMENT.clean_text(texts.get("statement", ""))
    problems.check()
    return Grade(product, name, statement)
