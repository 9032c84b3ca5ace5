"""What the three calculators share: issuing, the PDF and the output."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from gaugebook.cli.output import print_json, warn
from gaugebook.cli.parser import Parser
from gaugebook.cli.session import Session
from gaugebook.documents.text import format_as_text
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.form_state import FormState, FormValues
from gaugebook.jobs.job import REASON, REPLACES, Job, details_of
from gaugebook.ledger import search
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.tickets import login_name
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Record, Result
from gaugebook.storage.disk import write_bytes
from gaugebook.values.errors import FileError, InputError, LedgerError, input_error


def ticket_flags(p: Parser, details: tuple[str, ...]) -> None:
    p.fields(DETAILS[name] for name in details)
    p.switch("json", "Print one JSON object")
    p.file("pdf", "Write the PDF, marked DRAFT unless issued")
    p.switch("issue", "Number it and store it in the ledger")
    p.switch("strict", "Refuse, with exit 2, if there is any doubt")
    p.value("replaces", "Correct this ticket: issuing voids it", metavar="NUMBER")
    p.value("reason", "Why the old ticket is voided", metavar="TEXT")
    p.value("paper", "In place of the setting", choices=("letter", "a4"))


@contextmanager
def context_of(session: Session, draft: bool = False) -> Iterator[JobContext]:
    """The ledger is opened if a job needs it. A plain calculation makes none.

    A `draft` is worked out even if the ledger cannot be read, with a warning.
    """
    warn_once = cache(warn)
    with ExitStack() as stack:

        @cache
        def ledger() -> Ledger:
            return stack.enter_context(session.ledger())

        def read(query: Callable[[Ledger], object]) -> object:
            try:
                return query(ledger()) if session.has_ledger else None
            except LedgerError as error:
                if not draft:
                    raise
                warn_once(f"Registered cars, products and billing rules are not used. {error}")
                return None

        yield JobContext(session.settings, read, logo=session.logo)


def form_state_of(
    args: Namespace, context: JobContext, given: FormValues, kept: Callable[[Record], FormValues]
) -> FormState:
    """Return the form that the flags fill in. `given` holds the readings.

    A correction keeps the old record's details, and whatever `kept` returns for that record,
    unless a flag gives another value or a blank one.
    """
    flags = {name: getattr(args, name, None) for name in (*DETAILS, REASON)}
    values = given | {name: text for name, text in flags.items() if text is not None}
    state = FormState()
    if args.replaces is not None:
        if not args.replaces.strip():
            text = "--replaces is blank: give a ticket's number or leave it out."
            raise input_error(REPLACES, text)
        old = context.ticket(args.replaces, REPLACES).record
        values = kept(old) | details_of(old) | values
        state = FormState(replaces=args.replaces, string_key=old.details.string)
    elif REASON in values:
        text = "--reason needs --replaces, the number of the ticket to be corrected."
        raise input_error(REASON, text)
    if args.issue and not values.get("operator", "").strip():
        values["operator"] = login_name()
    return state.with_values(values)


def finish(session: Session, job: Job) -> int:
    args, result, ticket = session.args, job.result, None
    if problems := job.issue_blockers(named=False) if args.issue else job.problems:
        raise InputError(problems)
    assert result is not None
    doubts = [doubt.text for doubt in job.warnings]
    if doubts and args.strict:
        raise input_error("strict", f"Stopped by --strict. {' '.join(doubts)}")
    for text in doubts:
        warn(f"Doubt: {text}")
    figures = result.to_json() | {"doubts": doubts}
    if args.issue:
        with session.ledger(writing=True) as ledger:
            ticket = job.issue(ledger)
            if job.replaced and (used := search.find_citing_tickets(ledger, job.replaced.number)):
                warn(f"These tickets used the old report: {', '.join(x.number for x in used)}.")
        assert ticket.entry is not None
        figures |= {"number": ticket.record.number, "check_code": ticket.entry.check_code}
    if args.pdf:
        from gaugebook.documents.pdf import render_ticket

        page = ticket or Ticket(job.draft(), logo=session.logo)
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
        print(
            format_as_text(result.statement)
            + (f"\n\nIssued as {figures['number']}" if ticket else "")
        )
    return 0


def _working(result: Result) -> list[dict[str, str]]:
    keys = ("label", "value", "unit", "clause", "formula")
    return [{key: getattr(step, key) for key in keys} for step in result.statement.working]
