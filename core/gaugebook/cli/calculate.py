"""The commands that calculate: one load, a plan and a factor table."""

from argparse import Namespace
from typing import Any

from gaugebook.cli.issuing import finish, ticket_flags
from gaugebook.cli.output import print_json
from gaugebook.cli.parser import Parser, command
from gaugebook.cli.session import Session
from gaugebook.cli.tables import table_flags, table_from
from gaugebook.documents.text import as_text
from gaugebook.lab.worksheet import FIELDS as LAB
from gaugebook.loads import plan as planning
from gaugebook.loads.asphalt import ASPHALT
from gaugebook.loads.form import car_texts, read_load
from gaugebook.loads.load import FIELDS, LabReference, Load
from gaugebook.loads.products import find_product, listed
from gaugebook.loads.result import VolumeResult
from gaugebook.loads.shorthands import SHORTHANDS, with_shorthands
from gaugebook.records import details
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import ON_TICKETS
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import Problems, quoted, refuse
from gaugebook.values.numbers import plain

# Giving the first flag switches on the correction that uses it.
_SWITCHED_ON = {"shell": "shell_correction", "nozzle_height": "from_manway"}


_GAUGES = ("outage", "innage", "opening_outage", "opening_innage")
_AROMATIC = ("base", "procedure", "density_temperature", "purity")
_ASPHALT = ("column", "factor_decimals")
_PLAN = ("wanted_volume", "wanted_weight")
_IMPLIED = ("gauge", "opening_gauge", "shell_correction", "from_manway")
_SETTLED = ("volume", "gross", "tare", "tolerance", "decimals", "direction")


def _load_flags(p: Parser, but: tuple[str, ...], density_unit: str) -> None:
    density = FIELDS["density"]._replace(help=f"In vacuo, in {density_unit} unless a unit is given")
    p.fields(f for f in (FIELDS | {"density": density}).values() if f.name not in but + _IMPLIED)
    p.value("specific_gravity", "60/60 °F, in place of a density", metavar="X")
    p.value("api", "API gravity at 60 °F, in place of a density", metavar="X")
    for name in _GAUGES[2 * ("volume" in but) :]:
        p.value(name, f"{name.replace('_', ' ').capitalize()}, with a capacity table", metavar="X")
    table_flags(p)


def declare(commands: Any) -> None:
    p = command(commands, "tank-car", tank_car, "Correct an aromatics load (D1555)")
    p.value("product", "A listed or saved product", metavar="ID")
    _load_flags(p, _ASPHALT + _PLAN, "g/cm³")
    p.value("report", "Take the density from this issued test report", metavar="NUMBER")
    p.fields([LAB["basis"]._replace(help="Which result of the report to take")])
    ticket_flags(p, ON_TICKETS)
    p = command(commands, "asphalt", asphalt, "Correct asphalt, not emulsions (D4311)")
    _load_flags(p, _AROMATIC + _PLAN, "kg/m³")
    ticket_flags(p, ON_TICKETS)
    p = command(commands, "plan", plan, "The largest load and the gauge to stop at")
    p.value("product", "A listed or saved product, or asphalt", metavar="ID")
    _load_flags(p, _SETTLED, "g/cm³ (kg/m³ for asphalt)")
    p.fields([DETAILS["car"]])
    p.switch("json", "Print one JSON object")
    p = command(commands, "factors", factors, "A table of a product's factors")
    p.value("product", "A listed or saved product, or asphalt", metavar="ID")
    p.value("from", "The first temperature", dest="first", metavar="T")
    p.value("to", "The last temperature", dest="last", metavar="T")
    p.value("step", "In degrees; 1 unless given", default="1", metavar="X")
    p.fields(FIELDS[name] for name in ("units", "base", "procedure", *_ASPHALT))
    p.file("pdf", "Write the table as a PDF")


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


def _volume(args: Namespace, product: str) -> int:
    session, problems = Session(args), Problems()
    load = _load(session, product, problems)
    facts = details.read_details(session.texts(details.FIELDS), problems)
    return finish(session, problems.solve(VolumeResult, load), facts)


def tank_car(args: Namespace) -> int:
    if listed(args.product or "") == ASPHALT:
        raise refuse("product", "Product “asphalt” has a command of its own: gaugebook asphalt.")
    return _volume(args, args.product or "")


def asphalt(args: Namespace) -> int:
    return _volume(args, ASPHALT)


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
