"""File > Import loads: review a spreadsheet of loads, fix it, and issue it."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QWidget

from gaugebook.batch.options import COLUMN, IGNORE, header_key
from gaugebook.batch.report import OF_THE_FILE
from gaugebook.batch.review import Review, Source
from gaugebook.documents.list_export import spreadsheet
from gaugebook.documents.totals import totals_table
from gaugebook.jobs.context import JobContext
from gaugebook.ledger.ledger import Ledger
from gaugebook.reports import ticket_pdfs
from gaugebook.spreadsheets.cells import Sheet
from gaugebook.spreadsheets.read import read_sheets
from gaugebook.spreadsheets.write import write_table
from gaugebook.values.errors import GaugebookError, InputError, InputWarning
from gaugebook.values.numbers import group_thousands, localize
from gaugebook.values.progress import Progress, with_progress
from gaugebook_gui.batch.grid import FIXED, ReviewModel
from gaugebook_gui.batch.options import ImportChoices, meaning_editor
from gaugebook_gui.batch.questions import Questions, show_report
from gaugebook_gui.common.confirm_issue import ReviewWarningsDialog
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages, tasks
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.editors import ChoiceEditor, LineEditor
from gaugebook_gui.widgets.factories import button, column, label, row
from gaugebook_gui.widgets.tables import ListView, plain_table

_TOTALS = (
    *(("Totals: product", 170, False), ("Loads", 60, True), ("Net volume", 110, True)),
    *(("", 100, False), ("In vacuo", 110, True), ("In air", 110, True), ("", 60, False)),
)
_COUNTS = {"ok": "ready", "warning": "in doubt", "repeat": "repeated", "error": "in error"}
_MOST_NAMED, _MOST_NOTES = 20, 6
_FORGET = "Ask again about this layout, and about the names of its products"


class ImportDialog(Dialog):
    def __init__(
        self, parent: QWidget, session: AppSession, sheets: list[Sheet], path: Path | None
    ) -> None:
        self.source = Source(sheets, session.settings)
        super().__init__(parent, f"Import loads from {path.name if path else 'the clipboard'}")
        self.session, self.path = session, path
        self.numbers: list[str] = []
        self._edited = False
        self.choices = ImportChoices(self.source.names, bool(self.source.sheet.notes))
        self.questions = Questions()
        self.hidden = QCheckBox("Read the &hidden rows too")
        self._forget = button("&Forget my answers", self.forget, tip=_FORGET)
        self.grid, self.meaning = plain_table("Loads"), meaning_editor()
        self.totals: ListView[tuple[str, ...]] = ListView("Totals", _TOTALS, self._total_cells)
        self.totals.setFixedHeight(136 if self.screen().size().height() > 700 else 84)
        self.notes, self.verdict = label("", "muted", wrap=True), label(wrap=True)
        self.verdict.setMinimumHeight(36)
        self.counts, self._column_name = label(role="heading"), label()
        self.operator = LineEditor()
        self.operator.setAccessibleName("Operator")
        self.operator.setFixedWidth(170)
        self.operator.put(session.operator)
        self.operator.complete_from(lambda: session.history("operator"))
        self.output = ChoiceEditor({"one": "One PDF of all", "each": "One PDF each"})
        self.output.setAccessibleName("PDF files")
        self.output.setFixedWidth(140)
        self.issue_button = button("", self.issue, "primary")
        self._pdf_button = button("Save &PDFs…", self.save_pdfs)
        body = column(
            *(self.choices, self.questions),
            *(row(self.counts, self.hidden, None, self._column_name, self.meaning), self.grid),
            *(self.verdict, self.totals, self.notes),
            margin=12,
            spacing=8,
        )
        self.lay_out(
            body,
            button("E&xport results…", self.export),
            button("Ho&w it was read…", lambda: show_report(self, self.review.batch.report)),
            *(self._forget, None, label("Operator"), self.operator),
            *(self.output, self._pdf_button, self.issue_button, button("Close", self.reject)),
            size=(1320, 780),
        )
        self._review(None)
        self.choices.changed.connect(lambda name: self.answer(name, self.choices.value(name)))
        self.questions.answered.connect(self._on_answer, Qt.ConnectionType.QueuedConnection)
        self.hidden.clicked.connect(lambda on: self.answer("hidden_rows", "include" if on else ""))
        self.meaning.activated.connect(self._remap)
        self._focus()

    @property
    def review(self) -> Review:
        return self.model.review

    def _review(self, before: Review | None) -> None:
        session, source = self.session, self.source
        context = JobContext(session.settings, logo=session.logo, system_mark=session.decimal_mark)

        def job(ledger: Ledger, progress: Progress) -> Review:
            return Review(source.batch(context.on(ledger)), before, progress)

        made = self.session.work(self, "Checking the loads", job)
        x = max(self.grid.currentIndex().column(), len(FIXED))
        self.model = ReviewModel(self, self.session, made)
        self.grid.setModel(self.model)
        self.grid.horizontalHeader().setResizeContentsPrecision(40)
        self.grid.resizeColumnsToContents()
        for each in range(self.model.columnCount()):
            self.grid.setColumnWidth(each, min(self.grid.columnWidth(each) + 12, 420))
        self.grid.setColumnWidth(1, 116)
        self.model.changed.connect(self._tally)
        self.grid.selectionModel().currentChanged.connect(self._describe)
        worst = next((y for y, line in enumerate(made.lines) if line.status == "error"), 0)
        if made.lines and not before:
            places = range(self.model.columnCount())
            x = next((at for at in places if self.model.at_fault(made.lines[worst], at)), x)
        self.grid.setCurrentIndex(self.model.index(worst, x))
        self.choices.put("sheet", source.sheet.name)
        for name in OF_THE_FILE:
            self.choices.put(name, getattr(source.choices, name) or "")
        self.hidden.setChecked(source.choices.hidden_rows == "include")
        self.hidden.setVisible(bool(source.sheet.hidden_rows))
        self._forget.setVisible(source.remembers(made.batch))
        self._tally()

    def _redo(self, step: Callable[[], None]) -> None:
        """If the rows cannot be checked again, the grid no longer matches the choices."""
        if not messages.attempt(self, step):
            self.issue_button.setEnabled(False)
            self.verdict.setText("The loads were not checked with these choices. Choose again.")

    def answer(self, key: str, value: str) -> None:
        def again() -> None:
            sheet = self.source.sheet
            if key == "encoding" and (path := self.path):
                self.source.reread(tasks.run(self, "Reading", lambda _: read_sheets(path, value)))
            else:
                self.source.answer(key, value, self.session.settings)
            self._review(self.review if self.source.sheet.name == sheet.name else None)
            if (settings := self.source.remembered(self.session.settings)) != self.session.settings:
                self.session.save_settings(settings)

        self._redo(again)

    def _on_answer(self, key: str, value: str) -> None:
        self.answer(key, value)
        self._focus()

    def _focus(self) -> None:
        (self.questions.editors[0] if self.questions.editors else self.grid).setFocus()

    def forget(self) -> None:
        self.session.save_settings(self.source.forget(self.review.batch, self.session.settings))
        self._redo(lambda: self._review(self.review))
        self._focus()

    def _remap(self) -> None:
        if use := self.model.use_at(self.grid.currentIndex().column()):
            self.answer(COLUMN + header_key(use.key), self.meaning.value())

    def _describe(self) -> None:
        self.model.follow(at := self.grid.currentIndex())
        use = self.model.use_at(at.column())
        self._column_name.setText(f"Column {use.name} is read as" if use else "")
        self.meaning.setVisible(bool(use))
        if use:
            self.meaning.put(use.column.label if use.column else IGNORE)
        text = "The sheet has no loads."
        if self.review.batch.report.questions:
            text = "The loads are worked out once the questions above are answered."
        elif at.isValid():
            line = self.review.lines[at.row()]
            text = f"Row {line.row}: {line.note or 'no notices. Type in a cell to change it.'}"
        self.verdict.setText(localize(text, self.session.decimal_mark))

    def _total_cells(self, cells: tuple[str, ...]) -> list[str]:
        return [
            cells[0],
            *(localize(group_thousands(cell), self.session.decimal_mark) for cell in cells[1:]),
        ]

    def _tally(self) -> None:
        review, chosen = self.review, self.review.chosen
        self._edited |= self.model.edited
        parts = [f"{n:,} {_COUNTS.get(status, status)}" for status, n in review.counts.items()]
        loads = "1 load" if len(review.lines) == 1 else f"{len(review.lines):,} loads"
        self.counts.setText(f"{loads}: {', '.join(parts)}")
        self.totals.fill(totals_table([*chosen, *review.issued.values()], by_customer=False).rows)
        self.issue_button.setText(f"&Issue {len(chosen):,} of {len(review.lines):,}")
        self.issue_button.setEnabled(bool(chosen))
        self._pdf_button.setEnabled(bool(self.numbers))
        self.totals.setVisible(not review.batch.report.questions)
        self.questions.show_these(review.questions, review.file_doubts, self.session.decimal_mark)
        for before, after in pairwise([*self.choices.editors.values(), *self.questions.editors]):
            self.setTabOrder(before, after)
        notes = review.batch.report.notes
        self.notes.setText(
            " ".join([*notes[:_MOST_NOTES], *(["…"] if notes[_MOST_NOTES:] else [])])
        )
        self._describe()

    def issue(self) -> None:
        self.issue_button.setFocus()  # A cell that is being typed in is taken first.
        review, operator, session = self.review, self.operator.value(), self.session
        if not review.chosen:
            return
        try:
            review.check_operator(operator)
        except InputError:
            self.operator.setFocus()
            raise
        doubts = [
            (f"Row {x.row}", InputWarning("row", x.note)) for x in review.chosen if x.status != "ok"
        ]
        if left := [str(line.row) for line in review.left_out]:
            rows = ", ".join(left[:_MOST_NAMED]) + (" and more" if len(left) > _MOST_NAMED else "")
            text = f"{len(left):,} of the loads will not be issued: row {rows}."
            doubts.insert(0, ("Unticked", InputWarning("row", text)))
        doubts += [("The file", InputWarning("row", text)) for text in review.file_doubts]
        if doubts:
            ReviewWarningsDialog(
                self, doubts, session.decimal_mark, f"{len(review.chosen):,} of the loads"
            ).require()
        self.numbers += session.work(
            self, "Issuing", lambda ledger, p: review.issue(ledger, operator, p)
        )
        session.operator = operator.strip() or session.operator
        self.model.layoutChanged.emit()
        self._tally()
        self.verdict.setText(
            f"Issued {' to '.join(dict.fromkeys((self.numbers[0], self.numbers[-1])))}."
        )
        self.save_pdfs()

    def save_pdfs(self) -> None:
        numbers, each, copies = (
            self.numbers,
            self.output.value() == "each",
            self.session.settings.copies,
        )
        ticket_pdfs.check_pdf_count(len(numbers), each)
        if each:
            target = messages.folder_path(self, "A folder for the tickets")
        else:
            name = f"{numbers[0]} to {numbers[-1]}.pdf"
            target = messages.save_path(self, "Save the tickets", name, messages.PDF)
        self.session.work(
            self,
            "Drawing the tickets",
            lambda ledger, p: ticket_pdfs.write_pdfs(ledger, numbers, target, each, copies, p),
        )
        self.verdict.setText(f"The tickets and their summary are saved in {target}.")

    def export(self) -> None:
        self.review.batch.report.raise_open_questions()
        path = messages.save_path(self, "Export results", "Results.xlsx", messages.WRITTEN_SHEETS)
        if self.path and path.resolve() == self.path.resolve():
            raise GaugebookError(f"{path.name} is the file of loads itself: choose another name.")
        lines, mark = self.review.lines, self.session.decimal_mark

        def write(progress: Progress) -> None:
            header, rows = spreadsheet(lines)
            write_table(path, header, with_progress(rows, len(lines), progress), mark)

        tasks.run(self, "Writing", write)
        self.verdict.setText(f"The results are saved as {path.name}.")

    def reject(self) -> None:
        text = "Your fixes are not in the file, and some rows are not issued. Close all the same?"
        pending = self._edited and len(self.review.issued) < len(self.review.lines)
        if not pending or messages.attempt(self, lambda: messages.confirm(self, text, "Close")):
            super().reject()
