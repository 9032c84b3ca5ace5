"""Draws a statement's plots and charts as SVG, and builds the charts of a period's volumes.

A `Plot` has points and lines or horizontal bars, and is drawn for both the window and the PDF. A
`Chart` has stacked vertical bars, and is drawn only for paper.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from gaugebook.documents import svg
from gaugebook.documents.listing import Listing
from gaugebook.documents.svg import PAPER_COLORS, DrawingColors
from gaugebook.values.numbers import DecimalMark, localize
from gaugebook.values.statement import Chart, Plot

# With more points than this, a plot that has a line marks only its flagged points.
_MAX_MARKERS = 120
# Grays that can be told apart on a laser print. A chart has at most this many series.
_SERIES_FILLS = ("#222222", "#ffffff", "#808080", "#d0d0d0", "#505050")
_OTHER_PRODUCTS = "Others"
_MAX_DAY_BARS = 62
_MAX_MONTH_BARS = 60
_MAX_LEGEND_LENGTH = 24


class _TicketVolume(NamedTuple):
    """What one ticket adds to a chart. `day` is an ISO date."""

    day: str
    product: str
    volume: float


class _PlotArea(NamedTuple):
    """The edges of a plot's data area in the SVG, and the ticks of the axes that span it."""

    left: float
    right: float
    top: float
    bottom: float
    x_ticks: list[float]
    y_ticks: list[float]

    def x_of(self, value: float) -> float:
        fraction = (value - self.x_ticks[0]) / (self.x_ticks[-1] - self.x_ticks[0])
        return self.left + fraction * (self.right - self.left)

    def y_of(self, value: float) -> float:
        fraction = (value - self.y_ticks[0]) / (self.y_ticks[-1] - self.y_ticks[0])
        return self.bottom - fraction * (self.bottom - self.top)


def plot_svg(
    plot: Plot,
    width: int,
    height: int,
    decimal_mark: DecimalMark = ".",
    colors: DrawingColors = PAPER_COLORS,
) -> str:
    """Draw a plot as SVG."""
    if plot.bars:
        return _horizontal_bars_svg(plot, width, height, decimal_mark, colors)
    area = _lay_out_plot(plot, width, height, decimal_mark)
    shapes = [_draw_title(plot, decimal_mark, colors)]
    if plot.band:
        low_y, high_y = map(area.y_of, plot.band)
        band_width = area.right - area.left
        shapes.append(svg.rectangle(area.left, high_y, band_width, low_y - high_y, colors.wash))
    shapes += _draw_axes(area, decimal_mark, colors)
    middle = (area.left + area.right) / 2
    shapes.append(svg.text(middle, height - 5, plot.x_label, colors.muted, "middle"))
    shapes += _draw_levels(plot, area, colors)
    shapes += _draw_data(plot, area, colors)
    return svg.document(width, height, shapes)


def chart_svg(chart: Chart, width: int, height: int, decimal_mark: DecimalMark = ".") -> str:
    """Draw a stacked bar chart as SVG, with a legend to its right."""
    colors = PAPER_COLORS
    stacks = list(zip(*(heights for _, heights in chart.series), strict=True))
    y_ticks = _choose_ticks([0, *map(sum, stacks)], 4)
    y_labels = _format_ticks(y_ticks, decimal_mark)
    left, right = _left_margin(y_labels), width - 180
    top, bottom = 28, height - 22
    scale = (bottom - top) / y_ticks[-1]
    slot_width = (right - left) / len(chart.labels)
    bar_width = min(slot_width * 0.75, 40)
    label_interval = math.ceil(len(chart.labels) / 7)

    shapes = [svg.text(1, 14, localize(chart.title, decimal_mark), colors.text, size=12)]
    for tick, label in zip(y_ticks, y_labels, strict=True):
        shapes += _draw_grid_line(left, right, bottom - tick * scale, label, colors)
    for index, (label, stack) in enumerate(zip(chart.labels, stacks, strict=True)):
        middle = left + slot_width * (index + 0.5)
        if index % label_interval == 0:
            shapes.append(svg.line([(middle, bottom), (middle, bottom + 4)], colors.muted, 0.8))
            shapes.append(svg.text(middle, bottom + 16, label, colors.muted, "middle"))
        y = float(bottom)
        for volume, fill in zip(stack, _SERIES_FILLS, strict=False):
            if volume:
                y -= volume * scale
                shapes += _draw_outlined(middle - bar_width / 2, y, bar_width, volume * scale, fill)
    shapes.append(svg.line([(left, top), (left, bottom), (right, bottom)], colors.muted, 0.8))
    shapes += _draw_legend(chart, right, bottom)
    return svg.document(width, height, shapes)


def volume_charts(listings: Iterable[Listing], title_words: Mapping[str, str]) -> tuple[Chart, ...]:
    """Build a chart of net volume over time, stacked by product, for each movement and unit.

    `title_words` has the first word of each movement's title, in the order of the charts.
    """
    movements = list(title_words)
    groups: dict[tuple[int, str], list[_TicketVolume]] = defaultdict(list)
    for listing in listings:
        summary = listing.summary
        if summary and summary.base and summary.movement in title_words and listing.is_counted:
            volume = _TicketVolume(listing.day, summary.product_name, float(summary.quantity))
            groups[movements.index(summary.movement), summary.full_unit].append(volume)
    days = [each.day for volumes in groups.values() for each in volumes]
    if not days:
        return ()
    interval, labels = _choose_intervals(min(days), max(days))
    charts = []
    for (movement_index, measure), volumes in sorted(groups.items()):
        title = f"{title_words[movements[movement_index]]} by {interval}, {measure}"
        charts.append(_build_chart(title, labels, volumes))
    return tuple(charts)


def _choose_intervals(first_day: str, last_day: str) -> tuple[str, list[str]]:
    """Divide a period into days, or into months or years if there would be too many bars.

    Returns the word for the interval, and a label for each bar, which is the start of an ISO date.
    """
    start, end = date.fromisoformat(first_day), date.fromisoformat(last_day)
    if (end - start).days < _MAX_DAY_BARS:
        return "day", [str(start + timedelta(i)) for i in range((end - start).days + 1)]
    months = range(start.year * 12 + start.month - 1, end.year * 12 + end.month)
    if len(months) <= _MAX_MONTH_BARS:
        return "month", [f"{month // 12}-{month % 12 + 1:02d}" for month in months]
    return "year", [str(year) for year in range(start.year, end.year + 1)]


def _build_chart(title: str, labels: list[str], volumes: list[_TicketVolume]) -> Chart:
    """Add up the volumes by product and bar. If there are too many, the smallest share a series."""
    product_totals: Counter[str] = Counter()
    for _, product, volume in volumes:
        product_totals[product] += int(volume)
    names = [name for name, _ in product_totals.most_common()]
    if len(names) > len(_SERIES_FILLS):
        names[len(_SERIES_FILLS) - 1 :] = [_OTHER_PRODUCTS]
    heights = {name: dict.fromkeys(labels, 0.0) for name in names}
    label_length = len(labels[0])
    for day, product, volume in volumes:
        name = product if product in heights else _OTHER_PRODUCTS
        heights[name][day[:label_length]] += volume
    series = tuple((name, tuple(bars.values())) for name, bars in heights.items())
    return Chart(title, tuple(labels), series)


def _choose_ticks(values: list[float], max_intervals: int, integers: bool = False) -> list[float]:
    """Return evenly spaced round numbers that enclose the values."""
    low, high = min(values), max(values)
    if high - low < 1e-9:
        padding = 1 if integers else max(abs(low) * 1e-4, 1e-5)
        low, high = low - padding, high + padding
    power = 10 ** math.floor(math.log10((high - low) / max_intervals))
    round_steps = (power * multiple for multiple in (1, 2, 5, 10, 20))
    step = next(step for step in round_steps if (high - low) / step <= max_intervals)
    if integers:
        step = max(step, 1)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [i * step for i in range(first, last + 1)]


def _format_ticks(ticks: list[float], decimal_mark: DecimalMark) -> list[str]:
    """Return the ticks' labels, with just enough decimals to tell them apart."""
    decimals = max(0, -math.floor(math.log10(ticks[1] - ticks[0]) + 1e-6))
    # Adding 0.0 turns a negative zero into zero.
    return [localize(f"{tick + 0.0:,.{decimals}f}", decimal_mark) for tick in ticks]


def _left_margin(y_labels: list[str]) -> float:
    return 12 + 6.6 * max(map(len, y_labels))


def _lay_out_plot(plot: Plot, width: int, height: int, decimal_mark: DecimalMark) -> _PlotArea:
    """Choose axes that enclose all of the plot, and leave margins for the labels."""
    points = plot.points + plot.line
    x_values = [x for x, _ in points]
    y_values = [y for _, y in points] + [y for _, y in plot.levels]
    y_values += [1.2 * edge for edge in plot.band or ()]
    x_ticks = _choose_ticks(x_values, max(4, width // 80), all(x == int(x) for x in x_values))
    y_ticks = _choose_ticks(y_values, max(3, height // 45))
    return _PlotArea(
        left=_left_margin(_format_ticks(y_ticks, decimal_mark)),
        right=width - (68 if plot.levels else 14),
        top=28,
        bottom=height - 36,
        x_ticks=x_ticks,
        y_ticks=y_ticks,
    )


def _draw_title(plot: Plot, decimal_mark: DecimalMark, colors: DrawingColors) -> str:
    title = localize(f"{plot.title} ({plot.y_label})", decimal_mark)
    return svg.text(1, 14, title, colors.text, size=12)


def _draw_grid_line(
    left: float, right: float, y: float, label: str, colors: DrawingColors
) -> list[str]:
    return [
        svg.line([(left, y), (right, y)], colors.rule, 0.6),
        svg.text(left - 6, y + 4, label, colors.muted, "end"),
    ]


def _draw_axes(area: _PlotArea, decimal_mark: DecimalMark, colors: DrawingColors) -> list[str]:
    shapes = []
    for tick, label in zip(area.y_ticks, _format_ticks(area.y_ticks, decimal_mark), strict=True):
        shapes += _draw_grid_line(area.left, area.right, area.y_of(tick), label, colors)
    for tick, label in zip(area.x_ticks, _format_ticks(area.x_ticks, decimal_mark), strict=True):
        shapes.append(svg.text(area.x_of(tick), area.bottom + 15, label, colors.muted, "middle"))
    corners = [(area.left, area.top), (area.left, area.bottom), (area.right, area.bottom)]
    shapes.append(svg.line(corners, colors.muted, 0.8))
    return shapes


def _draw_levels(plot: Plot, area: _PlotArea, colors: DrawingColors) -> list[str]:
    """Draw a control chart's center line solid, and its limits dashed.

    The levels are listed from the bottom up: the lower limit if there is one, the center line, and
    the upper limit. The center line is therefore the last but one.
    """
    center_index = len(plot.levels) - 2
    shapes = []
    for index, (label, level) in enumerate(plot.levels):
        y = area.y_of(level)
        ends = [(area.left, y), (area.right, y)]
        shapes.append(svg.line(ends, colors.muted, 1, dashed=index != center_index))
        shapes.append(svg.text(area.right + 5, y + 4, label, colors.muted))
    return shapes


def _draw_data(plot: Plot, area: _PlotArea, colors: DrawingColors) -> list[str]:
    """Draw the plot's line and its points."""
    shapes = []
    if plot.line:
        vertices = [(area.x_of(x), area.y_of(y)) for x, y in plot.line]
        shapes.append(svg.line(vertices, colors.accent, 1.4))
    for index, (x_value, y_value) in enumerate(plot.points):
        x, y = area.x_of(x_value), area.y_of(y_value)
        if index in plot.flagged:  # It gets a ring, so that color is not the only sign.
            shapes.append(svg.circle(x, y, 7, "none", colors.alarm))
            shapes.append(svg.circle(x, y, 3, colors.alarm))
        elif len(plot.points) <= _MAX_MARKERS or not plot.line:
            shapes.append(svg.circle(x, y, 3, colors.accent))
    return shapes


def _horizontal_bars_svg(
    plot: Plot, width: int, height: int, decimal_mark: DecimalMark, colors: DrawingColors
) -> str:
    largest = max(float(size) for _, size in plot.bars) or 1
    left = 112
    max_length = min(width, 640) - 196
    row_height = min(26, (height - 28) / len(plot.bars))
    shapes = [_draw_title(plot, decimal_mark, colors)]
    for index, (name, size) in enumerate(plot.bars):
        top = 28 + index * row_height
        length = max(1, max_length * float(size) / largest)
        size_label = localize(size, decimal_mark)
        shapes += [
            svg.text(left - 8, top + 12, name, colors.muted, "end", 12),
            svg.rectangle(left, top, length, 16, colors.accent),
            svg.text(left + length + 6, top + 12, size_label, colors.text, size=12),
        ]
    return svg.document(width, height, shapes)


def _draw_legend(chart: Chart, right: float, bottom: float) -> list[str]:
    """Draw the legend beside the chart's right edge, from the bottom up as the bars are stacked."""
    shapes = []
    for index, ((name, _), fill) in enumerate(zip(chart.series, _SERIES_FILLS, strict=False)):
        y = bottom - 14 - 18 * index
        shapes += _draw_outlined(right + 16, y, 11, 11, fill)
        label = name if len(name) <= _MAX_LEGEND_LENGTH else name[: _MAX_LEGEND_LENGTH - 1] + "…"
        shapes.append(svg.text(right + 33, y + 10, label, PAPER_COLORS.text))
    return shapes


def _draw_outlined(x: float, y: float, width: float, height: float, fill: str) -> list[str]:
    """Draw a filled rectangle with a thin outline."""
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
    return [svg.rectangle(x, y, width, height, fill), svg.line(corners, PAPER_COLORS.text, 0.6)]
