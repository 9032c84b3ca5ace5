"""What a row leaves open, as questions that are answered once for the whole file."""

from collections.abc import Iterable

from gaugebook.batch.choices import PRODUCT, header_key
from gaugebook.files.report import Question
from gaugebook.jobs.load import LoadJob
from gaugebook.loads.load import FIELDS
from gaugebook.loads.products import text_for
from gaugebook.loads.registry import STANDARDS
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import quoted

OF_THE_FILE = {
    "mark": {".": "Point: 9,280.5", ",": "Comma: 9.280,5"},
    "day_order": {"mdy": "Month first: 12/31", "dmy": "Day first: 31/12"},
    "units": FIELDS["units"].choices,
}


def unknown_product(job: LoadJob) -> str:
    """The row's name for its product, if that is what was refused."""
    refused = any(each.field == "product" and not each.missing for each in job.problems)
    return job.entries.get("product", "") if refused and not job.load.product else ""


def left_open(number: int, job: LoadJob) -> dict[str, str]:
    """The text of each question, by its key."""
    found = {each.ask: f"Row {number}: {each.message}" for each in job.problems if each.ask}
    if name := unknown_product(job):
        found[PRODUCT + header_key(name)] = f"Row {number}: which product is {quoted(name)}?"
    return found


def product_choices(own: Iterable[Product]) -> dict[str, str]:
    own = list(own)
    listed = {text_for(key, own): name for each in STANDARDS for key, name in each.products.items()}
    return listed | {product.name: product.name for product in own}


def question(key: str, text: str, own: Iterable[Product]) -> Question:
    return Question(key, text, "", OF_THE_FILE.get(key) or product_choices(own))
