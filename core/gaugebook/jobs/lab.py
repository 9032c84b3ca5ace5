"""The job of one density test."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from msgspec.structs import replace

from gaugebook.jobs import lab_example, lab_warnings, lab_worksheet
from gaugebook.jobs.calibration import BY, CalibrationJob
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.form_state import FormState, FormValues, as_form_state
from gaugebook.jobs.job import Job
from gaugebook.jobs.lab_worksheet import CHOSEN, CalibrationLookup
from gaugebook.lab.determination import Liquid, identify_liquid
from gaugebook.lab.equipment import INSTRUMENT_KINDS
from gaugebook.lab.form import read_worksheet, worksheet_form_values
from gaugebook.lab.result import DensityResult
from gaugebook.lab.worksheet import Worksheet, cell_field
from gaugebook.ledger.schema import search_key
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import read_details
from gaugebook.records.lab_changes import with_changes
from gaugebook.records.record import Record
from gaugebook.registers.calibrations import Calibration, Pycnometer
from gaugebook.values.errors import InputWarning, Problem, Problems, quoted
from gaugebook.values.fields import Role, names_with

_CARRIED_OVER = frozenset(
    {"pycnometer", "liquid", "specification", "basis", BY.name, *INSTRUMENT_KINDS}
    | {*names_with(Role.CARRIES_OVER | Role.PRINTED_ON_REPORT, DETAILS)}
)


def kept_in_correction(record: Record) -> FormValues:
    """What a report was made with and judged by. A worksheet that corrects it need not say."""
    if not record.is_lab_report:
        return {}
    sheet = record.worksheet()
    texts = worksheet_form_values(sheet, ".")
    names = ["pycnometer", "specification", "control", "other_laboratory", *INSTRUMENT_KINDS]
    if identify_liquid(sheet).is_general_method:
        names.append("basis")
    return {name: texts[name] for name in names if texts.get(name)}


class LabJob(Job):
    """`known` is the pycnometer in the register, and `used` the saved calibration that serves."""

    noun = "report"
    subject = "sample"
    day_field = "tested"

    result: DensityResult | None

    def __init__(self, context: JobContext, contents: FormState | Mapping[str, str]) -> None:
        self.sheet = Worksheet()
        self.known: Pycnometer | None = None
        self.used: Calibration | None = None
        self._borrowed = self._is_example = False
        super().__init__(context, contents)

    def can_replace(self, record: Record) -> bool:
        return record.is_lab_report

    @cached_property
    def water(self) -> CalibrationJob:
        """The water weighings that are typed, as a calibration of their own."""
        return CalibrationJob(self.context, self.values)

    @property
    def calibrated(self) -> bool:
        """Whether a sample can be weighed: an accepted calibration is saved, or typed."""
        return bool(self.sheet.calibrated or (self.water.fit and self.water.fit.is_accepted))

    @cached_property
    def liquid(self) -> Liquid | None:
        with Problems():
            return identify_liquid(self.sheet)
        return None

    @cached_property
    def _was(self) -> Worksheet | None:
        return self.replaced.worksheet() if self.replaced else None

    def _calculate(self, problems: Problems) -> None:
        if not self.details.tested:
            order = self.context.day_order
            read_details(self.values | {"tested": self.day}, problems, order)  # Are they in order?
        self.sheet = self._read(problems)
        refused = bool(problems.found.keys() & {"pycnometer", CHOSEN})
        with problems:
            self.result = problems.solve(DensityResult, self.sheet)
        if refused and not self.sheet.calibration:
            problems.found.pop("calibration", None)  # That it has no water levels is no news.

    def _read(self, problems: Problems) -> Worksheet:
        book, settings, was = self.context.lab, self.context.settings, self._was
        texts = {"ties": was.ties if was else settings.ties, "basis": settings.basis} | self.values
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
        choosing = CalibrationLookup(book, sheet, texts, was, self.state.pinned_calibration)
        self.known, self._borrowed = choosing.known, choosing.borrowed
        with problems:
            self.used = choosing.calibration()
            sheet = choosing.sheet_with(self.used)
        # From its first weighing on, a sample stays with the calibration then in force.
        if not sheet.determinations:
            self.state = replace(self.state, pinned_calibration="")
        elif self.used and CHOSEN not in texts:
            self.state = replace(self.state, pinned_calibration=self.used.entry.hash)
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
        if self.known and self.used and (newer := self.known.successor_of(self.used)):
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
            each.filling.empty: cell_field("determination", each.row, "empty").name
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

    def edited(self, state: FormState, name: str) -> FormState:
        # A specification from the previous sample holds only for that sample's liquid, and an
        # address only for its customer.
        if name == "liquid" and state.specification_carried:
            state = state.without(["specification"])
        if name == "customer" and state.address_carried:
            state = state.without(["address"])
        if name in ("liquid", "specification"):
            return replace(state, specification_carried=False)
        if name in ("customer", "address"):
            return replace(state, address_carried=False)
        if name == "pycnometer":
            return self._without_old_water(state.without([CHOSEN]))
        return state

    def _without_old_water(self, state: FormState) -> FormState:
        """Drop a corrected report's water weighings if it now names a calibrated pycnometer."""
        serial, was = search_key(state.get("pycnometer")), self._was
        known = self.context.lab.pycnometers.get(serial)
        if not (was and known and known.current_calibration) or search_key(was.pycnometer) in (
            "",
            serial,
        ):
            return state
        if self.water.points != was.calibration:
            return state
        return state.without(name for name in state.values if name.startswith("calibration."))

    @classmethod
    def _lasting_part(cls, state: FormState) -> FormState:
        return FormState(
            values={name: text for name, text in state.values.items() if name in _CARRIED_OVER},
            specification_carried=state.specification_carried,
            address_carried=state.address_carried,
        )

    def carried_over(self, state: FormState | None = None) -> FormState:
        carried = super().carried_over(state)
        return replace(
            carried,
            specification_carried=bool(carried.get("specification")),
            address_carried=bool(carried.get("address")),
        )

    def signed(self, state: FormState) -> FormState:
        """Return `state` with this job's analyst. An approver is never copied to another report."""
        return super().signed(state).without(["approver"])

    def _inputs_of(self, record: Record) -> FormState:
        sheet = record.worksheet()
        texts, liquid = (
            worksheet_form_values(sheet, self.context.decimal_mark),
            identify_liquid(sheet),
        )
        texts |= {"liquid": liquid.name, "basis": sheet.basis if liquid.is_general_method else ""}
        return as_form_state(texts)
