"""A station's settings."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from gaugebook.loads.load import ROUNDING_FIELDS, Load
from gaugebook.records.hashing import sha256
from gaugebook.records.record import Letterhead, Paper
from gaugebook.standards.d3505 import GeneralMethodBasis
from gaugebook.values.dates import DayOrder
from gaugebook.values.numbers import DecimalMark, Ties
from gaugebook.values.units import Units

COPIES = ("Customer", "Carrier", "File")
LONGEST_LABEL = 30


class Settings(Struct, frozen=True, kw_only=True):
    """A decimal mark or day order of "" follows the system's, in the window."""

    issuer: str = ""
    address: str = ""
    paper: Paper = "letter"
    units: Units = "us"
    decimal_mark: DecimalMark | Literal[""] = ""
    ties: Ties = "even"
    decimals: Literal["0", "1", "2"] = "0"
    factor_decimals: Literal["4", "5", "all"] = "4"
    tolerance: Decimal | None = None
    basis: GeneralMethodBasis = "eq6"
    calibration_days: int = 365
    timer_minutes: int = 10
    copies: tuple[str, ...] = ()
    theme: Literal["system", "light", "dark"] = "system"
    set_up: bool = False
    day_order: DayOrder | Literal[""] = ""
    approved_only: bool = False
    # What a bare density near 1 is, for a product whose densities are usually in another unit.
    small_density: Literal["", "SG", "g/cm³"] = ""
    # What the user has answered about files of loads: by header, by layout and by product name.
    columns: dict[str, str] = {}
    layouts: dict[str, dict[str, str]] = {}
    product_names: dict[str, str] = {}

    def rounding(self) -> dict[str, str]:
        """The rounding settings that differ from a load's own defaults, as form texts."""
        chosen = {name: getattr(self, name) for name in ROUNDING_FIELDS}
        return {name: text for name, text in chosen.items() if text != getattr(Load(), name)}


def letterhead(settings: Settings, logo: bytes, system_mark: DecimalMark = ".") -> Letterhead:
    return Letterhead(
        settings.issuer,
        settings.address,
        sha256(logo) if logo else "",
        settings.paper,
        settings.decimal_mark or system_mark,
    )
