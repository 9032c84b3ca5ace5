"""The figures of a ticket, before they are rounded and put into words."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.gauging.gauge import Gauging
from gaugebook.gauging.limits import FillLimit
from gaugebook.gauging.receipt import GainOrLoss
from gaugebook.loads.load import Movement, movement_of
from gaugebook.loads.water import FreeWater
from gaugebook.products.base import Correction


class Quantities(Struct, kw_only=True):
    """The calculated figures of one load, in the load's units.

    A `Measurement` makes it, and `calculate.py` adds the weights, limits and gains. If the product
    has no volume correction, as with an emulsion, only the weights in air have a meaning.
    """

    correction: Correction
    # The field that the quantity was read from, which a warning about the quantity points to.
    source_field: str
    # The key in `billing.BILLING_BASES` of what is billed unless the load says otherwise.
    default_billing: str

    temperature: Decimal
    vcf: Decimal
    # The total observed volume and its free water, in the vessel as it is left.
    observed: Decimal
    water: FreeWater | None = None
    # The gross standard volume, and the net volume that is left without its sediment and water.
    gross: Decimal
    net: Decimal
    # The net volume at the temperature that the density is known at, which gives the weights.
    weight_volume: Decimal
    in_vacuo: Decimal | None = None
    in_air: Decimal | None = None

    # The vessel's gaugings, if it was gauged. With both, `direction` is "load" or "discharge".
    closing: Gauging | None = None
    opening: Gauging | None = None
    direction: str | None = None
    # The product's weight in air without water and sediment, if it was weighed.
    in_air_by_scale: Decimal | None = None

    limits: tuple[FillLimit, ...] = ()
    gains: tuple[GainOrLoss, ...] = ()

    @property
    def movement(self) -> Movement:
        """Whether the load is a shipment, a receipt or a transfer."""
        return movement_of(self.correction.load, self.direction)

    @property
    def water_volume(self) -> Decimal:
        return self.water.volume if self.water else Decimal(0)

    @property
    def water_moved(self) -> Decimal:
        """The free water that went with the product. It is negative if water went the other way."""
        increase = self.water_volume - (self.opening.water_volume if self.opening else 0)
        return -increase if self.direction == "discharge" else increase

    @property
    def billed_in_air(self) -> Decimal | None:
        """The weight in air to bill. The trade bills a scale weight in preference to any other."""
        return self.in_air if self.in_air_by_scale is None else self.in_air_by_scale
