"""What gauging needs from a standard. Each volume standard supplies one subclass."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import ClassVar, Literal

from gaugebook.loads.load import FIELDS, Load
from gaugebook.standards import d1555
from gaugebook.values.errors import InputWarning, Problems
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import Rounding, format_number
from gaugebook.values.statement import Notice, Step, number_step
from gaugebook.values.units import SYSTEMS, DensityUnit

# The key of the notice that a temperature is below the range of the standard's printed table.
BELOW_TABLE = "below_table"
_DENSITY_FIELDS = {
    "SG": FIELDS["density"]._replace(label="Relative density (specific gravity)"),
    "API": FIELDS["density"]._replace(label="API gravity"),
}
_TO_GRAMS = {
    "kg/m³": "{} / 1,000",
    "lb/gal": f"{{}} / {d1555.LB_PER_GAL}",
    "lb/gal in air": f"({{}} / {d1555.LB_PER_GAL} + {d1555.AIR_OFFSET}) / {d1555.AIR_SLOPE}",
    "SG": f"{{}} × {d1555.WATER_60F}",
    "API": f"141.5 / (131.5 + {{}}) × {d1555.WATER_60F}",
}


class Correction(ABC):
    """A standard applied to one load. Temperatures are in the load's unit.

    `in_vacuo` and `in_air` are weights per unit of volume at `weight_base`, and are None
    when no density is known. The constructor sends its refusals to `problems`.
    """

    # The tab and the command that take its products, and the kind of their records.
    kind: ClassVar[Literal["tank-car", "asphalt"]]
    # Each product's name, and its other names in the trade with spaces between them, by its id.
    products: ClassVar[Mapping[str, str]]
    other_names: ClassVar[Mapping[str, str]] = {}
    # The other names that release 1.0.0 knew. Add none: see `products.listed`.
    aliases: ClassVar[Mapping[str, str]] = {}
    # By a product's id: a pattern for the grades that name it by themselves, such as PG 64-22,
    # and one for the words that may stand beside its name without making it another product.
    grades: ClassVar[Mapping[str, str]] = {}
    grade_words: ClassVar[Mapping[str, str]] = {}
    # False for a product that is ticketed by weight, with no volume correction.
    corrects: ClassVar[bool] = True
    # Its own fields, which a form shows for its products alone.
    fields: ClassVar[tuple[str, ...]]
    # Other standards' fields that it passes over. A value in any of the rest is refused.
    passes_over: ClassVar[tuple[str, ...]] = ("factor_decimals",)
    # Those that a table of factors depends on, beside the product and the units.
    factor_fields: ClassVar[tuple[str, ...]] = ()
    density_unit: ClassVar[DensityUnit]
    scope: ClassVar[str] = ""
    # Why a temperature in the other system's unit is refused, if it is.
    separate_systems: ClassVar[str] = ""
    # A product that is loaded hot seldom needs the car's type, so it is not insisted on.
    loaded_hot: ClassVar[bool] = False

    name: str
    volume_clause: str
    weight_clause: str
    column: str | None = None
    density: Decimal | None = None
    in_vacuo: Decimal | None = None
    in_air: Decimal | None = None

    def __init__(self, load: Load, problems: Problems) -> None:
        self.load = load
        self.system = SYSTEMS[load.units]
        self.base = self.weight_base = self.usual_base(load)
        self.notices: list[Notice] = []

    @abstractmethod
    def temperature(self, field: Field, value: Decimal, mean: bool = False) -> Decimal:
        """The temperature as the standard uses it, refused if it is out of range."""

    @abstractmethod
    def factor(self, t: Decimal) -> Decimal:
        """The VCF from t to the base."""

    @abstractmethod
    def factor_steps(self, t: Decimal, prefix: str) -> list[Step]: ...

    @abstractmethod
    def density_steps(self) -> list[Step]: ...

    @abstractmethod
    def density_readings(self) -> list[Step]: ...

    @abstractmethod
    def method(self) -> list[tuple[str, str]]:
        """The standard, edition, procedure and density source, for the ticket."""

    @abstractmethod
    def expansion_ratio(self, reference_f: Decimal, t: Decimal) -> Decimal:
        """VCF(reference) / VCF(t), for the filling rule."""

    def weight_factor(self, t: Decimal) -> Decimal:
        """The VCF from t to `weight_base`."""
        return self.factor(t)

    def round_volume(self, volume: Decimal, ties: Rounding) -> Decimal:
        return volume

    def first_steps(self) -> list[Step]:
        """The working that comes before any gauging's, because the factors depend on it."""
        return []

    def corrected_density(self) -> Step | None:
        """An observed density at the base, for a form to show beside it."""
        return None

    def figures(self) -> dict[str, Decimal | str | None]:
        """The standard's own keys of a result's JSON."""
        return {}

    @classmethod
    def takes_own(cls, product: d1555.Product) -> bool:
        """Whether this saved product of the user's is one of the standard's."""
        return False

    @classmethod
    def usual_base(cls, load: Load) -> Decimal:
        """The base that stands for a blank one."""
        return SYSTEMS[load.units].base

    @classmethod
    def bare_density_unit(cls, value: Decimal) -> str:
        """The unit that a density of this size is in, beside those that all standards know."""
        return ""

    @classmethod
    def table_density(cls, product: str) -> Decimal | None:
        """The density that stands for a blank one, if the product has any."""
        return None

    @property
    def factor_places(self) -> int:
        """The decimals of a printed table of factors."""
        return 5

    def input_warnings(self) -> Iterator[InputWarning]:
        """The readings that are unlike this product. The load may be incomplete."""
        yield from ()

    def degrees(self, t: Decimal) -> str:
        return _degrees(str(t), self.system.temperature)

    def set_density(self, density: Decimal) -> None:
        """Set the unit weights from g/cm³ in vacuo at `weight_base`."""
        self.density = density
        self.in_vacuo, self.in_air = density, d1555.in_air(density)
        if self.load.units == "us":
            self.in_vacuo *= d1555.LB_PER_GAL
            self.in_air *= d1555.LB_PER_GAL

    def unit_weight_steps(self) -> list[Step]:
        if self.density is None or self.in_vacuo is None or self.in_air is None:
            return []
        unit, clause = f"{self.system.weight}/{self.system.volume}", self.weight_clause
        vacuo = format_number(self.density, 9)
        air = f"{d1555.AIR_SLOPE} × {vacuo} − {d1555.AIR_OFFSET}"
        if self.load.units == "us":
            vacuo, air = f"{vacuo} × {d1555.LB_PER_GAL}", f"({air}) × {d1555.LB_PER_GAL}"
        return [
            number_step("Unit weight in vacuo", self.in_vacuo, 9, unit, clause, vacuo),
            number_step("Unit weight in air", self.in_air, 9, unit, clause, air),
        ]


@lru_cache(maxsize=1024)
def _degrees(digits: str, unit: str) -> str:
    """By its digits, since 60 and 60.0 are one key and two texts."""
    return format_amount(Decimal(digits), unit, 2)


def density_field(unit: DensityUnit) -> Field:
    """The density field, named for the scale that it is on."""
    return _DENSITY_FIELDS.get(unit) or FIELDS["density"]


def density_label(unit: DensityUnit) -> str:
    """What follows a density on this scale."""
    return "" if unit in _DENSITY_FIELDS else unit


def unit_hint(value: Decimal, unit: DensityUnit) -> str:
    """Ends the refusal of a density that would do in the other metric unit."""
    fits = {"g/cm³": 600 <= value <= 1300, "kg/m³": 600 <= value * 1000 <= 1300}.get(unit)
    return f". If it is in {'kg/m³' if unit == 'g/cm³' else 'g/cm³'}, say so" if fits else ""


def density_reading(value: Decimal, unit: DensityUnit, at: str) -> Step:
    names = {"SG": "Relative density", "API": "API gravity", "lb/gal in air": "Density in air"}
    label = f"{names.get(unit, 'Density in vacuo')} at {at}"
    return number_step(label, value, 9, density_label(unit).removesuffix(" in air"))


def grams_steps(value: Decimal, unit: DensityUnit, at: str) -> list[Step]:
    """The step that brings a density to g/cm³, if it is not there already."""
    if unit == "g/cm³":
        return []
    grams, formula = (
        d1555.grams_per_cm3(value, unit),
        _TO_GRAMS[unit].format(format_number(value, 9)),
    )
    return [number_step(f"Density in vacuo at {at}", grams, 9, "g/cm³", formula=formula)]
