"""The petroleum products: their groups in D1250, their usual densities, and the trade's names.

D1250 applied to a load: the group, the density at 60 °F, and their words.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import ClassVar, NamedTuple

from gaugebook.loads.load import Load
from gaugebook.products.base import density_field, density_label
from gaugebook.products.sampled_density import PLACES, SampledCorrection, in_unit
from gaugebook.products.typos import fuller_side, in_other_unit
from gaugebook.standards import d1250
from gaugebook.standards.d1250 import Group
from gaugebook.standards.d1555 import SIXTY
from gaugebook.values.errors import InputWarning, Problems, missing_error
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import format_number, rounded
from gaugebook.values.statement import Notice, Step, number_step
from gaugebook.values.units import convert


class Petroleum(NamedTuple):
    """`usual` is kg/m³ at 60 °F, and `warmest_f` the most that it is usually loaded at.

    The last three are as `Correction` describes them.
    """

    name: str
    group: Group
    usual: tuple[int, int]
    warmest_f: int
    other_names: str
    grades: str
    grade_words: str


_NUMBER = r"(no\.? ?|number |#)"
_SULFUR = r"((ultra|very)[ -])?(low|high)[ -]sul(f|ph)ur|\d{1,4} ?ppm|s(15|500|5000)"
_DISTILLATE = rf"{_SULFUR}|(red )?dyed|undyed|clear|red|b([2-9]|1\d|20)|un ?1202|na ?1993"

PRODUCTS = {
    "crude-oil": Petroleum(
        "Crude oil",
        "A",
        (720, 1030),
        212,
        "crude petroleumcrudeoil crudepetroleum rohöl erdöl crudo petróleocrudo pétrolebrut "
        "ruweolie petróleobruto un1267 8002059",
        r"wti|wcs|brent|bakken|dilbit",
        r"light|medium|heavy|sweet|sour|synthetic|waxy|midland|un ?3494",
    ),
    "gasoline": Petroleum(
        "Gasoline",
        "B",
        (680, 790),
        122,
        "petrol mogas motorgasoline motorspirit ottokraftstoff gasolina essence un1203",
        r"(r|c|p|car)bob|avgas( ?100 ?(ll)?)?|en ?228",
        r"regular|mid[ -]?grade|premium|super|unleaded|conventional|reformulated|aviation|100 ?ll"
        r"|e(0|5|10|15)|(8[3-9]|9\d)( ?(octane|ron|aki))?|summer|winter",
    ),
    "jet-fuel": Petroleum(
        "Jet fuel",
        "B",
        (770, 850),
        140,
        "jet aviationturbinefuel avtur turbosina carburéacteur un1863",
        r"jet[ -]?a([ -]?1)?|jp[ -]?[58]|ts[ -]?1",
        r"a([ -]?1)?|keros[ei]ne|fuel",
    ),
    "diesel": Petroleum(
        "Diesel",
        "B",
        (795, 900),
        140,
        "dieselfuel dieseloil dieselfueloil gasoil dieselkraftstoff gasóleo gazole gasolie "
        "óleodiesel un1202",
        r"ulsd|derv|mgo|mdo|en ?590|(no\.? ?)?[12]-d",
        rf"{_NUMBER}?[12]|{_DISTILLATE}|(on|off)[ -]road|marine|winter|summer|premium",
    ),
    "fuel-oil": Petroleum(
        "Fuel oil",
        "B",
        (795, 1080),
        266,
        "heizöl fioul stookolie combustóleo óleocombustível",
        rf"{_NUMBER}6|bunker c|hfo|(v|u)?lsfo|hsfo|ifo[ -]?\d{{2,3}}|rm[eg][ -]?\d{{3}}|ulsho"
        r"|heating oil",
        rf"{_NUMBER}?[124-6]|{_DISTILLATE}|heavy|light|residual|marine|bunker|oil|keros[ei]ne"
        r"|el|un ?3256",
    ),
    "lube-oil": Petroleum(
        "Lubricating oil",
        "D",
        (810, 970),
        212,
        "lube lubes lubricant schmieröl aceitelubricante huilelubrifiante smeerolie "
        "óleolubrificante",
        r"sae ?\d{1,3}w?([ -]?\d{2,3})?|iso ?vg ?\d{1,4}|sn[ -]?\d{2,4}|base oil|bright stock",
        r"\d{1,2}w[ -]?\d{2,3}|\d{2,4} ?n|group (i{1,3})|engine|motor|gear|hydraulic|turbine|oil",
    ),
}


SOURCE = f"{d1250.EDITION} equations, from secondary sources; at atmospheric pressure"
EQUATION = (
    f"CTL = exp(−α Δ (1 + 0.8 α (Δ + {d1250.SHIFT}))), "
    f"where Δ = t68 − {d1250.SIXTY_68} and t68 is °F on IPTS-68"
)


def ctl_step(label: str, alpha: Decimal, t_f: Decimal) -> Step:
    formula = f"t68 = {format_number(d1250.ipts_68(t_f), 7)}, "
    formula += f"Δ = {format_number(d1250.ipts_68(t_f) - d1250.SIXTY_68, 7)}"
    return number_step(label, d1250.ctl(alpha, t_f), 10, "", "", formula)


class PetroleumCorrection(SampledCorrection):
    products: ClassVar = {key: each.name for key, each in PRODUCTS.items()}
    other_names: ClassVar = {key: each.other_names for key, each in PRODUCTS.items()}
    grades: ClassVar = {key: each.grades for key, each in PRODUCTS.items()}
    grade_words: ClassVar = {key: each.grade_words for key, each in PRODUCTS.items()}
    factor_fields = ("base", "density", "density_unit")

    def __init__(self, load: Load, problems: Problems) -> None:
        self.product = PRODUCTS[load.product]
        self.name = self.product.name
        super().__init__(load, problems)
        # With no density the load is refused, and until then its other readings are checked.
        self._root: d1250.Root | None = None
        self._alpha = Decimal(0)
        with problems:
            if load.density is None:
                text = f"Density is missing: the factor of {self.name.lower()} depends on it."
                raise missing_error("density", text)
            if self.sample is not None:
                self._solve(self.sample)

    def _solve(self, sample: Decimal) -> None:
        group = self.product.group
        self._root = root = d1250.density_at_60(group, sample * 1000, self.sample_f)
        if root is None:
            lightest, heaviest = (x / 1000 for x in d1250.density_limits(group, self.sample_f))
            raise self.outside(lightest, heaviest, f"D1250's range for {self.name.lower()}")
        self._alpha = d1250.alpha_of(root.density, root.band)
        self.set_density(self.carried(self.weight_f))
        if root.at_edge:
            text = "The density falls where two of D1250's bands do not quite join, so their edge"
            self.notices.append(Notice(f"{text} is used: {root.density} kg/m³ at 60 °F."))

    def carried(self, t_f: Decimal) -> Decimal:
        if self._root and self._root.at_edge and t_f != self.sample_f:
            return self._root.density / 1000 * self.level(t_f)
        return super().carried(t_f)

    def level(self, t_f: Decimal) -> Decimal:
        return Decimal(1) if t_f == SIXTY else d1250.ctl(self._alpha, t_f)

    def check_range(self, field: Field, t: Decimal) -> None:
        if not d1250.COLDEST <= self.fahrenheit(t) <= d1250.HOTTEST:
            unit = self.system.temperature
            low, high = (rounded(convert(x, "°F", unit), 0) for x in (d1250.COLDEST, d1250.HOTTEST))
            raise field.error(t, unit, f"is outside D1250's range of {low} to {high} {unit}")

    def input_warnings(self) -> Iterator[InputWarning]:
        yield from self._unlike_density()
        name, unit = fuller_side(self.load) + "temperature", self.system.temperature
        t, warmest = getattr(self.load, name), Decimal(self.product.warmest_f)
        if t is not None and warmest < self.fahrenheit(t) <= d1250.HOTTEST:
            text = f"{self.degrees(t)} is hot for {self.name.lower()}, which is seldom over "
            text += f"{self.at(warmest)}."
            if unit == "°C" and t <= warmest:
                text += f" {in_other_unit(t, unit)}."
            yield InputWarning(name, text)

    def _unlike_density(self) -> Iterator[InputWarning]:
        if self._root is None or self.load.density is None:
            return
        density, (low, high) = self._root.density, self.product.usual
        if low <= density <= high:
            return
        label, places = density_label(self.unit), PLACES[self.unit]
        first, last = sorted(in_unit(Decimal(x) / 1000, self.unit) for x in (low, high))
        read = format_amount(self.load.density, label)
        if self.sample_f != SIXTY:
            at_60 = format_amount(in_unit(density / 1000, self.unit), label, places)
            read += f" at {self.at(self.sample_f)} is {at_60} at 60 °F. That"
        text = (
            f"{density_field(self.unit).label} {read} is "
            f"{'light' if density < low else 'heavy'} for {self.name.lower()}, which is usually "
            f"{format_number(first, places)} to {format_amount(last, label, places)} at 60 °F."
        )
        # The likeliest is the product with the narrowest span.
        fits = [
            p for p in PRODUCTS.values() if p.group == "B" and p.usual[0] <= density <= p.usual[1]
        ]
        if fits:
            text += (
                f" It would suit {min(fits, key=lambda p: p.usual[1] - p.usual[0]).name.lower()}."
            )
        yield InputWarning("density", text)

    def level_step(self, t_f: Decimal, label: str) -> Step:
        if t_f == SIXTY:
            return Step(label, "1")
        return ctl_step(label, self._alpha, t_f)

    def first_steps(self) -> list[Step]:
        if (root := self._root) is None or self.sample is None:
            return []
        steps, band = self.sample_steps(), root.band
        formula = f"{format_number(self.sample, 9)} × 1,000"
        if root.at_edge:
            formula = "The edge of the band"
        elif self.sample_f != SIXTY:
            formula += f" / {format_number(self.level(self.sample_f), 10)}, by iteration"
        steps.append(number_step("Density ρ at 60 °F", root.density, 6, "kg/m³", "", formula))
        shifted = format_number(d1250.density_68(root.density, band))
        terms = [f"{k} / {shifted}{power}" for k, power in ((band.k0, "²"), (band.k1, "")) if k]
        formula = " + ".join(terms) + (f" − {-band.k2}" if band.k2 else "")
        steps.append(
            number_step("Coefficient α", self._alpha, 12, "/°F", "", f"{formula}, ρ on IPTS-68")
        )
        return steps + self.base_steps()

    def density_steps(self) -> list[Step]:
        """The first steps have the density at 60 °F already."""
        return self.unit_weight_steps() if self.weight_f == SIXTY else super().density_steps()

    def method(self) -> list[tuple[str, str]]:
        band = f", with the constants for {self._root.band.name}" if self._root else ""
        group = f"Group {self.product.group}" + (band if self.product.group == "B" else "")
        return [
            ("Standard", SOURCE),
            ("Procedure", f"{group}; factor rounded to 5 decimals before use"),
            ("Equation", EQUATION),
            ("Density", self.density_source()),
        ]
