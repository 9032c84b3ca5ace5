"""Many loads together: each as a line of a list, against the others, and issued as one."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from gaugebook.documents.listing import Listing
from gaugebook.gauging.result import VolumeResult
from gaugebook.jobs.car_history import blank_density, same_car
from gaugebook.jobs.load import LoadJob
from gaugebook.ledger import search, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.schema import search_key
from gaugebook.records.record import Record
from gaugebook.records.summary import readings_key
from gaugebook.values.errors import InputError, InputWarning, input_error
from gaugebook.values.progress import Progress, no_progress, with_progress


class Train:
    """The rows seen so far. Look at them in the file's order; a row may be looked at again."""

    def __init__(self) -> None:
        self._rows: dict[int, tuple[str, str]] = {}
        self._by_car: dict[str, dict[int, Listing]] = {}
        self._by_readings: dict[str, dict[int, str]] = {}
        self._first_measured: dict[str, int] = {}

    def line(self, row: int, job: LoadJob, more: Sequence[InputWarning] = ()) -> Listing:
        """A row's status is error, warning if in doubt, or ok.

        `more` are the doubts of the train and of the file.
        """
        if job.result is None:
            note = str(InputError(job.problems))
            return Listing(row=row, status="error", details=job.details, note=note)
        doubts = [doubt.text for doubt in (*job.warnings, *more)]
        texts = doubts + [notice.text for notice in job.result.notices]
        return Listing(
            row=row,
            status="warning" if doubts else "ok",
            details=job.details,
            summary=job.summary,
            note=" ".join(dict.fromkeys(texts)),
        )

    def look(self, row: int, job: LoadJob) -> tuple[str, list[InputWarning]]:
        """Why the load is a repeat, if it is one, and its doubts against the rows above it."""
        if row in self._rows:
            car, key = self._rows.pop(row)
            del self._by_car[car][row], self._by_readings[key][row]
        details = job.details
        repeat = f"This load was already issued as {job.duplicate_of}." if job.duplicate_of else ""
        if job.result is None:
            return repeat, []
        blank = self._blank_density(row, job.result, job.warnings)
        if not (details.car or details.reference):
            return repeat, blank
        car, key = self._rows[row] = search_key(details.car), readings_key(job.result, details)
        twins, others = self._by_readings.setdefault(key, {}), self._by_car.setdefault(car, {})
        twin = _first_twin(twins, row, details.date)
        doubts = []
        if twin and not repeat:
            doubts.append(InputWarning("car", repeat := f"This load repeats row {twin}."))
        elif car and others and not repeat:
            doubts += same_car(job.load, details, job.day, _nearest_above(others, row))
        twins[row] = details.date
        others[row] = Listing(row=row, details=details, issued_at=job.day, summary=job.summary)
        return repeat, doubts + blank

    def _blank_density(
        self, row: int, result: VolumeResult, raised: Sequence[InputWarning]
    ) -> list[InputWarning]:
        """A density that is written once, for all the rows below it, is not carried down."""
        load = result.load
        if load.density is not None:
            self._first_measured.setdefault(load.product, row)
            return []
        above = self._first_measured.get(load.product, row)
        if above >= row or any(doubt.field == "density" for doubt in raised):
            return []
        return [blank_density(result, f"Row {above} has a measured one.")]


def _first_twin(days: dict[int, str], row: int, day: str) -> int:
    for y, other in days.items():
        if y < row and search.may_be_same_day(day, other):
            return y
    return 0


def _nearest_above(lines: dict[int, Listing], row: int) -> Iterator[Listing]:
    """A year's file may have one car hundreds of times. A slip is among its last few."""
    return islice((line for y, line in reversed(lines.items()) if y < row), 20)


def issue(
    ledger: Ledger,
    rows: Sequence[int],
    job_of: Callable[[int], LoadJob],
    allow_repeats: bool = False,
    progress: Progress = no_progress,
    doubts_of: Callable[[int, LoadJob], Sequence[InputWarning]] = lambda row, job: (),
) -> list[str]:
    """Issue every row or none, each with its doubts accepted. `doubts_of` adds a file's own."""

    def drafts() -> Iterator[Record]:
        # Under the write lock now, so that two programs cannot both issue the same file. All are
        # judged before any is stored, or each would be compared with the tickets of its own train.
        train, found = Train(), []
        for row in rows:
            progress(0, len(rows))
            job = job_of(row)
            repeat, more = train.look(row, job)
            if reason := "" if allow_repeats else repeat:
                raise input_error("row", f"Row {row}: {reason}")
            if obstacles := job.issue_blockers(named=False):
                raise input_error("row", f"Row {row}: {InputError(obstacles)}")
            found.append((*job.warnings, *more, *doubts_of(row, job)))
        for row, doubts in with_progress(zip(rows, found, strict=True), len(rows), progress):
            yield job_of(row).accepted(doubts)

    return tickets.issue_all(ledger, drafts(), job_of(rows[0]).context.logo)
