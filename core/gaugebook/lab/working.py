"""The working of a density test, line by line."""

from collections.abc import Iterator
from decimal import Decimal

from gaugebook.lab.certificate import corrections, line_text
from gaugebook.lab.determination import Determination
from gaugebook.lab.findings import Findings
from gaugebook.lab.specification import QUANTITIES
from gaugebook.lab.worksheet import equation
from gaugebook.standards import d3505
from gaugebook.standards.d3505 import T15, T20
from gaugebook.values.errors import quoted
from gaugebook.values.numbers import plain, rounded, show
from gaugebook.values.statement import Step, step


def _fixed(label: str, value: Decimal, unit: str, clause: str = "", formula: str = "") -> Step:
    return Step(label, plain(rounded(value, 6)), unit, clause, formula)


def _determination(found: Findings, each: Determination) -> Iterator[Step]:
    filling, liquid = each.filling, found.liquid
    tag = f"{each.row}: " if len(found.sheet.determinations) > 1 else ""
    formula = f"{show(filling.filled)} − {show(filling.empty)}"
    yield step(f"{tag}W", filling.filled - filling.empty, 6, "g", "§11.3", formula)
    yield from corrections(tag, filling)
    for reference, d in each.densities.items():
        at, quotient = f"at {reference} °C", f"{show(filling.weight)} / {show(d.volume)}"
        formula = line_text(found.calibration.lines[reference], show(filling.apparent))
        yield step(f"{tag}V {at}", d.volume, 4, "mL", "§10.4", formula)
        if d.appendix_x1 is not None:
            formula = f"{quotient} + {show(d.term)}, C from Table 3"
            yield _fixed(
                f"{tag}{equation(reference)} density {at}", d.g_ml, "g/mL", "§12.2", formula
            )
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
            formula = f"({' + '.join(map(show, found.values(reference)))}) / {count}"
            yield _fixed(f"Mean at {reference} °C", mean, "g/mL", "", formula)
        if reference == T15:
            formula = f"{show(mean)} × {d3505.PER_WATER_15}"
            yield _fixed("Relative density", mean * d3505.PER_WATER_15, "", "§12", formula)
        formula = f"{show(mean)} × {d3505.PER_CM3}"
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
        formula = f"Unrounded results differ by {show(found.spread)} g/mL; limit 0.0002"
        yield _precision(found, "Repeatability", found.repeatable, "§13.1.1", formula)
    if found.lab_difference is not None and sheet.other_laboratory is not None:
        formula = (
            f"Other laboratory {show(sheet.other_laboratory)} differs by "
            f"{show(found.lab_difference)} g/mL; limit 0.0003"
        )
        yield _precision(found, "Reproducibility", found.reproducible, "§13.1.2", formula)
    if spec := sheet.specification:
        formula = f"{quoted(spec.name)}: {QUANTITIES[spec.quantity][0]} {spec.limits_with_unit}"
        verdict = {True: "Pass", False: "Fail", None: "Not judged"}[found.conforms]
        yield Step("Specification", verdict, "", "§1.3", formula)
    if found.in_control is not None and control and (baseline := control.baseline):
        formula = f"Limits {show(baseline.level(-3))} to {show(baseline.level(3))} g/mL"
        verdict = "In control" if found.in_control else "Out of control"
        yield Step("Control chart", verdict, "", "§14", formula)
    if (bias := found.bias) is not None and control and (certified := control.certified):
        formula = f"{show(certified.value + bias)} − certified {certified.described()}"
        yield _fixed("Bias", bias, "g/mL", "§14", formula)
