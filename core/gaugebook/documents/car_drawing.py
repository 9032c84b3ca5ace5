"""A car's cross-section with its level and its limit. It is a picture, not a measurement."""

import math
from decimal import Decimal
from typing import NamedTuple

from gaugebook.documents import svg
from gaugebook.documents.svg import Inks
from gaugebook.gauging.plan import LoadPlan
from gaugebook.gauging.result import VolumeResult
from gaugebook.loads.load import FIELDS, vessel_of
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import DecimalMark, localize, rounded


class Section(NamedTuple):
    capacity: Decimal
    limit: Decimal
    level: Decimal | None
    level_name: str
    unit: str


def section_of(found: VolumeResult | LoadPlan) -> Section | None:
    load, limit = found.load, found.max_volume
    if load.capacity is None or limit is None or vessel_of(load) == "tank":
        return None
    unit = load.unit_of(FIELDS["capacity"])
    if isinstance(found, VolumeResult):
        return Section(load.capacity, limit, found.observed_volume, "Level", unit)
    target = found.target_volume and rounded(found.target_volume, 0, "down")
    return Section(load.capacity, limit, target, "Fill to", unit)


def depth_share(volume_share: float) -> float:
    """How deep a level cylinder is filled, as a share of its diameter.

    >>> round(depth_share(0.5), 6)
    0.5
    """
    low, high = 0.0, 2 * math.pi
    for _ in range(30):
        angle = (low + high) / 2
        if angle - math.sin(angle) < 2 * math.pi * volume_share:
            low = angle
        else:
            high = angle
    return (1 - math.cos(low / 2)) / 2


def section_svg(
    section: Section, width: int, height: int, decimal_mark: DecimalMark, inks: Inks
) -> str:
    radius = (height - 18) / 2
    cx, cy = radius + 14, radius + 12

    def height_of(volume: Decimal) -> float:
        return cy + radius - 2 * radius * depth_share(float(volume / section.capacity))

    def share(volume: Decimal) -> str:
        return f"{format_amount(volume / section.capacity * 100, '%', 1)} of capacity"

    shapes = [svg.box(cx - 11, cy - radius - 8, 22, 8, inks.muted)]
    limit = format_amount(rounded(section.limit, 0, "down"), section.unit)
    notes = [(f"Limit {limit}, {share(section.limit)}", inks.alarm, True)]
    if section.level is not None:
        y = height_of(section.level)
        half = math.acos(max(-1.0, min(1.0, (y - cy) / radius)))
        arc = [half * (i / 30 - 1) for i in range(61)]
        path = " ".join(
            f"{cx + radius * math.sin(a):.1f},{cy + radius * math.cos(a):.1f}" for a in arc
        )
        shapes.append(f'<polygon points="{path}" fill="{inks.accent}" fill-opacity="0.3"/>')
        shapes.append(svg.line([(cx - radius - 8, y), (cx + radius + 8, y)], inks.accent, 1.6))
        over = ": over the limit" if section.level > section.limit else ""
        level = f"{section.level_name} {format_amount(section.level, section.unit, 0)}"
        notes.append((f"{level}, {share(section.level)}{over}", inks.accent, False))
    shapes.append(svg.circle(cx, cy, radius, "none", inks.muted))
    y = height_of(section.limit)
    shapes.append(svg.line([(cx - radius - 8, y), (cx + radius + 8, y)], inks.alarm, 1.6, True))
    for row, (words, ink, dashed) in enumerate(notes):
        x, y = cx + radius + 28, cy - 10 + 22 * row
        shapes.append(svg.line([(x, y), (x + 22, y)], ink, 1.6, dashed))
        shapes.append(svg.text(x + 30, y + 4, localize(words, decimal_mark), inks.text, size=13))
    return svg.document(width, height, shapes)
