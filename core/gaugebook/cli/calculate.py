"""The commands that calculate: one load, a plan and a factor table."""

from argparse import Namespace
from typing import Any

from gaugebook.cli.file_flags import table_flags, table_from
from gaugebook.cli.issuing import context_of, finish, form_state_of, ticket_flags
from gaugebook.cli.output import print_json, warn
from gaugebook.cli.parser import Parser, command
from gaugebook.cli.session import Session
from gaugebook.documents.text import format_as_text
from gaugebook.gauging import plan as planning
from gaugebook.gauging.form import SHORTHANDS
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.form_state import as_form_state
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.load_from_ticket import terms_of
from gaugebook.lab.worksheet import FIELDS as LAB
from gaugebook.loads.load import FIELDS, Load
from gaugebook.products.names import find_by_alias, standard_for_name
from gaugebook.products.registry import STANDARDS, other_standards_fields, standards_for_kind
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import ON_TICKETS
from gaugebook.registers.grades_billing import REMEMBER_FIELD
from gaugebook.values.errors import Problems, input_error, quoted
from gaugebook.values.fields import Role, names_with

# Giving the first flag switches on the correction that uses it.
_SWITCHED_ON = {"shell": "shell_correction", "nozzle_height": "from_manway"}


_GAUGES = ("outage", "innage", "opening_outage", "opening_innage")
_PLAN = names_with(Role.PLAN_ONLY, FIELDS)
_IMPLIED = ("gauge", "opening_gauge", "shell_correction", "from_manway")
_TICKET_ONLY = names_with(Role.TICKET_ONLY, FIELDS)


def _gravity_flags(p: Parser) -> None:
    p.value("specific_gravity", "60/60 °F, in place of a density", metavar="X")
    p.value("api", "API gravity, in place of a density", metavar="X")


def _load_flags(p: Parser, but: tuple[str, ...], density_unit: str) -> None:
    density = FIELDS["density"]._replace(help=f"In vacuo, in {density_unit} unless a unit is given")
    p.fields(f for f in (FIELDS | {"density": density}).values() if f.name not in but + _IMPLIED)
    _gravity_flags(p)
    for name in _GAUGES[2 * ("volume" in but) :]:
        p.value(name, f"{name.replace('_', ' ').capitalize()}, with a capacity table", metavar="X")
    table_flags(p)


def _ticket_flags(p: Parser) -> None:
    p.fields([REMEMBER_FIELD._replace(label="On issue, remember --billed for")])
    ticket_flags(p, ON_TICKETS)


def declare(commands: Any) -> None:
    p = command(commands, "tank-car", tank_car, "Correct aromatics (D1555) or petroleum (D1250)")
    p.value("product", "A listed or saved product", metavar="ID")
    _load_flags(p, (*other_standards_fields(*standards_for_kind("tank-car")), *_PLAN), "g/cm³")
    p.value("report", "Take the density from this issued test report", metavar="NUMBER")
    p.fields([LAB["basis"]._replace(help="Which result of the report to take")])
    _ticket_flags(p)
    p = command(commands, "asphalt", asphalt, "Correct asphalt, not emulsions (D4311)")
    _load_flags(p, (*other_standards_fields(*standards_for_kind("asphalt")), *_PLAN), "kg/m³")
    _ticket_flags(p)
    p = command(commands, "plan", plan, "The largest load and the gauge to stop at")
    p.value("product", "A listed or saved product, or asphalt", metavar="ID")
    _load_flags(p, _TICKET_ONLY, "g/cm³ (kg/m³ for asphalt)")
    p.fields([DETAILS["car"]])
    p.switch("json", "Print one JSON object")
    p = command(commands, "factors", factors, "A table of a product's factors")
    p.value("product", "A listed or saved product, or asphalt", metavar="ID")
    p.value("from", "The first temperature", dest="first", metavar="T")
    p.value("to", "The last temperature", dest="last", metavar="T")
    p.value("step", "In degrees; 1 unless given", default="1", metavar="X")
    needed = dict.fromkeys(name for each in STANDARDS for name in each.factor_fields)
    p.fields(FIELDS[name] for name in ("units", *needed))
    _gravity_flags(p)
    p.file("pdf", "Write the table as a PDF")


def _job(session: Session, context: JobContext, product: str, ticket: bool = True) -> LoadJob:
    args, given = session.args, session.texts([*FIELDS, *SHORTHANDS, "car", "remember"])
    if blank := next((k for k, text in given.items() if k != "car" and not text.strip()), None):
        raise input_error(
            blank, f"--{blank.replace('_', '-')} is blank: give a value or leave it out."
        )
    units = FIELDS["units"].parse_choice(given.get("units", "us"))
    if "remember" in given and "billed" not in given:
        raise input_error("remember", "--remember needs --billed, the quantity to be remembered.")
    entries = given | {"product": product, "units": units}
    entries |= {flag: "yes" for name, flag in _SWITCHED_ON.items() if name in given}
    state = as_form_state(entries)
    if ticket:
        state = form_state_of(args, context, entries, lambda old: terms_of(old, product))
    job = LoadJob(context, state, table=(table := table_from(session, units)))
    if number := getattr(args, "report", None):
        if clash := given.keys() & {"density", "density_temperature", "api", "specific_gravity"}:
            flag = min(clash).replace("_", "-")
            raise input_error("density", f"--report and --{flag} exclude each other.")
        job = LoadJob(context, job.citing(number, args.basis or ""), table=table)
    return job


def _volume(args: Namespace, product: str) -> int:
    session = Session(args)
    with context_of(session, draft=not args.issue) as context:
        own = [] if find_by_alias(product) or args.command != "tank-car" else context.products
        if (kind := standard_for_name(product, own).kind) != args.command:
            text = f"Product {quoted(product)} has a command of its own: gaugebook {kind}."
            raise input_error("product", text)
        job = _job(session, context, product)
        if job.result and (dropped := job.dropped()):
            warn(f"Not given, though {args.replaces} had them: {', '.join(dropped).lower()}.")
        return finish(session, job)


def tank_car(args: Namespace) -> int:
    return _volume(args, args.product or "")


def asphalt(args: Namespace) -> int:
    return _volume(args, args.command)


def _load(session: Session, problems: Problems) -> Load:
    with context_of(session) as context:
        return _job(session, context, session.args.product or "", ticket=False).read(problems)


def plan(args: Namespace) -> int:
    problems = Problems()
    result = problems.solve(planning.plan, _load(Session(args), problems))
    if args.json:
        print_json(result.to_json())
    else:
        print(format_as_text(result.statement))
    return 0


def factors(args: Namespace) -> int:
    from gaugebook.gauging.factor_table import RANGE_FIELDS, read_factor_table

    session, problems = Session(args), Problems()
    statement = read_factor_table(
        _load(session, problems), session.texts(RANGE_FIELDS), problems, "."
    )
    if args.pdf:
        session.write_statement(statement, args.pdf)
    else:
        print(format_as_text(statement))
    return 0
