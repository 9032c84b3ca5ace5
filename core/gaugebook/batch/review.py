"""A file of loads in the window: its sheets, the answers so far, and their memory.

Issuing a batch's rows together, and the blank sheet to fill in.

A batch under review in the window: each row's verdict, which rows are ticked, and edits.
"""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from gaugebook.batch.header import find_header, sheets_with_loads, why_this_sheet
from gaugebook.batch.options import FIELD, header_key, layout_key, recalled, remembering
from gaugebook.batch.reader import Batch
from gaugebook.batch.report import left_open, product_choices, question
from gaugebook.documents.listing import Listing
from gaugebook.importing.questions import Question, find_sheet, sheet_question
from gaugebook.jobs import train
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.train import Train
from gaugebook.ledger.ledger import Ledger
from gaugebook.records.details import FIELDS, Details
from gaugebook.records.settings import Settings
from gaugebook.spreadsheets.cells import Sheet
from gaugebook.spreadsheets.write import write_table
from gaugebook.values.errors import missing_error
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.progress import Progress, no_progress, with_progress
from gaugebook.values.units import SYSTEMS

_WHOLE_FILE = "every row "


class Source:
    """Until one of several sheets is chosen, the one that the workbook opens at is shown."""

    def __init__(self, sheets: list[Sheet], settings: Settings) -> None:
        self._sheets = sheets
        self._open = sheets_with_loads(sheets, settings.columns)
        self._is_chosen = False
        self.names = [sheet.name for sheet in sheets if sheet.rows]
        self._turn_to(next((s for s in self._open if s.active), self._open[0]), settings)

    def _turn_to(self, sheet: Sheet, settings: Settings) -> None:
        self.sheet = sheet
        self._layout = layout_key(find_header(sheet, {}).titles)
        self.choices = recalled(settings, self._layout)

    def reread(self, sheets: list[Sheet]) -> None:
        """Take the same file, read in another alphabet."""
        self._sheets, self.sheet = sheets, find_sheet(sheets, self.sheet.name)

    def answer(self, key: str, answer: str, settings: Settings) -> None:
        if key == "sheet":
            self._is_chosen = True
            if answer != self.sheet.name:
                self._turn_to(find_sheet(self._sheets, answer), settings)
        elif key == FIELD + "product" and answer.startswith(_WHOLE_FILE):
            self.choices = self.choices.answered("product", answer.removeprefix(_WHOLE_FILE))
        else:
            self.choices = self.choices.answered(key, answer)

    def batch(self, context: JobContext) -> Batch:
        batch = Batch(self.sheet, self.choices, context)
        report = batch.report
        report.sheet_reason = why_this_sheet(self._sheets, self._is_chosen)
        for at, each in enumerate(report.questions):
            if each.key == FIELD + "product":
                names = product_choices(context.products).items()
                whole = {_WHOLE_FILE + key: f"Every row is {name}" for key, name in names}
                report.questions[at] = each._replace(choices={**each.choices, **whole})
        if len(self._open) > 1 and not self._is_chosen:
            report.questions[:] = [sheet_question(self._open, "loads")]
        if self.choices.usual.get("units") and not self.choices.units:
            report.notes.append(
                "Bare numbers are in the units that you last chose for this layout."
            )
        return batch

    def remembered(self, settings: Settings) -> Settings:
        return remembering(settings, self._layout, self.choices)

    def remembers(self, batch: Batch) -> bool:
        choices = self.choices
        is_chosen = any(use.chosen for block in batch.blocks for use in block.uses)
        said = choices.usual or choices.mark or choices.day_order or choices.units
        return bool(is_chosen or said or batch.renamed)

    def forget(self, batch: Batch, settings: Settings) -> Settings:
        """The settings without what they say of this file, which is read afresh."""
        titles = {header_key(use.title) for block in batch.blocks for use in block.uses}
        names = set(map(header_key, batch.renamed))
        settings = replace(
            settings,
            layouts={k: v for k, v in settings.layouts.items() if k != self._layout},
            columns={k: v for k, v in settings.columns.items() if k not in titles},
            product_names={k: v for k, v in settings.product_names.items() if k not in names},
        )
        self.choices = recalled(settings, self._layout)
        return settings


def issue_rows(
    ledger: Ledger,
    batch: Batch,
    numbers: Sequence[int],
    allow_repeats: bool = False,
    progress: Progress = no_progress,
) -> list[str]:
    """Issue these rows in one transaction. Any refusal, or a cancel, issues none of them."""
    batch.report.raise_open_questions()
    batch.context = batch.context.on(ledger)
    return train.issue(ledger, numbers, batch.job, allow_repeats, progress, batch.doubts)


def write_template(path: Path, units: str, decimal_mark: DecimalMark = ".") -> None:
    """A blank sheet whose headers the reader knows."""
    system = SYSTEMS[units]
    header = ["Car", "Load date", "Customer", "Order", "Product", f"Volume ({system.volume})"]
    header += [f"Temperature ({system.temperature})"]
    header += [f"Density at {system.base} {system.temperature} (g/cm³)", "Remarks"]
    write_table(path, header, [], decimal_mark)


ISSUABLE = ("ok", "warning", "repeat")
_MOST_QUESTIONS = 50


class Review:
    """Rows are counted from 0, as in `lines`. A row in doubt is issued only if the user ticks it.

    `before` is an earlier review of the same sheet, whose issued and unticked rows stay so.
    """

    def __init__(
        self,
        batch: Batch,
        before: "Review | None" = None,
        progress: Progress = no_progress,
    ) -> None:
        self.batch = batch
        self.issued: dict[int, Listing] = before.issued if before else {}
        self._unticked: set[int] = before._unticked if before else set()
        self._train = Train()
        # What each row leaves open, as the keys of questions, each with its text.
        self._asks: dict[int, dict[str, str]] = {}
        self.faulty: dict[int, set[str]] = {}
        self.lines = self._judged(batch.numbers, progress)
        self.ticked = [self._ticked_at_first(line) for line in self.lines]
        self.file_doubts = batch.file_doubts
        self._products = batch.context.products

    def _ticked_at_first(self, line: Listing) -> bool:
        return line.status == "ok" and line.row not in self._unticked

    def _judged(self, numbers: Sequence[int], progress: Progress = no_progress) -> list[Listing]:
        ready = [] if self.batch.report.questions else [n for n in numbers if n not in self.issued]
        jobs = with_progress(self.batch.jobs(ready), len(ready), progress)
        lines = self.issued | {number: self._judge(number, job) for number, job in jobs}
        return [
            lines.get(n) or Listing(row=n, status="waiting", details=Details()) for n in numbers
        ]

    def _judge(self, number: int, job: LoadJob) -> Listing:
        repeat, more = self._train.look(number, job)
        more += self.batch.doubts(number, job)
        # The operator is asked for once, for all the rows that name none.
        obstacles = [p for p in job.issue_blockers() if not (p.field == "operator" and p.missing)]
        self.faulty[number] = {each.field for each in obstacles or (*job.warnings, *more)}
        self._asks.pop(number, None)
        if obstacles:
            self._asks[number] = left_open(number, job)
            note = str(self.batch.refusal(number, obstacles))
            return Listing(row=number, status="error", details=job.details, note=note)
        line = self._train.line(number, job, more)
        if repeat:
            line.status = "repeat"
        return line

    @property
    def questions(self) -> list[Question]:
        """Those about the sheet and its columns come first, and the rows' once they are settled."""
        asked: dict[str, str] = {}
        for asks in self._asks.values():
            asked |= {key: text for key, text in asks.items() if key not in asked}
            if len(asked) > _MOST_QUESTIONS:
                break
        of_rows = [question(key, text, self._products) for key, text in asked.items()]
        return self.batch.report.questions or of_rows

    def edit(self, ledger: Ledger, y: int, x: int, text: str, decimal_mark: DecimalMark) -> None:
        """The rows that carry the cell down change with it."""
        number = self.lines[y].row
        self.batch.context = self.batch.context.on(ledger)
        changed = {number, *self.batch.edit(number, x, text, decimal_mark)}
        places = {line.row: at for at, line in enumerate(self.lines) if line.row in changed}
        for line in self._judged(list(places)):
            at = places[line.row]
            self.lines[at], self.ticked[at] = line, self._ticked_at_first(line)
        self.file_doubts = self.batch.file_doubts

    def tick(self, y: int, wanted: bool) -> None:
        line = self.lines[y]
        self.ticked[y] = wanted and line.status in ISSUABLE
        (self._unticked.discard if wanted else self._unticked.add)(line.row)

    @property
    def chosen(self) -> list[Listing]:
        return [line for line, ticked in zip(self.lines, self.ticked, strict=True) if ticked]

    @property
    def left_out(self) -> list[Listing]:
        pairs = zip(self.lines, self.ticked, strict=True)
        return [line for line, ticked in pairs if not ticked and line.status != "issued"]

    @property
    def counts(self) -> Counter[str]:
        return Counter(line.status for line in self.lines)

    def check_operator(self, operator: str) -> None:
        if not FIELDS["operator"].clean_text(operator) and not all(
            line.details.operator for line in self.chosen
        ):
            raise missing_error("operator", "Operator is missing: issuing needs it.")

    def issue(
        self,
        ledger: Ledger,
        operator: str,
        progress: Progress = no_progress,
    ) -> list[str]:
        """Issue the ticked rows. `operator` signs those that name none."""
        self.check_operator(operator)
        batch, chosen = self.batch, self.chosen
        defaults = {**batch.choices.defaults, "operator": operator}
        batch.choices = replace(batch.choices, defaults=defaults)
        meant = any(line.status == "repeat" for line in chosen)
        rows = [line.row for line in chosen]
        numbers = issue_rows(ledger, batch, rows, meant, progress)
        for line, number in zip(chosen, numbers, strict=True):
            line.number, line.status = number, "issued"
            self.issued[line.row] = line
        self.ticked = [False] * len(self.lines)
        return numbers
