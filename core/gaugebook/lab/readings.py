"""Weighings that are possible, but more often a slip. These notices are for the bench alone."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from gaugebook.lab.equipment import Instrument
from gaugebook.lab.worksheet import Filling, cell
from gaugebook.values.numbers import places_of, plain, show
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
            text = f"{group.capitalize()} {row} has arms that differ by {show(apart)} cm."
            yield bench(f"{text} Level arms are within 0.5 cm.", cell(group, row, "right").name)
    weights = [
        (cell(group, row, column), weight)
        for row, filling in rows
        for column, weight in (("empty", filling.empty), ("filled", filling.filled))
    ]
    if short := [(field, weight) for field, weight in weights if places_of(weight) < _DECIMALS]:
        field, weight = short[0]
        more = f", and so have {len(short) - 1} more" if len(short) > 1 else ""
        text = f"{field.label} {plain(weight)} g has fewer than 4 decimals{more}."
        yield bench(f"{text} The method weighs to 0.1 mg.", field.name)
    if heavy := [(row, filling) for row, filling in rows if filling.empty > _HEAVIEST]:
        field = cell(group, heavy[0][0], "empty")
        text = f"{field.label} {show(heavy[0][1].empty)} g is over the 30 g that §6.1 allows."
        yield bench(text, field.name)
    for item in equipment:
        baths = [(cell(group, row, "temperature"), filling.bath) for row, filling in rows]
        readings = baths if item.kind == "thermometer" else weights
        if beyond := [(field, value) for field, value in readings if not item.covers(value)]:
            field, value = beyond[0]
            text = (
                f"{item.title} has corrections from {show(item.points[0][0])} to "
                f"{show(item.points[-1][0])} {item.unit}. For {show(value)} {item.unit} the "
                "nearest is used."
            )
            yield Notice(text, field=field.name)
