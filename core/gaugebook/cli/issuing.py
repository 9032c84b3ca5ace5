"""What the three calculators share: issuing, the PDF and the output."""

from msgspec.structs import replace

from gaugebook.cli.output import print_json
from gaugebook.cli.parser import Parser
from gaugebook.cli.session import Session
from gaugebook.documents.text import as_text
from gaugebook.files.disk import write_bytes
from gaugebook.records import details
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.drafting import draft
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Result
from gaugebook.values.errors import FileError


def ticket_flags(p: Parser, details: tuple[str, ...]) -> None:
    p.fields(DETAILS[name] for name in (*details, "operator", "remarks"))
    p.switch("json", "Print one JSON object")
    p.file("pdf", "Write the PDF, marked DRAFT unless issued")
    p.switch("issue", "Number it and store it in the ledger")
    p.value("paper", "In place of the setting", choices=("letter", "a4"))


def finish(session: Session, result: Result, facts: details.Details) -> int:
    args, figures, ticket = session.args, result.to_json(), None
    if args.issue:
        from gaugebook.ledger.tickets import issue, login_name

        facts = replace(facts, operator=facts.operator or login_name())
        with session.ledger(writing=True) as ledger:
            ticket = issue(ledger, draft(result, facts, session.letterhead), session.logo)
        assert ticket.entry is not None
        figures |= {"number": ticket.record.number, "check_code": ticket.entry.check_code}
    if args.pdf:
        from gaugebook.documents.pdf import render_ticket

        page = ticket or Ticket(draft(result, facts, session.letterhead), logo=session.logo)
        try:
            write_bytes(args.pdf, render_ticket(page))
        except FileError as error:
            if ticket is None:
                raise
            again = f"gaugebook tickets pdf {ticket.record.number} FILE"
            raise FileError(f"{error} The ticket is issued all the same: use {again}.") from error
    if args.json:
        print_json(figures | {"working": _working(result)})
    else:
        print(as_text(result.statement) + (f"\n\nIssued as {figures['number']}" if ticket else ""))
    return 0


def _working(result: Result) -> list[dict[str, str]]:
    keys = ("label", "value", "unit", "clause", "formula")
    return [{key: getattr(step, key) for key in keys} for step in result.statement.working]
