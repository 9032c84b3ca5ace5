"""What a table's own figures show: rows out of order, gaps, typos, and a second set of units."""

from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from gaugebook.values.errors import refuse
from gaugebook.values.fields import amount
from gaugebook.values.numbers import places_of, show
from gaugebook.values.units import convert


class Point(NamedTuple):
    reading: Decimal
    volume: Decimal
    row: int


class Curve(NamedTuple):
    """Points in rising order of reading, and their units."""

    points: list[Point]
    length: str
    volume: str


def first_difference(curve: Curve, other: Curve, same_readings: bool) -> str:
    """Where two curves part by more than their rounding, or "" if they are one."""
    points, compared = curve.points, 0
    grain = convert(_grain([p.volume for p in other.points]), other.volume, curve.volume)
    grain += _grain([p.volume for p in points])
    slack = convert(_grain([p.reading for p in other.points]), other.length, curve.length)
    slack = Decimal(0) if same_readings else max(slack, _grain([p.reading for p in points])) / 2
    for point in other.points if len(points) > 1 else ():
        reading = convert(point.reading, other.length, curve.length)
        if not points[0].reading - slack <= reading <= points[-1].reading + slack:
            continue
        at = bisect_left(points, reading, key=lambda each: each.reading)
        at = min(max(at, 1), len(points) - 1)
        a, b = points[at - 1], points[at]
        slope = (b.volume - a.volume) / (b.reading - a.reading)
        ours = a.volume + slope * (reading - a.reading)
        between = min(abs(reading - a.reading), abs(b.reading - reading))
        allowed = (
            grain + ours / 2000 + abs(slope) * min(slack + between / 2, 2 * between + slack / 50)
        )
        compared += 1
        if abs(convert(point.volume, other.volume, curve.volume) - ours) > allowed:
            theirs = (
                f"{amount(point.volume, other.volume)} at {amount(point.reading, other.length)}"
            )
            return f"row {point.row} has {theirs}, against {amount(ours, curve.volume, 2)}"
    return "" if compared > len(other.points) // 2 else "they cover different readings"


def _grain(values: list[Decimal]) -> Decimal:
    """The last digit that a column is written to."""
    return Decimal(1).scaleb(-max(map(places_of, values), default=0))


def check_order(points: list[Point], length: str, volume: str) -> bool:
    """Whether the volumes fall as the readings rise. One that runs backwards is refused."""
    changes = [b.volume - a.volume for a, b in pairwise(points)]
    if not any(changes):
        raise refuse("table", "A capacity table needs at least 2 rows with different volumes.")
    sign = 1 if sum((change > 0) - (change < 0) for change in changes) > 0 else -1

    def named(p: Point) -> str:
        return f"{p.row} ({amount(p.reading, length)}, {amount(p.volume, volume)})"

    for i, (a, b) in enumerate(pairwise(points)):
        if a.reading == b.reading:
            raise refuse("table", f"Capacity table rows {named(a)} and {named(b)} disagree.")
        if sign * changes[i] < 0:
            # The row at fault is the one without which the table is in order.
            after = points[i + 2] if i + 2 < len(points) else a
            bad, other = (b, a) if sign * (after.volume - a.volume) >= 0 else (a, b)
            text = f"Capacity table row {named(bad)} runs backwards against row {named(other)}."
            raise refuse("table", text)
    return sign < 0


def gaps(points: list[Point], unit: str) -> Iterator[tuple[Decimal, Decimal, str]]:
    """A step well above those on both sides. A table may change its step for good."""
    steps = [b.reading - a.reading for a, b in pairwise(points)]
    for i, size in enumerate(steps if len(steps) > 3 else ()):
        sides = [min(side) for side in (steps[max(0, i - 2) : i], steps[i + 1 : i + 3]) if side]
        if size > max(sides) * Decimal("1.75"):
            a, b = points[i : i + 2]
            span = f"{show(a.reading)} and {amount(b.reading, unit)}"
            yield a.reading, b.reading, f"Row {b.row} follows a gap: no rows between {span}."


def typos(points: list[Point], length: str, unit: str) -> Iterator[tuple[Decimal, Decimal, str]]:
    """A volume that sticks out from a curve which its neighbours follow."""
    triples = list(zip(points, points[1:], points[2:], strict=False))
    bumps = [
        b.volume
        - a.volume
        - (c.volume - a.volume) * (b.reading - a.reading) / (c.reading - a.reading)
        for a, b, c in triples
    ]
    for i, ((a, b, c), bump) in enumerate(zip(triples, bumps, strict=True)):
        beside = bumps[max(0, i - 1) : i] + bumps[i + 1 : i + 2]
        large = abs(bump) > max(Decimal(3), abs(c.volume - a.volume) / 25)
        if (
            large
            and beside
            and all(other * bump < 0 and abs(other) < abs(bump) for other in beside)
        ):
            text = (
                f"Row {b.row} is a likely typo: {amount(b.volume, unit)} at "
                f"{amount(b.reading, length)}, where its neighbours "
                f"suggest {show(b.volume - bump, 0)}."
            )
            yield a.reading, c.reading, text
