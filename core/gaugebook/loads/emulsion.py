"""Asphalt emulsions. No standard that we have corrects them, so they are ticketed by weight."""

from decimal import Decimal
from typing import ClassVar, NoReturn

from gaugebook.loads.asphalt import AsphaltCorrection
from gaugebook.loads.correction import Correction, density_reading
from gaugebook.loads.load import FIELDS, Load
from gaugebook.values.errors import Problems, missing, quoted, refuse
from gaugebook.values.statement import Notice, Step, step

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
            problems.add(refuse(name, f"{self._outside}: it takes a scale weight, not a gauge."))
        if not load.on_scale:
            text = f"{self._outside}: give its net weight, or gross and tare."
            text += " For a volume, save it as your own product, with the contract's coefficient."
            problems.add(missing("gross", text))
        for name in ("volume", "temperature"):
            if (value := getattr(load, name)) is not None:
                with problems:
                    FIELDS[name].need(value, load.unit_of(FIELDS[name]))
        self.notices.append(
            Notice("The quantity is by scale weight. No volume correction is claimed.")
        )

    def _uncorrected(self, *_: object, **__: object) -> NoReturn:
        raise refuse("product", f"{self._outside}: it has no volume correction.")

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
        steps = [step(label, value, 4, unit) for label, value, unit in read if value is not None]
        if load.density is not None:
            unit = load.density_unit or self.density_unit
            steps.append(density_reading(load.density, unit, self.degrees(self.base)))
        return steps

    def method(self) -> list[tuple[str, str]]:
        return [("Standard", "None: ASTM D4311 does not cover emulsions")]
