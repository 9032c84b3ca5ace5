"""What titles, headings and footers say about the loads: units, a product, a density."""

import re
from collections.abc import Iterator

from gaugebook.batch.block import Line, LoadBlock, noun
from gaugebook.batch.load_columns import ANSWERS, COLUMNS, DENSITIES, LoadColumn, read_header
from gaugebook.importing.cell_values import is_number_like
from gaugebook.importing.load_headers import HeaderWords, cell_texts_for, parse_header_words
from gaugebook.products.names import parse_trade_name
from gaugebook.values.errors import quoted
from gaugebook.values.vocabulary import UnitSpelling, fold, units_in

_CLAUSES = re.compile(r"[;|]|[,.] | - | (?:and|und|et|y|e|&) ", re.IGNORECASE)
_FACT = re.compile(r"(.+?)(?: *[:=] *| +(?=[0-9.,]+(?: *[^0-9 ]\S*)?$))(.+)")
_A_DENSITY = re.compile(r"(?<![0-9.])([01][.,][0-9]{3,4}|[0-9]{1,4}[.,][0-9]{1,3})\b")
_FACTS = ("product", "grade", "customer", "base", "density_temperature", *DENSITIES)
_LASTING = ("base", "customer")
_NOUNS = ("volume", "quantity", "weight", "temperature", "unit", "density", "gauge")
_DENSE = ("density", "gravity", "sg", "api")
_MEASURED = ("volume", "weight", "temperature", "density", "length")


def _clauses(texts: list[str]) -> list[str]:
    """A label and the value in the next cell are one clause."""
    filled, clauses = [text[:300] for text in texts if text][:20], list[str]()
    while filled:
        text = filled.pop(0)
        if filled and (text.endswith(":") or (":" not in text and read_header(text))):
            text = f"{text.rstrip(': ')}: {filled.pop(0)}"
        label, _, value = text.partition(":")
        is_a_name = parse_trade_name(value or text) or parse_header_words(label).tags == {
            "customer"
        }
        clauses += [text] if is_a_name else filter(None, map(str.strip, _CLAUSES.split(text)))
    return clauses


def _fact(clause: str) -> tuple[LoadColumn, str] | None:
    if parse_trade_name(clause):
        return LoadColumn("product"), clause
    match = _FACT.fullmatch(clause)
    column = read_header(match[1]) if match else None
    if not match or not column or column.field not in _FACTS:
        return None
    if COLUMNS[column.field].is_numeric and not is_number_like(match[2]):
        return None
    is_a_name = ":" in clause and ":" not in match[2] and parse_header_words(match[2]).unknown_words
    if column.field == "customer" and (not is_a_name or fold(match[2]) in cell_texts_for("blank")):
        return None  # "Customer: (all)" is a report's filter.
    if (
        column.field in DENSITIES
        and ":" not in clause
        and parse_header_words(clause).reference_temperature
    ):
        return None  # "Density at 15" names a temperature.
    return column, match[2]


def _units(clause: str) -> Iterator[tuple[UnitSpelling, bool]]:
    """The units in a clause, each with whether it is plainly that of the figures."""
    words, folded = parse_header_words(clause), fold(clause)
    if words.has_tag("money") and re.search(r"per |/", folded):
        return  # A price per gallon.
    for mention in units_in(clause):
        unit = UnitSpelling(mention.dimension, mention.unit, mention.refused)
        if mention.sure and not mention.counted and unit.dimension in _MEASURED:
            before = folded[: mention.start]
            is_led = re.search(r"(\b(in|en|em)|[(\[:=]|^) *°?$", before)
            is_followed = re.match(r" *[^\W\d]{3}", folded[mention.end :]) and not before
            has_noun = parse_header_words(before + " " + folded[mention.end :]).has_tag(*_NOUNS)
            after = re.match(r" +([^\W\d]{3,})", folded[mention.end :])
            is_in_a_name = (
                after
                and not has_noun
                and not (is_led and before)
                and parse_header_words(after[1]).unknown_words
            )
            if unit.unit not in ("API", "SG") and not is_in_a_name:
                yield unit, bool(has_noun or (is_led and not is_followed))


def names_a_product(texts: list[str]) -> bool:
    """Whether a line is a product's name and nothing else."""
    filled = [text for text in texts if text]
    return len(filled) == 1 and bool(parse_trade_name(filled[0]))


def states_something(texts: list[str]) -> bool:
    return any(
        _fact(clause) or any(_units(clause)) or parse_header_words(clause).has_tag("metric")
        for clause in _clauses(texts)
    )


class Titles:
    """What the lines over a block say. A later line counts before an earlier one.

    `units` are stated for a dimension, with the row that states them, and `hints` only named.
    """

    def __init__(self, lines: list[Line], before: "Titles | None" = None) -> None:
        self.units: dict[str, tuple[UnitSpelling, int]] = dict(before.units) if before else {}
        self.facts: dict[str, tuple[LoadColumn, str, int]] = dict(before.facts) if before else {}
        self.hints: dict[str, str] = dict(before.hints) if before else {}
        self.remarks: list[tuple[HeaderWords, str, int]] = (
            list(before.remarks[-20:]) if before else []
        )
        for number, texts in lines:
            stated: dict[str, UnitSpelling] = {}
            for clause in _clauses(texts):
                self._read(clause, number, stated)

    def _read(self, clause: str, number: int, stated: dict[str, UnitSpelling]) -> None:
        if fact := _fact(clause):
            name = "density" if fact[0].field in DENSITIES else fact[0].field
            if (
                name == "product" and name in self.facts
            ):  # The last one's density is not this one's.
                self.facts = {
                    k: v for k, v in self.facts.items() if k in _LASTING or v[2] == number
                }
            self.facts[name] = (*fact, number)
            return
        words = parse_header_words(clause)
        self.remarks.append((words, clause, number))
        if words.reference_temperature and words.has_tag(*_NOUNS, "corrected", "net"):
            self.hints[f"at {words.reference_temperature[-2:]}"] = (
                f"Row {number} speaks of {words.reference_temperature}"
            )
        if words.has_tag("metric"):
            self.hints["metric"] = f"Row {number} speaks of metric units"
        for unit, is_plain in _units(clause):
            self.hints[unit.unit] = f"Row {number} speaks of {unit.unit}"
            if words.has_tag("scaled"):
                unit = UnitSpelling(
                    unit.dimension, f"multiples of {unit.unit}", "write the figures out"
                )
            if stated.setdefault(unit.dimension, unit) != unit:
                self.units.pop(unit.dimension, None)
            elif is_plain:
                self.units[unit.dimension] = unit, number

    def apply(self, block: LoadBlock) -> None:
        for name, (column, text, number) in self.facts.items():
            uses = block.having(*(DENSITIES if name == "density" else (name,)))
            products = {text for use in block.having("product") for text in use.texts()}
            if name == "density" and len(products) > 1:
                block.doubts.append(f"Row {number} has one density for several products: not used.")
            elif not uses or any(len(use.texts()) < len(use.cells) for use in uses):
                block.facts[name] = column, text
                block.notes.append(f"Row {number} gives the {noun(column.field)}: {quoted(text)}.")
        for dimension, (unit, number) in self.units.items():
            self._give_unit(block, dimension, unit, number)
        for words, clause, number in self.remarks:
            self._qualify(block, words, clause, number)

    def _give_unit(self, block: LoadBlock, dimension: str, unit: UnitSpelling, number: int) -> None:
        for use in block.uses:
            # A title may say which gallons a header means, or that they are thousands.
            is_narrowed = unit.unit == f"multiples of {use.unit}" or (
                use.unit == "gal" and unit.unit == "imperial gallons"
            )
            if not use.column or COLUMNS[use.field].kind != dimension:
                continue
            if use.unit and not is_narrowed:
                continue
            if use.field in DENSITIES[1:] or (use.chosen and unit.refused):
                continue
            if not unit.refused:
                use.read_as(use.field, f"{use.why}, with the unit in row {number}", unit=unit.unit)
                block.notes.append(f"Row {number} gives the unit of the {dimension}: {unit.unit}.")
            elif use.field not in ANSWERS:
                text = (
                    f"Row {number} says that column {use.name} is in {unit.unit}: {unit.refused}."
                )
                block.ask(use, f"{text} Convert it.")
        volume = block.first("volume")
        is_open = volume and not volume.unit and not volume.chosen and not volume.says("volume")
        if volume and is_open and dimension == "weight" and "volume" not in self.units:
            text = f"Row {number} speaks of {unit.unit}: is column {volume.name} a weight?"
            block.ask(
                volume, text, "Net weight" + ("" if unit.refused else f" ({unit.unit})"), "Volume"
            )

    def _qualify(self, block: LoadBlock, words: HeaderWords, clause: str, number: int) -> None:
        volume, density = block.first("volume"), block.first(*DENSITIES)
        if words.has_tag(*_DENSE) and density and (column := density.column):
            said = column.said | (words.tags & {"air"} if not column.says("vacuo") else set())
            at = column.at or ("" if column.is_observed else words.reference_temperature)
            if (changed := column._replace(at=at, said=said)) != column:
                density.column = changed
                block.notes.append(f"By row {number}, {density.name} is read as: {changed.label}.")
        elif words.has_tag(*_DENSE):
            if "density" not in block.facts and _A_DENSITY.search(clause):
                block.doubts.append(f"Row {number} has a density, not used: {quoted(clause)}.")
        elif volume and volume.column and words.has_tag("volume", "quantity"):
            is_net = (
                words.has_tag("net", "corrected") or words.reference_temperature
            ) and not words.has_tag("gross")
            is_settled = volume.chosen or volume.says("gross", "observed")
            if is_net and not is_settled and not block.having("net", "net_volume"):
                text = f"Row {number} says {quoted(clause)}: is {volume.name} corrected already?"
                block.ask(volume, text, volume.column.label, "Net volume")
