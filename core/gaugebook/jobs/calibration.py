"""The job of one calibration: from water weighings to a numbered record."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from gaugebook.jobs import lab_warnings
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.lab_example import holds_example
from gaugebook.jobs.lab_worksheet import equipment_of
from gaugebook.lab.calibration import CalibrationFit, calibrate
from gaugebook.lab.form import read_weighings
from gaugebook.lab.verdicts import find_likely_typos
from gaugebook.lab.worksheet import FIELDS as LAB
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.schema import search_key
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import read_date
from gaugebook.registers import calibrations
from gaugebook.registers.calibrations import Calibration, CalibrationSet, Pycnometer
from gaugebook.values.dates import now
from gaugebook.values.errors import (
    InputError,
    InputWarning,
    Problem,
    Problems,
    input_error,
    missing_error,
    quoted,
)
from gaugebook.values.fields import Field

BY = DETAILS["operator"]._replace(name="calibrated_by", label="Calibrated by")
DAY = Field("calibrated_on", "Date calibrated", "date")


class CalibrationJob:
    """It has a `fit` as soon as the weighings allow. `problems` are those of all its entries."""

    def __init__(self, context: JobContext, entries: Mapping[str, str]) -> None:
        self.context, self.values = context, entries
        self.serial, self.by, self.day = "", "", now()[:10]
        self.fit: CalibrationFit | None = None
        problems = Problems()
        self.points = read_weighings(entries, "calibration", problems, context.decimal_mark)
        self.equipment = equipment_of(context.lab, entries, problems)
        with problems:
            self.fit = problems.solve(
                lambda rows: calibrate(rows, context.settings.ties, self.equipment), self.points
            )
        with problems:
            self.serial = LAB["pycnometer"].clean_text(entries.get("pycnometer", ""))
        with problems:
            self.by = BY.clean_text(entries.get(BY.name, ""))
        with problems:
            self.day = self._day()
        self.known = context.lab.pycnometers.get(search_key(self.serial))
        self.problems = tuple(problems.found.values())

    def _day(self) -> str:
        if not (text := self.values.get(DAY.name, "").strip()):
            return self.day
        if (day := read_date(DAY, text, self.context.day_order)) > self.day:
            raise input_error(DAY.name, f"{DAY.label} {day} is after today, {self.day}.")
        return day

    def save_blockers(self) -> tuple[Problem, ...]:
        """What stops it from being saved."""
        problems = Problems()
        problems.add(InputError(self.problems))
        with problems:
            if holds_example(self.values, self.points):
                raise input_error(
                    "calibration", "These are the example's weighings, and are not saved."
                )
            if not self.serial:
                raise missing_error("pycnometer", "Pycnometer is missing: give its serial number.")
            if gone := self.context.lab.withdrawn.get(search_key(self.serial)):
                raise gone.refusal()
            if self.known:
                calibrations.check_can_save(self.known, self.points)
        return tuple(problems.found.values())

    @cached_property
    def warnings(self) -> tuple[InputWarning, ...]:
        return tuple(self._warnings(self.fit)) if self.fit else ()

    def _warnings(self, fit: CalibrationFit) -> Iterator[InputWarning]:
        book, known = self.context.lab, self.known
        for notice in find_likely_typos(
            "calibration", list(enumerate(fit.points, 1)), self.equipment
        ):
            yield InputWarning(notice.field, notice.text)
        yield from (InputWarning("pycnometer", n.text, True) for n in fit.notices() if n.warning)
        yield from lab_warnings.unnamed_equipment(book, self.equipment)
        for item in self.equipment:
            if text := item.overdue_message(self.day):
                yield InputWarning(item.kind, text, printed=True)
        if self.serial and not known:
            yield from lab_warnings.new_pycnometer(book, self.serial, fit)
        if fit.is_accepted:
            yield from lab_warnings.recalibration(book, known, fit)
        if (
            known
            and known.active_calibrations
            and (last := known.active_calibrations[-1]).date > self.day
        ):
            text = (
                f"Calibration {last.number} is of a later date, {last.date}, and counts before it."
            )
            yield InputWarning(DAY.name, text)
        for other in book.pycnometers.values():
            for each in other.active_calibrations:
                if other is not known and each.saved.points == self.points:
                    text = (
                        f"These weighings are calibration {each.number} of {quoted(each.serial)}."
                    )
                    yield InputWarning("pycnometer", text)

    @property
    def retires(self) -> bool:
        """Whether it is the second failed set in a row."""
        failed = self.fit is not None and not self.fit.is_accepted
        return failed and self.known is not None and self.known.status == "repeat"

    def save(self, ledger: Ledger) -> tuple[Pycnometer, Calibration]:
        """Call it once the operator has seen `doubts`."""
        if obstacles := self.save_blockers():
            raise InputError(obstacles)
        assert self.fit is not None
        made = CalibrationSet(
            serial=self.serial,
            date=self.day,
            operator=self.by,
            points=self.points,
            accepted=self.fit.is_accepted,
            ties=self.context.settings.ties,
            equipment=self.equipment,
            doubts=tuple(doubt.text for doubt in self.warnings),
        )
        return calibrations.save(ledger, made)
