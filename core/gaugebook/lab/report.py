"""The readings, working and verdicts of a density test, line by line."""

from collections.abc import Iterator
from decimal import Decimal

from gaugebook.lab.calibration import line_text, points_table
from gaugebook.lab.determination import Determination
from gaugebook.lab.findings import Findings
from gaugebook.lab.specification import QUANTITIES
from gaugebook.lab.worksheet import BASES
from gaugebook.standards import d3505
from gaugebook.standards.d3505 import T15, T20
from gaugebook.standards.polynomial import written
from gaugebook.values.errors import quoted
from gaugebook.values.numbers import exact, plain, rounded, show
from gaugebook.values.statement import Statement, Step, Table, step


def _fixed(label: str, value: Decimal, unit: str, clause: str = "", formula: str = "") -> Step:
    return Step(label, plain(rounded(value, 6)), unit, clause, formula)


def _determination(found: Findings, row: int, each: Determination) -> Iterator[Step]:
    filling, liquid = each.filling, found.liquid
    tag = f"{row}: " if len(found.determinations) > 1 else ""
    formula = f"{show(filling.filled)} − {show(filling.empty)}"
    yield step(f"{tag}W", filling.weight, 6, "g", "§11.3", formula)
    for reference, d in each.densities.items():
        at, quotient = f"at {reference} °C", f"{show(filling.weight)} / {show(d.volume)}"
        formula = line_text(found.calibration.lines[reference], show(filling.apparent))
        yield step(f"{tag}V {at}", d.volume, 4, "mL", "§10.4", formula)
        if d.appendix_x1 is not None:
            formula = f"{quotient} + {show(d.term)}, C from Table 3"
            yield _fixed(f"{tag}Eq 6 density {at}", d.g_ml, "g/mL", "§12.2", formula)
            formula = f"{quotient} × (1 − 0.00121 / 8.1) + 0.00121"
            yield _fixed(f"{tag}Appendix X1 density", d.appendix_x1, "g/mL", "X1.4.8", formula)
            continue
        top, bottom = (liquid.density(t) or Decimal(1) for t in (reference, filling.t))
        formula = f"{show(top, 7)} / {show(bottom, 7)} × {show(d.term * bottom / top, 7)}"
        yield step(f"{tag}F {at}", d.term, 7, "", "X1.4.8", formula)
        formula = f"{quotient} × {show(d.term, 7)} + 0.00121"
        clause = "Eq 3" if reference == T20 else "Eq 2"
        yield _fixed(f"{tag}Density {at}", d.g_ml, "g/mL", clause, formula)


def _means(found: Findings) -> Iterator[Step]:
    count = len(found.determinations)
    for reference in found.references:
        mean = found.mean(reference)
        if count > 1:
            values = (show(found.on_basis(d.densities[reference])) for d in found.determinations)
            formula = f"({' + '.join(values)}) / {count}"
            yield _fixed(f"Mean at {reference} °C", mean, "g/mL", "", formula)
        if reference == T15:
            formula = f"{show(mean)} × {d3505.PER_WATER_15}"
            yield _fixed("Relative density", mean * d3505.PER_WATER_15, "", "§12", formula)
        formula = f"{show(mean)} × {d3505.PER_CM3}"
        yield _fixed(f"In g/cm³ at {reference} °C", mean * d3505.PER_CM3, "g/cm³", "§12", formula)


def _verdicts(found: Findings) -> Iterator[Step]:
    sheet = found.sheet
    if found.spread is not None:
        formula = f"Unrounded results differ by {show(found.spread)} g/mL; limit 0.0002"
        yield Step(
            "Repeatability", "Met" if found.repeatable else "Suspect", "", "§13.1.1", formula
        )
    if found.lab_difference is not None and sheet.other_laboratory is not None:
        formula = (
            f"Other laboratory {show(sheet.other_laboratory)} differs by "
            f"{show(found.lab_difference)} g/mL; limit 0.0003"
        )
        verdict = "Met" if found.reproducible else "Suspect"
        yield Step("Reproducibility", verdict, "", "§13.1.2", formula)
    if spec := sheet.specification:
        label, unit = QUANTITIES[spec.quantity]
        formula = f"{quoted(spec.name)}: {label} {spec.limits} {unit}".strip()
        yield Step("Specification", "Pass" if found.conforms else "Fail", "", "§1.3", formula)
    if found.in_control is not None and sheet.control and (baseline := sheet.control.baseline):
        formula = f"Limits {show(baseline.level(-3))} to {show(baseline.level(3))} g/mL"
        verdict = "In control" if found.in_control else "Out of control"
        yield Step("Control chart", verdict, "", "§14", formula)


def _method(found: Findings) -> Iterator[tuple[str, str]]:
    sheet, fit = found.sheet, found.sheet.fitted
    if found.liquid.general:
        procedure = f"general method (§12.2), reported by {BASES[sheet.basis]}"
    elif fit:
        procedure = (
            f"X1.2.5 with the user's own temperature function, {fit.origin}: "
            f"{written(fit.coefficients)}, t in °F"
        )
    else:
        procedure = "Table 1 method (§12.1); F is D(T) / D(t) × the glass and weights term"
    yield "Method", f"{d3505.EDITION}, {procedure}; 1 g/mL is 0.99997 g/cm³"
    serial = quoted(sheet.pycnometer) if sheet.pycnometer else "Not identified"
    when = f"calibrated {sheet.calibrated}" if sheet.calibrated else "calibrated for this test"
    yield "Pycnometer", f"{serial}, {when}; accepted under §10.3"
    if sheet.control:
        yield "Control sample", quoted(sheet.control.material)
    rule = "No statement of conformity is made"
    if sheet.specification:
        rule = "Simple acceptance, no guard band: rounded to the limit's last digit by ASTM E29"
    yield "Decision rule", rule


@exact
def explain(found: Findings) -> Statement:
    ties, first = found.sheet.ties, found.references[0]
    results = {
        key: Step(QUANTITIES[key][0], plain(rounded(value, 4, ties)), QUANTITIES[key][1])
        for key, value in found.means().items()
        if value is not None
    }
    minor = ("relative_density_20_4", "density_15_56_g_ml") if first == T20 else ()
    figures = [line for key, line in results.items() if key not in minor]
    if found.liquid.general:
        other = "eq6" if found.sheet.basis == "appendix-x1" else "appendix-x1"
        value = plain(rounded(found.mean(first, other), 4, ties))
        figures.append(Step(f"For comparison: {BASES[other]}", value, "g/mL"))
    verdicts = list(_verdicts(found))
    rows = tuple(
        (str(row), *(plain(value, 6) for value in each.filling))
        for row, each in enumerate(found.determinations, 1)
    )
    water = points_table(found.calibration)
    steps = (_determination(found, row, each) for row, each in enumerate(found.determinations, 1))
    return Statement(
        title="Density test report",
        subject=found.liquid.name,
        figures=tuple(figures),
        equivalents=(
            *(line for key, line in results.items() if key in minor),
            *(Step(verdict.label, verdict.value) for verdict in verdicts),
        ),
        working=(*(line for lines in steps for line in lines), *_means(found), *verdicts),
        method=tuple(_method(found)),
        notices=tuple(found.notices),
        tables=(Table("Determinations", "lrrrrr", ("No.", *water.header[1:6]), rows), water),
    )
