"""A batch under review in the window: each row's verdict, which rows are ticked, and edits."""

from collections import Counter

from msgspec.structs import replace

from gaugebook.batch.reader import Batch
from gaugebook.batch.review import Repeats, issue_rows, listing_of
from gaugebook.documents.listing import Listing
from gaugebook.ledger.store import Ledger
from gaugebook.records.details import FIELDS
from gaugebook.records.record import Letterhead
from gaugebook.values.errors import missing
from gaugebook.values.numbers import Mark
from gaugebook.values.progress import Progress, counted, quiet

ISSUABLE = ("ok", "warning", "repeat")


class Review:
    """Rows are counted from 0, as in `lines`. A repeat is issued only if the user ticks it.

    `before` is an earlier review of the same sheet, whose issued and unticked rows stay so.
    """

    def __init__(
        self,
        batch: Batch,
        ledger: Ledger,
        before: "Review | None" = None,
        progress: Progress = quiet,
    ) -> None:
        self.batch = batch
        self.issued: dict[int, Listing] = before.issued if before else {}
        self._unticked: set[int] = before._unticked if before else set()
        self._repeats = Repeats()
        self.asks: set[str] = set()
        self.faulty: dict[int, set[str]] = {}
        numbers = counted(batch.numbers, len(batch.numbers), progress)
        self.lines = [self._judge(ledger, number) for number in numbers]
        self.ticked = [self._ticked_at_first(line) for line in self.lines]

    def _ticked_at_first(self, line: Listing) -> bool:
        return line.status in ("ok", "warning") and line.row not in self._unticked

    def _judge(self, ledger: Ledger, number: int) -> Listing:
        if number in self.issued:
            return self.issued[number]
        row, faults = self.batch.row(number), self.batch.header.faults
        if not row.details.car and all(problem.field != "car" for problem in row.problems):
            lack = missing("car", "Car or tank is missing: issuing needs it.")
            row.result, row.problems = None, row.problems + lack.problems
        if faults:
            return Listing(row=number, status="error", details=row.details, note=" ".join(faults))
        self.faulty.pop(number, None)
        if row.problems:
            self.faulty[number] = {problem.field for problem in row.problems}
            self.asks.update(problem.ask for problem in row.problems if problem.ask)
        line = listing_of(row)
        if twin := self._repeats.of(ledger, row):
            line.status, line.note = "repeat", f"{twin} {line.note}".strip()
        return line

    def edit(self, ledger: Ledger, y: int, x: int, text: str, mark: Mark) -> None:
        number = self.lines[y].row
        self.batch.edit(number, x, text, mark)
        self.lines[y] = self._judge(ledger, number)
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
        letterhead: Letterhead,
        logo: bytes = b"",
        progress: Progress = quiet,
    ) -> list[str]:
        """Issue the ticked rows. `operator` signs those that name none."""
        self.check_operator(operator)
        batch, chosen = self.batch, self.chosen
        defaults = {**batch.choices.defaults, "operator": operator}
        batch.choices = replace(batch.choices, defaults=defaults)
        meant = any(line.status == "repeat" for line in chosen)
        rows = [line.row for line in chosen]
        numbers = issue_rows(ledger, batch, rows, letterhead, logo, meant, progress)
        for line, number in zip(chosen, numbers, strict=True):
            line.number, line.status = number, "issued"
            self.issued[line.row] = line
        self.ticked = [False] * len(self.lines)
        return numbers
