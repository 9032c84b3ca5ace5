"""D4311 applied to a load: the column, the factor's rounding and the weight."""

from decimal import Decimal

from gaugebook.loads.correction import (
    Correction,
    density_field,
    density_label,
    density_reading,
    grams_steps,
    unit_hint,
)
from gaugebook.loads.load import FIELDS, Load
from gaugebook.standards import d1555, d4311
from gaugebook.standards.polynomial import written
from gaugebook.values.errors import Problems, missing, refuse
from gaugebook.values.fields import Field, amount
from gaugebook.values.numbers import rounded, show
from gaugebook.values.statement import Notice, Step, step
from gaugebook.values.units import DensityUnit

# Not from the standard: nothing pumped as asphalt is this dense, so it catches a slip of the keys.
HEAVIEST = Decimal("1.3")


class AsphaltCorrection(Correction):
    title = "Asphalt ticket"
    name = "Asphalt"
    volume_clause = "§4.1"
    weight_clause = "D1555 §6.2"

    def __init__(self, load: Load, problems: Problems) -> None:
        super().__init__(load, problems)
        self._unit: DensityUnit = load.density_unit or "kg/m³"
        self._column: d4311.Column = load.column or "A"
        self._selected_by = ("", Decimal())
        with problems:
            if load.density is not None:
                self._read_density(load.density)
            elif load.column is None:
                raise missing("density", "Density is missing: give it, or pick column A or B.")
            else:
                self.notices.append(Notice("No density was given, so there is no weight."))
        self.column = self._column
        for name in ("base", "density_temperature"):
            if (value := getattr(load, name)) not in (None, self.base):
                with problems:
                    reason = f"must be {self.degrees(self.base)} for asphalt"
                    raise FIELDS[name].refuse(value, self.system.temperature, reason)

    @property
    def _gravity_under_si(self) -> bool:
        return self.load.units == "si" and self._unit in ("SG", "API")

    def _read_density(self, value: Decimal) -> None:
        load, field, label = self.load, density_field(self._unit), density_label(self._unit)
        grams = d1555.grams_per_cm3(field.need(value, label), self._unit)
        hint = unit_hint(value, self._unit)
        if grams > HEAVIEST:
            raise field.refuse(value, label, "is denser than the limit of 1,300 kg/m³" + hint)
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
            raise field.refuse(
                value, label, f"is lighter than column B, which ends at {limit}{hint}"
            )
        if load.column not in (None, column):
            raise refuse(
                "column",
                f"Column {load.column} is contradicted: {field.label} {amount(value, label)} "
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

    def factor_steps(self, t: Decimal, prefix: str) -> list[Step]:
        clause = d4311.EQUATIONS[self.load.units, self._column][0]
        formula = f"{self._column}({show(t)})"
        if self.load.factor_decimals != "all":
            formula += f" = {show(d4311.factor(t, self.load.units, self._column), 8)}, rounded"
        label = f"{prefix}VCF to {self.degrees(self.base)}"
        return [step(label, self.factor(t), 10, "", clause, formula)]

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
            formula = f"{steps[0].value} × {show(self._to_15_c(), 10)}"
            steps.append(step("Density in vacuo at 15 °C", self.density, 9, "g/cm³", "", formula))
        return steps + self.unit_weight_steps()

    def method(self) -> list[tuple[str, str]]:
        load, (scale, number) = self.load, self._selected_by
        coefficients = d4311.EQUATIONS[load.units, self._column][1]
        names = {"SG": "specific gravity {}", "API": "API gravity {}", "kg/m³": "{} kg/m³"}
        why = f"selected by {names[scale].format(show(number))}" if scale else "picked by the user"
        places = load.factor_decimals
        rounding = "unrounded" if places == "all" else f"rounded to {places} decimals before use"
        unit = self.system.temperature
        return [
            ("Standard", f"{d4311.EDITION}, which does not cover emulsions"),
            ("Procedure", f"Column {self._column}, {why}; factor {rounding}"),
            ("Equation", f"{self._column}(t) = {written(coefficients)}, t in {unit}"),
            ("Density", "Measured; weight is outside D4311" if scale else "None given"),
        ]
