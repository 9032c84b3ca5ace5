"""A lab bench for tests: jobs on a ledger, as the window and the command line make them."""

from gaugebook.jobs.calibration import CalibrationJob
from gaugebook.jobs.context import JobContext, reading
from gaugebook.jobs.lab import LabJob
from gaugebook.jobs.load import LoadJob
from gaugebook.lab.equipment import read_instrument
from gaugebook.records.settings import Settings
from gaugebook.registers import approvals
from gaugebook.registers.controls import EQUIPMENT, LabBook
from helpers.support import TOLUENE, WATER, grid

USED = {"balance": "BAL-7", "thermometer": "TH-63"}


def with_empty(rows, empty, filled_too=False):
    """The same rows with another empty weight, and if asked the same net weights."""
    shift = float(empty) - float(rows[0][0]) if filled_too else 0
    return [(empty, f"{float(filled) + shift:.4f}", *rest) for _, filled, *rest in rows]


class Bench:
    def __init__(self, ledger, **settings):
        self.ledger, self.settings = ledger, Settings(**settings)

    @property
    def context(self):
        return JobContext(self.settings, reading(self.ledger))

    @property
    def book(self):
        return LabBook(self.ledger)

    def register(self, name, kind, **texts):
        EQUIPMENT.put(self.ledger, name, read_instrument({"name": name, "kind": kind} | texts))

    def equip(self):
        self.register("BAL-7", "balance", certificate="B-100", uncertainty="0.2 mg")
        self.register("TH-63", "thermometer", certificate="T-200", uncertainty="0.03")

    def water(self, rows=WATER, serial="P1", **texts):
        return CalibrationJob(
            self.context, {"pycnometer": serial} | grid("calibration", rows) | texts
        )

    def calibrate(self, rows=WATER, serial="P1", **texts):
        return self.water(rows, serial, **texts).save(self.ledger)[1]

    def job(self, rows=TOLUENE[:1], **texts):
        given = {"liquid": "toluene", "pycnometer": "P1", "sample": "S", "operator": "Analyst"}
        return LabJob(self.context, given | grid("determination", rows) | texts)

    def report(self, rows=TOLUENE[:1], **texts):
        return self.job(rows, **texts).issue(self.ledger).record

    def correction(self, record, **texts):
        entries = LabJob(self.context, {"operator": "Analyst"}).correcting(record)
        return LabJob(self.context, entries | {"reason": "Slip"} | texts)

    def load(self, report, basis="", **texts):
        given = {"product": "toluene", "car": "DEMX 1", "volume": "20000", "temperature": "75"}
        job = LoadJob(self.context, given | {"operator": "Gauger"} | texts)
        return LoadJob(self.context, job.citing(report, basis))

    def ticket(self, report, basis="", **texts):
        return self.load(report, basis, **texts).issue(self.ledger).record

    def void(self, calibration):
        return approvals.recall(self.ledger, approvals.recall_of(calibration), "Chief", "Mistyped")

    def withdraw(self, serial="P1", results_stand=False):
        unsigned = approvals.withdrawal_of(serial, results_stand)
        return approvals.recall(self.ledger, unsigned, "Chief", "Cracked")


def doubts(job):
    return " ".join(doubt.text for doubt in job.warnings)


def problems(job):
    return " ".join(problem.message for problem in job.problems)


def density(job):
    return job.result.statement.figures[0].value
