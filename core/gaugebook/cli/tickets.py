"""The commands on the ledger."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from gaugebook.cli.output import print_json
from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.documents.listing import Listing, period_name, spreadsheet, totals_statement
from gaugebook.documents.text import as_text, columns
from gaugebook.files.disk import write_bytes
from gaugebook.files.export import write_table
from gaugebook.ledger import backup, exchange, search, tickets
from gaugebook.ledger.store import Ledger
from gaugebook.ledger.verify import verify as verify_ledger
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import read_date
from gaugebook.values.errors import LedgerError
from gaugebook.values.fields import Field
from gaugebook.values.numbers import grouped

_COPY = Field("copy", "Copy label", "text", high=30)


def declare(commands: Any) -> None:
    group = commands.add_parser("tickets", help="The ledger").add_subparsers(
        required=True, metavar="COMMAND"
    )
    for name, run, help in (
        ("list", show_list, "List tickets, oldest first"),
        ("totals", show_totals, "Add up a period"),
    ):
        p = command(group, name, run, help)
        p.value(
            "search", "Words of the number, car, customer or product", default="", metavar="TEXT"
        )
        p.value("from", "The first day", dest="first", default="", metavar="DATE")
        p.value("to", "The last day", dest="last", default="", metavar="DATE")
        if name == "list":
            p.switch("json", "Print a JSON list")
            p.file("out", "Write the list as .xlsx or .csv")
        else:
            p.file("pdf", "Write the summary as a PDF")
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
    p = command(group, "verify", verify, "Check the ledger, or a ticket's PDF")
    p.add_argument("file", type=Path, nargs="?", metavar="PDF")
    for name, run, help in (
        ("export", export_file, "Write all records to an exchange file"),
        ("import", import_file, "Add the records of an exchange file"),
        ("backup", backup_file, "Copy the ledger"),
        ("restore", restore_file, "Put a backup in the ledger's place"),
    ):
        p = command(group, name, run, help)
        p.add_argument("file", type=Path, metavar="FILE")
        if name == "export":
            p.switch("own", "Only the records made under this station's present prefix")
    p = command(group, "prefix", prefix, "Show or change this station's prefix")
    p.add_argument("prefix", nargs="?", metavar="PREFIX")


def _found(ledger: Ledger, args: Namespace) -> tuple[list[Listing], str]:
    first = args.first and read_date(Field("from", "From", "date"), args.first)
    last = args.last and read_date(Field("to", "To", "date"), args.last)
    text = Field("search", "Search", "text", high=200).clean(args.search)
    return search.search(ledger, text, first, last)[::-1], period_name(text, first, last)


def _as_json(ledger: Ledger, line: Listing) -> dict[str, Any]:
    assert line.summary is not None
    s, facts = line.summary, line.details
    found: dict[str, Any] = {
        "number": line.number,
        "status": line.status,
        "kind": line.kind,
        "issued_at": line.issued_at,
        **{
            name: getattr(facts, name) for name in ("car", "sample", "customer", "operator", "date")
        },
        **{name: getattr(s, name) for name in ("product", "quantity", "unit", "base")},
    }
    if line.status == "void" and (void := tickets.void_of(ledger, line.number)):
        found["void"] = {key: getattr(void, key) for key in ("at", "by", "reason", "replacement")}
    return found


def show_list(args: Namespace) -> int:
    session = Session(args)
    with session.ledger() as ledger:
        lines = _found(ledger, args)[0]
        if args.json:
            print_json([_as_json(ledger, line) for line in lines])
    if args.out:
        write_table(args.out, *spreadsheet(lines), session.letterhead.mark)
    elif not args.json:
        rows = [
            (
                *(line.number, line.status, line.details.date or line.issued_at[:10]),
                *(line.details.car or line.details.sample, line.details.customer),
                *(s.product_name, grouped(s.quantity), f"{s.unit} at {s.base}"),
            )
            for line in lines
            if (s := line.summary)
        ]
        header = ("Number", "Status", "Date", "Car or sample", "Customer", "Product", "Result", "")
        print("\n".join(columns([header, *rows], "llllllrl", "")) if rows else "No tickets.")
    return 0


def show_totals(args: Namespace) -> int:
    session = Session(args)
    with session.ledger() as ledger:
        statement = totals_statement(*_found(ledger, args))
    if args.pdf:
        session.write_statement(statement, args.pdf)
    print(as_text(statement))
    return 0


def reprint(args: Namespace) -> int:
    from gaugebook.documents.pdf import render_ticket

    session = Session(args)
    session.check_target(args.file)
    with session.ledger() as ledger:
        ticket = tickets.fetch(ledger, args.number)
    write_bytes(args.file, render_ticket(ticket, [_COPY.clean(label) for label in args.copy]))
    return 0


def void(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        by = args.operator or tickets.login_name()
        number = tickets.void(ledger, args.number, args.reason, by).record.number
        print(f"{number} is void.")
        if used := search.citing(ledger, number):
            print(f"These tickets used its density: {', '.join(line.number for line in used)}.")
    return 0


def verify(args: Namespace) -> int:
    session = Session(args)
    if args.file:
        from gaugebook.ledger.pdf_check import check_pdf

        if session.has_ledger:
            with session.ledger() as ledger:
                verdict = check_pdf(args.file, ledger)
        else:
            verdict = check_pdf(args.file, None)
    else:
        try:
            with session.ledger() as ledger:
                verdict = verify_ledger(ledger)
        except LedgerError as error:
            if not error.damaged:
                raise
            print(f"FAILED. {error}")
            return 1
    print(verdict.text)
    return 1 if verdict.faults else 0


def export_file(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        print(f"Records written to {args.file}: {exchange.export(ledger, args.file, args.own):,}.")
    return 0


def import_file(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        print(exchange.describe(exchange.import_file(ledger, args.file)))
    return 0


def backup_file(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        backup.back_up(ledger, args.file)
    print(f"The ledger is copied to {args.file}.")
    return 0


def restore_file(args: Namespace) -> int:
    print(backup.restore(Session(args).home, args.file).text)
    return 0


def prefix(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        if args.prefix is not None:
            tickets.set_prefix(ledger, args.prefix)
        print(tickets.prefix_of(ledger))
    return 0
