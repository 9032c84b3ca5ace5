"""The volume standards. This is the one place where a standard is registered."""

from functools import cache

from gaugebook.loads.load import Load
from gaugebook.products.aromatics import AromaticCorrection
from gaugebook.products.asphalt import AsphaltCorrection, EmulsionWeighing
from gaugebook.products.base import Correction
from gaugebook.products.contract import ContractCorrection
from gaugebook.products.petroleum import PetroleumCorrection
from gaugebook.standards.d1555 import Product

Standard = type[Correction]

STANDARDS: tuple[Standard, ...] = (
    AromaticCorrection,
    PetroleumCorrection,
    ContractCorrection,
    AsphaltCorrection,
    EmulsionWeighing,
)

_BY_PRODUCT = {product: standard for standard in STANDARDS for product in standard.products}


def standard_of(product: str, own: Product | None = None) -> Standard:
    """The standard for a listed product's id, or for a user's `own` product of any name."""
    if own:
        return next(standard for standard in STANDARDS if standard.takes_own(own))
    return _BY_PRODUCT.get(product, STANDARDS[0])


def standard_for(load: Load) -> Standard:
    return standard_of(load.product, load.fitted)


def standards_for(kind: str) -> list[Standard]:
    """The standards of one tab or command. The first serves until a product is picked."""
    return [standard for standard in STANDARDS if standard.kind == kind]


@cache
def foreign_fields(*standards: Standard) -> frozenset[str]:
    """The fields that belong to other standards than these."""
    own = {name for standard in standards for name in standard.fields}
    return frozenset(name for standard in STANDARDS for name in standard.fields) - own
