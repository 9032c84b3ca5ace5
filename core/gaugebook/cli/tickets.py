"""The `tickets` commands that list, add up, reprint and void."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from gaugebook.cli import maintenance
from gaugebook.cli.output import print_json, warn
from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.documents.listing import Listing, describe_period, summarize_flags
from gaugebook.documents.text import format_as_text, format_columns
from gaugebook.documents.totals import add_up_tickets, totals_statement
from gaugebook.ledger import search, tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import find_void
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.settings import LONGEST_LABEL
from gaugebook.reports import totals
from gaugebook.storage.disk import write_bytes
from gaugebook.values.dates import possible_dates
from gaugebook.values.errors import FileError
from gaugebook.values.fields import Field
from gaugebook.values.numbers import group_thousands

_COPY = Field("copy", "Copy label", "text", high=LONGEST_LABEL)


def declare(commands: Any) -> None:
    group = commands.add_parser("tickets", help="The ledger").add_subparsers(
        required=True, metavar="COMMAND"
    )
    for name, run, help in (
        ("list", show_list, "List tickets, oldest first"),
        ("totals", show_totals, "Add up a period"),
    ):
        p = command(group, name, run, help)
        p.value("search", "Words that a ticket's line must hold", default="", metavar="TEXT")
        p.value("from", "The first day", dest="first", default="", metavar="DATE")
        p.value("to", "The last day", dest="last", default="", metavar="DATE")
        if name == "list":
            p.switch("json", "Print a JSON list")
            p.file("out", "Write the list as .xlsx or .csv")
        else:
            p.switch("json", "Print a JSON list")
            p.file("pdf", "Write the summary as a PDF")
    p = command(group, "statement", statement, "Write customers' statements as .pdf or .xlsx")
    p.add_argument("file", type=Path, metavar="FILE")
    p.value("customer", "This one alone", metavar="TEXT")
    p.value("from", "The first day", dest="first", default="", metavar="DATE")
    p.value("to", "The last day", dest="last", default="", metavar="DATE")
    p = command(group, "pdf", reprint, "Reprint a ticket from its stored values")
    p.add_argument("number", metavar="NUMBER")
    p.add_argument("file", type=Path, metavar="FILE")
    p.value(
        "copy",
        "A page with this label; may be repeated",
        action="append",
        default=[],
        metavar="LABEL",
    )
    p = command(group, "void", void, "Void a ticket")
    p.add_argument("number", metavar="NUMBER")
    p.value("reason", "Why", required=True, metavar="TEXT")
    p.fields([DETAILS["operator"]])
    p = command(
        group, "renumber", renumber, "Give a new number to one of two tickets that share one"
    )
    p.add_argument("number", metavar="NUMBER/CHECK-CODE")
    p.fields([DETAILS["operator"]])
    maintenance.declare(group)


def _terms(session: Session) -> search.SearchTerms:
    """The settings are read only if they are needed, so that damage to them stops no list."""
    args = session.args
    two_ways = any(len(possible_dates(day)) > 1 for day in (args.first, args.last))
    order = session.settings.day_order if two_ways else ""
    return search.read_terms(getattr(args, "search", ""), args.first, args.last, order or None)


def _as_json(ledger: Ledger, line: Listing) -> dict[str, Any]:
    assert line.summary is not None
    s, facts = line.summary, line.details
    found: dict[str, Any] = {
        "number": line.number,
        "name": line.name,
        "status": line.status,
        "flags": line.flags,
        "kind": line.kind,
        "issued_at": line.issued_at,
        **{
            name: getattr(facts, name) for name in ("car", "sample", "customer", "operator", "date")
        },
        **{name: getattr(s, name) for name in ("product", "quantity", "unit", "base")},
        **{name: getattr(s, name) or None for name in ("grade", "movement", "vessel")},
        "warnings": line.warnings,
    }
    if line.status == "void" and (void := find_void(ledger, line.name)):
        found["void"] = {key: getattr(void, key) for key in ("at", "by", "reason", "replacement")}
    return found


def show_list(args: Namespace) -> int:
    session = Session(args)
    with session.ledger() as ledger:
        lines, warnings = totals.verified_list(ledger, _terms(session))
        if args.json:
            print_json([_as_json(ledger, line) for line in lines])
        if args.out:
            totals.export_for_accounting(ledger, lines, args.out, session.letterhead.mark)
    if not args.out and not args.json:
        rows = [
            (
                *(
                    line.name,
                    "flagged" if line.flags else line.status,
                    line.day,
                ),
                *(line.details.car or line.details.sample, line.details.customer),
                *(s.graded_name, group_thousands(s.quantity), s.measure, line.tags),
            )
            for line in lines
            if (s := line.summary)
        ]
        header = ("Number", "Status", "Date", "Car or sample", "Customer", "Product", "Result")
        print(
            "\n".join(format_columns([(*header, "", ""), *rows], "llllllrll", ""))
            if rows
            else "No tickets."
        )
    for text in warnings if args.json else (*warnings, *summarize_flags(lines)):
        warn(text)
    return 0


def show_totals(args: Namespace) -> int:
    session = Session(args)
    terms = _terms(session)
    with session.ledger() as ledger:
        lines, warnings = totals.verified_list_in_stable_order(ledger, terms)
    summary = totals_statement(lines, describe_period(*terms), warnings)
    if args.pdf:
        from gaugebook.documents.pages import totals_page
        from gaugebook.documents.pdf import render

        write_bytes(args.pdf, render([totals_page(summary, session.letterhead, session.logo)]))
    if args.json:
        print_json([total.to_json() for total in add_up_tickets(lines)])
        for text in (*warnings, *summarize_flags(lines)):
            warn(text)
    else:
        print(format_as_text(summary))
    return 0


def statement(args: Namespace) -> int:
    from gaugebook.documents.pages import customer_statement_pages
    from gaugebook.documents.pdf import render

    session, ending = Session(args), args.file.suffix.lower()
    session.check_target(args.file)
    if ending not in (".pdf", ".xlsx"):
        raise FileError(f"The name {args.file.name} must end in .pdf or .xlsx.")
    _, first, last = _terms(session)
    with session.ledger() as ledger:
        found = totals.collect_customer_statements(ledger, first, last, args.customer)
    if ending == ".xlsx":
        totals.write_accounts(args.file, found)
    else:
        write_bytes(
            args.file, render(customer_statement_pages(found, session.letterhead, session.logo))
        )
    for text in found[0].warnings:
        warn(text)
    print(f"Statements written to {args.file.name}: {len(found):,}.")
    return 0


def reprint(args: Namespace) -> int:
    from gaugebook.documents.pdf import render_ticket

    session = Session(args)
    session.check_target(args.file)
    with session.ledger() as ledger:
        session.warn_about(ledger)  # A missing record may be this ticket, or its void.
        ticket = tickets.fetch(ledger, args.number)
    ticket.require_drawable()
    write_bytes(args.file, render_ticket(ticket, [_COPY.clean_text(label) for label in args.copy]))
    return 0


def void(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        by = args.operator or tickets.login_name()
        number = tickets.void(ledger, args.number, args.reason, by).name
        print(f"{number} is void.")
        if used := search.find_citing_tickets(ledger, number):
            print(f"These tickets used its density: {', '.join(line.name for line in used)}.")
    return 0


def renumber(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        new = tickets.renumber(ledger, args.number, args.operator or tickets.login_name())
        print(f"{args.number.strip().upper()} is void, and issued again as {new.name}.")
    return 0
