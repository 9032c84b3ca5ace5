"""Checking a ticket's PDF, and showing where its pages differ from their records."""

from pathlib import Path

from PySide6.QtCore import QPoint, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QListWidget, QScrollArea, QWidget

from gaugebook.pdf_check.check import PdfVerdict, check_on_this_computer
from gaugebook.pdf_check.image_diff import PageRect
from gaugebook.pdf_check.match_pages import PageMismatch
from gaugebook.pdf_check.pdfium import PdfPageRef
from gaugebook.pdf_check.signers import accept_issuer_key
from gaugebook.values.errors import quoted
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages, tasks
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.factories import button, column, label, row

_SCALE = 2.5
_ENLARGED = 2
# The paper is white in either theme.
_MARK, _MARK_WASH = QColor(200, 0, 0), QColor(255, 0, 0, 28)
_MOST_LINES_IN_VIEW = 4


def verify_pdf(window: QWidget, session: AppSession, path: Path | None = None) -> None:
    file = path or messages.open_path(window, "Verify a ticket's PDF", messages.PDF)
    verdict = tasks.run(window, "Checking", lambda p: check_on_this_computer(file, session.home, p))
    if verdict.mismatches:
        DifferencesDialog(window, verdict).run()
        return
    warning = bool(
        verdict.problems or verdict.void or verdict.origin_uncertain or verdict.reservation
    )
    if not verdict.unknown_keys:
        (messages.warn if warning else messages.inform)(window, verdict.text)
    elif messages.offer(window, verdict.text, "Accept the key…", warning):
        for offer in verdict.unknown_keys:
            text = (
                f"Ask {quoted(offer.issuer)} for the fingerprint of station {offer.signer.prefix}, "
                "by a way that you know reaches them. They find it in Help > About. Is it this?"
                f"\n\n{offer.signer.fingerprint}"
            )
            messages.confirm(window, text, "Accept it")
            accept_issuer_key(session.home, offer)


class _Paper(QWidget):
    """A page at the widget's width, with a frame round each difference."""

    def __init__(self) -> None:
        super().__init__()
        self.image, self.absent = QImage(), ""
        self.boxes: list[PageRect] = []

    @property
    def pixels_to_the_point(self) -> float:
        return _SCALE * self.width() / max(1, self.image.width())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.image.isNull():
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.absent)
                return
            painter.setRenderHints(
                QPainter.RenderHint.SmoothPixmapTransform | QPainter.RenderHint.Antialiasing
            )
            painter.drawImage(self.rect(), self.image)
            painter.setPen(QPen(_MARK, 2))
            painter.setBrush(_MARK_WASH)
            for box in self.boxes:
                left, top, right, bottom = (x * self.pixels_to_the_point for x in box.grown(3))
                painter.drawRoundedRect(QRectF(left, top, right - left, bottom - top), 3, 3)


class PagePane(QScrollArea):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.paper, self.zoom = _Paper(), 1
        self.setWidget(self.paper)

    def show_page(self, place: PdfPageRef | None, mismatch: PageMismatch, absent: str) -> None:
        self.paper.image, self.paper.absent = QImage(), absent
        if place:
            width, height, _, pixels = place.render(_SCALE, mismatch.only_in_print)
            image = QImage(pixels, width, height, 3 * width, QImage.Format.Format_RGB888)
            self.paper.image, self.paper.boxes = image.copy(), mismatch.boxes
        self.fit()

    def fit(self) -> None:
        image, width = self.paper.image, self.viewport().width() * self.zoom
        if image.isNull():
            self.paper.resize(self.viewport().size())
        else:
            self.paper.resize(width, width * image.height() // image.width())
        self.paper.update()

    def go_to_first_mark(self) -> None:
        if self.paper.boxes and not self.paper.image.isNull():
            first = min(self.paper.boxes, key=lambda box: box.top)
            spot = QPoint(round(first.left), round(first.top)) * self.paper.pixels_to_the_point
            self.ensureVisible(spot.x(), spot.y(), self.width() // 2, self.height() // 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.fit()


class DifferencesDialog(Dialog):
    """The verdict's lines, over the page as it is in the file and as it was recorded."""

    def __init__(self, parent: QWidget, verdict: PdfVerdict) -> None:
        super().__init__(parent, "Verify a ticket's PDF")
        pictured = {mismatch.text for mismatch in verdict.mismatches}
        others = [text for text in (*verdict.problems, *verdict.notes) if text not in pictured]
        self.mismatches = verdict.mismatches
        self.lines = QListWidget()
        self.lines.setAccessibleName("Findings")
        self.lines.setWordWrap(True)
        self.lines.addItems([*(mismatch.text for mismatch in self.mismatches), *others])
        in_view = min(self.lines.count(), _MOST_LINES_IN_VIEW)
        self.lines.setFixedHeight(in_view * self.lines.sizeHintForRow(0) + 8)
        self.found, self.drawn = PagePane("In the file"), PagePane("As recorded")
        for one, other in ((self.found, self.drawn), (self.drawn, self.found)):
            one.verticalScrollBar().valueChanged.connect(other.verticalScrollBar().setValue)
            one.horizontalScrollBar().valueChanged.connect(other.horizontalScrollBar().setValue)
        self.enlarge = QCheckBox("&Enlarge")
        panes = row(
            *(
                column(label(pane.accessibleName(), "heading"), pane, spacing=4)
                for pane in (self.found, self.drawn)
            )
        )
        heading = label(verdict.summary, "problem")
        heading.setStyleSheet("font-weight: 600; font-size: 16px")
        body = column(heading, self.lines, panes, margin=12, spacing=8)
        body.setStretch(2, 1)
        self.lay_out(body, self.enlarge, None, button("Close", self.reject), size=(1320, 900))
        self.lines.currentRowChanged.connect(self._choose)
        self.enlarge.toggled.connect(self._zoom)
        self.lines.setCurrentRow(0)

    def _choose(self, index: int) -> None:
        """A line that has no picture leaves the last one in view."""
        if 0 <= index < len(self.mismatches):
            mismatch = self.mismatches[index]
            self.found.show_page(mismatch.actual, mismatch, "The file lacks this page.")
            self.drawn.show_page(mismatch.expected, mismatch, "No record calls for this page here.")
            QTimer.singleShot(0, self, self.found.go_to_first_mark)

    def _zoom(self, enlarged: bool) -> None:
        for pane in (self.found, self.drawn):
            pane.zoom = _ENLARGED if enlarged else 1
            pane.fit()
        self.found.go_to_first_mark()
