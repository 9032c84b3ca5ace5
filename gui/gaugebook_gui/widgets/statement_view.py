"""The live result: a statement, or the reasons why there is none."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QFrame, QScrollBar, QWidget

from gaugebook.documents.text import format_localized_as_text
from gaugebook.values.errors import Problem
from gaugebook.values.numbers import DecimalMark, localize
from gaugebook.values.statement import Statement, localize_statement
from gaugebook_gui.widgets.statement_layout import BODY, MARGIN, Drawing, Page

if TYPE_CHECKING:
    from PySide6.QtSvg import QSvgRenderer


@lru_cache(maxsize=16)
def _renderer(svg: str) -> "QSvgRenderer":
    from PySide6.QtSvg import QSvgRenderer

    return QSvgRenderer(svg.encode())


class StatementView(QAbstractScrollArea):
    """Painted, not made of widgets, so that it keeps up with typing. Ctrl+C copies it as text."""

    def __init__(self) -> None:
        super().__init__()
        # Made here: wrapping Qt's own would have PySide load every widget class, at start-up.
        self.setViewport(QWidget())
        self.setVerticalScrollBar(QScrollBar())
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Result")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(340)
        self.verticalScrollBar().setSingleStep(24)
        self._compose: Callable[[Page], None] = lambda page: None
        self._page: Page | None = None

    def text(self) -> str:
        return self.accessibleDescription()

    def show_statement(
        self, statement: Statement, decimal_mark: DecimalMark, drawing: Drawing | None = None
    ) -> None:
        shown = localize_statement(statement, decimal_mark)
        self._show(
            format_localized_as_text(shown),
            lambda page: page.statement(shown, decimal_mark, drawing),
        )

    def show_problems(
        self, problems: Sequence[Problem], decimal_mark: DecimalMark, hint: str = ""
    ) -> None:
        faults = [localize(p.message, decimal_mark) for p in problems if not p.missing]
        blanks = [localize(p.message, decimal_mark) for p in problems if p.missing]
        self.show_words("No result yet", (faults + blanks)[:8], hint)

    def show_words(self, title: str, lines: Sequence[str], hint: str = "") -> None:
        def compose(page: Page) -> None:
            page.paragraph(title, (16, True))
            for line in lines:
                page.paragraph(line)
            page.y += 14
            page.paragraph(hint, BODY, page.c.muted)

        self._show("\n".join([title, *lines]), compose)

    def _show(self, text: str, compose: Callable[[Page], None]) -> None:
        self.setAccessibleDescription(text)
        self._compose = compose
        self._lay_out()

    def _lay_out(self) -> None:
        # The scroll bar's width is always allowed for, so that its coming moves nothing.
        self._page = page = Page(self.width() - 8)
        self._compose(page)
        self.verticalScrollBar().setRange(0, max(0, int(page.y) + MARGIN - self.height()))
        self.verticalScrollBar().setPageStep(self.height())
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._page is None or self._page.width != Page(self.width() - 8).width:
            self._lay_out()
        else:
            self.verticalScrollBar().setRange(0, max(0, int(self._page.y) + MARGIN - self.height()))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange:
            self._lay_out()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QApplication.clipboard().setText(self.text())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if (page := self._page) is None:
            return
        top = self.verticalScrollBar().value()
        bottom = top + self.height()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(page.c.surface))
            painter.translate(0, -top)
            for rect, fill in page.boxes:
                painter.fillRect(rect, QColor(fill))
            for x, y, shaped, ink in page.texts:
                if top - shaped.height < y < bottom:
                    painter.setFont(shaped.font)
                    painter.setPen(QColor(ink))
                    painter.drawStaticText(QPointF(round(x), round(y)), shaped.text)
            painter.setFont(self.font())  # A picture's text starts from the painter's font.
            for rect, svg in page.pictures:
                if rect.top() < bottom and rect.bottom() > top:
                    _renderer(svg).render(painter, rect)
