"""A batch under review in the window: each row's verdict, which rows are ticked, and edits."""

from collections import Counter

from msgspec.structs import replace

from gaugebook.batch.reader import Batch
from gaugebook.batch.review import issue_rows
from gaugebook.documents.listing import Listing
from gaugebook.jobs.train import Train, line_of
from gaugebook.ledger.store import Ledger
from gaugebook.records.details import FIELDS
from gaugebook.values.errors import InputError, missing
from gaugebook.values.numbers import Mark
from gaugebook.values.progress import Progress, counted, quiet

ISSUABLE = ("ok", "warning", "repeat")


class Review:
    """Rows are counted from 0, as in `lines`. A row in doubt is issued only if the user ticks it.

    `before` is an earlier review of the same sheet, whose issued and unticked rows stay so.
    """

    def __init__(
        self,
        batch: Batch,
        before: "Review | None" = None,
        progress: Progress = quiet,
    ) -> None:
        self.batch = batch
        self.issued: dict[int, Listing] = before.issued if before else {}
        self._unticked: set[int] = before._unticked if before else set()
        self._train = Train()
        self.asks: set[str] = set()
        self.faulty: dict[int, set[str]] = {}
        numbers = counted(batch.numbers, len(batch.numbers), progress)
        self.lines = [self._judge(number) for number in numbers]
        self.ticked = [self._ticked_at_first(line) for line in self.lines]

    def _ticked_at_first(self, line: Listing) -> bool:
        return line.status == "ok" and line.row not in self._unticked

    def _judge(self, number: int) -> Listing:
        if number in self.issued:
            return self.issued[number]
        job, faults = self.batch.job(number), self.batch.header.faults
        if faults:
            return Listing(row=number, status="error", details=job.details, note=" ".join(faults))
        repeat, more = self._train.look(number, job)
        # The operator is asked for once, for all the rows that name none.
        obstacles = [p for p in job.obstacles() if not (p.field == "operator" and p.missing)]
        self.faulty[number] = {each.field for each in obstacles or (*job.doubts, *more)}
        self.asks.update(problem.ask for problem in obstacles if problem.ask)
        if obstacles:
            return Listing(
                row=number, status="error", details=job.details, note=str(InputError(obstacles))
            )
        line = line_of(number, job, more)
        if repeat:
            line.status = "repeat"
        return line

    def edit(self, ledger: Ledger, y: int, x: int, text: str, mark: Mark) -> None:
        number = self.lines[y].row
        self.batch.context = self.batch.context.on(ledger)
        self.batch.edit(number, x, text, mark)
        self.lines[y] = self._judge(number)
        self.ticked[y] = self._ticked_at_first(self.lines[y])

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
        if not FIELDS["operator"].clean(operator) and not all(
            line.details.operator for line in self.chosen
        ):
            raise missing("operator", "Operator is missing: issuing needs it.")

    def issue(
        self,
        ledger: Ledger,
        operator: str,
        progress: Progress = quiet,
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
