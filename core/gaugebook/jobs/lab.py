"""The job of one density test."""

from collections.abc import Iterator, Mapping

from gaugebook.jobs.context import Context
from gaugebook.jobs.job import Entries, Job
from gaugebook.lab.calibration import Calibrated, calibrate
from gaugebook.lab.determination import liquid_of
from gaugebook.lab.form import worksheet_texts
from gaugebook.lab.result import DensityResult
from gaugebook.lab.worksheet import Worksheet
from gaugebook.ledger.labbook import PINNED, as_then, pin_of
from gaugebook.records.details import read_details
from gaugebook.records.record import Record
from gaugebook.values.errors import Doubt, Problem, Problems

# The specification came from the last sample, and holds only while the liquid does.
_CARRIED = "specification_carried"


class LabJob(Job):
    """`fit` is the calibration, which can be looked at before the test has a result."""

    noun = "report"
    subject = "sample"
    day_field = "tested"
    kept = frozenset(
        {"pycnometer", "liquid", "customer", "operator", "approver", "specification", "basis"}
        | {"calibrated_by", _CARRIED}
    )

    result: DensityResult | None

    def __init__(self, context: Context, entries: Mapping[str, str]) -> None:
        self.sheet = Worksheet()
        self.fit: Calibrated | None = None
        self.calibration_problems: list[Problem] = []
        super().__init__(context, entries)

    def can_replace(self, record: Record) -> bool:
        return record.kind == "pycnometer"

    def _work_out(self, problems: Problems) -> None:
        if not self.details.tested:
            read_details(self.entries | {"tested": self.day}, problems)  # Are the dates in order?
        self.sheet = sheet = self._read(problems)
        water = Problems()
        water.found = {k: p for k, p in problems.found.items() if k.startswith(("calib", "pycn"))}
        with water:
            self.fit = water.solve(lambda rows: calibrate(rows, sheet.ties), sheet.calibration)
        self.calibration_problems = list(water.found.values())
        self.result = problems.solve(DensityResult, sheet)

    def _read(self, problems: Problems) -> Worksheet:
        context, settings = self.context, self.context.settings
        was = self.old.worksheet() if self.old else None
        texts = {"ties": was.ties if was else settings.ties, "basis": settings.basis} | self.entries
        replaces = self.old.number if self.old else ""
        sheet = context.lab.worksheet(
            texts, problems, context.mark, settings.calibration_days, replaces
        )
        if was:
            return as_then(sheet, was)
        # From its first weighing on, a sample stays with the calibration then in force.
        if not sheet.determinations:
            self.entries.pop(PINNED, None)
        elif sheet.calibrated:
            self.entries[PINNED] = pin_of(sheet.calibration)
        return sheet

    def _own_doubts(self) -> Iterator[Doubt]:
        if self.repeats:
            yield Doubt("sample", f"These readings were already issued as {self.repeats}.")

    def edited(self, entries: Entries, name: str) -> Entries:
        entries = dict(entries)
        if name in ("liquid", "specification") and entries.pop(_CARRIED, "") and name == "liquid":
            entries.pop("specification", None)
        return entries

    def carried_over(self, entries: Mapping[str, str] | None = None) -> Entries:
        kept = super().carried_over(entries)
        return kept | {_CARRIED: "yes" if kept.get("specification") else ""}

    def _inputs_of(self, record: Record) -> Entries:
        sheet = record.worksheet()
        texts, liquid = worksheet_texts(sheet, self.context.mark), liquid_of(sheet)
        return texts | {"liquid": liquid.name, "basis": sheet.basis if liquid.general else ""}
