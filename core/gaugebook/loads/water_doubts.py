"""Water that is possible, but more often a slip."""

from collections.abc import Iterator
from decimal import Decimal

from gaugebook.loads.quantities import Quantities
from gaugebook.loads.water import FREE_WATER
from gaugebook.values.errors import Doubt
from gaugebook.values.fields import amount

_MOST_SEDIMENT = 3
_MOST_WATER = Decimal("0.05")


def water_doubts(q: Quantities) -> Iterator[Doubt]:
    load, unit = q.correction.load, q.correction.system.volume
    if load.sediment and load.sediment > _MOST_SEDIMENT:
        text = f"{amount(load.sediment, '%')} is a great deal of sediment and water"
        yield Doubt("sediment", f"{text}, which is seldom over {_MOST_SEDIMENT} %.")
    # A heel may be mostly water, so the gauging that counts is the fuller one.
    fuller = max(q.opening, q.closing, key=lambda g: g.observed) if q.opening and q.closing else q
    if (water := fuller.water) and water.volume > _MOST_WATER * fuller.observed:
        share = amount(water.volume / fuller.observed * 100, "%", 0)
        yield Doubt(
            water.field, f"{amount(water.volume, unit, 0)} of free water is {share} of it all."
        )
    if not (q.opening and q.closing):
        return
    for prefix, ours, other in (("", q.closing, q.opening), ("opening_", q.opening, q.closing)):
        is_blank = all(getattr(load, prefix + name) is None for name in FREE_WATER)
        if is_blank and ours.observed and other.water:
            side = "opening" if prefix else "closing"
            text = f"The {side} gauging has no free water, and the other has "
            text += f"{amount(other.water.volume, unit, 0)}. Enter 0 if there was none."
            yield Doubt(prefix + other.water.field.removeprefix("opening_"), text)
