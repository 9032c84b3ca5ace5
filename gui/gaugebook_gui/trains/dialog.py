"""File > Import loads: review a spreadsheet of loads, fix it, and issue it."""

from collections.abc import Callable
from pathlib import Path

import msgspec
from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from gaugebook.batch.columns import IGNORE, header_key, sheets_with_loads
from gaugebook.batch.grid import Review
from gaugebook.batch.reader import Batch, Choices
from gaugebook.documents.spreadsheet import spreadsheet
from gaugebook.documents.totals import totals_table
from gaugebook.files.cells import Sheet
from gaugebook.files.export import write_table
from gaugebook.files.sheets import read_sheets
from gaugebook.jobs.context import Context
from gaugebook.ledger import bundles
from gaugebook.ledger.store import Ledger
from gaugebook.values.errors import Doubt, GaugebookError, InputError, quoted
from gaugebook.values.numbers import grouped, localize
from gaugebook.values.progress import Progress, counted
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.second_look import SecondLook
from gaugebook_gui.trains.choices import ImportChoices, meaning_editor
from gaugebook_gui.trains.grid import FIXED, ReviewModel
from gaugebook_gui.widgets import messages, tasks
from gaugebook_gui.widgets.dialog import Dialog
from gaugebook_gui.widgets.editors import Choice, Line
from gaugebook_gui.widgets.parts import button, column, label, row
from gaugebook_gui.widgets.tables import ListView, plain_table

_TOTALS = (
    *(("Totals: product", 170, False), ("Loads", 60, True), ("Net volume", 110, True)),
    *(("", 100, False), ("In vacuo", 110, True), ("In air", 110, True), ("", 60, False)),
)
_COUNTS = {"ok": "ready", "warning": "in doubt", "repeat": "repeated", "error": "in error"}
_MOST_NAMED = 20


class ImportDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk, sheets: list[Sheet], path: Path | None) -> None:
        self.columns = dict(desk.settings.columns)
        self.sheets = sheets_with_loads(sheets, self.columns)
        super().__init__(parent, f"Import loads from {path.name if path else 'the clipboard'}")
        self.desk, self.path = desk, path
        self.numbers: list[str] = []
        self._edited = False
        self.choices = ImportChoices([s.name for s in self.sheets], bool(self.sheets[0].notes))
        self.grid, self.meaning = plain_table("Loads"), meaning_editor()
        self.totals: ListView[tuple[str, ...]] = ListView("Totals", _TOTALS, self._total_cells)
        self.totals.setFixedHeight(136 if self.screen().size().height() > 700 else 84)
        self.notes, self.verdict = label("", "muted", wrap=True), label(wrap=True)
        self.verdict.setMinimumHeight(36)
        self.counts, self._column_name = label(role="heading"), label()
        self.operator = Line()
        self.operator.setAccessibleName("Operator")
        self.operator.setFixedWidth(170)
        self.operator.put(desk.operator)
        self.operator.complete_from(lambda: desk.history("operator"))
        self.output = Choice({"one": "One PDF of all", "each": "One PDF each"})
        self.output.setAccessibleName("PDF files")
        self.output.setFixedWidth(140)
        self.issue_button = button("", self.issue, "primary")
        self._pdf_button = button("Save &PDFs…", self.save_pdfs)
        body = column(
            *(self.choices, row(self.counts, None, self._column_name, self.meaning), self.grid),
            *(self.verdict, self.totals, self.notes),
            margin=12,
            spacing=8,
        )
        self.lay_out(
            body,
            *(button("E&xport results…", self.export), None, label("Operator"), self.operator),
            *(self.output, self._pdf_button, self.issue_button, button("Close", self.reject)),
            size=(1320, 780),
        )
        self._review(None)
        self.choices.changed.connect(self._on_choice)
        self.meaning.activated.connect(lambda: self._redo(self._remap))
        self.grid.setFocus()

    @property
    def review(self) -> Review:
        return self.model.review

    def _review(self, before: Review | None) -> None:
        sheet = next(
            (s for s in self.sheets if s.name == self.choices.value("sheet")), self.sheets[0]
        )
        answers = {name: self.choices.value(name) or None for name in ("mark", "day_order")}
        choices = replace(
            msgspec.convert(answers, Choices),
            units=self.choices.value("units"),
            usual_units=self.desk.settings.units,
            columns=self.columns,
        )

        desk = self.desk
        context = Context(desk.settings, logo=desk.logo, system_mark=desk.mark)

        def job(ledger: Ledger, progress: Progress) -> Review:
            return Review(Batch(sheet, choices, context.on(ledger)), before, progress)

        made = self.desk.work(self, "Checking the loads", job)
        x = max(self.grid.currentIndex().column(), len(FIXED))
        self.model = ReviewModel(self, self.desk, made)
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
        self.choices.point_at(made.asks)
        self.notes.setText(" ".join(made.batch.notes[:6]) + " …" * (len(made.batch.notes) > 6))
        self._tally()

    def _redo(self, step: Callable[[], None]) -> None:
        """If the rows cannot be checked again, the grid no longer matches the choices."""
        if not messages.attempt(self, step):
            self.issue_button.setEnabled(False)
            self.verdict.setText("The loads were not checked with these choices. Choose again.")

    def _on_choice(self, name: str) -> None:
        def again() -> None:
            if name == "encoding" and (path := self.path):
                page = self.choices.value(name)
                self.sheets = tasks.run(self, "Reading", lambda _: read_sheets(path, page))
            self._review(None if name == "sheet" else self.review)

        self._redo(again)

    def _title(self) -> str:
        titles, x = self.review.batch.header.titles, self.grid.currentIndex().column() - len(FIXED)
        return titles[x] if 0 <= x < len(titles) else ""

    def _remap(self) -> None:
        self.columns[header_key(self._title())] = self.meaning.value()
        self._review(self.review)
        self.desk.save_settings(replace(self.desk.settings, columns=dict(self.columns)))

    def _describe(self) -> None:
        at, title = self.grid.currentIndex(), self._title()
        self._column_name.setText(f"Column {quoted(title, 30)} is read as" if title else "")
        self.meaning.setVisible(bool(title))
        if title:
            meant = self.review.batch.header.columns[at.column() - len(FIXED)]
            self.meaning.put(meant.label if meant else IGNORE)
        text = " ".join(self.review.batch.header.faults) or "The sheet has no loads."
        if at.isValid():
            line = self.review.lines[at.row()]
            text = f"Row {line.row}: {line.note or 'no notices. Type in a cell to change it.'}"
        self.verdict.setText(localize(text, self.desk.mark))

    def _total_cells(self, cells: tuple[str, ...]) -> list[str]:
        return [cells[0], *(localize(grouped(cell), self.desk.mark) for cell in cells[1:])]

    def _tally(self) -> None:
        review, chosen = self.review, self.review.chosen
        self._edited |= self.model.edited
        parts = [f"{n:,} {_COUNTS.get(status, status)}" for status, n in review.counts.items()]
        self.counts.setText(f"{len(review.lines):,} loads: {', '.join(parts)}")
        self.totals.fill(totals_table([*chosen, *review.issued.values()], by_customer=False).rows)
        self.issue_button.setText(f"&Issue {len(chosen):,} of {len(review.lines):,}")
        self.issue_button.setEnabled(bool(chosen))
        self._pdf_button.setEnabled(bool(self.numbers))
        self._describe()

    def issue(self) -> None:
        self.issue_button.setFocus()  # A cell that is being typed in is taken first.
        review, operator, desk = self.review, self.operator.value(), self.desk
        if not review.chosen:
            return
        try:
            review.check_operator(operator)
        except InputError:
            self.operator.setFocus()
            raise
        doubts = [(f"Row {x.row}", Doubt("row", x.note)) for x in review.chosen if x.status != "ok"]
        if left := [str(line.row) for line in review.left_out]:
            rows = ", ".join(left[:_MOST_NAMED]) + (" and more" if len(left) > _MOST_NAMED else "")
            text = f"{len(left):,} of the loads will not be issued: row {rows}."
            doubts.insert(0, ("Unticked", Doubt("row", text)))
        if doubts:
            SecondLook(self, doubts, desk.mark, f"{len(review.chosen):,} of the loads").require()
        self.numbers += desk.work(
            self, "Issuing", lambda ledger, p: review.issue(ledger, operator, p)
        )
        desk.operator = operator.strip() or desk.operator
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
            self.desk.settings.copies,
        )
        bundles.check_pdf_count(len(numbers), each)
        if each:
            target = messages.folder_path(self, "A folder for the tickets")
        else:
            name = f"{numbers[0]} to {numbers[-1]}.pdf"
            target = messages.save_path(self, "Save the tickets", name, messages.PDF)
        self.desk.work(
            self,
            "Drawing the tickets",
            lambda ledger, p: bundles.write_pdfs(ledger, numbers, target, each, copies, p),
        )
        self.verdict.setText(f"The tickets and their summary are saved in {target}.")

    def export(self) -> None:
        path = messages.save_path(self, "Export results", "Results.xlsx", messages.WRITTEN_SHEETS)
        if self.path and path.resolve() == self.path.resolve():
            raise GaugebookError(f"{path.name} is the file of loads itself: choose another name.")
        lines, mark = self.review.lines, self.desk.mark

        def write(progress: Progress) -> None:
            header, rows = spreadsheet(lines)
            write_table(path, header, counted(rows, len(lines), progress), mark)

        tasks.run(self, "Writing", write)
        self.verdict.setText(f"The results are saved as {path.name}.")

    def reject(self) -> None:
        text = "Your fixes are not in the file, and some rows are not issued. Close all the same?"
        pending = self._edited and len(self.review.issued) < len(self.review.lines)
        if not pending or messages.attempt(self, lambda: messages.confirm(self, text, "Close")):
            super().reject()
