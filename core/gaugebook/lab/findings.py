"""The figures and verdicts of a density test, before they are put into words."""

from decimal import Decimal

from msgspec import Struct

from gaugebook.lab.calibration import Calibrated, calibrate
from gaugebook.lab.control import broken_rules
from gaugebook.lab.determination import (
    Density,
    Determination,
    Liquid,
    determine,
    liquid_of,
    references_for,
    reporting_units,
)
from gaugebook.lab.specification import QUANTITIES
from gaugebook.lab.worksheet import FIELDS, MOST_ROWS, Filling, Worksheet, checked
from gaugebook.standards import d3505
from gaugebook.values.errors import Problems, missing, quoted, refuse
from gaugebook.values.numbers import exact, rounded, show
from gaugebook.values.statement import Notice

# On 8 g of sample, 2 mg is about the method's repeatability.
_EMPTY_DRIFT = Decimal("0.002")
_FAR_DENSITY = Decimal("0.01")


class Findings(Struct, kw_only=True):
    """A verdict is None when it was not asked for. `doubts` say why a result is suspect."""

    sheet: Worksheet
    liquid: Liquid
    calibration: Calibrated
    determinations: list[Determination]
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

    @exact
    def mean(self, reference: Decimal, basis: str = "") -> Decimal:
        values = [self.on_basis(d.densities[reference], basis) for d in self.determinations]
        return sum(values, Decimal()) / len(values)

    @exact
    def means(self) -> dict[str, Decimal | None]:
        return reporting_units({reference: self.mean(reference) for reference in self.references})

    @property
    def charted(self) -> Decimal:
        """What goes on a control chart. Four decimals would hide the scatter."""
        return rounded(self.mean(self.references[0]), 6)

    def doubt(self, text: str) -> None:
        self.doubts.append(text)
        self.notices.append(Notice(text, warning=True))


@exact
def find(sheet: Worksheet) -> Findings:
    problems, liquid = Problems(), None
    fillings: list[tuple[Filling, tuple[Decimal, ...]]] = []
    with problems:
        liquid = liquid_of(sheet)
    with problems:
        calibration = calibrate(sheet.calibration, sheet.ties)
        if not calibration.accepted:
            raise refuse("calibration", calibration.fault)
    with problems:
        if not (count := len(sheet.determinations)):
            raise missing("determination", "Determination is missing: at least 1 is needed.")
        if count > MOST_ROWS:
            raise refuse("determination", f"{count} determinations; the limit is {MOST_ROWS}.")
    for row, weighing in enumerate(sheet.determinations[:MOST_ROWS], 1):
        with problems:
            filling = checked("determination", row, weighing)
            first_t = fillings[0][0].t if fillings else filling.t
            if liquid:
                fillings.append((filling, references_for(sheet, liquid, row, filling.t, first_t)))
    problems.check()
    assert liquid is not None
    found = Findings(
        sheet=sheet,
        liquid=liquid,
        calibration=calibration,
        determinations=[
            determine(sheet, liquid, calibration, row, *each)
            for row, each in enumerate(fillings, 1)
        ],
    )
    for judge in (_precision, _specification, _control, _readings, _liquid):
        judge(found)
    return found


def _precision(found: Findings) -> None:
    reference, sheet = found.references[0], found.sheet
    values = [found.on_basis(d.densities[reference]) for d in found.determinations]
    if len(values) > 1:
        found.spread = max(values) - min(values)
        found.repeatable = found.spread <= d3505.REPEATABILITY
        if not found.repeatable:
            found.doubt(
                f"The duplicates are suspect: they differ by {show(found.spread)} g/mL, more than "
                "the repeatability of 0.0002 g/mL."
            )
    if sheet.other_laboratory is not None:
        theirs = FIELDS["other_laboratory"].need(sheet.other_laboratory, "g/mL")
        found.lab_difference = abs(rounded(found.mean(reference), 4, sheet.ties) - theirs)
        found.reproducible = found.lab_difference <= d3505.REPRODUCIBILITY
        if not found.reproducible:
            found.doubt(
                f"The two laboratories' results are suspect: they differ by "
                f"{show(found.lab_difference)} g/mL, more than the reproducibility of 0.0003 g/mL."
            )


def _specification(found: Findings) -> None:
    if (spec := found.sheet.specification) is None:
        return
    if (value := found.means().get(spec.quantity)) is None:
        label = QUANTITIES.get(spec.quantity, (spec.quantity,))[0]
        raise refuse(
            "specification",
            f"Specification {quoted(spec.name)} is on {quoted(label)}, which this test lacks.",
        )
    found.conforms = spec.passes(value)
    if not found.conforms:
        text = f"The result fails specification {quoted(spec.name)}: {spec.limits}."
        found.notices.append(Notice(text, warning=True))


def _control(found: Findings) -> None:
    for alert in found.sheet.alerts:
        found.doubt(alert)
    if (control := found.sheet.control) is None:
        return
    name = quoted(control.material)
    if control.baseline is None or control.baseline.reference != found.references[0]:
        text = f"Control material {name} has no baseline at this temperature, so it is not judged."
        found.notices.append(Notice(text))
        return
    broken = broken_rules([*control.earlier, found.charted], control.baseline)
    found.in_control = not broken
    if broken:
        found.doubt(f"OUT OF CONTROL: control material {name} breaks {'; '.join(broken)}.")


def _readings(found: Findings) -> None:
    fit = found.calibration
    found.notices += [*map(Notice, found.sheet.reminders), *fit.notices()]
    usual = sorted(point.empty for point in fit.points)[len(fit.points) // 2]
    for row, (filling, densities) in enumerate(found.determinations, 1):
        if not fit.low <= filling.apparent <= fit.high:
            text = (
                f"Determination {row} reads {show(filling.apparent)} cm, outside the calibrated "
                f"span of {show(fit.low)} to {show(fit.high)} cm."
            )
            found.notices.append(Notice(text))
        if abs(filling.empty - usual) > _EMPTY_DRIFT:
            text = (
                f"Determination {row} has an empty weight of {show(filling.empty)} g, more than "
                f"0.002 g from this pycnometer's usual {show(usual)} g. Is it clean and dry?"
            )
            found.notices.append(Notice(text))
        entry = rounded(densities[found.references[0]].ratio, 2, found.sheet.ties)
        if found.liquid.general and not d3505.TABLE_3_SPAN[0] <= entry <= d3505.TABLE_3_SPAN[1]:
            text = (
                f"Determination {row} has W/V = {entry}, outside Table 3 (0.70 to 0.99). "
                "C comes from the formula that fits the table."
            )
            found.notices.append(Notice(text))


def _liquid(found: Findings) -> None:
    import difflib

    liquid, reference = found.liquid, found.references[0]
    expected = liquid.density(reference)
    if expected and abs(found.mean(reference) / expected - 1) > _FAR_DENSITY:
        found.doubt(
            f"The density is more than 1 % from the {show(expected, 4)} g/mL expected of "
            f"{quoted(liquid.name)}. Check the liquid and the weights."
        )
    if liquid.product is None and (
        close := difflib.get_close_matches(liquid.key.lower(), d3505.LIQUIDS, 1, 0.85)
    ):
        text = f"{quoted(liquid.name)} took the general method. If it is {close[0]}, respell it."
        found.notices.append(Notice(text, warning=True))
    if liquid.general:
        text = (
            "Eq 6 reads about 0.1 % below Appendix X1, because its Table 3 term suits a volume "
            "that Eq 1 has not already corrected for buoyancy."
        )
        found.notices.append(Notice(text))
