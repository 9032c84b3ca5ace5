"""Weighings that are possible, but more often a slip. These notices are for the bench alone.

The verdicts and notices of a density test.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from gaugebook.lab.control import broken_rules
from gaugebook.lab.equipment import Instrument
from gaugebook.lab.findings import Findings
from gaugebook.lab.specification import QUANTITIES
from gaugebook.lab.worksheet import FIELDS, Filling, cell, equation
from gaugebook.products.names import read_product
from gaugebook.standards import d3505
from gaugebook.values.errors import input_error, quoted
from gaugebook.values.numbers import (
    decimal_places,
    format_number,
    format_plain,
    full_precision,
    rounded,
)
from gaugebook.values.statement import Notice

# An empty weight this far from the calibration's is another pycnometer's, or a dirty one's.
OTHER_TARE = Decimal("0.01")
_UNEVEN_ARMS, _HEAVIEST, _DECIMALS = Decimal("0.5"), 30, 4


def bench(text: str, field: str = "") -> Notice:
    """With a `field` it is a doubt, which is asked about before issue."""
    return Notice(text, field=field, printed=False)


def slips(
    group: str, rows: Sequence[tuple[int, Filling]], equipment: Sequence[Instrument]
) -> Iterator[Notice]:
    """What holds for every row of a grid is said once, of the first row that shows it."""
    for row, filling in rows:
        if (apart := abs(filling.left - filling.right)) > _UNEVEN_ARMS:
            text = f"{group.capitalize()} {row} has arms that differ by {format_number(apart)} cm."
            yield bench(f"{text} Level arms are within 0.5 cm.", cell(group, row, "right").name)
    weights = [
        (cell(group, row, column), weight)
        for row, filling in rows
        for column, weight in (("empty", filling.empty), ("filled", filling.filled))
    ]
    if short := [
        (field, weight) for field, weight in weights if decimal_places(weight) < _DECIMALS
    ]:
        field, weight = short[0]
        more = f", and so have {len(short) - 1} more" if len(short) > 1 else ""
        text = f"{field.label} {format_plain(weight)} g has fewer than 4 decimals{more}."
        yield bench(f"{text} The method weighs to 0.1 mg.", field.name)
    if heavy := [(row, filling) for row, filling in rows if filling.empty > _HEAVIEST]:
        field = cell(group, heavy[0][0], "empty")
        text = (
            f"{field.label} {format_number(heavy[0][1].empty)} g is over the 30 g that §6.1 allows."
        )
        yield bench(text, field.name)
    for item in equipment:
        baths = [(cell(group, row, "temperature"), filling.bath) for row, filling in rows]
        readings = baths if item.kind == "thermometer" else weights
        if beyond := [(field, value) for field, value in readings if not item.covers(value)]:
            field, value = beyond[0]
            text = (
                f"{item.title} has corrections from {format_number(item.points[0][0])} to "
                f"{format_number(item.points[-1][0])} {item.unit}. For {format_number(value)} {item.unit} the "
                "nearest is used."
            )
            yield Notice(text, field=field.name)


# On 8 g of sample, 2 mg is about the method's repeatability.
_EMPTY_DRIFT = Decimal("0.002")
_FAR_DENSITY = Decimal("0.01")


@full_precision
def judged(found: Findings) -> Findings:
    for judge in (_precision, _specification, _control, _tare, _readings, _liquid):
        judge(found)
    return found


def _limit(found: Findings, name: str, limit: Decimal) -> str:
    if found.liquid.in_table_1:
        return f"the {name} of {limit} g/mL"
    return f"the {limit} g/mL that §13 allows Table 1 liquids. It sets no limit for this one"


def _precision(found: Findings) -> None:
    reference, sheet = found.references[0], found.sheet
    if len(values := found.values(reference)) > 1:
        found.spread = max(values) - min(values)
        found.repeatable = found.spread <= d3505.REPEATABILITY
        if not found.repeatable:
            found.doubt(
                f"The duplicates are suspect: they differ by {format_number(found.spread)} g/mL, more than "
                f"{_limit(found, 'repeatability', d3505.REPEATABILITY)}."
            )
    if sheet.other_laboratory is not None:
        theirs = FIELDS["other_laboratory"].require(sheet.other_laboratory, "g/mL")
        found.lab_difference = abs(rounded(found.mean(reference), 4, sheet.ties) - theirs)
        found.reproducible = found.lab_difference <= d3505.REPRODUCIBILITY
        if not found.reproducible:
            found.doubt(
                f"The two laboratories' results are suspect: they differ by "
                f"{format_number(found.lab_difference)} g/mL, more than "
                f"{_limit(found, 'reproducibility', d3505.REPRODUCIBILITY)}."
            )


def _specification(found: Findings) -> None:
    if (spec := found.sheet.specification) is None:
        return
    name, label = quoted(spec.name), QUANTITIES.get(spec.quantity, (spec.quantity,))[0]
    if (value := found.means().get(spec.quantity)) is None:
        text = f"Specification {name} is on {quoted(label)}, which this test lacks."
        raise input_error("specification", text)
    found.conforms = spec.passes(value)
    if not found.conforms:
        text = f"{label} fails specification {name}: {spec.limits_with_unit}."
    elif not spec.guard_band:
        return
    elif (band := found.expanded()[spec.quantity]) is None:
        found.conforms = None
        text = (
            f"{label} is not judged against specification {name}: its guard band is the "
            f"uncertainty, and {found.unevaluated}."
        )
    elif spec.clears(value, band):
        return
    else:
        found.conforms = False
        text = (
            f"{label} fails specification {name} by its guard band: the result must be "
            f"{spec.limits_with_unit}, with {format_number(band, 8)} to spare."
        )
    found.notices.append(Notice(text, warning=True, field="specification"))


def _control(found: Findings) -> None:
    for alert in found.sheet.alerts:
        found.doubt(alert)
    if (control := found.sheet.control) is None:
        return
    name = quoted(control.material)
    if control.certified and found.bias is None:
        text = f"Control material {name} is certified at {control.certified.reference} °C only."
        found.notices.append(Notice(text))
    if control.baseline is None or control.baseline.reference != found.references[0]:
        text = f"Control material {name} has no baseline at this temperature, so it is not judged."
        found.notices.append(Notice(text))
        return
    broken = broken_rules([*control.earlier, found.charted], control.baseline)
    found.in_control = not broken
    if broken:
        found.doubt(f"OUT OF CONTROL: control material {name} breaks {'; '.join(broken)}.")


def _tare(found: Findings) -> None:
    usual, seen = found.calibration.tare, set()
    for row, filling, _ in found.determinations:
        if (apart := abs(filling.empty - usual)) <= _EMPTY_DRIFT or filling.empty in seen:
            continue
        seen.add(filling.empty)
        text = (
            f"Determination {row} has an empty weight of {format_number(filling.empty)} g, which is "
            f"{format_number(apart)} g from this pycnometer's usual {format_number(usual)} g."
        )
        if apart >= OTHER_TARE:
            text += " The calibration may not be this pycnometer's."
            found.doubt(text, cell("determination", row, "empty").name)
        else:
            found.notices.append(bench(f"{text} Is it clean and dry?"))


def _readings(found: Findings) -> None:
    fit, sheet = found.calibration, found.sheet
    found.notices += [*map(Notice, sheet.reminders), *fit.notices()]
    if not sheet.calibrated:  # A saved set was asked about when it was saved.
        found.notices += slips("calibration", list(enumerate(fit.points, 1)), fit.equipment)
    rows = [(each.row, each.filling) for each in found.determinations]
    found.notices += slips("determination", rows, sheet.equipment)
    for row, filling, densities in found.determinations:
        if not fit.low <= filling.apparent <= fit.high:
            text = (
                f"Determination {row} reads {format_number(filling.apparent)} cm, outside the calibrated "
                f"span of {format_number(fit.low)} to {format_number(fit.high)} cm."
            )
            found.notices.append(Notice(text))
        entry = rounded(densities[found.references[0]].ratio, 2, sheet.ties)
        if found.liquid.general and not d3505.TABLE_3_SPAN[0] <= entry <= d3505.TABLE_3_SPAN[1]:
            text = (
                f"Determination {row} has W/V = {entry}, outside Table 3 (0.70 to 0.99). "
                "C comes from the formula that fits the table."
            )
            found.notices.append(Notice(text))


def _table_1_liquid_like(name: str) -> str:
    """The Table 1 liquid that a name nearly spells, or has as one of its words."""
    import difflib

    words = [name, *re.findall(r"[^\s,;:()/]+", name)]
    named = [found[0] for word in words if (found := read_product(word))]
    for word in words:
        named += difflib.get_close_matches(word.lower(), d3505.LIQUIDS, 1, 0.85)
    return next((key for key in named if key in d3505.LIQUIDS), "")


def _liquid(found: Findings) -> None:
    liquid, reference = found.liquid, found.references[0]
    expected = liquid.density(reference)
    if expected and abs(found.mean(reference) / expected - 1) > _FAR_DENSITY:
        found.doubt(
            f"The density is more than 1 % from the {format_number(expected, 4)} g/mL expected of "
            f"{quoted(liquid.name)}.",
            "liquid",
        )
    if liquid.product is None and (close := _table_1_liquid_like(liquid.key)):
        text = (
            f"{quoted(liquid.name)} took the general method, which reads about 0.1 % low. "
            f"If it is {close}, respell it."
        )
        found.notices.append(Notice(text, warning=True, field="liquid", printed=False))
    if liquid.general:
        text = (
            f"{equation(reference)} reads about 0.1 % below Appendix X1, because its Table 3 term "
            "suits a volume that Eq 1 has not already corrected for buoyancy."
        )
        found.notices.append(Notice(text))
