"""A column that is not read must be shown to be harmless, by its header or by its values."""

import re
from collections.abc import Callable
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import pairwise

from gaugebook.batch.block import LoadBlock, MappedColumn
from gaugebook.batch.load_columns import COLUMNS, DENSITIES, QUANTITIES, UNIT_COLUMNS
from gaugebook.importing.load_headers import parse_header_words
from gaugebook.products.names import parse_trade_name
from gaugebook.products.registry import standard_for_product
from gaugebook.spreadsheets.cells import NumberWithUnit, text_of
from gaugebook.standards import d1555
from gaugebook.values.units import SYSTEMS, DensityUnit
from gaugebook.values.vocabulary import UnitSpelling, look_up_unit, words_of

_DENSE = ("density", "gravity", "sg", "api")
_LABELS = ("number", "name", "date", "time", "seals", "reference", "remarks")
_PEOPLE = ("customer", "seller", "carrier", "operator")
_BASES = frozenset({"net", "gross", "corrected", "observed"})
_HARMLESS = "its header names nothing that a ticket depends on"
_UNLIKE = "its figures are like no reading that the rows lack"
_NO_READING = re.compile(r"[0-9][:/-][0-9]|^0[0-9]")
_A_TIME = re.compile(r"[0-9]:[0-9]{2}")
_HEEL = (Decimal("0.005"), Decimal("0.1"))
# A column that is headed as a volume needs less to be asked about.
_PART = (Decimal("-0.5"), Decimal("0.5"))
_SCALES: dict[DensityUnit, tuple[str, ...]] = {
    "g/cm³": ("Density (g/cm³)", "Specific gravity"),
    "kg/m³": ("Density (kg/m³)",),
    "lb/gal": ("Density (lb/gal in air)", "Density (lb/gal)"),
    "API": ("API gravity",),
}
_TEMPERATURES = ("Density temperature", "Top temperature", "Bottom temperature")
# How far a figure may be from the product's own density, and still be taken for one.
_NEAR = Decimal("0.05")
_USUAL = (Decimal("0.95"), Decimal("0.15"))


def judge_unused(block: LoadBlock, system: str) -> None:
    for use in block.uses:
        if use.column or use.ignored or use.why not in ("", "as chosen"):
            continue
        if not (texts := use.texts()):
            use.why = "it is empty"
            continue
        before = len(block.questions)
        why = _by_words(block, use, texts, system) or _by_header(block, use) or _by_size(block, use)
        use.why = "it could change the result" if len(block.questions) > before else why


def _most(values: list[Decimal | None], test: Callable[[int, Decimal], bool]) -> bool:
    """Whether most of the figures pass. Zeros count for nothing."""
    verdicts = [test(at, value) for at, value in enumerate(values) if value]
    return 2 * sum(verdicts) > len(verdicts)


def _by_words(block: LoadBlock, use: MappedColumn, texts: list[str], system: str) -> str:
    distinct, words = set(texts), use.words
    if words.has_tag("money"):
        return "it is about money"
    units = list(filter(None, map(look_up_unit, distinct)))
    are_letters = all(len(text) == 1 for text in distinct)
    if 2 * len(units) > len(distinct) and not (are_letters and words.has_tag("harmless")):
        _units(block, use, units, system, are_letters)
    said = [parse_header_words(text) for text in sorted(distinct)[:10]]
    are_bases = all(each.is_understood and each.tags <= _BASES for each in said)
    letters = {text.upper() for text in distinct}
    is_lettered = letters in ({"G", "N"}, {"B", "N"}) or (
        letters == {"N"} and (words_of(use.title) == ["g", "n"] or {"gross", "net"} <= words.tags)
    )
    if is_lettered or (are_bases and any(each.has_tag("net", "corrected") for each in said)):
        block.ask(use, f"Column {use.name} says that some quantities are net already.")
    if words.has_tag("harmless") and not words.has_tag(*_DENSE, "deduction", "opening"):
        return _HARMLESS
    if any(_qualifies(block, text) for text in sorted(distinct)[:10]):
        block.ask(use, f"Column {use.name} gives a basis for the figures: put it in their header.")
    are_times = all(_A_TIME.search(text) for text in distinct)
    if are_times or any(isinstance(cell, date | time | timedelta) for cell in use.cells):
        return "it holds dates or times"
    return "" if 2 * len(block.values(use)) >= len(texts) else "it holds text"


def _qualifies(block: LoadBlock, text: str) -> bool:
    """Whether a cell says what "L15", "@ 20 °C" or "in air" would say in a header."""
    words = parse_header_words(text)
    if not words.is_understood or text[0].isdigit():
        return False
    if words.reference_temperature and words.tags == {"volume"}:
        return any(use.says("quantity") and not use.chosen for use in block.having("volume"))
    densities = [use for use in block.having(*DENSITIES) if use.column and not use.chosen]
    if words.tags == {"air"}:
        return any(use.field == "density" and "air" not in use.words.tags for use in densities)
    is_quoted_at = (
        words.reference_temperature not in ("", "60 °F")
        and not words.tags
        and not text[1:].isdigit()
    )
    return is_quoted_at and any(not use.words.reference_temperature for use in densities)


def _units(
    block: LoadBlock, use: MappedColumn, units: list[UnitSpelling], system: str, are_letters: bool
) -> None:
    """Letters such as C and F may be anything, and count only beside figures that name no unit."""
    for name, dimension in {**UNIT_COLUMNS, "density_unit": "density"}.items():
        fields = [each for each, field in COLUMNS.items() if field.kind == dimension]
        uses = block.having(*fields, *(["volume"] if dimension == "weight" else []))
        usual = getattr(SYSTEMS[system], dimension, "")
        taken = {each.unit or (usual if each.field in fields else "") for each in uses}
        others = {unit.unit for unit in units if unit.dimension == dimension} - taken
        bare = [each for each in uses if not each.unit]
        is_of_these = bare or (not are_letters and block.having(*fields))
        if others and is_of_these and not block.having(name):
            text = f"Column {use.name} holds units of {dimension}, such as {min(others)}."
            block.ask(use, text, "Units" if dimension == "weight" else COLUMNS[name].label)
            return


def _lacks_density(block: LoadBlock, use: MappedColumn) -> bool:
    """Whether a row has a figure in this column, and no density."""
    given = [block.figures(each) for each in block.having(*DENSITIES)]
    rows = zip(block.figures(use), *given, strict=True)
    return "density" not in block.facts and any(own and not any(rest) for own, *rest in rows)


def _by_header(block: LoadBlock, use: MappedColumn) -> str:
    words = use.words
    if not any(block.values(use)):
        return "it holds only zeros"
    is_a_quantity = not block.having(*QUANTITIES) and words.has_tag("volume", "quantity", "weight")
    is_a_ratio = {"weight", "volume"} <= words.tags and re.search("/| per ", use.title.lower())
    if is_a_ratio and not words.has_tag("harmless", *_DENSE) and _lacks_density(block, use):
        block.ask(use, f"Column {use.name} is a density in a unit that is not taken. Convert it.")
    elif words.has_tag(*_DENSE) and not words.has_tag("temperature", "number"):
        if not _lacks_density(block, use):
            return "the density is given"
        meanings = _density_meanings(block, use, any_size=True)
        _ask(block, use, "looks like a density, but its kind is not clear", *meanings)
    elif words.has_tag("deduction") and not words.has_tag("harmless"):
        _ask(block, use, "holds what may have to come off the volume", *_deductions(use))
    elif words.has_tag(*_LABELS) or (words.has_tag("harmless") and not words.has_tag("opening")):
        return _HARMLESS
    elif words.has_tag("temperature"):
        meanings = [] if block.having("temperature") else ["Temperature"]
        meanings += ["Opening temperature"] if words.has_tag("opening") else _TEMPERATURES
        _ask(block, use, "looks like a temperature, but of what is not clear", *meanings)
    elif words.has_tag("opening") and not block.having("opening_volume", "opening_gauge"):
        if words.has_tag("harmless"):
            return ""  # "Heel amount" or "Start miles": its figures tell.
        _ask(block, use, "looks like a heel", "Opening volume", "Opening gauge")
    elif is_a_quantity and words.has_tag("weight"):
        tons = [f"Net weight ({unit})" for unit in ("short ton", "t", "long ton")]
        meanings = tons if any(unit.refused for unit in words.units) else ["Net weight"]
        if sum(each.words.has_tag("weight") for each in block.uses) > 1 and meanings != tons:
            meanings = ["Gross weight", "Tare weight", *meanings]
        block.ask(use, f"Column {use.name} looks like a weight, but of what kind?", *meanings)
    elif is_a_quantity:
        meanings = ["Volume (gal)", "Volume (L)", "Net volume"]
        _ask(block, use, "looks like a volume, but its kind or unit is not clear", *meanings)
    elif words.has_tag("volume", "quantity") and _is_a_part(use):
        block.ask(use, f"Column {use.name} may be another part of the load: add the parts up.")
    elif words.has_tag(*_PEOPLE) or (
        words.is_understood and words.tags <= {"car", "truck", "tank"}
    ):
        return _HARMLESS
    else:
        return ""
    return "it is asked about"


def _is_a_part(use: MappedColumn) -> bool:
    """Whether it is headed as "Gallons 2" is."""
    return len(use.words.unknown_words) == 1 and use.words.unknown_words[0] in tuple("123456789")


def _ask(block: LoadBlock, use: MappedColumn, what: str, *meanings: str) -> None:
    """No mapping mends a unit that is not taken, so none is offered."""
    if refused := next((unit for unit in use.words.units if unit.refused), None):
        block.ask(use, f"Column {use.name} is in {refused.unit}: {refused.refused}. Convert it.")
    else:
        block.ask(use, f"Column {use.name} {what}.", *meanings)


def _deductions(use: MappedColumn) -> list[str]:
    names = ("opening_free_water", "opening_water_innage")
    if use.words.has_tag("opening"):
        return [COLUMNS[name].label for name in names]
    return [COLUMNS[name].label for name in ("free_water", "water_innage", "sediment")]


def _product_densities(block: LoadBlock) -> list[tuple[Decimal, Decimal]]:
    """For each sampled row, its product's usual density and how far one may be from it."""
    product, found, last = block.first("product"), [], _USUAL
    stated = block.facts["product"][1] if "product" in block.facts else ""
    for cell in product.cells if product else block.uses[0].cells:
        if named := parse_trade_name((text_of(cell) if product else "") or stated):
            density = standard_for_product(named[0]).table_density(named[0])
            last = (density, density * _NEAR) if density else _USUAL
        found.append(last)
    return found


def _density_meanings(block: LoadBlock, use: MappedColumn, any_size: bool = False) -> list[str]:
    usual, figures, found = _product_densities(block), block.figures(use), list[str]()
    for unit, meanings in _SCALES.items():

        def fits(y: int, value: Decimal, unit: DensityUnit = unit) -> bool:
            grams = d1555.to_grams_per_cm3(abs(value), unit)
            if unit == "g/cm³":
                return value != 1 and Decimal("0.6") <= grams <= Decimal("1.3")
            if unit == "lb/gal" and value == int(value):
                return False  # A whole pound a gallon is too coarse to have been measured.
            return abs(grams - usual[y][0]) <= usual[y][1]

        if _most(figures, fits):
            found += meanings
    if not found and any_size:
        found = [meanings[0] for meanings in _SCALES.values()]
    if any_size and "15" in use.words.unknown_words:
        found.insert(0, "Density at 15 °C")
    if any_size and "20" in use.words.unknown_words:
        found.insert(0, "Density at 20 °C")
    return found


def _by_size(block: LoadBlock, use: MappedColumn) -> str:
    values = block.values(use)
    steps = [b - a for a, b in pairwise(values)]
    if len(steps) > 1 and all(step == 1 for step in steps):
        return "it counts the rows"
    shown = {cell.unit for cell in use.cells if isinstance(cell, NumberWithUnit)}
    shown |= {text[-1] for text in use.texts() if text[-1] in "%$€£"}
    shown |= {unit.unit for unit in use.words.units if unit.dimension == "percent"}
    if shown and not any(
        (found := look_up_unit(u)) and found.dimension != "percent" for u in shown
    ):
        return "it holds money or percentages"
    if (use.words.has_tag("weight") and use.words.is_understood) or any(
        _NO_READING.search(text) for text in use.texts()
    ):
        return _UNLIKE
    holds = f"Column {use.name} holds figures such as {next(filter(None, values))}, which could be"
    may_be_any = not use.words.has_tag("volume", "quantity", "opening")
    if may_be_any and _lacks_density(block, use) and (meanings := _density_meanings(block, use)):
        block.ask(use, f"{holds} a density.", *meanings)
    elif may_be_any and _beside(block, use, "temperature", *_temperature_reach(block)):
        block.ask(use, f"{holds} a temperature.", *_TEMPERATURES)
    elif not block.having("opening_volume", "opening_gauge") and _beside(
        block, use, "volume", *(_PART if use.words.has_tag("volume") else _HEEL)
    ):
        block.ask(use, f"{holds} a heel or a deduction.", "Opening volume")
    return _UNLIKE


def _temperature_reach(block: LoadBlock) -> tuple[Decimal, Decimal]:
    """A sample may have cooled far more than one level of a car differs from another."""
    may_be_sampled = not block.having("density_temperature") and any(
        use.column and not use.column.at and not use.says("corrected")
        for use in block.having(*DENSITIES)
    )
    reach = Decimal("0.3" if may_be_sampled else "0.12")
    return 1 - reach, 1 + reach


def _beside(block: LoadBlock, use: MappedColumn, field: str, least: Decimal, most: Decimal) -> bool:
    """Whether most figures are within these shares of the row's own in that field."""
    if not (other := block.first(field)):
        return False
    theirs = block.figures(other)
    return _most(block.figures(use), lambda y, v: bool((t := theirs[y]) and least <= v / t <= most))
