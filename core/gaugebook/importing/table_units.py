"""A table's units: by the user's word, its headers, its cells, its titles, or its size."""

import re
from decimal import Decimal
from typing import NamedTuple

from gaugebook.importing.cell_values import rough
from gaugebook.importing.questions import ImportAnswers, listed, spelled
from gaugebook.importing.table_headers import Heading, heading, strange_unit
from gaugebook.importing.table_layout import Series
from gaugebook.importing.table_values import Figure
from gaugebook.values.errors import input_error, quoted
from gaugebook.values.fields import format_amount
from gaugebook.values.units import SYSTEMS, convert, system_of

_KEYS = {"length": "table_length_unit", "volume": "table_volume_unit"}
_NOUNS = {"length": "readings", "volume": "volumes"}
_SCALED = re.compile(
    r"[(\[x×*/] *(1[ ,.]?00+|10\b)|10 ?\^ ?[0-9]|10³|(?<![0-9,.])(?<![0-9] )000s?\b"
)
_SAYS_US = re.compile(r"\bU\.? ?S\.?(G|\b)", re.IGNORECASE)
_PART_OF_A_UNIT = re.compile(r"\b(1/[0-9]+|0?[.,]0*1)\b")
_SHORT_REMARK = re.compile(r"[(\[] *([^\W\d_]{1,3})\.? *[)\]]")
_A_CARS_NAME = re.compile(r"(?:[A-Z]{1,4}|Car|Tank)[ #-]*[0-9]+[A-Z]?")
ASSUMED = "assumed"
_CHOSEN = "as chosen"
# A tank's height over the cube root of its volume. Cars are near 0.6, and wide tanks near 0.3.
_LIKELY_SHAPE, _POSSIBLE_SHAPE = (0.15, 8), (0.03, 30)
_LEAST_LITRES, _TALLEST_MM = 200, 40_000


class Unit(NamedTuple):
    name: str
    why: str


class Context(NamedTuple):
    """The text around a table, its sheet's name, and the system for a file that hints at none.

    `beside` is the part of the `prose` that columns of words hold.
    """

    prose: list[Heading]
    beside: list[Heading]
    name: Heading
    system: str


def header_units(title: Heading, dimension: str) -> set[str]:
    """In "Tank 2 gallons" the unit is the column's. In "500 gal" it is the tank's size."""
    if (named := title.named(dimension)) or not title.text[:1].isalpha():
        return named
    return {each.unit for _, each in title.sizes if each.dimension == dimension}


def refusal_of(title: Heading, dimension: str) -> str:
    """Why a column's unit cannot be taken, if it cannot."""
    for each in (*title.units, *(mention for _, mention in title.sizes)):
        if each.dimension == dimension and each.refused:
            return f"The table is in {each.unit}; {each.refused}."
    is_weight = title.named("weight") or title.says("weight")
    if dimension == "volume" and is_weight and not title.named("volume"):
        return f"Column {quoted(title.text)} is a weight, and a capacity table needs volumes."
    return ""


def settle_units(
    series: Series, figures: list[Figure], context: Context, asking: ImportAnswers
) -> tuple[Unit, Unit]:
    in_cells = [figure.length for figure in figures]
    is_counted = all(figure.reading % 1 == 0 for figure in figures)
    if is_counted and _PART_OF_A_UNIT.search(series.reading.text) and not asking[_KEYS["length"]]:
        text = f"Header {quoted(series.reading.text)} may give the readings in parts of a unit."
        raise asking.ask(_KEYS["length"], text)
    if series.length and asking[_KEYS["length"]] in ("", series.length):
        length: Unit | None = Unit(series.length, "the layout")
    elif series.length:
        raise input_error(
            _KEYS["length"], f"The table's layout puts its readings in {series.length}."
        )
    else:
        length = _stated(series.reading, in_cells, "length", context, asking)
    volume = _stated(series.volume, [each.unit for each in figures], "volume", context, asking)
    asking.report.check()
    volume = volume or _by_capacity(series.volume, figures, context)
    volume = volume or _assumed(
        "volume", SYSTEMS[context.system].volume, length, series, context, asking
    )
    usual = SYSTEMS[system_of(volume.name)].length
    length = length or _assumed("length", usual, None, series, context, asking)
    asking.report.check()
    return length, volume


def _stated(
    title: Heading,
    in_cells: list[str | None],
    dimension: str,
    context: Context,
    asking: ImportAnswers,
) -> Unit | None:
    key, noun = _KEYS[dimension], _NOUNS[dimension]
    if asking[key]:
        return Unit(asking[key], _CHOSEN)
    if why := refusal_of(title, dimension):
        raise input_error("table", why)
    named, written = header_units(title, dimension), [unit for unit in in_cells if unit]
    is_scaled = title.says("scaled", "4", "8", "10", "16", "32") or _SCALED.search(title.text)
    if is_scaled:
        asking.ask(key, f"Header {quoted(title.text)} gives the {noun} in multiples or parts.")
        return None
    if (named == {"ft", "in"} and written) or (named == {"ft"} and "in" in written):
        return Unit("in", "feet and inches")
    if len(named) == 1 and len(written) == len(in_cells) and named.isdisjoint(written):
        text = f"Header {quoted(title.text)} is over cells in {written[0]}: make them agree."
        raise input_error("table", text)
    if written and not named:
        return Unit("in" if "in" in written else written[0], "the cells")
    source, around = "the header", [m for line in context.prose for m in line.units]
    around = [mention for mention in around if mention.dimension == dimension]
    may_be_imperial = named == {"gal"} and not _SAYS_US.search(title.text)
    for mention in around:
        if mention.refused and (not named or (may_be_imperial and "imperial" in mention.unit)):
            asking.ask(key, f"The table is in {mention.unit}, by its title; {mention.refused}.")
    if dimension == "volume" and (doubt := _doubt_about_volumes(title, context)):
        asking.ask(key, doubt)
    in_a_column = {unit for words in context.beside for unit in words.named(dimension)}
    if not named and in_a_column:
        source = "a column"
    elif not named and not _has_a_strange_unit(title):
        source, named = "a title", {mention.unit for mention in around}
    named |= in_a_column
    if len(named) > 1:
        asking.ask(key, f"The {noun} could be in {listed(sorted(named), 'or')}: choose.")
    elif not named and (strange := _strange_unit_around(dimension, context)):
        asking.ask(key, f"The unit {quoted(strange)} is not known: say what the {noun} are in.")
    elif not named and (title.unknown or title.units) and not _A_CARS_NAME.fullmatch(title.text):
        asking.ask(key, f"Header {quoted(title.text)} names no known unit for the {noun}.")
    return Unit(min(named), source) if len(named) == 1 else None


def _strange_unit_around(dimension: str, context: Context) -> str:
    nouns = (
        ("volume", "liquid") if dimension == "volume" else ("outage", "innage", "level", "reading")
    )
    found = [words.text for words in context.beside if words.unknown]
    return next(filter(None, found + [strange_unit(line, *nouns) for line in context.prose]), "")


def _doubt_about_volumes(title: Heading, context: Context) -> str:
    """Words that may change a unit which is named: "Gallons (UK)", or "in thousands"."""
    if any(_scales(line) for line in context.prose):
        return "A title gives the volumes in multiples of their unit."
    if title.named("volume") <= {"gal"} and not _SAYS_US.search(title.text):
        for line in (title, *context.prose):
            if line.says("british") and not line.named("volume") - {"gal"}:
                return f"{quoted(line.text)} may mean imperial gallons, which are not taken."
    for word in _SHORT_REMARK.findall(title.text) if title.named("volume") else ():
        remark = heading(word)
        if not remark.said and not remark.named("volume"):
            return f"{quoted(word)} in header {quoted(title.text)} may change the volumes' unit."
    return ""


def _scales(line: Heading) -> bool:
    return bool(line.named("volume")) and (line.says("scaled") or "x 1000" in line.text)


def _has_a_strange_unit(title: Heading) -> bool:
    """An unknown word in brackets, or beside a word that we know, may be a unit."""
    return bool(title.unknown) and (title.says("volume", "reading", "level") or "(" in title.text)


def _by_capacity(title: Heading, figures: list[Figure], context: Context) -> Unit | None:
    """A title such as "1000 bbl tank" tells the unit in which the table reaches that size."""
    top, found = max(figure.volume for figure in figures), set()
    for line in (title, *context.prose):
        for text, mention in line.sizes:
            if mention.dimension == "volume" and not mention.refused and (size := rough(text)):
                sizes = {u: convert(size, mention.unit, u) for u in ("gal", "bbl", "L", "m³")}
                found |= {unit for unit, full in sizes.items() if abs(top - full) <= full / 12}
    return Unit(found.pop(), "the capacity in a title") if len(found) == 1 else None


def _assumed(
    dimension: str,
    usual: str,
    beside: Unit | None,
    series: Series,
    context: Context,
    asking: ImportAnswers,
) -> Unit:
    """The usual unit, unless anything in the file hints at another."""
    system, hints = system_of(usual), []
    if beside and system_of(beside.name) != system:
        hints.append(f"the readings are in {beside.name}")
    title = series.volume if dimension == "volume" else series.reading
    for line in (title, *context.prose, context.name):
        mentions = [*line.units, *(mention for _, mention in line.sizes)]
        for each in (m for m in mentions if m.dimension == dimension):
            is_a_length_of_ours = each.counted and dimension == "length"
            if each.unit != usual and not (is_a_length_of_ours and system_of(each.unit) == system):
                hints.append(f"{quoted(line.text)} names {each.unit}")
        if line.says("metric") and system == "us":
            hints.append(f"{quoted(line.text)} says metric")
        if dimension == "volume" and any(m.dimension == "weight" for m in line.units):
            hints.append(f"{quoted(line.text)} names a weight")
    if hints:
        asking.ask(_KEYS[dimension], f"The {_NOUNS[dimension]} name no unit, and {hints[0]}.")
    return Unit(usual, ASSUMED)


def judge_size(
    rows: list[tuple[Decimal, Decimal]], length: Unit, volume: Unit, asking: ImportAnswers
) -> None:
    """Ask about units that make no tank. A table may cover only a part of its tank's height."""
    most, least = max(v for _, v in rows), min(v for _, v in rows)
    litres = float(convert(most, volume.name, "L"))
    span = float(convert(rows[-1][0] - rows[0][0], length.name, "mm"))
    shape = span * float(most / (most - least)) / 100 / litres ** (1 / 3)
    is_partial = least > most / 2
    text = (
        f"{format_amount(most, volume.name, 2)}, with readings up to {format_amount(rows[-1][0], length.name)}, "
        "is not like a tank"
    )
    assumed = [
        name for name, unit in (("length", length), ("volume", volume)) if unit.why == ASSUMED
    ]
    is_slender = shape > _LIKELY_SHAPE[1] and not is_partial
    is_odd = shape < _LIKELY_SHAPE[0] or is_slender or span > _TALLEST_MM or litres < _LEAST_LITRES
    if assumed and is_odd:
        for name in assumed:
            asking.ask(_KEYS[name], f"The {_NOUNS[name]} name no unit, and {text}.")
    elif volume.why != _CHOSEN and litres < _LEAST_LITRES and shape > 4 and not is_partial:
        asking.ask(_KEYS["volume"], f"{text}: confirm the volumes' unit.")
    elif shape < _POSSIBLE_SHAPE[0] or (shape > _POSSIBLE_SHAPE[1] and not is_partial):
        asking.report.notes.append(f"{text}: check the units.")
    asking.report.check()
    if assumed:
        nouns = listed([_NOUNS[name] for name in assumed])
        taken = listed([spelled(unit.name) for unit in (length, volume) if unit.why == ASSUMED])
        asking.report.notes.append(f"The {nouns} name no unit, so they were read in {taken}.")
