"""A statement laid out as things to paint. Each piece of text is shaped once and kept."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QStaticText, QTextOption

from gaugebook.values.numbers import DecimalMark
from gaugebook.values.statement import Notice, Plot, Statement, Step, Table
from gaugebook_gui.widgets import theme

MARGIN = 22
_MOST_TABLE_ROWS = 200
Style = tuple[int, bool]
BODY, STRONG, SMALL, HEADING = (13, False), (13, True), (12, False), (14, True)
Drawing = Callable[[int, int], str]


class Shaped(NamedTuple):
    text: QStaticText
    font: QFont
    width: float
    height: float


class Text(NamedTuple):
    x: float
    y: float
    shaped: Shaped
    ink: str


class Box(NamedTuple):
    rect: QRectF
    fill: str


class Picture(NamedTuple):
    rect: QRectF
    svg: str


@lru_cache(maxsize=32)
def _font(style: Style) -> QFont:
    return theme.font(*style)


@lru_cache(maxsize=8192)
def shape(words: str, style: Style, wrap_at: int = -1) -> Shaped:
    text, option = QStaticText(words), QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    text.setTextFormat(Qt.TextFormat.PlainText)
    text.setTextOption(option)
    text.setTextWidth(wrap_at)
    text.prepare(font=_font(style))
    size = text.size()
    return Shaped(text, _font(style), size.width(), size.height())


def _widest(texts: Sequence[str], style: Style) -> float:
    return max((shape(text, style).width for text in texts), default=0)


class Page:
    """Lays parts out from the top down. `y` is how far it has got."""

    def __init__(self, width: int) -> None:
        self.c = theme.colours()
        self.width = max(width - 2 * MARGIN, 200)
        self.y = 12.0
        self.boxes: list[Box] = []
        self.texts: list[Text] = []
        self.pictures: list[Picture] = []

    def _put(self, words: str, x: float, room: float, style: Style = BODY, ink: str = "") -> float:
        """Set text at the present height, and return how tall it is. Negative room sets it left."""
        if not words:
            return 0
        shaped = shape(words, style)
        if room < 0:
            x -= shaped.width
        elif shaped.width > room + 1:
            shaped = shape(words, style, max(int(room), 30))
        self.texts.append(Text(MARGIN + x, self.y, shaped, ink or self.c.text))
        return shaped.height

    def _box(self, top: float, height: float, fill: str) -> None:
        self.boxes.append(Box(QRectF(MARGIN, round(top), self.width, round(height)), fill))

    def _end_row(self, height: float) -> None:
        self._box(self.y + height + 3, 1, self.c.rule)
        self.y += height + 7

    def paragraph(self, words: str, style: Style = BODY, ink: str = "") -> None:
        self.y += self._put(words, 0, self.width, style, ink) + 5

    def heading(self, words: str) -> None:
        self.y += 10
        self.paragraph(words, HEADING)

    def figures(self, figures: Sequence[Step], others: Sequence[Step], led: bool = False) -> None:
        """If they are `led` by the first, the rest are set smaller."""
        top, inner = self.y, self.width - 32
        across = len(figures) if inner / len(figures) >= 120 else 2
        each = inner / across
        for size in (34, 28, 22, 17):
            if all(
                shape(f.value, (size, True)).width + shape(f.unit, (15, False)).width + 18 <= each
                for f in figures
            ):
                break
        self.y += 12
        for start in range(0, len(figures), across):
            line = [(16 + i * each, f) for i, f in enumerate(figures[start : start + across])]
            self.y += max(self._put(f.label, x, each - 10, BODY, self.c.muted) for x, f in line)
            above = self.y
            for x, f in line:
                style = (min(size, 20), False) if led and f is not figures[0] else (size, True)
                self.y = above + (size - style[0]) * 1.03  # All stand on one baseline.
                self._put(f.value, x, each, style)
                self.y = above + (size - 15) * 1.03
                self._put(f.unit, x + shape(f.value, style).width + 6, each, (15, False))
            self.y = above + shape("0", (size, True)).height + 4
        x = 0.0
        for name in dict.fromkeys(step.label for step in others):
            values = (f"{s.value} {s.unit}".strip() for s in others if s.label == name)
            words = f"{name}: {' = '.join(values)}"
            verdict = words[-1].isalpha() and not any(map(str.isdigit, words))
            style, ink = (STRONG, self.c.text) if verdict else (SMALL, self.c.muted)
            if x and x + shape(words, style).width > inner:
                x, self.y = 0, self.y + 18
            self._put(words, 16 + x, 10**4, style, ink)
            x += shape(words, style).width + 22
        self.y += 28 if others else 6
        self._box(top, self.y - top, self.c.wash)
        self.y += 8

    def notice(self, notice: Notice) -> None:
        if not notice.warning:
            self.paragraph(f"Notice: {notice.text}", BODY, self.c.muted)
            return
        top = self.y
        self.y += 7
        self.y += self._put(f"Warning: {notice.text}", 16, self.width - 32, STRONG) + 7
        self._box(top, self.y - top, self.c.warning)
        self.y += 8

    def picture(self, drawings: Sequence[Drawing], height: int, across: int = 1) -> None:
        width = int((self.width - 16 * (across - 1)) / across)
        for index, draw in enumerate(drawings):
            x, y = MARGIN + index % across * (width + 16), self.y + index // across * (height + 6)
            self.pictures.append(Picture(QRectF(x, y, width, height), draw(width, height)))
        self.y += -(-len(drawings) // across) * (height + 6)

    def plots(self, plots: Sequence[Plot], decimal_mark: DecimalMark) -> None:
        from gaugebook.documents.charts import plot_svg

        def drawing(plot: Plot) -> Drawing:
            return lambda width, height: plot_svg(plot, width, height, decimal_mark, self.c.inks)

        paired = len(plots) > 1 and self.width > 600 and not any(plot.levels for plot in plots)
        self.y += 6
        self.picture([drawing(plot) for plot in plots], 200, 2 if paired else 1)

    def working(self, steps: Sequence[Step]) -> None:
        self.heading("Working")
        clause = _widest([s.clause for s in steps], SMALL)
        value_end = self.width - clause - _widest([s.unit for s in steps], BODY) - 20
        text_end = value_end - _widest([s.value for s in steps], STRONG) - 14
        start = min(_widest([s.label for s in steps], BODY), text_end * 0.42) + 14
        stacked = text_end - start < 200  # In a narrow window the formula has a line of its own.
        for s in steps:
            self._put(s.value, value_end, -1, STRONG)
            self._put(s.unit, value_end + 5, 10**4)
            self._put(s.clause, self.width, -1, SMALL, self.c.muted)
            if stacked:
                self.y += self._put(s.label, 0, text_end)
                self._end_row(self._put(s.formula, 0, self.width, SMALL, self.c.muted))
                continue
            formula = self._put(s.formula, start, text_end - start, BODY, self.c.muted)
            self._end_row(max(formula, self._put(s.label, 0, start - 14)))

    def table(self, table: Table) -> None:
        self.heading(table.title)
        rows = [table.header, *table.rows[:_MOST_TABLE_ROWS]]
        widths = [_widest(cells, SMALL) + 12 for cells in zip(*rows, strict=True)]
        while sum(widths) > self.width and max(widths) > 60:
            widths[widths.index(max(widths))] -= 4
        spare = max(0, self.width - sum(widths)) / len(widths)
        # In a table that is folded into pairs of columns, each pair keeps together.
        folded = table.header[2:4] == table.header[:2]
        align = "rl" * (len(widths) // 2) if folded else table.align
        for number, cells in enumerate(rows):
            x, height, ink = 0.0, 0.0, "" if number else self.c.muted
            for words, width, side in zip(cells, widths, align, strict=True):
                room = width + spare - 8
                right = side == "r" and shape(words, SMALL).width <= room
                at, room = (x + room, -1.0) if right else (x, room)
                height = max(height, self._put(words, at, room, SMALL, ink))
                x += width + spare
            self._end_row(height)
        if (more := len(table.rows) - _MOST_TABLE_ROWS) > 0:
            self.paragraph(f"… and {more:,} more rows.", SMALL, self.c.muted)

    def pairs(self, title: str, pairs: Sequence[tuple[str, str]]) -> None:
        self.heading(title)
        start = min(_widest([name for name, _ in pairs], SMALL), self.width / 2) + 16
        for name, words in pairs:
            height = self._put(name, 0, start - 8, SMALL, self.c.muted)
            self.y += max(height, self._put(words, start, self.width - start, SMALL)) + 3

    def statement(
        self, shown: Statement, decimal_mark: DecimalMark, drawing: Drawing | None
    ) -> None:
        named = shown.subject and not shown.title.startswith(shown.subject)
        self.paragraph(f"{shown.title}: {shown.subject}" if named else shown.title, (16, True))
        self.y += 3
        if lead := shown.billed:
            rest = [f for f in shown.figures if (f.value, f.unit) != (lead.value, lead.unit)]
            first = Step(f"Billed: {lead.label[0].lower()}{lead.label[1:]}", lead.value, lead.unit)
            self.figures([first, *rest], shown.equivalents, led=True)
        elif shown.figures:
            self.figures(shown.figures, shown.equivalents)
        for notice in sorted(shown.notices, key=lambda notice: not notice.warning):
            self.notice(notice)
        if drawing:
            self.picture([drawing], 124)
        if shown.plots:
            self.plots(shown.plots, decimal_mark)
        if shown.working:
            self.working(shown.working)
        for table in shown.tables:
            self.table(table)
        if shown.readings:
            self.pairs("Readings", [(s.label, f"{s.value} {s.unit}") for s in shown.readings])
        if shown.method:
            self.pairs("Method", shown.method)
