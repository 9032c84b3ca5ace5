"""The columns that name a load, where headers alone do not tell, and those that are lacking."""

import re
from itertools import pairwise

from gaugebook.batch.block import LoadBlock, MappedColumn, noun
from gaugebook.batch.load_columns import (
    ANSWERS,
    COLUMNS,
    GAUGES,
    QUANTITIES,
    UNIT_COLUMNS,
    VESSELS,
    LoadColumn,
)
from gaugebook.batch.options import FIELD, header_key
from gaugebook.importing.load_headers import look_up_choice
from gaugebook.importing.questions import Question, join_in_sentence
from gaugebook.jobs.context import JobContext
from gaugebook.products.names import find_product
from gaugebook.values.errors import InputError, quoted
from gaugebook.values.vocabulary import look_up_unit

_BY_DIMENSION = {dimension: name for name, dimension in UNIT_COLUMNS.items()} | {
    "density": "density_unit"
}
# Terminals use these headers for other things too, such as a ship's name.
_LOOSE = ("vessel", "movement", "billed")
_MOST_NAMED = 12


def is_a_product(text: str, context: JobContext) -> bool:
    try:
        return bool(find_product(text, context.products if len(text) < 200 else ()))
    except InputError:
        return False


def choice_of(name: str, text: str) -> str:
    """A cell of a column of choices, in the field's own word if the vocabulary has it."""
    return look_up_choice(text, name) or text


def refine(block: LoadBlock, context: JobContext) -> None:
    _product(block, context)
    for use in block.having("units"):
        _unit_column(block, use)
    for use in block.having(*_LOOSE):
        if not use.chosen and not any(_is_a_choice(use.field, text) for text in set(use.texts())):
            use.drop(f"it holds no {noun(use.field)} that a ticket has")
    for use in block.having("date"):
        is_loose = use.words.bare_text not in ("date", "loaddate") and not use.chosen
        if is_loose and use.texts() and all(map(_is_a_day, use.texts())):
            use.drop("it holds no dates")
            if any(each.words.bare_text == "month" for each in block.uses):
                block.ask(use, f"Column {use.name} is part of a date: write it in one column.")
    _vessel(block)
    _side_by_side(block)


def _is_a_day(text: str) -> bool:
    return text.isalpha() or len(text) < 4


def _side_by_side(block: LoadBlock) -> None:
    """Choosing between such twins would lose half of the loads."""
    vessels, quantities = block.having(*VESSELS), block.having(*QUANTITIES)
    for first, second in pairwise(vessels):
        between = {use.title for use in quantities if first.index < use.index < second.index}
        is_repeated = any(use.title in between for use in quantities if use.index > second.index)
        if first.title == second.title and is_repeated and first.cells != second.cells:
            text = f"Column {second.name} starts a second list of loads: move it under the first."
            block.ask(second, text)


def _is_a_choice(name: str, text: str) -> bool:
    try:
        return bool(COLUMNS[name].parse_choice(choice_of(name, text)))
    except InputError:
        return False


def _product(block: LoadBlock, context: JobContext) -> None:
    """A column of codes gives way to one of names, whatever its header."""

    def names(use: MappedColumn) -> int:
        return sum(is_a_product(text, context) for text in list(set(use.texts()))[:30])

    headed = block.having("product")
    if chosen := [use for use in headed if use.chosen]:
        keep = chosen[0]
    elif headed and names(best := max(headed, key=lambda use: (names(use), use.outright))):
        keep = best
    else:
        others = [use for use in block.uses if not use.chosen and use.field in ("", "grade")]
        named = [use for use in others if 2 * names(use) > min(30, len(set(use.texts())))]
        named = [use for use in named if set(use.words.unknown_words) <= {"type", "kind", "stock"} or
                 (not headed and not use.words.unknown_words[1:])]  # fmt: skip
        if len(named) == 1:
            (keep := named[0]).read_as("product", "it holds the names of products")
            block.notes.append(f"Column {keep.name} is read as the product.")
        elif headed:
            keep = max(headed, key=lambda use: (not use.says("number"), use.outright))
        else:
            return
    for use in headed:
        if use is keep:
            continue
        pairs = zip(map(str, keep.cells), map(str, use.cells), strict=True)
        both = {pair for pair in pairs if all(is_a_product(text, context) for text in pair)}
        ids = ({find_product(text, context.products)[0] for text in pair} for pair in both)
        if not chosen and any(len(each) > 1 for each in ids):
            block.ask(
                keep, f"Columns {keep.name} and {use.name} name different products.", "Product"
            )
        use.drop(f"the product is read from {keep.name}")


def _unit_column(block: LoadBlock, use: MappedColumn) -> None:
    texts = set(use.texts())
    dimensions = {found.dimension for text in texts if (found := look_up_unit(text))}
    left = block.uses[use.index - 1] if use.index else None
    if len(dimensions) == 1 and (dimension := min(dimensions)) in _BY_DIMENSION:
        is_beside = left is not None and left.field != "" and COLUMNS[left.field].kind == dimension
        if dimension not in ("volume", "weight") or (dimension == "weight" and is_beside):
            use.read_as(_BY_DIMENSION[dimension], f"it holds units of {dimension}")
    elif (
        texts and use.words.bare_text == "unit" and not use.chosen and all(map(_is_a_number, texts))
    ):
        if block.having(*VESSELS):
            use.drop("it holds numbers, and no units")
        else:
            use.read_as("car", "it holds numbers, and no units")


def _is_a_number(text: str) -> bool:
    """A vehicle's, as "T-12" is. "M3" and "L15" are units."""
    return text.isdigit() or bool(re.search(r"[- ][0-9]|[0-9]{3}", text))


def _vessel(block: LoadBlock) -> None:
    carried = [use for use in block.having("car", "truck") if use.texts()]
    for tank in block.having("tank") if carried else ():
        if not tank.chosen:
            tank.drop(f"the load is in {carried[0].name}")
    for marks, after in pairwise(block.uses):
        is_bare = after.words.tags == {"number"} and after.words.is_understood and not after.chosen
        if marks.field == "car" and is_bare and all(map(str.isalpha, marks.texts())):
            after.read_as("car", "it follows the car's initial")
    for marks, numbers in pairwise(block.having("car")):
        are_letters = all(text.isalpha() for text in marks.texts()) and marks.texts()
        if are_letters and not marks.chosen and any(map(str.isdigit, numbers.texts())):
            marks.read_as("car_initial", "it holds letters, and the next column numbers")
    for initial in block.having("car_initial"):
        beside = block.uses[initial.index + 1 : initial.index + 2]
        if beside and beside[0].words.tags == {"number"} and not beside[0].chosen:
            beside[0].read_as("car", "it follows the car's initial")
        cars = [use for use in block.having("car") if any(t.isdigit() for t in use.texts())]
        if cars and (
            initial.words.bare_text != "initials" or abs(cars[0].index - initial.index) == 1
        ):
            cars[0].partner = initial
        elif not block.having("car") and any(t[-1].isdigit() for t in initial.texts()):
            initial.read_as("car", "it holds whole marks")
        else:
            initial.drop("no column of bare car numbers goes with it")


def ask_for_the_missing(block: LoadBlock, given: set[str]) -> None:
    """`given` are the fields that every row has from elsewhere."""
    wanted = {"product": ("product",), "volume": QUANTITIES, "temperature": ("temperature",)}
    asked = {choice.split(" (")[0] for each in block.questions for choice in each.choices}
    for name, fields in wanted.items():
        if (
            block.having(*fields)
            or name in given
            or not asked.isdisjoint(COLUMNS[f].label for f in fields)
        ):
            continue
        if (
            name == "temperature"
            and block.having(*QUANTITIES)
            and not block.having("volume", *GAUGES)
        ):
            continue  # Some products are ticketed by weight alone. The others' rows will say so.
        free = [use for use in block.uses if use.field in ("", "density_temperature", *ANSWERS)]
        likely = [use for use in free if bool(block.values(use)) == (name != "product")]
        text = f"No column is read as the {name}."
        if name == "volume" and (weight := block.first("weight_in_air")):
            label = LoadColumn("net_weight", weight.unit).label
            block.ask(weight, f"Is column {weight.name} the load's net weight?", label)
            continue
        if name == "volume" and (net := block.first("net_volume", "net")):
            text += f" Column {net.name} is net, and a net volume is never corrected again."
        titles = [quoted(use.title, 20) for use in block.uses if use.title][:_MOST_NAMED]
        text += (
            f" The headers are {join_in_sentence(titles)}."
            if titles and not block.questions
            else ""
        )
        place = "HEADER" if titles else "column LETTER"
        flag = f'--map "{place}={name}"' + (" or --product NAME" if name == "product" else "")
        choices = {header_key(use.key): f"Column {use.name}" for use in likely if use.texts()}
        block.questions.append(Question(FIELD + name, text, flag, choices))
