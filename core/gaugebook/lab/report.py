"""The working of a density test, line by line.

What the report of a density test says.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from gaugebook.lab.certificate import (
    READINGS,
    corrections,
    equipment_lines,
    fit_text,
    line_text,
    points_table,
)
from gaugebook.lab.determination import Determination
from gaugebook.lab.findings import Findings
from gaugebook.lab.specification import QUANTITIES
from gaugebook.lab.uncertainty import COVERAGE, MOST_EXPANSION, stated
from gaugebook.lab.worksheet import COLUMNS, basis_name, equation
from gaugebook.standards import d3505
from gaugebook.standards.d3505 import T15, T20
from gaugebook.standards.polynomial import written
from gaugebook.values.errors import quoted
from gaugebook.values.numbers import format_number, format_plain, full_precision, rounded
from gaugebook.values.statement import Headline, Plot, Statement, Step, Table, number_step


def _fixed(label: str, value: Decimal, unit: str, clause: str = "", formula: str = "") -> Step:
    return Step(label, format_plain(rounded(value, 6)), unit, clause, formula)


def _determination(found: Findings, each: Determination) -> Iterator[Step]:
    filling, liquid = each.filling, found.liquid
    tag = f"{each.row}: " if len(found.sheet.determinations) > 1 else ""
    formula = f"{format_number(filling.filled)} − {format_number(filling.empty)}"
    yield number_step(f"{tag}W", filling.filled - filling.empty, 6, "g", "§11.3", formula)
    yield from corrections(tag, filling)
    for reference, d in each.densities.items():
        at, quotient = (
            f"at {reference} °C",
            f"{format_number(filling.weight)} / {format_number(d.volume)}",
        )
        formula = line_text(found.calibration.lines[reference], format_number(filling.apparent))
        yield number_step(f"{tag}V {at}", d.volume, 4, "mL", "§10.4", formula)
        if d.appendix_x1 is not None:
            formula = f"{quotient} + {format_number(d.term)}, C from Table 3"
            yield _fixed(
                f"{tag}{equation(reference)} density {at}", d.g_ml, "g/mL", "§12.2", formula
            )
            formula = f"{quotient} × (1 − 0.00121 / 8.1) + 0.00121"
            yield _fixed(f"{tag}Appendix X1 density", d.appendix_x1, "g/mL", "X1.4.8", formula)
            continue
        top, bottom = (liquid.density(t) or Decimal(1) for t in (reference, filling.t))
        formula = f"{format_number(top, 7)} / {format_number(bottom, 7)} × {format_number(d.term * bottom / top, 7)}"
        yield number_step(f"{tag}F {at}", d.term, 7, "", "X1.4.8", formula)
        formula = f"{quotient} × {format_number(d.term, 7)} + 0.00121"
        clause = "Eq 3" if reference == T20 else "Eq 2"
        yield _fixed(f"{tag}Density {at}", d.g_ml, "g/mL", clause, formula)


def _means(found: Findings) -> Iterator[Step]:
    count = len(found.determinations)
    for reference in found.references:
        mean = found.mean(reference)
        if count > 1:
            formula = f"({' + '.join(map(format_number, found.values(reference)))}) / {count}"
            yield _fixed(f"Mean at {reference} °C", mean, "g/mL", "", formula)
        if reference == T15:
            formula = f"{format_number(mean)} × {d3505.PER_WATER_15}"
            yield _fixed("Relative density", mean * d3505.PER_WATER_15, "", "§12", formula)
        formula = f"{format_number(mean)} × {d3505.PER_CM3}"
        yield _fixed(f"In g/cm³ at {reference} °C", mean * d3505.PER_CM3, "g/cm³", "§12", formula)


def working(found: Findings) -> Iterator[Step]:
    for each in found.determinations:
        yield from _determination(found, each)
    yield from _means(found)


def _precision(found: Findings, label: str, met: bool | None, clause: str, formula: str) -> Step:
    if found.liquid.in_table_1:
        return Step(label, "Met" if met else "Suspect", "", clause, formula)
    guide = f"{formula} for Table 1 liquids, and none for this one"
    return Step(label, "Not judged" if met else "Suspect", "", "", guide)


def checks(found: Findings) -> Iterator[Step]:
    """Each verdict that was asked for, with what it rests on."""
    sheet, control = found.sheet, found.sheet.control
    if found.spread is not None:
        formula = f"Unrounded results differ by {format_number(found.spread)} g/mL; limit 0.0002"
        yield _precision(found, "Repeatability", found.repeatable, "§13.1.1", formula)
    if found.lab_difference is not None and sheet.other_laboratory is not None:
        formula = (
            f"Other laboratory {format_number(sheet.other_laboratory)} differs by "
            f"{format_number(found.lab_difference)} g/mL; limit 0.0003"
        )
        yield _precision(found, "Reproducibility", found.reproducible, "§13.1.2", formula)
    if spec := sheet.specification:
        formula = f"{quoted(spec.name)}: {QUANTITIES[spec.quantity][0]} {spec.limits_with_unit}"
        verdict = {True: "Pass", False: "Fail", None: "Not judged"}[found.conforms]
        yield Step("Specification", verdict, "", "§1.3", formula, key="specification")
    if found.in_control is not None and control and (baseline := control.baseline):
        formula = (
            f"Limits {format_number(baseline.level(-3))} to {format_number(baseline.level(3))} g/mL"
        )
        verdict = "In control" if found.in_control else "Out of control"
        yield Step("Control chart", verdict, "", "§14", formula)
    if (bias := found.bias) is not None and control and (certified := control.certified):
        formula = f"{format_number(certified.value + bias)} − certified {certified.described()}"
        yield _fixed("Bias", bias, "g/mL", "§14", formula)


# The word for each verdict of the headline, by the verdict's key.
_VERDICTS = {
    "": "",
    "pass": "PASS",
    "fail": "FAIL",
    "not_judged": "NOT JUDGED",
    "suspect": "SUSPECT",
}


class _MethodLine(NamedTuple):
    label: str
    text: str
    key: str = ""


def _procedure(found: Findings) -> Iterator[_MethodLine]:
    sheet, fit, first = found.sheet, found.sheet.fitted, found.references[0]
    deviation = ""
    if found.liquid.general:
        procedure = f"general method (§12.2), reported by {basis_name(sheet.basis, first)}"
        if sheet.basis == "appendix-x1":
            deviation = f"The result is by Appendix X1, in place of {equation(first)} of §12.2."
    elif fit:
        procedure = (
            f"X1.2.5 with the user's own temperature function, {fit.origin}: "
            f"{written(fit.coefficients)}, t in °F"
        )
        deviation = "The result is by Appendix X1, with a temperature function not in Table 1."
    else:
        procedure = "Table 1 method (§12.1); F is D(T) / D(t) × the glass and weights term"
    yield _MethodLine("Method", f"{d3505.EDITION}, {procedure}; 1 g/mL is 0.99997 g/cm³")
    if deviation:
        yield _MethodLine("Deviation", deviation, key="deviation")


def _apparatus(found: Findings) -> Iterator[tuple[str, str]]:
    sheet = found.sheet
    serial = quoted(sheet.pycnometer) if sheet.pycnometer else "Not identified"
    when = f"calibrated {sheet.calibrated}" if sheet.calibrated else "calibrated for this test"
    if saved := sheet.certificate:
        when += f", certificate {saved.number} (check {saved.check_code})"
    yield "Pycnometer", f"{serial}, {when}; accepted under §10.3 by {fit_text(found.calibration)}"
    yield from equipment_lines(sheet.equipment)
    if others := [item for item in sheet.calibration_equipment if item not in sheet.equipment]:
        yield "Calibrated with", "; ".join(map(" ".join, equipment_lines(others)))


def _uncertainty_words(found: Findings) -> str:
    if found.unevaluated:
        return f"Not evaluated: {found.unevaluated}"
    words = f"By the GUM, with k = {COVERAGE} for about 95 % coverage. Sampling is not included"
    if found.liquid.general and found.sheet.basis == "eq6":
        words += f", nor is the amount by which {equation(found.references[0])} reads low"
    if found.liquid.shape(T20) is None:
        words += f". The liquid is taken to expand by {MOST_EXPANSION} per °C at most"
    return words


def _method(found: Findings) -> Iterator[tuple[str, str]]:
    sheet = found.sheet
    yield from _apparatus(found)
    if sheet.control:
        yield "Control sample", quoted(sheet.control.material)
    yield "Uncertainty", _uncertainty_words(found)
    spec = sheet.specification
    yield "Decision rule", spec.rule if spec else "No statement of conformity is made"


def _headline(found: Findings, result: Step) -> Headline:
    band, spec = found.expanded()[found.quantity], found.sheet.specification
    verdict = words = ""
    if spec and found.conforms:
        guard = ", by a guard band of U" if spec.guard_band else ""
        words = f"{result.label} meets specification {quoted(spec.name)}: {spec.limits_with_unit}"
        verdict, words = "pass", f"{words}{guard}."
    elif spec:
        verdict = "not_judged" if found.conforms is None else "fail"
        words = next(notice.text for notice in found.notices if notice.field == "specification")
    if found.doubts and verdict != "fail":
        verdict, words = "suspect", f"The result is suspect, as set out below. {words}".strip()
    return Headline(
        result, format_plain(band) if band else "", _VERDICTS[verdict], words, key=verdict
    )


def _determinations(found: Findings) -> Iterator[Table]:
    first = found.references[0]
    worked = {each.row: each for each in found.determinations} | found.set_aside
    counted, aside = [], []
    for row, weighing in enumerate(found.sheet.determinations, 1):
        readings = [getattr(weighing, column) for column in COLUMNS]
        each = worked[row]
        readings.append(each and rounded(found.on_basis(each.densities[first]), 6))
        cells = (str(row), *("" if value is None else format_plain(value, 6) for value in readings))
        if weighing.set_aside:
            aside.append((*cells, weighing.set_aside))
        else:
            counted.append(cells)
    header = ("No.", *READINGS, f"g/mL at {first} °C")
    yield Table("Determinations", "lrrrrrr", header, tuple(counted))
    if aside:
        yield Table("Set aside, and not counted", "lrrrrrrl", (*header, "Reason"), tuple(aside))


def _budget(found: Findings) -> tuple[tuple[Plot, ...], list[Step]]:
    """The chart and the sum, at the headline's temperature."""
    if not found.budgets:
        return (), []
    reference = T15 if found.quantity.endswith("15_56") else T20
    budget = found.budgets[reference]
    parts = {name: rounded(part, 7) for name, part in budget.parts.items()}
    chart = Plot(
        f"Standard uncertainty at {reference} °C, by source",
        "",
        "g/mL",
        (),
        bars=tuple((name, format_plain(part)) for name, part in parts.items()),
    )
    combined = format_plain(rounded(budget.combined, 7))
    squares = " + ".join(f"{format_plain(part)}²" for part in parts.values())
    expanded, doubled = (
        format_plain(stated(budget.expanded)),
        f"{COVERAGE} × {combined}, rounded up",
    )
    return (chart,), [
        Step(f"u at {reference} °C", combined, "g/mL", "GUM", f"√({squares})"),
        Step(f"U at {reference} °C", expanded, "g/mL", "GUM", doubled),
    ]


def _water(found: Findings) -> Iterator[Step]:
    """A saved calibration has its corrections on its certificate."""
    if not found.sheet.certificate:
        for row, point in enumerate(found.calibration.points, 1):
            yield from corrections(f"Water {row}: ", point)


@full_precision
def explain(found: Findings) -> Statement:
    first = found.references[0]

    def reported(label: str, unit: str, value: Decimal) -> Step:
        return Step(label, format_plain(rounded(value, 4, found.sheet.ties)), unit)

    means = {key: value for key, value in found.means().items() if value is not None}
    results = {key: reported(*QUANTITIES[key], value) for key, value in means.items()}
    minor = ("relative_density_20_4", "density_15_56_g_ml") if first == T20 else ()
    figures = [line for key, line in results.items() if key not in minor]
    if found.liquid.general:
        other = "eq6" if found.sheet.basis == "appendix-x1" else "appendix-x1"
        label = f"For comparison: {basis_name(other, first)}"
        figures.append(reported(label, "g/mL", found.mean(first, other)))
    verdicts, (plots, sums) = list(checks(found)), _budget(found)
    method = [*_procedure(found), *(_MethodLine(*pair) for pair in _method(found))]
    return Statement(
        title="Density test report",
        subject=found.liquid.name,
        headline=_headline(found, results[found.quantity]),
        figures=tuple(figures),
        equivalents=(
            *(line for key, line in results.items() if key in minor),
            *(Step(f"{s.label}, k = {COVERAGE}", s.value, s.unit, "GUM") for s in sums[1:]),
            *(
                Step(verdict.label, verdict.value, verdict.unit, key=verdict.key)
                for verdict in verdicts
            ),
        ),
        working=(*_water(found), *working(found), *sums, *verdicts),
        method=tuple((line.label, line.text) for line in method),
        method_keys=tuple(line.key for line in method),
        notices=tuple(found.notices),
        tables=(*_determinations(found), points_table(found.calibration)),
        plots=plots,
    )
