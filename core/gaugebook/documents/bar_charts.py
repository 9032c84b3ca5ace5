"""A period's volumes by day and product, as stacked bars."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta

from gaugebook.documents import svg
from gaugebook.documents.listing import Listing
from gaugebook.documents.plots import tick_labels, ticks
from gaugebook.documents.svg import PAPER_INKS
from gaugebook.values.numbers import Mark, localize
from gaugebook.values.statement import Chart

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


def chart_svg(chart: Chart, width: int, height: int, mark: Mark = ".") -> str:
    inks, count = PAPER_INKS, len(chart.labels)
    stacks = list(zip(*(heights for _, heights in chart.series), strict=True))
    ys = ticks([0, *map(sum, stacks)], 4)
    y_labels = tick_labels(ys, mark)
    left, right, top, bottom = 12 + 6.6 * max(map(len, y_labels)), width - 180, 28, height - 22
    scale, slot = (bottom - top) / ys[-1], (right - left) / count
    shapes = [svg.text(1, 14, localize(chart.title, mark), inks.text, size=12)]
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
