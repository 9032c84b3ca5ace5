"""A plot description drawn as SVG, for the window and the PDF alike.

A period's volumes by day and product, as stacked bars.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

from gaugebook.documents import svg
from gaugebook.documents.listing import Listing
from gaugebook.documents.svg import PAPER_INKS, Inks
from gaugebook.values.numbers import DecimalMark, localize
from gaugebook.values.statement import Chart, Plot

_MOST_MARKERS = 120


def ticks(values: list[float], most: int, whole: bool = False) -> list[float]:
    """Round values that enclose the data."""
    low, high = min(values), max(values)
    if high - low < 1e-9:
        pad = 1 if whole else max(abs(low) * 1e-4, 1e-5)
        low, high = low - pad, high + pad
    power = 10 ** math.floor(math.log10((high - low) / most))
    size = next(power * k for k in (1, 2, 5, 10, 20) if (high - low) / (power * k) <= most)
    size = max(size, 1) if whole else size
    first, last = math.floor(low / size + 1e-9), math.ceil(high / size - 1e-9)
    return [i * size for i in range(first, last + 1)]


def tick_labels(values: list[float], decimal_mark: DecimalMark) -> list[str]:
    places = max(0, -math.floor(math.log10(values[1] - values[0]) + 1e-6))
    return [localize(f"{tick + 0.0:,.{places}f}", decimal_mark) for tick in values]


def _bars_svg(plot: Plot, width: int, height: int, decimal_mark: DecimalMark, inks: Inks) -> str:
    longest = max(float(size) for _, size in plot.bars) or 1
    left, room, pitch = 112, min(width, 640) - 196, min(26, (height - 28) / len(plot.bars))
    shapes = [
        svg.text(
            1, 14, localize(f"{plot.title} ({plot.y_label})", decimal_mark), inks.text, size=12
        )
    ]
    for index, (name, size) in enumerate(plot.bars):
        top, length = 28 + index * pitch, max(1, room * float(size) / longest)
        shapes += [
            svg.text(left - 8, top + 12, name, inks.muted, "end", 12),
            svg.box(left, top, length, 16, inks.accent),
            svg.text(left + length + 6, top + 12, localize(size, decimal_mark), inks.text, size=12),
        ]
    return svg.document(width, height, shapes)


def plot_svg(
    plot: Plot, width: int, height: int, decimal_mark: DecimalMark = ".", inks: Inks = PAPER_INKS
) -> str:
    if plot.bars:
        return _bars_svg(plot, width, height, decimal_mark, inks)
    data = plot.points + plot.line
    heights = [y for _, y in data] + [y for _, y in plot.levels]
    heights += [1.2 * edge for edge in plot.band or ()]
    xs = ticks([x for x, _ in data], max(4, width // 80), all(x == int(x) for x, _ in data))
    ys = ticks(heights, max(3, height // 45))
    y_labels = tick_labels(ys, decimal_mark)
    left = 12 + 6.6 * max(map(len, y_labels))
    right, top, bottom = width - (68 if plot.levels else 14), 28, height - 36

    def at(x: float, y: float) -> tuple[float, float]:
        across, up = (x - xs[0]) / (xs[-1] - xs[0]), (y - ys[0]) / (ys[-1] - ys[0])
        return left + across * (right - left), bottom - up * (bottom - top)

    shapes = [
        svg.text(
            1, 14, localize(f"{plot.title} ({plot.y_label})", decimal_mark), inks.text, size=12
        )
    ]
    if plot.band:
        low, high = (at(0, edge)[1] for edge in plot.band)
        shapes.append(svg.box(left, high, right - left, low - high, inks.wash))
    for tick, label in zip(ys, y_labels, strict=True):
        y = at(0, tick)[1]
        shapes.append(svg.line([(left, y), (right, y)], inks.rule, 0.6))
        shapes.append(svg.text(left - 6, y + 4, label, inks.muted, "end"))
    for tick, label in zip(xs, tick_labels(xs, decimal_mark), strict=True):
        shapes.append(svg.text(at(tick, 0)[0], bottom + 15, label, inks.muted, "middle"))
    shapes.append(svg.line([(left, top), (left, bottom), (right, bottom)], inks.muted, 0.8))
    shapes.append(svg.text((left + right) / 2, height - 5, plot.x_label, inks.muted, "middle"))
    for label, level in plot.levels:
        y = at(0, level)[1]
        shapes.append(svg.line([(left, y), (right, y)], inks.muted, 1, dash=label != "Mean"))
        shapes.append(svg.text(right + 5, y + 4, label, inks.muted))
    if plot.line:
        shapes.append(svg.line([at(*point) for point in plot.line], inks.accent, 1.4))
    for index, point in enumerate(plot.points):
        x, y = at(*point)
        if index in plot.flagged:  # A ring, so that colour is not the only sign.
            shapes.append(svg.circle(x, y, 7, "none", inks.alarm))
            shapes.append(svg.circle(x, y, 3, inks.alarm))
        elif len(plot.points) <= _MOST_MARKERS or not plot.line:
            shapes.append(svg.circle(x, y, 3, inks.accent))
    return svg.document(width, height, shapes)


# Greys that a laser printer keeps apart.
_FILLS = ("#222222", "#ffffff", "#808080", "#d0d0d0", "#505050")
_MOST_DAYS, _MOST_MONTHS, _LONGEST_NAME = 62, 60, 24


def volume_charts(listings: Iterable[Listing], moved: Mapping[str, str]) -> tuple[Chart, ...]:
    """One for each movement and unit. `moved` has each movement's word, in their order."""
    groups: dict[tuple[int, str], list[tuple[str, str, float]]] = defaultdict(list)
    order = list(moved)
    for line in listings:
        if (s := line.summary) and s.base and s.movement in moved and line.counted:
            groups[order.index(s.movement), s.measure].append(
                (line.day, s.product_name, float(s.quantity))
            )
    days = [day for loads in groups.values() for day, _, _ in loads]
    if not days:
        return ()
    span, labels = _spans(min(days), max(days))
    return tuple(
        _chart(f"{moved[order[place]]} by {span}, {measure}", labels, loads)
        for (place, measure), loads in sorted(groups.items())
    )


def _spans(first: str, last: str) -> tuple[str, list[str]]:
    """Every day from first to last, or else every month or year, as the start of an ISO date."""
    start, end = date.fromisoformat(first), date.fromisoformat(last)
    if (end - start).days < _MOST_DAYS:
        return "day", [str(start + timedelta(n)) for n in range((end - start).days + 1)]
    months = range(start.year * 12 + start.month - 1, end.year * 12 + end.month)
    if len(months) <= _MOST_MONTHS:
        return "month", [f"{n // 12}-{n % 12 + 1:02d}" for n in months]
    return "year", [str(year) for year in range(start.year, end.year + 1)]


def _chart(title: str, labels: list[str], loads: list[tuple[str, str, float]]) -> Chart:
    by_product: Counter[str] = Counter()
    for _, product, volume in loads:
        by_product[product] += int(volume)
    names = [name for name, _ in by_product.most_common()]
    if len(names) > len(_FILLS):
        names[len(_FILLS) - 1 :] = ["Others"]
    heights = {name: dict.fromkeys(labels, 0.0) for name in names}
    for day, product, volume in loads:
        heights[product if product in heights else "Others"][day[: len(labels[0])]] += volume
    series = tuple((name, tuple(bars.values())) for name, bars in heights.items())
    return Chart(title, tuple(labels), series)


def chart_svg(chart: Chart, width: int, height: int, decimal_mark: DecimalMark = ".") -> str:
    inks, count = PAPER_INKS, len(chart.labels)
    stacks = list(zip(*(heights for _, heights in chart.series), strict=True))
    ys = ticks([0, *map(sum, stacks)], 4)
    y_labels = tick_labels(ys, decimal_mark)
    left, right, top, bottom = 12 + 6.6 * max(map(len, y_labels)), width - 180, 28, height - 22
    scale, slot = (bottom - top) / ys[-1], (right - left) / count
    shapes = [svg.text(1, 14, localize(chart.title, decimal_mark), inks.text, size=12)]
    for tick, label in zip(ys, y_labels, strict=True):
        y = bottom - tick * scale
        shapes.append(svg.line([(left, y), (right, y)], inks.rule, 0.6))
        shapes.append(svg.text(left - 6, y + 4, label, inks.muted, "end"))
    every, bar = -(-count // 7), min(slot * 0.75, 40)
    for index, (label, stack) in enumerate(zip(chart.labels, stacks, strict=True)):
        middle, y = left + slot * (index + 0.5), float(bottom)
        if index % every == 0:
            shapes.append(svg.line([(middle, bottom), (middle, bottom + 4)], inks.muted, 0.8))
            shapes.append(svg.text(middle, bottom + 16, label, inks.muted, "middle"))
        for volume, fill in zip(stack, _FILLS, strict=False):
            if volume:
                y -= volume * scale
                shapes += _outlined(middle - bar / 2, y, bar, volume * scale, fill)
    shapes.append(svg.line([(left, top), (left, bottom), (right, bottom)], inks.muted, 0.8))
    # The key reads as the bars stack, from the bottom up.
    for index, ((name, _), fill) in enumerate(zip(chart.series, _FILLS, strict=False)):
        y = bottom - 14 - 18 * index
        shapes += _outlined(right + 16, y, 11, 11, fill)
        short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
        shapes.append(svg.text(right + 33, y + 10, short, inks.text))
    return svg.document(width, height, shapes)


def _outlined(x: float, y: float, width: float, height: float, fill: str) -> list[str]:
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
    return [svg.box(x, y, width, height, fill), svg.line(corners, PAPER_INKS.text, 0.6)]
