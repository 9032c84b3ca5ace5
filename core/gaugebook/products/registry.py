"""Lists the volume standards, and finds the one for a product.

To add a standard, write a subclass of `Correction` and add it to `STANDARDS`. It is registered
nowhere else.
"""

from functools import cache

from gaugebook.loads.load import Load
from gaugebook.products.aromatics import AromaticCorrection
from gaugebook.products.asphalt import AsphaltCorrection, EmulsionWeighing
from gaugebook.products.base import Correction
from gaugebook.products.contract import ContractCorrection
from gaugebook.products.petroleum import PetroleumCorrection
from gaugebook.standards.d1555 import Product

Standard = type[Correction]

# The order matters. The first standard of each kind is its default, and `names` tries the grades
# of later standards first.
STANDARDS: tuple[Standard, ...] = (
    AromaticCorrection,
    PetroleumCorrection,
    ContractCorrection,
    AsphaltCorrection,
    EmulsionWeighing,
)

_BY_PRODUCT = {product: standard for standard in STANDARDS for product in standard.product_names}


def standard_for_product(product: str, custom_product: Product | None = None) -> Standard:
    """Return the standard for a listed product's id, or the first standard for an unknown id.

    If a user's own product is given, return the standard for that, whatever its name.
    """
    if custom_product:
        return next(each for each in STANDARDS if each.handles_custom_product(custom_product))
    return _BY_PRODUCT.get(product, STANDARDS[0])


def standard_for_load(load: Load) -> Standard:
    return standard_for_product(load.product, load.fitted)


def standards_for_kind(kind: str) -> list[Standard]:
    """Return the standards of one tab or command. The first applies until a product is picked."""
    return [standard for standard in STANDARDS if standard.kind == kind]


@cache
def other_standards_fields(*standards: Standard) -> frozenset[str]:
    """Return the names of the fields that belong only to standards other than these."""
    all_fields = frozenset(name for standard in STANDARDS for name in standard.fields)
    return all_fields - {name for standard in standards for name in standard.fields}
