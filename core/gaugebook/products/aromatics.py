"""D1555 applied to a load: base, procedure, density and purity."""

from collections.abc import Iterator
from decimal import Decimal
from typing import ClassVar

from gaugebook.loads.load import FIELDS, Load
from gaugebook.products.base import (
    BELOW_TABLE,
    Correction,
    density_field,
    density_label,
    density_reading,
    grams_steps,
    unit_hint,
)
from gaugebook.products.pure_densities import density_doubts
from gaugebook.standards import d1555
from gaugebook.standards.d1555 import SIXTY
from gaugebook.standards.polynomial import written
from gaugebook.values.errors import InputWarning, Problems, input_error, quoted
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import Rounding, format_number, round_significant, rounded
from gaugebook.values.statement import Notice, Step, number_step
from gaugebook.values.units import DensityUnit, convert

_PROCEDURES = {
    "standard": "Standard: P(60 °F) taken as 1, no rounding on the way",
    "ratio": "Ratio: divided by P(base), at 60 °F too",
    "2009": "2009 edition: VCF to 5 decimals, volume to 5 figures, unit weight rounded",
}
_ONE_PER_CENT = Decimal("0.01")
_REFERENCE = Field("car_type", "The filling rule's reference temperature", "temperature")


# Trade names and CAS numbers, without their spaces and signs.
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
}
# Names in other languages, and UN numbers.
_OTHER_NAMES = {
    "benzene": "benceno benzeno benzeen un1114",
    "cumene": "cumeno cumeen un1918",
    "cyclohexane": "cyclohexan ciclohexano cyclohexaan un1145",
    "ethylbenzene": "ethylbenzol etilbenceno etilbenzeno ethylbenzeen un1175",
    "styrene": "styrol estireno styreen un2055",
    "toluene": "tolueno tolueen un1294",
    "mixed-xylenes": "xileno xilenos xyleen",
    "o-xylene": "oxylol ortoxileno",
    "p-xylene": "pxylol paraxileno",
}


class AromaticCorrection(Correction):
    kind = "tank-car"
    products: ClassVar = {key: product.name for key, product in d1555.PRODUCTS.items()}
    aliases, other_names = _ALIASES, _OTHER_NAMES
    grade_words: ClassVar = dict.fromkeys(
        d1555.PRODUCTS,
        (
            r"nitration|industrial|commercial|technical|refined|pure|high purity|virgin|monomer"
            r"|(tdi|polymer|solvent|isomer|chemical|reagent) grade|stabili[sz]ed|inhibited|astm"
            r"|d ?\d{3,4}|5[3-4]5|\d{1,2} ?(°|deg(ree)?s?)|(9[5-9]([.,]\d+)?|100) ?%|9[5-9][.,]\d+"
        ),
    )
    fields = ("base", "procedure", "density_temperature", "purity")
    factor_fields = ("base", "procedure")
    density_unit = "g/cm³"
    volume_clause = "§6.1"
    weight_clause = "§6.2"

    def __init__(self, load: Load, problems: Problems) -> None:
        super().__init__(load, problems)
        product = load.fitted or d1555.PRODUCTS[load.product]
        self.product, self.name = product, product.name
        self._base_f = self._weight_f = self._density_f = SIXTY
        self._measured: Decimal | None = None
        self._unit: DensityUnit = load.density_unit or self.density_unit
        # Every listed product is liquid at 60 °F, so that base needs no check.
        if load.base is not None or load.units == "si" or product.origin:
            with problems:
                self._read_base()
        with problems:
            self._read_density()
        if load.purity is not None:
            with problems:
                self._read_purity(FIELDS["purity"].require(load.purity, "%"))
        if load.column:
            with problems:
                raise input_error("column", f"Column {load.column} applies to asphalt only.")

    def _read_base(self) -> None:
        if self.load.base is not None:
            self.base = self.load.base
        self._base_f = self._fahrenheit(FIELDS["base"], self.base)
        if self.load.units == "si":
            self.weight_base, self._weight_f = self.base, self._base_f

    def _fahrenheit(self, field: Field, value: Decimal) -> Decimal:
        t = d1555.checked_fahrenheit(self.product, field, value, self.system.temperature)
        if t < self.product.first_row and not self.product.origin:
            first = self.degrees(convert(self.product.first_row, "°F", self.system.temperature))
            self.notices.append(
                Notice(
                    f"{field.label} {self.degrees(value)} is below {first}, where Table 4 starts "
                    f"for {self.name}. The equation is used beyond the printed table.",
                    key=BELOW_TABLE,
                )
            )
        return t

    def _level(self, t_f: Decimal) -> Decimal:
        return d1555.denominator(self.product, t_f, self.load.procedure)

    def _carried(self, density: Decimal, source_f: Decimal, target_f: Decimal) -> Decimal:
        if source_f == target_f:
            return density
        return density * self._level(target_f) / self._level(source_f)

    def _read_density(self) -> None:
        load, pure = self.load, self.product.density
        if load.density is None:
            if pure is None:
                text = f"{self.name} has no table density: give a measured one to get a weight."
                self.notices.append(Notice(text))
                return
            self._measured = pure
        else:
            self._measured = self._read_measured(load.density)
        self.set_density(self._carried(self._measured, self._density_f, self._weight_f))
        if load.procedure == "2009" and self.in_vacuo and self.in_air:
            places = 4 if load.units == "us" else 5
            self.in_vacuo = rounded(self.in_vacuo, places, load.ties)
            self.in_air = rounded(self.in_air, places, load.ties)

    def _read_measured(self, value: Decimal) -> Decimal:
        field, label, load = density_field(self._unit), density_label(self._unit), self.load
        grams = d1555.grams_per_cm3(field.require(value, label), self._unit)
        if not d1555.LIGHTEST <= grams <= d1555.HEAVIEST:
            same = "" if self._unit == "g/cm³" else f"is {format_amount(grams, 'g/cm³', 4)}, which "
            reason = f"{same}is outside the limits of 0.6 to 1.2 g/cm³"
            raise field.error(value, label, reason + unit_hint(value, self._unit))
        at = FIELDS["density_temperature"]
        if load.density_temperature is not None:
            # Rounding undoes a round trip through °C, so that 60 °F stays 60 °F.
            self._density_f = rounded(self._fahrenheit(at, load.density_temperature), 20)
        elif load.units == "si" and label:
            self._density_f = self._base_f
        elif self.product.origin:
            d1555.checked_fahrenheit(self.product, at, SIXTY, "°F")
        if pure := self.product.density:
            off = self._carried(grams, self._density_f, SIXTY) / pure - 1
            if abs(off) > _ONE_PER_CENT:
                text = (
                    f"The density is {format_number(abs(off) * 100, 2)} % {'above' if off > 0 else 'below'}"
                    f" this product's {format_amount(pure, 'g/cm³')} at 60 °F."
                )
                self.notices.append(Notice(text, warning=True, field="density"))
        if load.lab and load.lab.suspect:
            text = f"Test report {quoted(load.lab.number)} is suspect: {load.lab.suspect}"
            self.notices.append(Notice(text, warning=True, field="density_temperature"))
        return grams

    def _read_purity(self, purity: Decimal) -> None:
        if self.product.purity and purity < self.product.purity:
            text = (
                f"Purity {format_number(purity)} % is below the {self.product.purity} % that Table 2 covers "
                f"for {self.name}. Use a product fitted to measured densities (§4.4)."
            )
            self.notices.append(Notice(text, warning=True, field="purity"))

    def temperature(self, field: Field, value: Decimal, mean: bool = False) -> Decimal:
        t = rounded(field.require(value, self.system.temperature), 1, self.load.ties)
        self._fahrenheit(field, t)
        return t

    def _expansion(self, t: Decimal) -> Decimal:
        return d1555.expansion(self.product, convert(t, self.system.temperature, "°F"))

    def _at_sixty(self, t: Decimal) -> bool:
        """Whether P(t) is taken as 1, as it is in the denominator and in Table 4."""
        load = self.load
        return t == SIXTY and load.units == "us" and load.procedure == "standard" and load.rules > 1

    def _factor(self, t: Decimal, base_f: Decimal) -> Decimal:
        if base_f == SIXTY and self._at_sixty(t):
            return Decimal(1)
        vcf = self._expansion(t) / self._level(base_f)
        return rounded(vcf, 5, self.load.ties) if self.load.procedure == "2009" else vcf

    def factor(self, t: Decimal) -> Decimal:
        return self._factor(t, self._base_f)

    def weight_factor(self, t: Decimal) -> Decimal:
        return self._factor(t, self._weight_f)

    def round_volume(self, volume: Decimal, ties: Rounding) -> Decimal:
        return round_significant(volume, 5, ties) if self.load.procedure == "2009" else volume

    def expansion_ratio(self, reference_f: Decimal, t: Decimal) -> Decimal:
        d1555.checked_fahrenheit(self.product, _REFERENCE, reference_f, "°F")
        loaded = 1 if self._at_sixty(t) else self._expansion(t)
        return d1555.expansion(self.product, reference_f) / loaded

    @classmethod
    def takes_own(cls, product: d1555.Product) -> bool:
        return bool(product.coefficients)

    @classmethod
    def table_density(cls, product: str) -> Decimal | None:
        return d1555.PRODUCTS[product].density if product in d1555.PRODUCTS else None

    def input_warnings(self) -> Iterator[InputWarning]:
        if self.load.density is not None and self._measured and not self.product.origin:
            at_60 = self._carried(self._measured, self._density_f, SIXTY)
            yield from density_doubts(self.product, at_60)

    def factor_steps(self, t: Decimal, prefix: str) -> list[Step]:
        t_f = convert(t, self.system.temperature, "°F")
        steps = []
        for base, base_f in {self.base: self._base_f, self.weight_base: self._weight_f}.items():
            formula = f"P({format_number(t_f)})"
            if (level := self._level(base_f)) != 1:
                formula += (
                    f" / P({format_number(base_f)}) = {format_number(self._expansion(t), 10)}"
                )
                formula += f" / {format_number(level, 10)}"
            elif self._at_sixty(t):
                formula += ", taken as 1"
            label = f"{prefix}VCF to {self.degrees(base)}"
            steps.append(number_step(label, self._factor(t, base_f), 10, "", "Eq 1", formula))
        return steps

    def _density_at(self) -> str:
        if self._density_f == SIXTY:
            return "60 °F"
        return self.degrees(convert(self._density_f, "°F", self.system.temperature))

    def density_readings(self) -> list[Step]:
        steps = []
        if self.load.density is not None:
            steps.append(density_reading(self.load.density, self._unit, self._density_at()))
        elif self._measured:
            source = "Fitted" if self.product.origin else "Table"
            steps.append(
                number_step(f"{source} density in vacuo at 60 °F", self._measured, 9, "g/cm³")
            )
        if self.load.purity is not None:
            steps.append(number_step("Purity", self.load.purity, 6, "%"))
        return steps

    def density_steps(self) -> list[Step]:
        if self._measured is None or self.density is None:
            return []
        given = self.load.density
        steps = [] if given is None else grams_steps(given, self._unit, self._density_at())
        if self._density_f != self._weight_f:
            formula = (
                f"{format_number(self._measured, 9)} × {format_number(self._level(self._weight_f), 10)}"
                f" / {format_number(self._level(self._density_f), 10)}"
            )
            label = f"Density in vacuo at {self.degrees(self.weight_base)}"
            steps.append(number_step(label, self.density, 9, "g/cm³", "Eq 1", formula))
        return steps + self.unit_weight_steps()

    def method(self) -> list[tuple[str, str]]:
        load, product = self.load, self.product
        standard = d1555.EDITION if load.units == "us" else "D1555 equation, metric units"
        equation = f"P(t) = {written(product.coefficients)}, t in °F"
        if product.origin:
            equation += (
                f". These are the user's coefficients, not the standard's (§4.4): "
                f"{product.origin}, {format_number(product.lowest)} to {format_number(product.highest)} °F"
            )
        if load.density is None:
            source = "The user's fit" if product.origin else "Table 1, for the pure chemical"
        elif load.lab:
            source = f"Test report {quoted(load.lab.number)}, ASTM D3505 {load.lab.basis}".strip()
        else:
            source = "Measured"
        return [
            ("Standard", standard),
            ("Procedure", _PROCEDURES[load.procedure]),
            ("Equation", equation),
            ("Density", source if self.density else "None given"),
        ]
