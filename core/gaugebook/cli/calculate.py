"""The commands that calculate: one load, one test, a plan, a factor table, the self-check."""

from argparse import Namespace

from msgspec.structs import replace

from gaugebook import details
from gaugebook.cli.output import print_json, warn
from gaugebook.cli.session import Session
from gaugebook.dates import now
from gaugebook.documents.text import as_text
from gaugebook.entries import Ticket
from gaugebook.errors import FileError, Problems, quoted, refuse
from gaugebook.files.disk import make_folder, write_bytes
from gaugebook.lab.result import DensityResult
from gaugebook.loads import plan as planning
from gaugebook.loads.capacity import CapacityTable
from gaugebook.loads.form import car_texts, read_load
from gaugebook.loads.load import ASPHALT, FIELDS, LabReference, Load
from gaugebook.loads.products import find_product, listed
from gaugebook.loads.result import VolumeResult
from gaugebook.loads.shorthands import SHORTHANDS, with_shorthands
from gaugebook.numbers import plain
from gaugebook.records import Result, draft
from gaugebook.standards.d1555 import Product

# Giving the first flag switches on the correction that uses it.
_SWITCHED_ON = {"shell": "shell_correction", "nozzle_height": "from_manway"}


def table_from(session: Session, units: str) -> CapacityTable | None:
    args = session.args
    if not getattr(args, "table", None):
        return None
    from gaugebook.files.capacity import read_table_file

    hint = next((name[-6:] for name in session.texts(SHORTHANDS) if name.endswith("age")), "")
    table, warnings = read_table_file(
        args.table, units, args.table_gauge or "", args.table_holds or "", session.file_mark, hint
    )
    for text in warnings:
        warn(text)
    return table


def _load(session: Session, product: str, problems: Problems) -> Load:
    given = session.texts([*FIELDS, *SHORTHANDS])
    if blank := next((name for name, text in given.items() if not text.strip()), None):
        raise refuse(blank, f"--{blank.replace('_', '-')} is blank: give a value or leave it out.")
    units = FIELDS["units"].choose(given.get("units", "us"))
    table = table_from(session, units)
    texts = session.settings.rounding() | {"product": product}
    if session.settings.tolerance is not None:
        texts["tolerance"] = plain(session.settings.tolerance)
    texts |= {flag: "yes" for name, flag in _SWITCHED_ON.items() if name in given}
    own: list[Product] = []
    mark = getattr(session.args, "car", None)
    if session.has_ledger and (mark or not listed(product)):
        from gaugebook.ledger.registers import CARS, own_products

        with session.ledger() as ledger:
            own = own_products(ledger)
            if car := CARS.get(ledger, details.FIELDS["car"].clean(mark or "")):
                texts, table = texts | car_texts(car, units, "."), table or car.table
    lab = None
    if number := getattr(session.args, "report", None):
        if clash := given.keys() & {"density", "density_temperature", "api", "specific_gravity"}:
            raise refuse(
                "density", f"--report and --{min(clash).replace('_', '-')} exclude each other."
            )
        given, lab = _cite(session, number, find_product(product, own)[0], units, given)
    return read_load(texts | with_shorthands(given, table), problems, ".", table, own, lab)


def _cite(
    session: Session, number: str, product: str, units: str, given: dict[str, str]
) -> tuple[dict[str, str], LabReference]:
    from gaugebook.ledger.labbook import ticket_density
    from gaugebook.ledger.tickets import fetch

    with session.ledger() as ledger:
        report = fetch(ledger, number)
    if report.record.kind != "pycnometer" or report.record.summary.product != product:
        raise refuse("report", f"Report {quoted(number)} is not a density test of {product}.")
    if report.void:
        raise refuse("report", f"Report {quoted(number)} is void.")
    texts, lab = ticket_density(report.record, session.args.basis or "", units, ".")
    return given | texts, lab


def _finish(session: Session, result: Result, facts: details.Details) -> int:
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


def _volume(args: Namespace, product: str) -> int:
    session, problems = Session(args), Problems()
    load = _load(session, product, problems)
    facts = details.read_details(session.texts(details.FIELDS), problems)
    return _finish(session, problems.solve(VolumeResult, load), facts)


def tank_car(args: Namespace) -> int:
    if listed(args.product or "") == ASPHALT:
        raise refuse("product", "Product “asphalt” has a command of its own: gaugebook asphalt.")
    return _volume(args, args.product or "")


def asphalt(args: Namespace) -> int:
    return _volume(args, ASPHALT)


def pycnometer(args: Namespace) -> int:
    from gaugebook.files.worksheets import read_worksheet_file
    from gaugebook.ledger.labbook import LabBook

    session, problems, book = Session(args), Problems(), LabBook()
    texts: dict[str, str] = {"ties": session.settings.ties, "basis": session.settings.basis}
    texts |= read_worksheet_file(args.worksheet)
    texts |= session.texts(("basis", "other_laboratory", "control", "ties", "specification"))
    if session.has_ledger:
        with session.ledger() as ledger:
            book = LabBook(ledger)
    sheet = book.worksheet(texts, problems, ".", session.settings.calibration_days)
    facts = details.read_details(texts | session.texts(details.FIELDS), problems)
    return _finish(session, problems.solve(DensityResult, sheet), facts)


def plan(args: Namespace) -> int:
    problems = Problems()
    result = problems.solve(planning.plan, _load(Session(args), args.product or "", problems))
    if args.json:
        print_json(result.to_json())
    else:
        print(as_text(result.statement))
    return 0


def factors(args: Namespace) -> int:
    from gaugebook.loads.factor_table import RANGE_FIELDS, read_factor_table

    session, problems = Session(args), Problems()
    load = _load(session, args.product or "", problems)
    statement = read_factor_table(load, session.texts(RANGE_FIELDS), problems, ".")
    if args.pdf:
        session.write_statement(statement, args.pdf)
    else:
        print(as_text(statement))
    return 0


def self_check(args: Namespace) -> int:
    from gaugebook import selfcheck

    session, outcomes = Session(args), selfcheck.run()
    statement, passed = selfcheck.record(outcomes), not any(o.failures for o in outcomes)
    path = args.pdf or session.home / "validation" / f"Validation {now()[:19].replace(':', '')}.pdf"
    make_folder(path.parent)
    session.write_statement(statement, path, signed=True)
    if args.json:
        checks = [o._asdict() | {"largest": plain(o.largest, 12)} for o in outcomes]
        print_json({"passed": passed, "record": str(path), "checks": checks})
    else:
        print(f"{as_text(statement)}\n\nThe record is {path}")
    return 0 if passed else 1
