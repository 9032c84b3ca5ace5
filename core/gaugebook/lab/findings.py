"""The figures of a density test, and the places for its verdicts."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.lab import uncertainty
from gaugebook.lab.calibration import Calibrated, calibrate
from gaugebook.lab.determination import (
    Density,
    Determination,
    Liquid,
    determine,
    liquid_of,
    references_for,
    reporting_units,
)
from gaugebook.lab.uncertainty import Budget
from gaugebook.lab.worksheet import MOST_ROWS, Filling, Worksheet, checked
from gaugebook.values.errors import InputError, Problems, input_error, missing_error
from gaugebook.values.numbers import full_precision, rounded
from gaugebook.values.statement import Notice


class Findings(Struct, kw_only=True):
    """A verdict is None when it was not asked for. `doubts` say why a result is suspect.

    `determinations` are those that count. `set_aside` has the others by row, each worked out if
    its readings allow. There are `budgets` by reference temperature, or else `unevaluated` says
    why not.
    """

    sheet: Worksheet
    liquid: Liquid
    calibration: Calibrated
    determinations: list[Determination]
    set_aside: dict[int, Determination | None] = {}
    budgets: dict[Decimal, Budget] = {}
    unevaluated: str = ""
    spread: Decimal | None = None
    repeatable: bool | None = None
    lab_difference: Decimal | None = None
    reproducible: bool | None = None
    conforms: bool | None = None
    in_control: bool | None = None
    notices: list[Notice] = []
    doubts: list[str] = []

    @property
    def references(self) -> list[Decimal]:
        """The temperatures that have results. Verdicts are made at the first."""
        return list(self.determinations[0].densities)

    def on_basis(self, density: Density, basis: str = "") -> Decimal:
        if density.appendix_x1 is not None and (basis or self.sheet.basis) == "appendix-x1":
            return density.appendix_x1
        return density.g_ml

    def values(self, reference: Decimal, basis: str = "") -> list[Decimal]:
        return [self.on_basis(d.densities[reference], basis) for d in self.determinations]

    @full_precision
    def mean(self, reference: Decimal, basis: str = "") -> Decimal:
        return sum(self.values(reference, basis), Decimal()) / len(self.determinations)

    @full_precision
    def means(self) -> dict[str, Decimal | None]:
        return reporting_units({reference: self.mean(reference) for reference in self.references})

    @full_precision
    def expanded(self) -> dict[str, Decimal | None]:
        """U of each reporting unit, as it is stated."""
        units = reporting_units({t: budget.expanded for t, budget in self.budgets.items()})
        return {key: value and uncertainty.stated(value) for key, value in units.items()}

    @property
    def quantity(self) -> str:
        """The reporting unit of the headline: the one that is judged, or else the first."""
        if spec := self.sheet.specification:
            return spec.quantity
        return next(key for key, value in self.means().items() if value is not None)

    @property
    def charted(self) -> Decimal:
        """What goes on a control chart. Four decimals would hide the scatter."""
        return rounded(self.mean(self.references[0]), 6)

    @property
    def bias(self) -> Decimal | None:
        """A control sample's result less its certified value, at a temperature that both have."""
        certified = self.sheet.control.certified if self.sheet.control else None
        if certified is None or certified.reference not in self.references:
            return None
        return rounded(self.mean(certified.reference), 6) - certified.value

    def doubt(self, text: str, field: str = "") -> None:
        self.doubts.append(text)
        self.notices.append(Notice(text, warning=True, field=field))


@full_precision
def find(sheet: Worksheet) -> Findings:
    problems, liquid = Problems(), None
    fillings: list[tuple[int, Filling, tuple[Decimal, ...]]] = []
    with problems:
        liquid = liquid_of(sheet)
    with problems:
        calibration = calibrate(sheet.calibration, sheet.ties, sheet.calibration_equipment)
        if not calibration.accepted:
            raise input_error("calibration", calibration.fault)
    with problems:
        _check_count(sheet)
    for row, weighing in enumerate(sheet.determinations[:MOST_ROWS], 1):
        with problems:
            if not weighing.set_aside:
                filling = checked("determination", row, weighing, sheet.equipment)
                first_t = fillings[0][1].t if fillings else filling.t
                if liquid:
                    references = references_for(sheet, liquid, row, filling, first_t)
                    fillings.append((row, filling, references))
    problems.check()
    assert liquid is not None
    found = Findings(
        sheet=sheet,
        liquid=liquid,
        calibration=calibration,
        determinations=[determine(sheet, liquid, calibration, *each) for each in fillings],
    )
    found.set_aside = {
        row: _if_possible(found, row)
        for row, weighing in enumerate(sheet.determinations, 1)
        if weighing.set_aside
    }
    given = (sheet.equipment, calibration, liquid)
    found.unevaluated = uncertainty.lacking(*given, len(fillings))
    if not found.unevaluated:
        found.budgets = {
            t: uncertainty.budget(*given, found.determinations, found.values(t), t)
            for t in found.references
        }
    return found


def _check_count(sheet: Worksheet) -> None:
    if not (count := len(sheet.determinations)):
        raise missing_error("determination", "Determination is missing: at least 1 is needed.")
    if count > MOST_ROWS:
        raise input_error("determination", f"{count} determinations; the limit is {MOST_ROWS}.")
    if all(weighing.set_aside for weighing in sheet.determinations):
        raise missing_error(
            "determination", "Every determination is set aside: at least 1 must count."
        )


def _if_possible(found: Findings, row: int) -> Determination | None:
    """A determination may have been set aside for the very reading that would be refused."""
    sheet, liquid = found.sheet, found.liquid
    try:
        filling = checked("determination", row, sheet.determinations[row - 1], sheet.equipment)
        references = references_for(sheet, liquid, row, filling, found.determinations[0].filling.t)
        return determine(sheet, liquid, found.calibration, row, filling, references)
    except InputError:
        return None
