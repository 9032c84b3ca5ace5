"""The job of one density test."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from msgspec.structs import replace

from gaugebook.jobs import lab_example, lab_warnings, lab_worksheet
from gaugebook.jobs.calibration import BY, CalibrationJob
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.job import FormValues, Job
from gaugebook.jobs.lab_worksheet import CHOSEN, PINNED, CalibrationLookup
from gaugebook.lab.determination import Liquid, liquid_of
from gaugebook.lab.equipment import KINDS
from gaugebook.lab.form import read_worksheet, worksheet_texts
from gaugebook.lab.result import DensityResult
from gaugebook.lab.worksheet import Worksheet, cell
from gaugebook.ledger.schema import searchable
from gaugebook.records.details import read_details
from gaugebook.records.lab_changes import with_changes
from gaugebook.records.record import Record
from gaugebook.registers.calibrations import Calibration, Pycnometer
from gaugebook.values.errors import InputWarning, Problem, Problems, quoted

# The specification came from the last sample, and holds only while the liquid does.
_CARRIED = "specification_carried"
# Likewise the address, which holds while the customer does.
_ADDRESSED = "address_carried"


def kept_in_correction(record: Record) -> FormValues:
    """What a report was made with and judged by. A worksheet that corrects it need not say."""
    if not record.is_lab_report:
        return {}
    sheet = record.worksheet()
    texts = worksheet_texts(sheet, ".")
    names = ["pycnometer", "specification", "control", "other_laboratory", *KINDS]
    if liquid_of(sheet).general:
        names.append("basis")
    return {name: texts[name] for name in names if texts.get(name)}


class LabJob(Job):
    """`known` is the pycnometer in the register, and `used` the saved calibration that serves."""

    noun = "report"
    subject = "sample"
    day_field = "tested"
    kept = frozenset(
        {"pycnometer", "liquid", "customer", "address", "operator", "specification", "basis"}
        | {BY.name, _CARRIED, _ADDRESSED, *KINDS}
    )

    result: DensityResult | None

    def __init__(self, context: JobContext, entries: Mapping[str, str]) -> None:
        self.sheet = Worksheet()
        self.known: Pycnometer | None = None
        self.used: Calibration | None = None
        self._borrowed = self._is_example = False
        super().__init__(context, entries)

    def can_replace(self, record: Record) -> bool:
        return record.is_lab_report

    @cached_property
    def water(self) -> CalibrationJob:
        """The water weighings that are typed, as a calibration of their own."""
        return CalibrationJob(self.context, self.entries)

    @property
    def calibrated(self) -> bool:
        """Whether a sample can be weighed: an accepted calibration is saved, or typed."""
        return bool(self.sheet.calibrated or (self.water.fit and self.water.fit.accepted))

    @cached_property
    def liquid(self) -> Liquid | None:
        with Problems():
            return liquid_of(self.sheet)
        return None

    @cached_property
    def _was(self) -> Worksheet | None:
        return self.replaced.worksheet() if self.replaced else None

    def _calculate(self, problems: Problems) -> None:
        if not self.details.tested:
            order = self.context.day_order
            read_details(self.entries | {"tested": self.day}, problems, order)  # Are they in order?
        self.sheet = self._read(problems)
        refused = bool(problems.found.keys() & {"pycnometer", CHOSEN})
        with problems:
            self.result = problems.solve(DensityResult, self.sheet)
        if refused and not self.sheet.calibration:
            problems.found.pop("calibration", None)  # That it has no water levels is no news.

    def _read(self, problems: Problems) -> Worksheet:
        book, settings, was = self.context.lab, self.context.settings, self._was
        texts = {"ties": was.ties if was else settings.ties, "basis": settings.basis} | self.entries
        sheet = read_worksheet(texts, problems, self.context.decimal_mark, book.products)
        sheet = replace(sheet, equipment=lab_worksheet.equipment_of(book, texts, problems, was))
        if was and not sheet.fitted and was.liquid == sheet.liquid:
            sheet = replace(sheet, fitted=was.fitted)
        if name := texts.get("specification", "").strip():
            with problems:
                sheet = lab_worksheet.with_specification(book, sheet, name, was)
        self._is_example = lab_example.holds_example(
            texts, sheet.calibration + sheet.determinations
        )
        choosing = CalibrationLookup(book, sheet, texts, was)
        self.known, self._borrowed = choosing.known, choosing.borrowed
        with problems:
            self.used = choosing.calibration()
            sheet = choosing.sheet_with(self.used)
        # From its first weighing on, a sample stays with the calibration then in force.
        if not sheet.determinations:
            self.entries.pop(PINNED, None)
        elif self.used and CHOSEN not in texts:
            self.entries[PINNED] = self.used.entry.hash
        sheet = lab_worksheet.with_control(
            book, sheet, was, self.replaced.number if self.replaced else ""
        )
        return replace(sheet, reminders=tuple(self._reminders(sheet)))

    def _reminders(self, sheet: Worksheet) -> Iterator[str]:
        if self._is_example:
            yield lab_example.NOTICE
        yield from lab_worksheet.overdue(
            sheet, self.day, self.context.settings.calibration_days
        ).values()
        if self.known and self.used and (newer := self.known.superseding(self.used)):
            yield (
                f"Calibration {self.used.number} is superseded: this pycnometer has a later "
                f"calibration, {newer.number} of {newer.date}."
            )

    def _own_warnings(self) -> Iterator[InputWarning]:
        book, sheet = self.context.lab, self.sheet
        if self.duplicate_of:
            yield InputWarning(
                "sample", f"These readings were already issued as {self.duplicate_of}."
            )
        late = lab_worksheet.overdue(sheet, self.day, self.context.settings.calibration_days)
        yield from (InputWarning(field, text, printed=True) for field, text in late.items())
        if self.known and self.used:
            yield from lab_warnings.out_of_time(self.known, self.used, self.day)
        if sheet.control:
            yield from lab_warnings.new_material(book, sheet.control.material)
        if self.result is None:
            return
        found = self.result.findings
        yield from lab_warnings.unnamed_equipment(book, sheet.equipment)
        empties = {
            each.filling.empty: cell("determination", each.row, "empty").name
            for each in reversed(found.determinations)
        }
        yield from lab_warnings.other_pycnometer(book, self.known, found.calibration.tare, empties)
        if not sheet.calibrated:
            yield from lab_warnings.recalibration(book, self.known, found.calibration)
        if self._borrowed and self._was:
            text = f"The water weighings were given for {quoted(self._was.pycnometer)}."
            yield InputWarning(
                "pycnometer", f"{text} Are they those of {quoted(sheet.pycnometer)}?"
            )

    def issue_blockers(self, named: bool = True) -> tuple[Problem, ...]:
        if self._is_example:
            return (Problem("example", f"{lab_example.NOTICE} Start a new sample."),)
        return tuple(
            each._replace(message="Analyst is missing: issuing needs it.")
            if each.field == "operator" and each.missing
            else each
            for each in super().issue_blockers(named)
        )

    def draft(self) -> Record:
        record = super().draft()
        return with_changes(self.replaced, record) if self.replaced else record

    def edited(self, entries: FormValues, name: str) -> FormValues:
        entries = dict(entries)
        if name in ("liquid", "specification") and entries.pop(_CARRIED, "") and name == "liquid":
            entries.pop("specification", None)
        if name in ("customer", "address") and entries.pop(_ADDRESSED, "") and name == "customer":
            entries.pop("address", None)
        if name == "pycnometer":
            entries.pop(CHOSEN, None)
            return self._without_old_water(entries)
        return entries

    def _without_old_water(self, entries: FormValues) -> FormValues:
        """A report that is corrected to a calibrated pycnometer takes that one's calibration."""
        serial, was = searchable(entries.get("pycnometer", "")), self._was
        known = self.context.lab.pycnometers.get(serial)
        if not (was and known and known.in_force) or searchable(was.pycnometer) in ("", serial):
            return entries
        if self.water.points != was.calibration:
            return entries
        return {name: text for name, text in entries.items() if not name.startswith("calibration.")}

    def carried_over(self, entries: Mapping[str, str] | None = None) -> FormValues:
        kept = super().carried_over(entries)
        markers = {_CARRIED: "specification", _ADDRESSED: "address"}
        return kept | {marker: "yes" if kept.get(name) else "" for marker, name in markers.items()}

    def like(self, record: Record) -> FormValues:
        return self.carried_over(self.correcting(record))

    def signed(self, entries: Mapping[str, str]) -> FormValues:
        """An approval is of one report, and passes to no other."""
        return super().signed(entries) | {"approver": ""}

    def _inputs_of(self, record: Record) -> FormValues:
        sheet = record.worksheet()
        texts, liquid = worksheet_texts(sheet, self.context.decimal_mark), liquid_of(sheet)
        return texts | {"liquid": liquid.name, "basis": sheet.basis if liquid.general else ""}
