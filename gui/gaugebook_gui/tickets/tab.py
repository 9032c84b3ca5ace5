"""The words and dates that the Tickets tab searches by.

The Tickets tab: find, look at, reprint, correct and void what was issued.
"""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import date

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSplitter, QWidget

from gaugebook.documents.listing import Listing
from gaugebook.ledger import search, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.search import DATE_FIELDS, SEARCH_FIELD, SearchTerms, read_terms
from gaugebook.records.entries import Ticket
from gaugebook.reports import totals
from gaugebook.values.dates import periods
from gaugebook.values.errors import GaugebookError, InputError
from gaugebook.values.progress import Progress
from gaugebook_gui.common import documents
from gaugebook_gui.common.documents import Document
from gaugebook_gui.common.preview import preview_document
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.common.tab import Tab
from gaugebook_gui.tickets.ticket_row import COLUMNS, cells_of
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import ChoiceEditor, LineEditor
from gaugebook_gui.widgets.factories import button, column, frame, label, row
from gaugebook_gui.widgets.form import problem_label
from gaugebook_gui.widgets.pdf_view import PdfView
from gaugebook_gui.widgets.tables import ListView


class TicketFilter(QWidget):
    changed = Signal()

    def __init__(self, session: AppSession) -> None:
        super().__init__()
        self._session = session
        self.words, self.ends, self._message = (
            LineEditor(),
            (LineEditor(), LineEditor()),
            problem_label(),
        )
        self.words.setAccessibleName(SEARCH_FIELD.label)
        self.words.setPlaceholderText("Number, car, customer, order, product or grade")
        self.words.edited.connect(self.changed)
        self.period = ChoiceEditor(
            {"": "All dates", **{name: name for name in periods(date.today())}}
        )
        self.period.setAccessibleName("Period")
        self.period.setFixedWidth(112)
        self.period.edited.connect(self._set_period)
        line = row(self.words, self.period)
        for field, editor in zip(DATE_FIELDS, self.ends, strict=True):
            editor.setAccessibleName(field.label)
            editor.setPlaceholderText("YYYY-MM-DD")
            editor.setFixedWidth(100)
            editor.edited.connect(self.changed)
            line.addWidget(label(field.label))
            line.addWidget(editor)
        self.setLayout(column(line, self._message, spacing=4))

    def _set_period(self) -> None:
        days = periods(date.today()).get(self.period.value(), ("", ""))
        for editor, day in zip(self.ends, days, strict=True):
            editor.put(str(day))
        self.changed.emit()

    @property
    def in_use(self) -> bool:
        return any(editor.value() for editor in (self.words, *self.ends))

    def terms(self) -> SearchTerms:
        """The words, the first day and the last. A refusal is shown here, and raised."""
        try:
            first, last = (editor.value() for editor in self.ends)
            terms = read_terms(self.words.value(), first, last, self._session.day_order)
        except InputError as error:
            self._message.setText(str(error))
            self._message.show()
            raise
        self._message.hide()
        return terms


MOST_LISTED = 300
_SLICE, _SCREENFUL = 5_000, 50


class TicketsTab(Tab):
    correct_asked = Signal(object)
    like_asked = Signal(object)

    def __init__(self, session: AppSession) -> None:
        super().__init__(session)
        self.filter = TicketFilter(session)
        self.list: ListView[Listing] = ListView(
            "Tickets", COLUMNS, lambda line: cells_of(line, session.decimal_mark)
        )
        self.list.setSelectionMode(ListView.SelectionMode.ExtendedSelection)
        self.list.faded = lambda line: line.status == "void"
        self.count, self.pdf = label("", "muted"), PdfView()
        self._stale = True
        self._held: set[str] = set()
        self._offered: set[str] = set()
        self._found: list[Listing] = []
        self._slices: Iterator[list[Listing]] = iter(())
        self._searching = QTimer(self, singleShot=True, interval=8)
        self._searching.timeout.connect(self._search_on)
        self._drawer = ThreadPoolExecutor(1)
        self._drawing: Future[bytes] | None = None
        self._wait = QTimer(self, singleShot=True, interval=150)
        self._poll = QTimer(self, interval=15)
        self.void_button = button("&Void…", self.void)
        self._for_one = (
            button("New &like this", self.like),
            button("&Correct…", self.correct, tip="Void it, and issue another in its place"),
            self.void_button,
        )
        sums = (
            button("T&otals…", self.totals),
            button("St&atements…", self.statements),
            button("E&xport list…", self.export),
        )
        self.flags, self.settle_button = label(wrap=True), button("&Settle…", self.settle)
        self.follow_button = button("Correct to a &new report…", self.follow)
        flag_row = row(self.flags, self.follow_button, self.settle_button, margin=6)
        flag_row.setStretch(0, 1)
        self._flag_banner = frame("alert", flag_row)
        left = QWidget()
        left.setLayout(
            column(
                self.filter,
                self.list,
                self._flag_banner,
                row(self.count, None, *sums),
                margin=12,
                spacing=8,
            )
        )
        split = QSplitter(childrenCollapsible=False)
        split.addWidget(left)
        split.addWidget(self.pdf)
        split.setSizes([820, 510])
        bar = row(*self._for_one, self.status, None, *self.output_buttons, margin=8)
        self.setLayout(layout := column(split, frame("bar", bar)))
        layout.setStretch(0, 1)
        self.filter.changed.connect(lambda: self.refresh(ahead=_SCREENFUL))
        self.list.picked.connect(self._on_pick)
        self.list.activated.connect(lambda: messages.attempt(self, self.preview))
        self._wait.timeout.connect(self._draw)
        self._poll.timeout.connect(self._show_drawn)
        session.ledger_changed.connect(self._on_change)
        session.settings_changed.connect(self._on_change)

    def start(self) -> None:
        if self._stale:
            self.refresh(keep=False)
        self.filter.words.setFocus()
        self.filter.words.selectAll()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down:
            self.list.setFocus()
        else:
            super().keyPressEvent(event)

    def _on_change(self) -> None:
        self._stale = True
        if self.isVisible():
            self.refresh()

    def refresh(self, keep: bool = True, ahead: int = 0) -> None:
        self._stale, self._held = False, self._hashes() if keep else set()
        self._found, self._slices = [], iter(())
        with suppress(GaugebookError):  # The filter shows the reason itself.
            terms = self.filter.terms()
            begun = self.session.read(
                lambda book: search.search_in_slices(book, terms, MOST_LISTED, _SLICE, ahead)
            )
            self._slices = begun or iter(())
        self._search_on(first=True)

    def _hashes(self) -> set[str]:
        return {line.hash for line in self.list.chosen()}

    def _search_on(self, first: bool = False) -> None:
        """Older tickets are searched between keys, so that a large ledger slows no typing."""
        more = self.session.read(lambda _: next(self._slices, None))
        if more or first:
            # Another station's ticket can arrive at any moment, and must not change the choice.
            if not first and self._hashes() != self._offered:
                self._held = self._hashes()
            self._found = self._found + (more or [])
            self.list.refill(self._found, lambda line: line.hash in self._held, 0)
            self._offered = self._hashes()
        count = len(self._found)
        if more is not None and count < MOST_LISTED:
            self._searching.start()
            if count == _SCREENFUL:
                return  # The rest follow at once, and the count would only flicker.
        if count == MOST_LISTED:
            self.count.setText(f"The newest {MOST_LISTED}")
        elif not count and self.session.alerts.get("ledger"):
            self.count.setText("The ledger cannot be read.")
        elif count or self.filter.in_use:
            self.count.setText(f"{count} found")
        else:
            self.count.setText("Nothing is issued yet.")

    def _on_pick(self) -> None:
        count = len(self.list.chosen())
        line = self.list.current() if count == 1 else None
        for each in self._for_one:
            each.setEnabled(count == 1)
        for each in self.output_buttons:
            each.setEnabled(count > 0)
        self.void_button.setEnabled(line is not None and line.status != "void")
        self.flags.setText("\n".join((*line.flags, *line.warnings)) if line else "")
        self.settle_button.setVisible(line is not None and line.clashing)
        self.follow_button.setVisible(bool(line and line.recalled and not line.is_lab_report))
        self._flag_banner.setVisible(bool(self.flags.text()))
        self.status.setText(f"{count} tickets, after a summary page." if count > 1 else "")
        self._drawing = None
        if self.pdf.data:
            self.pdf.show_pdf(b"")
        self._wait.start()

    def _draw(self) -> None:
        try:
            if chosen := self._chosen():
                shown = documents.of_summary(chosen) if len(chosen) > 1 else self.document()
                self._drawing = self._drawer.submit(shown.draw, ())
                self._poll.start()
        except GaugebookError as error:
            self.status.setText(str(error))

    def _show_drawn(self) -> None:
        if self._drawing and not self._drawing.done():
            return
        self._poll.stop()
        drawing, self._drawing = self._drawing, None
        try:
            self.pdf.show_pdf(drawing.result() if drawing else b"")
        except GaugebookError as error:
            self.status.setText(str(error))

    def ticket(self) -> Ticket:
        if (line := self.list.current()) is None:
            raise GaugebookError("Pick a ticket in the list first.")
        return tickets.fetch(self.session.ledger, line.name)

    def _chosen(self) -> list[Ticket]:
        """Oldest first."""
        return [tickets.fetch(self.session.ledger, line.name) for line in self.list.chosen()[::-1]]

    def document(self) -> Document:
        if len(self.list.chosen()) > 1:
            return documents.of_tickets(self._chosen())
        ticket = self.ticket()
        ticket.require_drawable()
        return documents.of_ticket(ticket)

    def like(self) -> None:
        ticket = self.ticket()
        ticket.require_known()
        self.like_asked.emit(ticket.record)

    def correct(self) -> None:
        ticket = self.ticket()
        if ticket.void and (newer := ticket.void.replacement):
            raise GaugebookError(f"{ticket.name} was replaced by {newer}: correct that.")
        ticket.require_known()
        # The form names what it replaces by this number, which must fit no other ticket.
        self.correct_asked.emit(replace(ticket.record, number=ticket.name))

    def void(self) -> None:
        from gaugebook_gui.tickets.void import VoidDialog

        ticket = self.ticket()
        VoidDialog(self, self.session, ticket.record, ticket.name).run()

    def follow(self) -> None:
        from gaugebook_gui.tickets.reissue import FollowDialog

        FollowDialog(self, self.session, self.ticket().record.summary.cites).run()

    def settle(self) -> None:
        from gaugebook_gui.tickets.conflicts import settle_clashes

        line = self.list.current()
        settle_clashes(self, self.session, line.hash if line else "")

    def totals(self) -> None:
        terms = self.filter.terms()
        statement = self.session.work(self, "Adding up", lambda book, _: totals.totals(book, terms))
        preview_document(self, documents.of_totals(self.session, statement))

    def statements(self) -> None:
        from gaugebook_gui.tickets.statements import StatementsDialog

        _, first, last = self.filter.terms()
        found = self.session.work(
            self, "Adding up", lambda db, _: totals.collect_customer_statements(db, first, last)
        )
        line = self.list.current()
        StatementsDialog(self, self.session, found, line.details.customer if line else "").run()

    def export(self) -> None:
        terms, mark = self.filter.terms(), self.session.decimal_mark
        path = messages.save_path(self, "Export the list", "Tickets.xlsx", messages.WRITTEN_SHEETS)

        def write(ledger: Ledger, progress: Progress) -> tuple[int, list[str]]:
            lines, warnings = totals.verified_list(ledger, terms)
            totals.export_for_accounting(ledger, lines, path, mark, progress)
            return len(lines), warnings

        count, warnings = self.session.work(self, "Writing", write)
        self.status.setText(f"Lines written to {path.name}: {count:,}.")
        if warnings:
            messages.warn(self, "\n".join(warnings))
