"""What a terminal has settled once: its grades' statements, and what it bills by."""

from msgspec import Struct

from gaugebook.gauging.grades import Grade
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.schema import searchable
from gaugebook.loads.load import FIELDS
from gaugebook.products.names import grade_key
from gaugebook.registers.register import Register
from gaugebook.values.fields import Field

REMEMBER = Field(
    "remember",
    "Remember it for",
    "choice",
    choices={
        "both": "This customer and product",
        "customer": "This customer's every product",
        "product": "This product's every customer",
        "none": "This ticket only",
    },
)


class Billing(Struct, frozen=True):
    """A blank customer or product stands for all of them."""

    customer: str
    product: str
    billed: str


GRADES = Register("grade", Grade)
BILLING = Register("billing", Billing)


class BillingDefaults:
    def __init__(self, ledger: Ledger | None = None) -> None:
        grades = GRADES.current(ledger).values() if ledger else ()
        billing = BILLING.current(ledger).values() if ledger else ()
        self.grades = {(each.product, grade_key(each.name)): each for each in grades}
        self._billing = {
            (searchable(each.customer), each.product): each.billed
            for each in billing
            if each.billed in FIELDS["billed"].choices
        }

    def grade(self, product: str, name: str) -> Grade | None:
        return self.grades.get((product, grade_key(name))) if name and self.grades else None

    def billed(self, customer: str, product: str) -> str:
        """The narrowest choice counts: for both, then for the customer, then for the product."""
        if not self._billing:
            return ""
        who = searchable(customer)
        keys = ((who, product), (who, ""), ("", product))
        return next((self._billing[key] for key in keys if key in self._billing), "")


def remember_billing(ledger: Ledger, customer: str, product: str, billed: str, scope: str) -> None:
    """A narrower choice that would hide this one from this customer and product is dropped."""
    scopes = {"both": (customer, product), "customer": (customer, ""), "product": ("", product)}
    chosen = scopes[scope if customer else "product"]
    for who, what in scopes.values():
        name, saved = f"{what}/{who}", BILLING.get(ledger, f"{what}/{who}")
        if (who, what) == chosen:
            if saved is None or saved.billed != billed:
                BILLING.put(ledger, name, Billing(who, what, billed))
            return
        if saved and saved.billed != billed:
            BILLING.put(ledger, name, None)


def save_grade(ledger: Ledger, grade: Grade) -> None:
    """It takes the place of the same grade under another spelling."""
    old = BillingDefaults(ledger).grade(grade.product, grade.name)
    if old and searchable(old.key) != searchable(grade.key):
        GRADES.put(ledger, old.key, None)
    GRADES.put(ledger, grade.key, grade)
