"""A plot description drawn as SVG, for the window and the PDF alike."""

import math

from gaugebook.documents import svg
from gaugebook.documents.svg import PAPER_INKS, Inks
from gaugebook.values.numbers import Mark, localize
from gaugebook.values.statement import Plot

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


def tick_labels(values: list[float], mark: Mark) -> list[str]:
    places = max(0, -math.floor(math.log10(values[1] - values[0]) + 1e-6))
    return [localize(f"{tick + 0.0:,.{places}f}", mark) for tick in values]


def _bars_svg(plot: Plot, width: int, height: int, mark: Mark, inks: Inks) -> str:
    longest = max(float(size) for _, size in plot.bars) or 1
    left, room, pitch = 112, min(width, 640) - 196, min(26, (height - 28) / len(plot.bars))
    shapes = [svg.text(1, 14, localize(f"{plot.title} ({plot.y_label})", mark), inks.text, size=12)]
    for index, (name, size) in enumerate(plot.bars):
        top, length = 28 + index * pitch, max(1, room * float(size) / longest)
        shapes += [
            svg.text(left - 8, top + 12, name, inks.muted, "end", 12),
            svg.box(left, top, length, 16, inks.accent),
            svg.text(left + length + 6, top + 12, localize(size, mark), inks.text, size=12),
        ]
    return svg.document(width, height, shapes)


def plot_svg(plot: Plot, width: int, height: int, mark: Mark = ".", inks: Inks = PAPER_INKS) -> str:
    if plot.bars:
        return _bars_svg(plot, width, height, mark, inks)
    data = plot.points + plot.line
    heights = [y for _, y in data] + [y for _, y in plot.levels]
    heights += [1.2 * edge for edge in plot.band or ()]
    xs = ticks([x for x, _ in data], max(4, width // 80), all(x == int(x) for x, _ in data))
    ys = ticks(heights, max(3, height // 45))
    y_labels = tick_labels(ys, mark)
    left = 12 + 6.6 * max(map(len, y_labels))
    right, top, bottom = width - (68 if plot.levels else 14), 28, height - 36

    def at(x: float, y: float) -> tuple[float, float]:
        across, up = (x - xs[0]) / (xs[-1] - xs[0]), (y - ys[0]) / (ys[-1] - ys[0])
        return left + across * (right - left), bottom - up * (bottom - top)

    shapes = [svg.text(1, 14, localize(f"{plot.title} ({plot.y_label})", mark), inks.text, size=12)]
    if plot.band:
        low, high = (at(0, edge)[1] for edge in plot.band)
        shapes.append(svg.box(left, high, right - left, low - high, inks.wash))
    for tick, label in zip(ys, y_labels, strict=True):
        y = at(0, tick)[1]
        shapes.append(svg.line([(left, y), (right, y)], inks.rule, 0.6))
        shapes.append(svg.text(left - 6, y + 4, label, inks.muted, "end"))
    for tick, label in zip(xs, tick_labels(xs, mark), strict=True):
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
