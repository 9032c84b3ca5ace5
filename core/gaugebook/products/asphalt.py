"""D4311 applied to a load: the column, the factor's rounding and the weight.

Asphalt emulsions. No standard that we have corrects them, so they are ticketed by weight.
"""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import ClassVar, NoReturn

from gaugebook.loads.load import FIELDS, Load
from gaugebook.products.base import (
    Correction,
    density_field,
    density_label,
    density_reading,
    grams_steps,
    unit_hint,
)
from gaugebook.products.typos import fuller_side, in_other_unit
from gaugebook.standards import d1555, d4311
from gaugebook.standards.polynomial import written
from gaugebook.values.errors import InputWarning, Problems, input_error, missing_error, quoted
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import format_number, rounded
from gaugebook.values.statement import Notice, Step, number_step
from gaugebook.values.units import DensityUnit, convert

ASPHALT = "asphalt"
# Not from the standard: nothing pumped as asphalt is this dense, so it catches a slip of the keys.
HEAVIEST = Decimal("1.3")
_USUAL_HEAVIEST_SG = Decimal("1.08")
# Below this, asphalt cement is too stiff to pump. A cutback is thinned so that it flows.
_COOLEST_F = Decimal(220)
_PAVING = re.compile(r"(PG|AC|AR|VG)[ -]?\d", re.IGNORECASE)
_CUTBACK = re.compile(r"\b[RMS]C[ -]?\d|cut ?-?back", re.IGNORECASE)


class AsphaltCorrection(Correction):
    kind = "asphalt"
    products: ClassVar = {ASPHALT: "Asphalt"}
    aliases: ClassVar = {ASPHALT: "bitumen asphaltcement asphaltbinder 8052424"}
    other_names: ClassVar = {ASPHALT: "asphalte asfalto asfalt bitume betume betun un1999"}
    grades: ClassVar = {
        ASPHALT: (
            r"pg[ -]?\d\d ?[shve]? ?[-–/ ]? ?\d\d ?[a-z]{0,3}"
            r"|(ac|ar|vg|[rms]c)[ -]?\d{1,4}(\.5)?[a-z]{0,2}"
            r"|pmb( ?\d+([/-]\d+)*)?|(pen )?(10/20|15/25|20/30|30/4[05]|35/50|40/[56]0|50/70|60/70"
            r"|70/100|8[05]/100|100/150|120/150|160/220|200/300|250/330)( pen)?|cut[ -]?back"
        )
    }
    grade_words: ClassVar = {
        ASPHALT: (
            r"paving|roofing|flux|cement|binder|hot|liquid|neat|(polymer[ -])?modified|oxidi[sz]ed"
            r"|blown|pen(etration)?|type (i{1,3}|iv)|\d{2,3} ?[/-] ?\d{2,3}|un ?325[67]"
        )
    }
    fields = factor_fields = ("column", "factor_decimals")
    # It checks the first two itself. Mixed files have always held the others on every row.
    passes_over = ("base", "density_temperature", "procedure", "purity")
    density_unit = "kg/m³"
    scope = "By ASTM D4311. An emulsion takes a grade and a scale weight."
    separate_systems = "D4311 has a separate equation for each unit system"
    loaded_hot = True
    name = "Asphalt"
    volume_clause = "§4.1"
    weight_clause = "D1555 §6.2"

    def __init__(self, load: Load, problems: Problems) -> None:
        super().__init__(load, problems)
        self._unit: DensityUnit = load.density_unit or self.density_unit
        self._column: d4311.Column = load.column or "A"
        self._selected_by = ("", Decimal())
        with problems:
            if load.density is not None:
                self._read_density(load.density)
            elif load.column is None:
                raise missing_error(
                    "density", "Density is missing: give it, or pick column A or B."
                )
            else:
                self.notices.append(Notice("No density was given, so there is no weight."))
        self.column = self._column
        for name in ("base", "density_temperature"):
            if (value := getattr(load, name)) not in (None, self.base):
                with problems:
                    reason = f"must be {self.degrees(self.base)} for asphalt"
                    raise FIELDS[name].error(value, self.system.temperature, reason)

    @property
    def _gravity_under_si(self) -> bool:
        return self.load.units == "si" and self._unit in ("SG", "API")

    def _read_density(self, value: Decimal) -> None:
        load, field, label = self.load, density_field(self._unit), density_label(self._unit)
        grams = d1555.grams_per_cm3(field.require(value, label), self._unit)
        hint = unit_hint(value, self._unit)
        if grams > HEAVIEST:
            raise field.error(value, label, "is denser than the limit of 1,300 kg/m³" + hint)
        if self._unit in ("SG", "API"):
            scale, number = str(self._unit), value
        elif load.units == "us":
            scale, number = "SG", grams / d1555.WATER_60F
        else:
            scale, number = "kg/m³", grams * 1000
        column = d4311.select_column(number, scale, load.ties)
        if column is None:
            limit = f"{scale} {d4311.SCALES[scale].lightest}"
            if scale == "kg/m³" or label:
                limit = "850 kg/m³" if load.units == "si" else f"{limit}, about 849 kg/m³"
            raise field.error(
                value, label, f"is lighter than column B, which ends at {limit}{hint}"
            )
        if load.column not in (None, column):
            raise input_error(
                "column",
                f"Column {load.column} is contradicted: {field.label} {format_amount(value, label)} "
                f"belongs to column {column}.",
            )
        self._column = column
        self._selected_by = (scale, rounded(number, d4311.SCALES[scale].places, load.ties))
        self.set_density(grams * self._to_15_c() if self._gravity_under_si else grams)

    def _to_15_c(self) -> Decimal:
        """A gravity is at 60 °F by definition. This carries its density to 15 °C (59 °F)."""
        at_59, at_60 = (d4311.factor(Decimal(t), "us", self._column) for t in (59, 60))
        return at_59 / at_60

    def temperature(self, field: Field, value: Decimal, mean: bool = False) -> Decimal:
        t = rounded(value, 1, self.load.ties) if mean else value
        d4311.check_temperature(field, t, self.load.units)
        return t

    def factor(self, t: Decimal) -> Decimal:
        vcf, places = d4311.factor(t, self.load.units, self._column), self.load.factor_decimals
        return vcf if places == "all" else rounded(vcf, int(places), self.load.ties)

    @property
    def factor_places(self) -> int:
        return 4 if self.load.factor_decimals == "4" else 5

    def expansion_ratio(self, reference_f: Decimal, t: Decimal) -> Decimal:
        if self.load.rules == 1:
            return Decimal(1)
        units, reference = self.load.units, convert(reference_f, "°F", self.system.temperature)
        return d4311.factor(reference, units, self._column) / d4311.factor(t, units, self._column)

    def input_warnings(self) -> Iterator[InputWarning]:
        load, unit = self.load, self.system.temperature
        if self.density and (gravity := self.density / d1555.WATER_60F) > _USUAL_HEAVIEST_SG:
            text = f"This is a specific gravity of {format_number(gravity, 3)}; asphalt is seldom over 1.08."
            yield InputWarning("density", text)
        if self._column == "B" and _PAVING.match(load.grade):
            text = f"Column B is for light asphalts. {quoted(load.grade)} is usually in column A."
            yield InputWarning("density" if self.density else "column", text)
        # A heel is often cold, so the reading that counts is the fuller car's.
        name = fuller_side(load) + "temperature"
        t, column_known = getattr(load, name), self.density or load.column
        if t is None or not column_known or self._column != "A" or _CUTBACK.search(load.grade):
            return
        if convert(t, unit, "°F") < _COOLEST_F:
            coolest = format_amount(convert(_COOLEST_F, "°F", unit), unit, 0)
            text = f"{self.degrees(t)} is cold for this asphalt, which is pumped above {coolest}."
            if unit == "°F" and _COOLEST_F <= convert(t, "°C", "°F") <= 500:
                text += f" {in_other_unit(t, unit)}."
            yield InputWarning(name, text)

    def factor_steps(self, t: Decimal, prefix: str) -> list[Step]:
        clause = d4311.EQUATIONS[self.load.units, self._column][0]
        formula = f"{self._column}({format_number(t)})"
        if self.load.factor_decimals != "all":
            formula += (
                f" = {format_number(d4311.factor(t, self.load.units, self._column), 8)}, rounded"
            )
        label = f"{prefix}VCF to {self.degrees(self.base)}"
        return [number_step(label, self.factor(t), 10, "", clause, formula)]

    def _density_at(self) -> str:
        return "60 °F" if self._gravity_under_si else self.degrees(self.base)

    def density_readings(self) -> list[Step]:
        given = self.load.density
        steps = [] if given is None else [density_reading(given, self._unit, self._density_at())]
        return [*steps, Step("Column", self._column)]

    def density_steps(self) -> list[Step]:
        given = self.load.density
        if given is None or self.density is None:
            return []
        steps = grams_steps(given, self._unit, self._density_at())
        if self._gravity_under_si:
            formula = f"{steps[0].value} × {format_number(self._to_15_c(), 10)}"
            steps.append(
                number_step("Density in vacuo at 15 °C", self.density, 9, "g/cm³", "", formula)
            )
        return steps + self.unit_weight_steps()

    def method(self) -> list[tuple[str, str]]:
        load, (scale, number) = self.load, self._selected_by
        coefficients = d4311.EQUATIONS[load.units, self._column][1]
        names = {"SG": "specific gravity {}", "API": "API gravity {}", "kg/m³": "{} kg/m³"}
        why = (
            f"selected by {names[scale].format(format_number(number))}"
            if scale
            else "picked by the user"
        )
        places = load.factor_decimals
        rounding = "unrounded" if places == "all" else f"rounded to {places} decimals before use"
        unit = self.system.temperature
        return [
            ("Standard", f"{d4311.EDITION}, which does not cover emulsions"),
            ("Procedure", f"Column {self._column}, {why}; factor {rounding}"),
            ("Equation", f"{self._column}(t) = {written(coefficients)}, t in {unit}"),
            ("Density", "Measured; weight is outside D4311" if scale else "None given"),
        ]


EMULSION = "asphalt-emulsion"
_NOT_TAKEN = ("gauge", "opening_gauge", "opening_volume")


class EmulsionWeighing(Correction):
    kind = "asphalt"
    products: ClassVar = {EMULSION: "Asphalt emulsion"}
    other_names: ClassVar = {EMULSION: "emulsifiedasphalt bitumenemulsion"}
    grades: ClassVar = {
        EMULSION: (
            r"(c|hf|chf|pm)?(rs|ms|ss|qs)[ -]?\d[a-z]{0,3}|hfe[ -]?\d{2,3}"
            r"|c ?\d\d ?b[pf]{0,2} ?\d{1,2}|emuls\w+"
        )
    }
    grade_words: ClassVar = {EMULSION: r"cationic|anionic|tack( coat)?|(polymer[ -])?modified"}
    corrects = False
    fields = ()
    passes_over = AsphaltCorrection.passes_over + AsphaltCorrection.fields
    density_unit = "kg/m³"
    name = "Asphalt emulsion"
    volume_clause = weight_clause = ""

    def __init__(self, load: Load, problems: Problems) -> None:
        super().__init__(load, problems)
        self._outside = f"{quoted(load.grade or self.name)} is an emulsion, which D4311 omits"
        if name := next((each for each in _NOT_TAKEN if getattr(load, each) is not None), ""):
            problems.add(
                input_error(name, f"{self._outside}: it takes a scale weight, not a gauge.")
            )
        if not load.on_scale:
            text = f"{self._outside}: give its net weight, or gross and tare."
            text += " For a volume, save it as your own product, with the contract's coefficient."
            problems.add(missing_error("gross", text))
        for name in ("volume", "temperature"):
            if (value := getattr(load, name)) is not None:
                with problems:
                    FIELDS[name].require(value, load.unit_of(FIELDS[name]))
        self.notices.append(
            Notice("The quantity is by scale weight. No volume correction is claimed.")
        )

    def _uncorrected(self, *_: object, **__: object) -> NoReturn:
        raise input_error("product", f"{self._outside}: it has no volume correction.")

    temperature = factor = factor_steps = expansion_ratio = _uncorrected

    def density_steps(self) -> list[Step]:
        return []

    def density_readings(self) -> list[Step]:
        """Whatever else was read goes on record, and no figure depends on it."""
        load = self.load
        read: list[tuple[str, Decimal | None, str]] = [
            ("Observed volume, uncorrected", load.volume, self.system.volume),
            ("Temperature", load.temperature, self.system.temperature),
        ]
        steps = [
            number_step(label, value, 4, unit) for label, value, unit in read if value is not None
        ]
        if load.density is not None:
            unit = load.density_unit or self.density_unit
            steps.append(density_reading(load.density, unit, self.degrees(self.base)))
        return steps

    def method(self) -> list[tuple[str, str]]:
        return [("Standard", "None: ASTM D4311 does not cover emulsions")]
