"""Whether a ticket may take its density from a test report, and what it then takes."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from gaugebook.jobs.context import JobContext
from gaugebook.ledger.database import Database
from gaugebook.ledger.lookup import find_ticket_entries, find_void_of_entry
from gaugebook.ledger.report_status import LabCautions, approval_of, read_report_facts
from gaugebook.loads.load import LabReference
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Record
from gaugebook.values.errors import InputWarning, input_error, quoted
from gaugebook.values.numbers import DecimalMark, format_for_input


class ReportStatus(NamedTuple):
    """How a report stands. `fault` says why it cannot be relied on, and follows its number."""

    fault: str = ""
    approved: bool = True
    off_specification: bool = False
    of_control: bool = False

    def refusal(self, approved_only: bool) -> str:
        if approved_only and not self.approved and not self.fault:
            return "is not approved, and the settings keep such reports from tickets"
        return self.fault


def fitness(db: Database, name: str) -> ReportStatus:
    """A report that this ledger does not hold is taken as it was cited."""
    standing = [e for e in find_ticket_entries(db, name) if not find_void_of_entry(db, e)]
    return ReportStatus(
        LabCautions(db).report_problem(name),
        all(approval_of(db, entry) for entry in standing),
        any(read_report_facts(entry).results.conforms is False for entry in standing),
        any(read_report_facts(entry).inputs.control for entry in standing),
    )


def _fitness(context: JobContext, name: str) -> ReportStatus:
    return context.read(lambda ledger: fitness(ledger, name)) or ReportStatus()


def check_liquid(report: Ticket, product: str) -> None:
    record = report.record
    if record.is_lab_report and record.summary.product == product:
        return
    text = f"Report {quoted(report.name)} is not a density test of {product}."
    if record.results.get("method") == "general":
        name = quoted(record.summary.product_name)
        text += (
            f" It is of {name}, by the general method. If that is {product}, correct the report."
        )
    raise input_error("report", text)


def check_citation(context: JobContext, name: str, field: str = "density") -> None:
    if why := _fitness(context, name).refusal(context.settings.approved_only):
        raise input_error(field, f"Test report {name} {why}.")


def citation_doubts(context: JobContext, cited: LabReference | None) -> Iterator[InputWarning]:
    if cited is None:
        return
    report = _fitness(context, cited.number)
    if report.off_specification:
        yield InputWarning("density", f"Test report {cited.number} is off specification.")
    if report.of_control:
        yield InputWarning(
            "density", f"Test report {cited.number} is of the lab's control material."
        )


def bases_of(report: Record) -> dict[str, str]:
    """The bases that the user must choose between, by name. Only the general method has any."""
    from gaugebook.lab.worksheet import BASIS_LABELS, basis_name

    if report.results.get("method") != "general":
        return {}
    reference = Decimal(report.results["for_tickets"][0]["temperature_c"])
    return {basis: basis_name(basis, reference) for basis in BASIS_LABELS}


def ticket_density(
    report: Ticket, basis: str, units: str, decimal_mark: DecimalMark
) -> tuple[dict[str, str], LabReference]:
    """A report's result as a ticket's density texts, and the citation that goes with them."""
    record, bases = report.record, bases_of(report.record)
    if bases and basis not in bases:
        either = f"{bases['eq6'].partition(',')[0]} or Appendix X1"
        raise input_error("density", f"Report {report.name} has two bases: pick {either}.")
    offers = {
        offer["temperature_c"]: offer
        for offer in record.results["for_tickets"]
        if offer["basis"] in ("", basis)
    }
    at = next(t for t in (("15.56", "20") if units == "us" else ("20", "15.56")) if t in offers)
    texts = {
        "density": format_for_input(Decimal(offers[at]["g_cm3"]), decimal_mark),
        "density_unit": "g/cm³",
        "density_temperature": "20 °C" if at == "20" else "60 °F",
    }
    named = f"by {bases[basis]}" if bases else ""
    return texts, LabReference(report.name, named, record.summary.suspect)
