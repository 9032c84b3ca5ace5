"""Product names as terminals write them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gaugebook.loads.load import ASPHALT
from gaugebook.standards.d1555 import PRODUCTS, Product
from gaugebook.values.errors import missing, quoted, refuse
from gaugebook.values.parsing import tidy

# Trade names and CAS numbers, as `_key` writes them.
_ALIASES = {
    "benzene": "benzol bz 71432",
    "cumene": "isopropylbenzene cumol 98828",
    "cyclohexane": "chx 110827",
    "ethylbenzene": "eb 100414",
    "styrene": "styrenemonomer sm vinylbenzene 100425",
    "toluene": "toluol tol methylbenzene 108883",
    # "MX" is left out: traders use it for both meta-xylene and mixed xylenes.
    "m-xylene": "metaxylene xylenem xylenemeta 13dimethylbenzene 108383",
    "mixed-xylenes": "xylenes xylene xylol mixedxylene xylenesmixed xylenemixed 1330207",
    "o-xylene": "orthoxylene ox xyleneo xyleneortho 12dimethylbenzene 95476",
    "p-xylene": "paraxylene px xylenep xylenepara 14dimethylbenzene 106423",
    "aromatics-300-350": "300350 300350f 300350aromatics 300350faromatics",
    "aromatics-350-400": "350400 350400f 350400aromatics 350400faromatics",
    ASPHALT: "bitumen asphaltcement asphaltbinder 8052424",
}


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", tidy(text).casefold()).removeprefix("cas")


_LISTED = {
    _key(word): product
    for product, words in _ALIASES.items()
    for word in (
        product,
        PRODUCTS[product].name if product in PRODUCTS else product,
        *words.split(),
    )
}


@lru_cache(maxsize=256)
def listed(text: str) -> str | None:
    """The id of the listed product, or "asphalt", that the text names.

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
    raise refuse(
        "product",
        f"Product {quoted(text)} is not a saved product or one of: "
        f"{', '.join(PRODUCTS)}, {ASPHALT}.",
    )
