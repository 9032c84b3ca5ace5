"""Rows that read as loads, though something about them says that they may be none, or other."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cache

from gaugebook.batch.block import LoadBlock, MappedColumn, figure
from gaugebook.batch.load_columns import DENSITIES, QUANTITIES
from gaugebook.batch.rows import Rows
from gaugebook.importing.load_headers import cell_texts_for, tags_by_phrase
from gaugebook.products.names import parse_trade_name
from gaugebook.spreadsheets.cells import Cell, Sheet, text_of
from gaugebook.values.errors import quoted
from gaugebook.values.units import SYSTEMS
from gaugebook.values.vocabulary import fold, units_in

Found = Iterator[tuple[int, str]]
_ROUNDING = Decimal("0.0001")
_IN_A_UNIT = re.compile(r"\b(?:in|en|em) +([^,;.0-9\n]{1,30}3?)", re.IGNORECASE)
_A_DECIMAL = re.compile(r"[.,][0-9]")


def suspects(rows: Rows, system: str) -> Found:
    """Each doubt with its row's number. `system` is that of figures that name no unit."""
    for block in rows.blocks:
        yield from _cancelled(rows, block)
        yield from _unlike_the_others(rows, block)
        yield from _sums_at_the_ends(rows.sheet, block)
        yield from _remarked(rows.sheet, block, system)


def loads_above(block: LoadBlock) -> list[str]:
    """Sorting a sheet with its header in the range leaves loads above the header."""
    quantity, names = block.first(*QUANTITIES), block.having("product", "car", "truck")
    found = []
    for number, texts in block.above if quantity else ():
        row: list[Cell] = [*texts]
        is_named = any(
            parse_trade_name(text) if use.field == "product" else text[-1:].isdigit()
            for use in names
            for text in texts[use.index : use.index + 1]
        )
        if quantity and is_named and figure(row, quantity.index, block.mark):
            found.append(f"Row {number} is like a load, but stands above the header: not read.")
    return found


def _cell(sheet: Sheet, number: int, use: MappedColumn) -> Cell:
    row = sheet.rows[number - 1]
    return row[use.index] if use.index < len(row) else ""


def _cancelled(rows: Rows, block: LoadBlock) -> Found:
    sheet, void = rows.sheet, {cell for cell, kind in rows.marks.items() if kind == "void"}
    for number in block.numbers if void else ():
        for cell in void.intersection(sheet.rows[number - 1]):
            yield number, f"The row is marked {quoted(text_of(cell))}."
    unticked = {"", *cell_texts_for("no"), *cell_texts_for("blank")}
    for use in block.uses:
        is_a_flag = fold(use.title).rstrip("? ") in cell_texts_for("void") and not use.chosen
        for number in block.numbers if is_a_flag else ():
            if fold(text_of(_cell(sheet, number, use))) not in unticked:
                yield number, f"The row is marked in column {use.name}."
    for number in block.numbers if sheet.struck_through else ():
        if struck := [
            use for use in block.order if (number - 1, use.index) in sheet.struck_through
        ]:
            yield number, f"The row is struck through in column {struck[0].name}."


def _unlike_the_others(rows: Rows, block: LoadBlock) -> Found:
    """Words where the other rows have a car's mark are more often a label than a name."""
    worded = [n for n in rows.worded if rows.sums.block_of.get(n) is block]
    for number in worded if 3 * len(worded) <= len(block.numbers) else ():
        yield number, f"{quoted(rows.worded[number])} is unlike the other marks: is this a load?"


def _sums_at_the_ends(sheet: Sheet, block: LoadBlock) -> Found:
    """Two loads may well add up to a third, so that counts only under another kind of name."""
    quantity, vessel = block.first(*QUANTITIES), block.first("car", "truck", "tank")
    if not quantity or len(block.numbers) < 3:
        return
    for number, *others in (block.numbers, block.numbers[::-1]):
        whole = left = figure(sheet.rows[number - 1], quantity.index, block.mark) or Decimal(0)
        for other in others:
            left -= figure(sheet.rows[other - 1], quantity.index, block.mark) or 0
            if left < -whole * _ROUNDING:
                break
        if not whole or abs(left) > whole * _ROUNDING:
            continue
        names = [text_of(_cell(sheet, n, vessel)) for n in (number, others[0])] if vessel else []
        if len(others) > 2 or len({name.rstrip("0123456789") for name in names}) > 1:
            yield number, "The row is the sum of all the others: is it a total?"


@cache
def _a_density() -> re.Pattern[str]:
    known = tags_by_phrase("words", "other") | tags_by_phrase("words", "english")
    words = [word for word, kind in known.items() if kind in ("density", "gravity", "sg", "api")]
    names = "|".join(r"\W*".join(word.split()) for word in words if word not in ("rd", "den"))
    size = r"(?:[01]?[.,][0-9]{3,5}|[0-9]{1,4}[.,][0-9]{1,2})(?![0-9]|[.,][0-9])"
    return re.compile(rf"\b(?:{names})\b[^,;]{{0,16}}?(?<![0-9.,]){size}|{size}\W*(?:{names})\b")


def _remarked(sheet: Sheet, block: LoadBlock, system: str) -> Found:
    """A density or a unit that is written among a row's remarks is not read."""
    for use in block.uses:
        is_free = use.field == "remarks" or (not use.column and use.why == "it holds text")
        if not is_free or use.outright:
            continue
        x = use.index
        cells = {row[x] for number in block.numbers if x < len(row := sheet.rows[number - 1])}
        texts = [cell for cell in cells if isinstance(cell, str)]
        named = set(_IN_A_UNIT.findall("\n".join(texts)))
        said: dict[str, str] = {}
        if units := {words for words in named if _is_another_unit(words, block, system)}:
            said = {text: "unit" for text in texts if units.intersection(_IN_A_UNIT.findall(text))}
        for text in filter(_A_DECIMAL.search, texts):
            if _a_density().search(fold(text[:300])):
                said.setdefault(text, "density")
        for number in block.numbers if said else ():
            text = text_of(_cell(sheet, number, use))
            is_given = any(_cell(sheet, number, each) != "" for each in block.having(*DENSITIES))
            if text in said and not (said[text] == "density" and is_given):
                yield number, f"Column {use.name} has a {said[text]}, not used: {quoted(text)}."


def _is_another_unit(words: str, block: LoadBlock, system: str) -> bool:
    unit = next((each for each in units_in(words) if each.sure and not each.start), None)
    if not unit or unit.dimension not in ("volume", "temperature"):
        return False
    use = block.first(unit.dimension)
    if not use or block.having("units", f"{unit.dimension}_unit"):
        return False
    return unit.unit != (use.unit or getattr(SYSTEMS[system], unit.dimension))
