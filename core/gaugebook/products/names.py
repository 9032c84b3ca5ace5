"""Product names as terminals write them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from gaugebook.products.registry import STANDARDS, Standard, standard_of
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import input_error, missing_error, quoted
from gaugebook.values.fields import Field
from gaugebook.values.parsing import normalize_characters

NAME = Field("name", "Product name", "text", high=60)
# Traders use each of these for more than one product.
_TWO_WAYS = {
    "mx": "m-xylene or mixed-xylenes",
    "un1307": "any of the xylenes",
}
# So are these, which a lab may test as they are, but which a ticket needs a product for.
_TWO_PRODUCTS = {
    **dict.fromkeys(("no1", "no2", "no2oil", "na1993"), "diesel or fuel-oil"),
    **dict.fromkeys(("kerosene", "kerosine"), "jet-fuel or fuel-oil"),
}
_WORD = re.compile(r"[^\s,;:()\-–]+")
_UN_NUMBER = re.compile(r"\bun[ -]?\d{4}\b", re.IGNORECASE)
_MOST_WORDS = 12
_AS_LISTED = " (listed)"
# Products' names that also describe other products, as in crude benzene.
_ADJECTIVES = ("crude", "gasoline")


def _bare(text: str) -> str:
    """Case, spaces and signs do not count."""
    return re.sub(r"[\W_]+", "", normalize_characters(text).casefold()).removeprefix("cas")


def _key(text: str) -> str:
    """Nor do accents."""
    return _bare(unicodedata.normalize("NFKD", text))


_LISTED = {
    _bare(word): product
    for standard in STANDARDS
    for product, aliases in standard.aliases.items()
    for word in (product, standard.products[product], *aliases.split())
}
_NAMED = _LISTED | {
    _key(word): product
    for standard in STANDARDS
    for product, name in standard.products.items()
    for word in (product, name, *standard.other_names.get(product, "").split())
}


@lru_cache(maxsize=256)
def listed(text: str) -> str | None:
    """The product's id, if the text is a name that release 1.0.0 knew it by.

    Old test reports recalculate through this, and no user's own product has such a name.

    >>> listed("Para Xylene"), listed("108-88-3")
    ('p-xylene', 'toluene')
    """
    return _LISTED.get(_bare(text))


def _named(text: str) -> str | None:
    return _NAMED.get(_key(text))


def _graded(text: str) -> str | None:
    """The product with a grade that the text holds. An emulsion's counts before a cement's."""
    for standard in reversed(STANDARDS):
        for product, grades in standard.grades.items():
            if re.search(rf"(?<![\w/])({grades})(?![\w/])", text, re.IGNORECASE):
                return product
    return None


def _are_kin(one: str, other: str) -> bool:
    """The same product, or one and its form that is ticketed by weight alone."""
    first, second = standard_of(one), standard_of(other)
    return one == other or (first.kind == second.kind and first.corrects != second.corrects)


def _is_a_grade(text: str, product: str) -> bool:
    """Whether every word is known to leave the product what it is, as "diisocyanate" does not."""
    patterns = (each for s in STANDARDS for each in (*s.grades.items(), *s.grade_words.items()))
    known = "|".join(pattern for owner, pattern in patterns if _are_kin(owner, product))
    for number in _UN_NUMBER.findall(text):
        if _named(number) == product or (_key(number) == "un1307" and "xylene" in product):
            text = text.replace(number, " ")
    rest = re.sub(rf"(?<!\w)({known}|grade|bulk)(?!\w)", " ", text, flags=re.IGNORECASE)
    return not re.search(r"[^\s,;:()\-–.]", rest)


@lru_cache(maxsize=256)
def read_product(text: str) -> tuple[str, str] | None:
    """The listed product and the grade that a trade name gives, if every word is understood.

    >>> read_product("Toluene, nitration grade"), read_product("PG 64-22")
    (('toluene', 'nitration grade'), ('asphalt', 'PG 64-22'))
    >>> read_product("Toluene diisocyanate")
    """
    text = " ".join(normalize_characters(text).split()).removesuffix(_AS_LISTED)
    if product := _named(text):
        return product, text if _UN_NUMBER.fullmatch(text) else ""
    graded = _graded(text)
    if graded and re.fullmatch(standard_of(graded).grades[graded], text, re.IGNORECASE):
        return graded, text  # As in Jet A, a product's name may be part of its grade.
    words = list(_WORD.finditer(text))
    if not words or len(words) > _MOST_WORDS:
        return None
    spans = [(a.start(), b.end()) for i, a in enumerate(words) for b in words[i:]]
    names = [(i, j) for i, j in spans if _named(text[i:j]) and not _UN_NUMBER.fullmatch(text[i:j])]
    if names:
        start, end = max(names, key=lambda span: span[1] - span[0])
        product = _named(text[start:end]) or ""
        parts = (part.strip(" ,;:-–()") for part in (text[:start], text[end:]))
        grade = ", ".join(filter(None, parts))
    elif graded:
        product, grade = graded, text
    else:
        return None
    return (product_of_grade(product, grade), grade) if _is_a_grade(grade, product) else None


@lru_cache(maxsize=256)
def product_of_grade(product: str, grade: str) -> str:
    """The product that a grade makes of this one: asphalt of grade CRS-2 is an emulsion."""
    graded = _graded(grade)
    if graded and not standard_of(graded).corrects and _are_kin(graded, product):
        return graded
    return product


def check_grade(product: str, grade: str) -> None:
    """Refuse a grade that is, as a whole, the name of another product."""
    named = read_product(grade)
    if not named or named[0] == product_of_grade(product, grade):
        return
    if not (_is_a_grade(grade, product) or grade_key(grade) in _ADJECTIVES):
        raise input_error("grade", f"Grade {quoted(grade)} is one of {named[0]}, not of {product}.")


def own_product(text: str, own: Iterable[Product]) -> Product | None:
    for each in own:
        if each.name.casefold() == text.casefold():
            return each
    return None


def text_for(product: str, own: Iterable[Product]) -> str:
    """What names a listed product. A user's own of that name came first, and keeps the name."""
    return product + _AS_LISTED if own_product(product, own) else product


def standard_named(text: str, own: Iterable[Product]) -> Standard:
    """The standard of what was typed as a product, which need not be one."""
    named = read_product(text)
    return standard_of(named[0] if named else "", own_product(text, own))


def refuse_two_ways(field: Field, text: str) -> None:
    if either := _TWO_WAYS.get(_key(text)):
        raise input_error(field.name, f"{field.label} {quoted(text)} could be {either}.")


def find_product(text: str, own: Iterable[Product] = ()) -> tuple[str, Product | None]:
    """The product's id, and its definition if it is one of the user's own."""
    if not text:
        raise missing_error("product", "Product is missing.")
    if product := own_product(text, own):
        return product.id, product
    if found := read_product(text):
        return found[0], None
    refuse_two_ways(Field("product", "Product", "text"), text)
    if either := _TWO_PRODUCTS.get(_key(text)):
        raise input_error("product", f"Product {quoted(text)} could be {either}.")
    known = ", ".join(product for standard in STANDARDS for product in standard.products)
    raise input_error(
        "product", f"Product {quoted(text)} is not a saved product or one of: {known}."
    )


def checked_name(name: str) -> str:
    if not (name := NAME.clean_text(name)):
        raise missing_error("name", "Product name is missing.")
    if listed(name):
        raise input_error("name", f"Product name {quoted(name)} belongs to a listed product.")
    return name


def grade_key(grade: str) -> str:
    """What the spellings of one grade share.

    >>> grade_key("PG64-22") == grade_key("pg 64 22"), grade_key("Nitration grade")
    (True, 'nitration')
    """
    return re.sub(r"[^\w.]+|\bgrade\b", "", grade.casefold())
