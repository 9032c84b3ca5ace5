"""Draws a car's cross-section with its liquid level and its fill limit.

The drawing is only an illustration. Nothing is measured from it.
"""

import math
from decimal import Decimal
from typing import NamedTuple

from gaugebook.documents import svg
from gaugebook.documents.svg import DrawingColors
from gaugebook.gauging.plan import LoadPlan
from gaugebook.gauging.result import VolumeResult
from gaugebook.loads.load import FIELDS, vessel_of
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import DecimalMark, localize, rounded


class CarCrossSection(NamedTuple):
    """The volumes to draw, all in `unit`. `level` is the volume gauged, or the one to fill to."""

    capacity: Decimal
    limit: Decimal
    level: Decimal | None
    level_label: str
    unit: str


def make_cross_section(result: VolumeResult | LoadPlan) -> CarCrossSection | None:
    """Return what to draw, or None for a storage tank or if the capacity or limit is unknown."""
    load, limit = result.load, result.max_volume
    if load.capacity is None or limit is None or vessel_of(load) == "tank":
        return None
    unit = load.unit_of(FIELDS["capacity"])
    if isinstance(result, VolumeResult):
        return CarCrossSection(load.capacity, limit, result.observed_volume, "Level", unit)
    target = result.target_volume
    if target:
        target = rounded(target, 0, "down")
    return CarCrossSection(load.capacity, limit, target, "Fill to", unit)


def cross_section_svg(
    section: CarCrossSection,
    width: int,
    height: int,
    decimal_mark: DecimalMark,
    colors: DrawingColors,
) -> str:
    """Draw the cross-section as SVG, with a legend to its right."""
    radius = (height - 18) / 2
    center_x, center_y = radius + 14, radius + 12

    def y_of(volume: Decimal) -> float:
        return center_y + radius - 2 * radius * _depth_fraction(float(volume / section.capacity))

    def line_across(y: float, color: str, dashed: bool) -> str:
        ends = [(center_x - radius - 8, y), (center_x + radius + 8, y)]
        return svg.line(ends, color, 1.6, dashed)

    def describe_share(volume: Decimal) -> str:
        return f"{format_amount(volume / section.capacity * 100, '%', 1)} of capacity"

    dome = svg.rectangle(center_x - 11, center_y - radius - 8, 22, 8, colors.muted)
    shapes = [dome]
    limit = format_amount(rounded(section.limit, 0, "down"), section.unit)
    legend = [(f"Limit {limit}, {describe_share(section.limit)}", colors.alarm, True)]
    if section.level is not None:
        y = y_of(section.level)
        shapes.append(_draw_liquid(center_x, center_y, radius, y, colors.accent))
        shapes.append(line_across(y, colors.accent, dashed=False))
        level = f"{section.level_label} {format_amount(section.level, section.unit, 0)}"
        over = ": over the limit" if section.level > section.limit else ""
        legend.append((f"{level}, {describe_share(section.level)}{over}", colors.accent, False))
    shapes.append(svg.circle(center_x, center_y, radius, "none", colors.muted))
    shapes.append(line_across(y_of(section.limit), colors.alarm, dashed=True))
    for row, (text, color, dashed) in enumerate(legend):
        x, y = center_x + radius + 28, center_y - 10 + 22 * row
        shapes.append(svg.line([(x, y), (x + 22, y)], color, 1.6, dashed))
        shapes.append(svg.text(x + 30, y + 4, localize(text, decimal_mark), colors.text, size=13))
    return svg.document(width, height, shapes)


def _draw_liquid(
    center_x: float, center_y: float, radius: float, surface_y: float, color: str
) -> str:
    """Draw the part of the circle that lies below the surface."""
    half_angle = math.acos(max(-1.0, min(1.0, (surface_y - center_y) / radius)))
    angles = [half_angle * (i / 30 - 1) for i in range(61)]
    points = " ".join(
        f"{center_x + radius * math.sin(angle):.1f},{center_y + radius * math.cos(angle):.1f}"
        for angle in angles
    )
    return f'<polygon points="{points}" fill="{color}" fill-opacity="0.3"/>'


def _depth_fraction(volume_fraction: float) -> float:
    """Return how deep a horizontal cylinder is filled, as a fraction of its diameter.

    The angle that the liquid's surface subtends at the center is found by bisection.

    >>> round(_depth_fraction(0.5), 6)
    0.5
    """
    low, high = 0.0, 2 * math.pi
    for _ in range(30):
        angle = (low + high) / 2
        if angle - math.sin(angle) < 2 * math.pi * volume_fraction:
            low = angle
        else:
            high = angle
    return (1 - math.cos(low / 2)) / 2
