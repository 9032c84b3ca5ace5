"""The petroleum trade's way with a load: its three bases, and a density read off a sample."""

from abc import abstractmethod
from decimal import Decimal

from gaugebook.loads.load import FIELDS, Load
from gaugebook.loads.water import WATER_FIELDS
from gaugebook.products.base import (
    Correction,
    density_field,
    density_label,
    density_reading,
    grams_steps,
    unit_hint,
)
from gaugebook.standards import d1250, d1555
from gaugebook.standards.d1555 import SIXTY
from gaugebook.values.errors import InputError, Problems, missing_error, quoted
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import decimal_places, format_number, format_plain, rounded
from gaugebook.values.statement import Notice, Step, number_step
from gaugebook.values.units import DensityUnit, convert

_GRAVITIES = ("SG", "API")
_METRIC = ("g/cm³", "kg/m³")
# The decimals that the trade quotes.
PLACES = {"API": 1, "SG": 4, "kg/m³": 1, "g/cm³": 4, "lb/gal": 3, "lb/gal in air": 3}
_BASES_F = (SIXTY, Decimal(59), Decimal(68))
_REFERENCE = Field("car_type", "The filling rule's reference temperature", "temperature")


def in_unit(grams: Decimal, unit: DensityUnit) -> Decimal:
    """A density in g/cm³ in vacuo, on another scale."""
    gravity = grams / d1555.WATER_60F
    return {
        "g/cm³": grams,
        "kg/m³": grams * 1000,
        "lb/gal": grams * d1555.LB_PER_GAL,
        "lb/gal in air": d1555.in_air(grams) * d1555.LB_PER_GAL,
        "SG": gravity,
        "API": Decimal("141.5") / gravity - Decimal("131.5"),
    }[unit]


class SampledCorrection(Correction):
    """A factor is one `level` over another, to 5 decimals. Names that end in _f are in °F.

    `sample` is the true density in g/cm³ at `sample_f`: the reading, corrected for the glass.
    """

    kind = "tank-car"
    fields = ("base", "density_temperature", "instrument", *WATER_FIELDS)
    density_unit = "g/cm³"
    volume_clause = ""
    weight_clause = "D1555 §6.2"

    def __init__(self, load: Load, problems: Problems) -> None:
        super().__init__(load, problems)
        self.unit: DensityUnit = load.density_unit or self.density_unit
        self.base_f = self.weight_f = self.sample_f = SIXTY
        self.sample: Decimal | None = None
        self._glass: d1250.Glass | None = None
        with problems:
            self._read_base()
        with problems:
            if load.density is not None:
                self._read_sample(load.density)

    @abstractmethod
    def level(self, t_f: Decimal) -> Decimal:
        """The density at t, as a share of that at the standard's own base."""

    @abstractmethod
    def check_range(self, field: Field, t: Decimal) -> None:
        """Refuse a temperature, which is in the load's unit, that the standard does not cover."""

    @abstractmethod
    def level_step(self, t_f: Decimal, label: str) -> Step: ...

    def bases_f(self) -> tuple[Decimal, ...]:
        return _BASES_F

    @classmethod
    def bare_density_unit(cls, value: Decimal) -> str:
        """Below 10 it could as well be pounds per gallon."""
        return "API" if 10 <= value < 150 else ""

    def fahrenheit(self, t: Decimal) -> Decimal:
        """Rounding undoes a round trip through °C, so that 60 °F stays 60 °F."""
        t_f = convert(t, self.system.temperature, "°F")
        return rounded(t_f, 20).normalize() if decimal_places(t_f) > 20 else t_f

    def at(self, t_f: Decimal) -> str:
        if t_f == SIXTY:
            return "60 °F"
        return self.degrees(convert(t_f, "°F", self.system.temperature))

    def _read_base(self) -> None:
        load, unit = self.load, self.system.temperature
        stated = self.base if load.base is None else FIELDS["base"].require(load.base, unit)
        # To two decimals, because 60 °F is written 15.56 °C.
        known = {rounded(convert(t_f, "°F", unit), 2): t_f for t_f in self.bases_f()}
        if (base := rounded(stated, 2)) not in known:
            raise FIELDS["base"].error(stated, unit, "must be 60 °F, 15 °C or 20 °C")
        self.base, self.base_f = Decimal(format_plain(base.normalize())), known[base]
        if load.units == "si":
            self.weight_base, self.weight_f = self.base, self.base_f
        else:
            self.weight_base = SIXTY

    def _read_sample(self, value: Decimal) -> None:
        load, at = self.load, FIELDS["density_temperature"]
        instrument = None if load.lab else load.instrument
        value = density_field(self.unit).require(value, density_label(self.unit))
        if load.density_temperature is not None:
            self.check_range(at, at.require(load.density_temperature, self.system.temperature))
            self.sample_f = self.fahrenheit(load.density_temperature)
        elif instrument == "hydrometer":
            text = f"{at.label} is missing: a hydrometer's reading needs it."
            raise missing_error(at.name, f"{text} For a corrected value, give no instrument.")
        elif self.unit not in _GRAVITIES:
            self.sample_f = self.weight_f
        self.sample = d1555.grams_per_cm3(value, self.unit)
        if instrument == "hydrometer":
            self._glass = "15 °C" if self.unit in _METRIC else "60 °F"
            self.sample *= self._glass_factor
        elif not (instrument or load.lab or self.sample_f in self.bases_f()):
            text = "No instrument is stated, so the density has no correction for glass."
            self.notices.append(Notice(text))
        if load.lab and load.lab.suspect:
            text = f"Test report {quoted(load.lab.number)} is suspect: {load.lab.suspect}"
            self.notices.append(Notice(text, warning=True, field=at.name))

    @property
    def _glass_factor(self) -> Decimal:
        return d1250.glass_factor(self._glass, self.sample_f) if self._glass else Decimal(1)

    def outside(self, lightest: Decimal, heaviest: Decimal, scope: str) -> InputError:
        """The refusal of the density. The limits are g/cm³ at the sample's temperature."""
        value, label = self.load.density or Decimal(0), density_label(self.unit)
        low, high = sorted(in_unit(x / self._glass_factor, self.unit) for x in (lightest, heaviest))
        places = PLACES[self.unit] + 1  # Rounded inward, so that each printed limit is taken.
        low, high = -rounded(-low, places, "down"), rounded(high, places, "down")
        reason = (
            f"is outside {scope}, {format_number(low.normalize())} to {format_amount(high.normalize(), label)} "
            f"at {self.at(self.sample_f)}{unit_hint(value, self.unit)}"
        )
        if self.unit == "g/cm³" and 5 <= value < 150:
            reason += f". If it is API gravity{' or lb/gal' if value < 10 else ''}, say so"
        return density_field(self.unit).error(value, label, reason)

    def carried(self, t_f: Decimal) -> Decimal:
        """The density in g/cm³ at another temperature than the sample's."""
        assert self.sample is not None
        if t_f == self.sample_f:
            return self.sample
        return self.sample * self.level(t_f) / self.level(self.sample_f)

    def temperature(self, field: Field, value: Decimal, mean: bool = False) -> Decimal:
        """As it was read. Only a mean, or one converted from the other unit, is rounded."""
        t = field.require(value, self.system.temperature)
        if mean or decimal_places(t) > 4:
            t = rounded(t, 1 if mean else 4, self.load.ties)
        self.check_range(field, t)
        return t

    def unrounded(self, t: Decimal, base_f: Decimal) -> Decimal:
        return self.level(self.fahrenheit(t)) / self.level(base_f)

    def factor(self, t: Decimal) -> Decimal:
        return rounded(self.unrounded(t, self.base_f), 5, self.load.ties)

    def weight_factor(self, t: Decimal) -> Decimal:
        return rounded(self.unrounded(t, self.weight_f), 5, self.load.ties)

    def expansion_ratio(self, reference_f: Decimal, t: Decimal) -> Decimal:
        self.check_range(_REFERENCE, convert(reference_f, "°F", self.system.temperature))
        return self.level(reference_f) / self.level(self.fahrenheit(t))

    def figures(self) -> dict[str, Decimal | str | None]:
        if self.density is None:
            return {"base_density": None, "api_gravity": None}
        return {
            "base_density": self.carried(self.base_f) * 1000,
            "api_gravity": in_unit(self.carried(SIXTY), "API"),
        }

    # The words.

    def factor_steps(self, t: Decimal, prefix: str) -> list[Step]:
        level = self.level_step(self.fahrenheit(t), f"{prefix}CTL at {self.degrees(t)}")
        steps = [level]
        for base, base_f in {self.base: self.base_f, self.weight_base: self.weight_f}.items():
            formula = level.value
            if self.level(base_f) != 1:
                formula += f" / {format_number(self.level(base_f), 10)}"
            vcf = rounded(self.unrounded(t, base_f), 5, self.load.ties)
            label = f"{prefix}VCF to {self.degrees(base)}"
            if vcf != self.unrounded(t, base_f):
                formula += ", rounded"
            steps.append(number_step(label, vcf, 5, "", "", formula))
        return steps

    def base_steps(self) -> list[Step]:
        """The levels that the factors and the density are divided by."""
        used = [self.base_f, self.weight_f, *([self.sample_f] if self.sample else [])]
        wanted = (t_f for t_f in dict.fromkeys(used) if self.level(t_f) != 1)
        return [self.level_step(t_f, f"CTL at {self.at(t_f)}") for t_f in wanted]

    def sample_steps(self) -> list[Step]:
        if (given := self.load.density) is None or self.sample is None:
            return []
        steps = grams_steps(given, self.unit, self.at(self.sample_f))
        if self._glass:
            unit, calibrated, linear, square = d1250.GLASSES[self._glass]
            rise = format_number(convert(self.sample_f, "°F", unit) - calibrated)
            rise = f"({rise})" if rise.startswith("-") else rise
            formula = f"{format_number(self.sample / self._glass_factor, 9)} × "
            formula += f"(1 − {linear:e} × {rise} − {square:e} × {rise}²)"
            steps.append(
                number_step("Corrected for the glass", self.sample, 9, "g/cm³", "", formula)
            )
        return steps

    def density_readings(self) -> list[Step]:
        """As it was read, then at the base: on the same scale, and on the unit system's usual."""
        if (given := self.load.density) is None or self.sample is None:
            return []
        read = density_reading(given, self.unit, self.at(self.sample_f))
        corrected = []
        usual: DensityUnit = "API" if self.load.units == "us" else "kg/m³"
        for unit in dict.fromkeys((self.unit, usual)):
            t_f = SIXTY if unit in _GRAVITIES else self.weight_f
            if unit != self.unit or t_f != self.sample_f or self._glass:
                value = rounded(in_unit(self.carried(t_f), unit), PLACES[unit], self.load.ties)
                corrected.append(density_reading(value, unit, self.at(t_f)))
        if not self._glass and self.sample_f == (
            SIXTY if self.unit in _GRAVITIES else self.weight_f
        ):
            return [read, *corrected]
        name = read.label.partition(" at ")[0]
        observed = Step(
            f"Observed {name if self.unit == 'API' else name.lower()}", read.value, read.unit
        )
        sampled = Step("Sample temperature", *self.at(self.sample_f).split())
        return [observed, sampled, *corrected]

    def corrected_density(self) -> Step | None:
        if self.load.density_temperature is None or self.load.lab:
            return None
        return next(iter(self.density_readings()[2:]), None)

    def density_steps(self) -> list[Step]:
        if self.sample is None or self.density is None:
            return []
        if self.weight_f == self.sample_f:
            return self.unit_weight_steps()
        formula = format_number(self.sample, 9)
        for sign, t_f in (("×", self.weight_f), ("/", self.sample_f)):
            if self.level(t_f) != 1:
                formula += f" {sign} {format_number(self.level(t_f), 10)}"
        label = f"Density in vacuo at {self.at(self.weight_f)}"
        return [
            number_step(label, self.density, 9, "g/cm³", "", formula),
            *self.unit_weight_steps(),
        ]

    def density_source(self) -> str:
        load = self.load
        if load.density is None:
            return "None given"
        if load.lab:
            return f"Test report {quoted(load.lab.number)}, ASTM D3505 {load.lab.basis}".strip()
        if self._glass:
            return f"Measured by glass hydrometer, calibrated at {self._glass}"
        return "Measured by digital meter" if load.instrument else "Measured"
