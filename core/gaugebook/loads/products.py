"""Product names as terminals write them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gaugebook.loads.registry import STANDARDS
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import missing, quoted, refuse
from gaugebook.values.parsing import tidy


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", tidy(text).casefold()).removeprefix("cas")


_LISTED = {
    _key(word): product
    for standard in STANDARDS
    for product, name in standard.products.items()
    for word in (product, name, *standard.aliases[product].split())
}


@lru_cache(maxsize=256)
def listed(text: str) -> str | None:
    """The id of the listed product that the text names.

    >>> listed("Para Xylene"), listed("108-88-3")
    ('p-xylene', 'toluene')
    """
    return _LISTED.get(_key(text))


def find_product(text: str, own: Iterable[Product] = ()) -> tuple[str, Product | None]:
    """The product's id, and its definition if it is one of the user's own."""
    if not text:
        raise missing("product", "Product is missing.")
    for product in own:
        if product.name.casefold() == text.casefold():
            return product.id, product
    if found := listed(text):
        return found, None
    if _key(text) == "mx":
        raise refuse("product", f"Product {quoted(text)} could be m-xylene or mixed-xylenes.")
    if "emuls" in text.casefold():
        raise refuse("product", f"Product {quoted(text)} is outside D4311, which omits emulsions.")
    known = ", ".join(product for standard in STANDARDS for product in standard.products)
    raise refuse("product", f"Product {quoted(text)} is not a saved product or one of: {known}.")
