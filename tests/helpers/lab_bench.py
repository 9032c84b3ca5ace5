"""A lab bench for tests: jobs on a ledger, as the window and the command line make them."""

from gaugebook.jobs.calibration import CalibrationJob
from gaugebook.jobs.context import JobContext, reader_for
from gaugebook.jobs.lab import LabJob
from gaugebook.jobs.load import LoadJob
from gaugebook.lab.equipment import read_instrument
from gaugebook.records.settings import Settings
from gaugebook.registers import approvals
from gaugebook.registers.lab_registers import EQUIPMENT, LabRegisters
from helpers.support import TOLUENE, WATER, grid_values

EQUIPMENT_USED = {"balance": "BAL-7", "thermometer": "TH-63"}


def with_empty_weight(rows, empty, keep_net_weights=False):
    """Return the rows with another empty weight. `keep_net_weights` moves the filled ones too."""
    shift = float(empty) - float(rows[0][0]) if keep_net_weights else 0
    return [(empty, f"{float(filled) + shift:.4f}", *rest) for _, filled, *rest in rows]


class Bench:
    """Runs lab jobs on one ledger. Keyword arguments to its methods are extra form values."""

    def __init__(self, ledger, **settings):
        self.ledger, self.settings = ledger, Settings(**settings)

    @property
    def context(self):
        return JobContext(self.settings, reader_for(self.ledger))

    @property
    def registers(self):
        return LabRegisters(self.ledger)

    def register(self, name, kind, **texts):
        """Save an instrument in the register of equipment."""
        EQUIPMENT.put(self.ledger, name, read_instrument({"name": name, "kind": kind} | texts))

    def equip(self):
        """Register the balance and the thermometer that `EQUIPMENT_USED` names."""
        self.register("BAL-7", "balance", certificate="B-100", uncertainty="0.2 mg")
        self.register("TH-63", "thermometer", certificate="T-200", uncertainty="0.03")

    def calibration_job(self, rows=WATER, serial="P1", **texts):
        """Return a calibration job for these water weighings, without saving it."""
        return CalibrationJob(
            self.context, {"pycnometer": serial} | grid_values("calibration", rows) | texts
        )

    def calibrate(self, rows=WATER, serial="P1", **texts):
        """Save a calibration, and return it."""
        return self.calibration_job(rows, serial, **texts).save(self.ledger)[1]

    def job(self, rows=TOLUENE[:1], **texts):
        """Return a density test of toluene, without issuing it."""
        defaults = {"liquid": "toluene", "pycnometer": "P1", "sample": "S", "operator": "Analyst"}
        return LabJob(self.context, defaults | grid_values("determination", rows) | texts)

    def report(self, rows=TOLUENE[:1], **texts):
        """Issue a density test, and return its record."""
        return self.job(rows, **texts).issue(self.ledger).record

    def correction(self, record, **texts):
        """Return a job that corrects an issued report."""
        state = LabJob(self.context, {"operator": "Analyst"}).correcting(record)
        return LabJob(self.context, state.with_values({"reason": "Typo"} | texts))

    def load(self, report, basis="", **texts):
        """Return a load job that cites a report."""
        defaults = {"product": "toluene", "car": "DEMX 1", "volume": "20000", "temperature": "75"}
        job = LoadJob(self.context, defaults | {"operator": "Gauger"} | texts)
        return LoadJob(self.context, job.state_citing(report, basis))

    def ticket(self, report, basis="", **texts):
        """Issue a ticket that cites a report, and return its record."""
        return self.load(report, basis, **texts).issue(self.ledger).record

    def void(self, calibration):
        return approvals.record_recall(
            self.ledger, approvals.draft_calibration_void(calibration), "Chief", "Mistyped"
        )

    def withdraw(self, serial="P1", results_stand=False):
        unsigned = approvals.draft_withdrawal(serial, results_stand)
        return approvals.record_recall(self.ledger, unsigned, "Chief", "Cracked")


def warning_texts(job):
    """Return the texts of a job's warnings as one string."""
    return " ".join(warning.text for warning in job.warnings)


def problem_texts(job):
    """Return the messages of a job's problems as one string."""
    return " ".join(problem.message for problem in job.problems)


def reported_density(job):
    """Return the first figure of a test's statement, as it is shown."""
    return job.result.statement.figures[0].value
