"""The columns of figures, where headers alone do not tell: by their values and neighbours."""

import re
from decimal import Decimal
from itertools import pairwise

from gaugebook.batch.block import LoadBlock
from gaugebook.batch.load_columns import DENSITIES, GAUGES, QUANTITIES, LoadColumn
from gaugebook.importing.load_headers import cell_texts_for, parse_header_words
from gaugebook.loads.water import FREE_WATER
from gaugebook.values.units import system_of
from gaugebook.values.vocabulary import fold, look_up_unit

_LEVELS = {"top": "temperature_top", "middle": "temperature", "bottom": "temperature_bottom"}


def refine(block: LoadBlock) -> None:
    _flags(block)
    _scale(block)
    _volume(block)
    _water(block)
    _gauge(block)
    _levels(block)
    _lettered_levels(block)
    _temperatures(block)
    _densities(block)


def _flags(block: LoadBlock) -> None:
    """A tick under "Net?" or "Metric" changes what the row's figures are."""
    for use in block.uses:
        is_of_figures = use.words.is_understood and use.words.has_tag("net", "corrected", "metric")
        texts = {fold(text) for text in use.texts()} if is_of_figures and not use.chosen else set()
        if texts & cell_texts_for("yes") and texts <= cell_texts_for("yes") | cell_texts_for("no"):
            use.drop("it could change the result")
            block.ask(use, f"Column {use.name} marks rows whose figures are on another basis.")


def _scale(block: LoadBlock) -> None:
    """A bill of lading's "Gross" and "Net" are volumes, and a scale ticket's are weights."""
    gross, tare, net = (block.first(name) for name in ("gross", "tare", "net"))
    has_reading = bool(block.having("volume", *GAUGES))
    if gross and not tare and not gross.chosen:
        net, unit = net or block.first("net_volume"), block.first("units", "volume_unit")
        spelled = [look_up_unit(text) for text in unit.texts()] if unit else []
        spelled += [each for t in gross.texts()[:20] for each in parse_header_words(t).size_units]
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


def _volume(block: LoadBlock) -> None:
    volumes, net = block.having("volume"), block.first("net_volume")
    for use in volumes:
        if use.chosen:
            continue
        if len(volumes) > 1 and set(block.values(use)) == {1}:
            use.drop("it counts one car a row")
        elif use.says("loaded", "when") and len(volumes) == 1 and block.having("opening_volume"):
            text = f"Column {use.name} stands beside a heel: is it all that the vessel now holds?"
            block.ask(use, text, LoadColumn("volume", use.unit).label)
        elif net and net.unit and not use.unit and block.is_near(net, use):
            use.read_as("volume", f"by its header, in the unit of {net.name}", unit=net.unit)
    for use in block.uses if volumes and not net else ():
        # A bill is for the net volume, unless it repeats the observed one.
        is_billed = use.words.has_tag("billed") and use.words.has_tag("volume", "quantity")
        is_billed &= not (
            use.column or use.chosen or use.words.unknown_words or use.words.has_tag("money")
        )
        if (
            is_billed
            and block.is_near(use, volumes[0])
            and any(a != b for a, b in block.pairs(use, volumes[0]))
        ):
            use.read_as("net_volume", "it is what was billed", unit=volumes[0].unit)
    for use in block.uses if block.having(*QUANTITIES) else ():
        # Which ton is meant matters little in a figure that is only compared.
        in_tons = (
            any(unit.unit == "tons" for unit in use.words.units) and not use.words.unknown_words
        )
        if in_tons and not use.chosen and use.words.tags <= {"net", "weight", "loaded"}:
            read = block.first("volume", "gross") or block.having(*QUANTITIES)[0]
            is_metric = bool(read.unit) and system_of(read.unit) == "si"
            use.read_as("weight_in_air", "by its header", unit="t" if is_metric else "short ton")


def _water(block: LoadBlock) -> None:
    """A gross observed volume is the total less the free water, which must not come off twice."""
    for prefix in ("", "opening_"):
        volumes = block.having(prefix + "volume")
        waters = [
            u for u in block.having(*(prefix + n for n in FREE_WATER)) if any(block.values(u))
        ]
        for use in volumes if waters else ():
            if use.chosen or use.says("total") or not (use.says("gross") and use.says("observed")):
                continue
            if any(other.says("total") for other in volumes):
                use.drop("it is the total less the free water")
            elif not waters[0].chosen:
                text = (
                    f"Column {use.name} is usually without the free water already. "
                    f"Is column {waters[0].name} still to come off it?"
                )
                block.ask(waters[0], text, LoadColumn(waters[0].field, waters[0].unit).label)


def _gauge(block: LoadBlock) -> None:
    for prefix in ("", "opening_"):
        gauges = block.having(*(prefix + name for name in GAUGES))
        for feet, inches in pairwise(gauges):
            is_a_pair = (feet.unit, inches.unit) == ("ft", "in") and inches.index == feet.index + 1
            if is_a_pair and all(value < 12 for value in block.values(inches)):
                feet.partner, inches.part_of = inches, f"Inches of {feet.name}"
                inches.drop("by its header")
        volume = block.first(prefix + "volume")
        for use in gauges if volume else ():
            cells = zip(use.cells, volume.cells if volume else (), strict=True)
            is_spare = use.texts() and all(b != "" for a, b in cells if a != "")
            if use.column and not use.chosen and is_spare:
                use.drop("the volume is given")


def _levels(block: LoadBlock) -> None:
    """Top and bottom together are temperatures, even where their headers do not say so."""
    bare = {
        min(use.words.tags): use
        for use in block.uses
        if not use.column
        and not use.chosen
        and use.words.is_understood
        and len(use.words.tags) == 1
    }
    if "bottom" in bare and ("top" in bare or block.having("temperature_top")):
        for level, name in _LEVELS.items():
            if level in bare:
                bare[level].read_as(name, "it is one of the levels")


def _lettered_levels(block: LoadBlock) -> None:
    """ "Temp T", "Temp M" and "Temp B" are levels. Numbered readings give way to their mean."""
    headed = [use for use in block.uses if use.words.has_tag("temperature") and not use.chosen]
    marks = [re.findall(r"\b[a-z1-9]\b|(?<=[a-z])[1-9]\b", use.title.lower()) for use in headed]
    if marks in ([["t"], ["m"], ["b"]], [["u"], ["m"], ["l"]]):
        for use, name in zip(headed, _LEVELS.values(), strict=True):
            use.read_as(name, "it is one of the levels")
    elif mean := next((use for use in block.having("temperature") if use.says("average")), None):
        for use in headed:
            if use.words.tags == {"temperature"} and "".join(use.words.unknown_words) in tuple(
                "12345"
            ):
                use.drop(f"their mean is in {mean.name}")


def _temperatures(block: LoadBlock) -> None:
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


def _densities(block: LoadBlock) -> None:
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
        is_in_pounds = is_bare and values and all(2 < value < 10 for value in values)
        if is_in_pounds or (is_relative and any(value < 2 for value in values)):
            use.drop("")
    densities = block.having(*DENSITIES)
    for use in block.having("density_temperature"):
        fixed = [
            each for each in densities if each.says("corrected") or (each.column and each.column.at)
        ]
        if not use.outright and len(fixed) == len(densities) and "density" not in block.facts:
            use.drop("no density goes with it")
