"""A measured density against the pure chemical's, and what else it could be the density of."""

from collections.abc import Iterator
from decimal import Decimal

from gaugebook.standards.d1555 import PRODUCTS, Product, expansion
from gaugebook.values.errors import InputWarning
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import rounded

_UNLIKE, _ALIKE = Decimal("0.005"), Decimal("0.0012")
_20_C = Decimal(68)


def density_doubts(product: Product, at_60: Decimal) -> Iterator[InputWarning]:
    """`at_60` is g/cm³ in vacuo at 60 °F."""
    if product.density is None or abs(off := at_60 / product.density - 1) < _UNLIKE:
        return
    text = (
        f"The density is {rounded(abs(off) * 100, 1)} % {'above' if off > 0 else 'below'} "
        f"{product.name}'s {format_amount(product.density, 'g/cm³')} at 60 °F."
    )
    distance, name = min(
        (abs(at_60 / p.density - 1), p.name) for p in PRODUCTS.values() if p.density
    )
    if distance < _ALIKE:
        text += f" It is that of {name}."
    if abs(at_60 / (product.density * expansion(product, _20_C)) - 1) < _ALIKE:
        text += f" It would suit {product.name} at 20 °C."
    yield InputWarning("density", text)
