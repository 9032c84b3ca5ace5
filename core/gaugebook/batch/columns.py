"""What each column is, where its header alone does not tell: by its values and its neighbours."""

import itertools
import re
from decimal import Decimal

from gaugebook.batch.block import Block, Use, noun
from gaugebook.batch.choices import FIELD, header_key
from gaugebook.files.headers import (
    ANSWERS,
    COLUMNS,
    DENSITIES,
    QUANTITIES,
    UNIT_COLUMNS,
    VESSELS,
    Column,
)
from gaugebook.files.load_words import meaning_of, words_in
from gaugebook.files.report import Question, listed
from gaugebook.jobs.context import Context
from gaugebook.loads.products import find_product
from gaugebook.values.errors import InputError, quoted
from gaugebook.values.unit_words import spelling_of
from gaugebook.values.units import system_of

GAUGES = ("gauge", "outage", "innage")
_BY_DIMENSION = {dimension: name for name, dimension in UNIT_COLUMNS.items()} | {
    "density": "density_unit"
}
# Terminals use these headers for other things too, such as a ship's name.
_LOOSE = ("vessel", "movement", "billed")
_MOST_NAMED = 12


def is_a_product(text: str, context: Context) -> bool:
    try:
        return bool(find_product(text, context.products if len(text) < 200 else ()))
    except InputError:
        return False


def choice_of(name: str, text: str) -> str:
    """A cell of a column of choices, in the field's own word if the vocabulary has it."""
    return meaning_of(text, name) or text


def refine(block: Block, context: Context) -> None:
    _product(block, context)
    for use in block.having("units"):
        _unit_column(block, use)
    for use in block.having(*_LOOSE):
        if not use.chosen and not any(_is_a_choice(use.field, text) for text in set(use.texts())):
            use.drop(f"it holds no {noun(use.field)} that a ticket has")
    _vessel(block)
    _scale(block)
    _volume(block)
    _gauge(block)
    _temperatures(block)
    _densities(block)


def _is_a_choice(name: str, text: str) -> bool:
    try:
        return bool(COLUMNS[name].choose(choice_of(name, text)))
    except InputError:
        return False


def _product(block: Block, context: Context) -> None:
    """A column of codes gives way to one of names, whatever its header."""

    def names(use: Use) -> int:
        return sum(is_a_product(text, context) for text in list(set(use.texts()))[:30])

    headed = block.having("product")
    if chosen := [use for use in headed if use.chosen]:
        keep = chosen[0]
    elif headed and names(best := max(headed, key=lambda use: (names(use), use.outright))):
        keep = best
    else:
        others = [use for use in block.uses if not use.chosen and use.field in ("", "grade")]
        named = [use for use in others if 2 * names(use) > min(30, len(set(use.texts())))]
        named = [use for use in named if set(use.words.unknown) <= {"type", "kind", "stock"} or
                 (not headed and not use.words.unknown[1:])]  # fmt: skip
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


def _unit_column(block: Block, use: Use) -> None:
    texts = set(use.texts())
    dimensions = {found.dimension for text in texts if (found := spelling_of(text))}
    left = block.uses[use.x - 1] if use.x else None
    if len(dimensions) == 1 and (dimension := min(dimensions)) in _BY_DIMENSION:
        is_beside = left is not None and left.field != "" and COLUMNS[left.field].kind == dimension
        if dimension not in ("volume", "weight") or (dimension == "weight" and is_beside):
            use.read_as(_BY_DIMENSION[dimension], f"it holds units of {dimension}")
    elif texts and use.words.rest == "unit" and not use.chosen and all(map(_is_a_number, texts)):
        if block.having(*VESSELS):
            use.drop("it holds numbers, and no units")
        else:
            use.read_as("car", "it holds numbers, and no units")


def _is_a_number(text: str) -> bool:
    """A vehicle's, as "T-12" is. "M3" and "L15" are units."""
    return text.isdigit() or bool(re.search(r"[- ][0-9]|[0-9]{3}", text))


def _vessel(block: Block) -> None:
    carried = [use for use in block.having("car", "truck") if use.texts()]
    for tank in block.having("tank") if carried else ():
        if not tank.chosen:
            tank.drop(f"the load is in {carried[0].name}")
    for initial in block.having("car_initial"):
        after = block.uses[initial.x + 1 : initial.x + 2]
        if after and after[0].words.said == {"number"} and not after[0].chosen:
            after[0].read_as("car", "it follows the car's initial")
        cars = [use for use in block.having("car") if any(t.isdigit() for t in use.texts())]
        if cars and (initial.words.rest != "initials" or abs(cars[0].x - initial.x) == 1):
            cars[0].partner = initial
        elif not block.having("car") and any(t[-1].isdigit() for t in initial.texts()):
            initial.read_as("car", "it holds whole marks")
        else:
            initial.drop("no column of bare car numbers goes with it")


def _scale(block: Block) -> None:
    """A bill of lading's "Gross" and "Net" are volumes, and a scale ticket's are weights."""
    gross, tare, net = (block.first(name) for name in ("gross", "tare", "net"))
    has_reading = bool(block.having("volume", *GAUGES))
    if gross and not tare and not gross.chosen:
        net, unit = net or block.first("net_volume"), block.first("units", "volume_unit")
        spelled = [spelling_of(text) for text in unit.texts()] if unit else []
        spelled += [each for t in gross.texts()[:20] for each in words_in(t).sizes]
        in_volumes = any(each and each.dimension == "volume" for each in spelled)
        is_bare = not gross.says("weight", "scale")
        if is_bare and (in_volumes or (net and block.is_near(net, gross))):
            gross.read_as("volume", "it has no tare, and its figures are volumes")
        elif is_bare and gross.texts() and not block.having("net_weight"):
            text = f"Column {gross.name} has no tare beside it: is it a volume?"
            block.ask(gross, text, "Volume (gal)", "Volume (L)")
        elif not block.having("net_weight") or has_reading:
            gross.drop("there is no tare")
    elif tare and not gross and not tare.chosen and has_reading:
        tare.drop("there is no gross weight")
    for use in block.having("net_weight"):
        # Beside a volume it is most often the file's own answer, and no scale's.
        is_weighed = use.says("scale") or use.title == "net_weight"
        use.checks = not is_weighed and bool(block.having("volume", "gross", *GAUGES))


def _volume(block: Block) -> None:
    volumes, net = block.having("volume"), block.first("net_volume")
    for use in volumes:
        if use.chosen:
            continue
        if len(volumes) > 1 and set(block.values(use)) == {1}:
            use.drop("it counts one car a row")
        elif use.says("loaded", "when") and len(volumes) == 1 and block.having("opening_volume"):
            text = f"Column {use.name} stands beside a heel: is it all that the vessel now holds?"
            block.ask(use, text, Column("volume", use.unit).label)
        elif net and net.unit and not use.unit and block.is_near(net, use):
            use.read_as("volume", f"by its header, in the unit of {net.name}", unit=net.unit)
    for use in block.uses if block.having(*QUANTITIES) else ():
        # Which ton is meant matters little in a figure that is only compared.
        in_tons = any(unit.unit == "tons" for unit in use.words.units) and not use.words.unknown
        if in_tons and not use.chosen and use.words.said <= {"net", "weight", "loaded"}:
            read = block.first("volume", "gross") or block.having(*QUANTITIES)[0]
            is_metric = bool(read.unit) and system_of(read.unit) == "si"
            use.read_as("weight_in_air", "by its header", unit="t" if is_metric else "short ton")


def _gauge(block: Block) -> None:
    for prefix in ("", "opening_"):
        gauges = block.having(*(prefix + name for name in GAUGES))
        for feet, inches in itertools.pairwise(gauges):
            is_a_pair = (feet.unit, inches.unit) == ("ft", "in") and inches.x == feet.x + 1
            if is_a_pair and all(value < 12 for value in block.values(inches)):
                feet.partner, inches.part_of = inches, f"Inches of {feet.name}"
                inches.drop("by its header")
        volume = block.first(prefix + "volume")
        for use in gauges if volume else ():
            cells = zip(use.cells, volume.cells if volume else (), strict=True)
            is_spare = use.texts() and all(b != "" for a, b in cells if a != "")
            if use.column and not use.chosen and is_spare:
                use.drop("the volume is given")


def _temperatures(block: Block) -> None:
    plain = block.having("temperature")
    observed = [use for use in plain if use.says("observed") and not use.chosen]
    is_a_run_ticket = any(use.column and use.column.is_observed for use in block.uses)
    is_a_run_ticket &= not block.having("density_temperature")
    if is_a_run_ticket and len(plain) > len(observed) == 1:
        observed[0].read_as("density_temperature", "it goes with the observed gravity")
    for prefix in ("", "opening_"):
        name = prefix + "temperature"
        levels, middles = block.having(name + "_top", name + "_bottom"), block.having(name)
        if not levels or any(use.chosen for use in middles):
            continue
        if middle := next((use for use in middles if use.says("middle")), None):
            for use in middles:
                if use is not middle and use.says("average"):
                    use.drop("the mean is taken of top, middle and bottom")
        elif middles and all(use.says("average") for use in middles):
            for use in levels:
                if not use.chosen:
                    use.drop(f"their mean is in {middles[0].name}")


def _densities(block: Block) -> None:
    for use in block.having("gravity"):
        values = block.values(use)
        if all(Decimal("0.6") <= value <= Decimal("1.3") for value in values):
            use.read_as("specific_gravity", "by its header and the size of its figures")
        elif all(10 <= value <= 100 for value in values):
            use.read_as("api", "by its header and the size of its figures")
        else:
            use.drop("")
    for use in block.having("density"):
        is_relative = use.says("relative") and not use.unit and not use.chosen
        is_bare = not (use.unit or use.outright or block.having("density_unit"))
        values = block.values(use) if all(text[-1].isdigit() for text in use.texts()) else []
        is_on_another_scale = is_bare and values and all(2 < value < 100 for value in values)
        if is_on_another_scale or (is_relative and any(value < 2 for value in values)):
            use.drop("")
    densities = block.having(*DENSITIES)
    for use in block.having("density_temperature"):
        fixed = [
            each for each in densities if each.says("corrected") or (each.column and each.column.at)
        ]
        if not use.outright and len(fixed) == len(densities) and "density" not in block.facts:
            use.drop("no density goes with it")


def ask_for_the_missing(block: Block, given: set[str]) -> None:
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
            label = Column("net_weight", weight.unit).label
            block.ask(weight, f"Is column {weight.name} the load's net weight?", label)
            continue
        if name == "volume" and (net := block.first("net_volume", "net")):
            text += f" Column {net.name} is net, and a net volume is never corrected again."
        titles = [quoted(use.title, 20) for use in block.uses if use.title][:_MOST_NAMED]
        text += f" The headers are {listed(titles)}." if titles and not block.questions else ""
        place = "HEADER" if titles else "column LETTER"
        flag = f'--map "{place}={name}"' + (" or --product NAME" if name == "product" else "")
        choices = {header_key(use.key): f"Column {use.name}" for use in likely if use.texts()}
        block.questions.append(Question(FIELD + name, text, flag, choices))
