"""Turns what a row leaves open into questions that are answered once for the whole file."""

from collections.abc import Iterable

from gaugebook.batch.options import PRODUCT_QUESTION, header_key
from gaugebook.importing.questions import Question
from gaugebook.jobs.load import LoadJob
from gaugebook.loads.load import FIELDS
from gaugebook.products.names import listed_product_text
from gaugebook.products.registry import STANDARDS
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import quoted

# The choices of each question about the file's formats. Its key is a field of `BatchOptions`.
FORMAT_CHOICES = {
    "mark": {".": "Point: 9,280.5", ",": "Comma: 9.280,5"},
    "day_order": {"mdy": "Month first: 12/31", "dmy": "Day first: 31/12"},
    "units": FIELDS["units"].choices,
}


def unknown_product(job: LoadJob) -> str:
    """Return the row's name for its product if that name was refused, or else ""."""
    is_refused = any(each.field == "product" and not each.missing for each in job.problems)
    return job.values.get("product", "") if is_refused and not job.load.product else ""


def open_question_texts(number: int, job: LoadJob) -> dict[str, str]:
    """Return the text of each question that a row leaves open, by the question's key."""
    texts = {each.ask: f"Row {number}: {each.message}" for each in job.problems if each.ask}
    if name := unknown_product(job):
        key = PRODUCT_QUESTION + header_key(name)
        texts[key] = f"Row {number}: which product is {quoted(name)}?"
    return texts


def row_question(key: str, text: str, saved_products: Iterable[Product]) -> Question:
    """Return a row's question with its choices, which are formats or products."""
    return Question(key, text, "", FORMAT_CHOICES.get(key) or product_choices(saved_products))


def product_choices(saved_products: Iterable[Product]) -> dict[str, str]:
    """Return the name of every listed and saved product, by the text that selects it."""
    saved = list(saved_products)
    listed = {
        listed_product_text(key, saved): name
        for standard in STANDARDS
        for key, name in standard.product_names.items()
    }
    return listed | {product.name: product.name for product in saved}
