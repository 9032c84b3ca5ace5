"""The volume standards. This is the one place where a standard is registered."""

from gaugebook.loads.aromatics import AromaticCorrection
from gaugebook.loads.asphalt import AsphaltCorrection
from gaugebook.loads.correction import Correction
from gaugebook.loads.emulsion import EmulsionWeighing

Standard = type[Correction]

STANDARDS: tuple[Standard, ...] = (AromaticCorrection, AsphaltCorrection, EmulsionWeighing)

_BY_PRODUCT = {product: standard for standard in STANDARDS for product in standard.products}


def standard_of(product: str) -> Standard:
    """The standard for a product's id. A user's own product is a fit to D1555's equation."""
    return _BY_PRODUCT.get(product, AromaticCorrection)


def standards_for(kind: str) -> list[Standard]:
    """The standards of one tab or command. The first serves until a product is picked."""
    return [standard for standard in STANDARDS if standard.kind == kind]


def foreign_fields(*standards: Standard) -> set[str]:
    """The fields that belong to other standards than these."""
    own = {name for standard in standards for name in standard.fields}
    return {name for standard in STANDARDS for name in standard.fields} - own
