"""The commands on issued test reports, and on what they are judged by."""

from argparse import Namespace
from typing import Any

from gaugebook.cli.calibrations import group_of
from gaugebook.cli.issuing import context_of
from gaugebook.cli.output import print_json
from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.documents.text import format_as_text, format_columns
from gaugebook.jobs.reissue import Reissue
from gaugebook.lab import specification
from gaugebook.lab.control import CERTIFIED_VALUE_FIELDS, read_certified_value
from gaugebook.lab.control_chart import chart_statement
from gaugebook.lab.worksheet import FIELDS
from gaugebook.ledger.tickets import login_name
from gaugebook.registers import approvals, controls
from gaugebook.registers.register import SPECIFICATIONS
from gaugebook.values.dates import format_time
from gaugebook.values.errors import quoted


def declare(commands: Any) -> None:
    group = group_of(commands, "reports", "Issued test reports")
    p = command(group, "unapproved", unapproved, "List the reports that await approval")
    p.switch("json", "Print a JSON list")
    p = command(group, "approve", approve, "Approve a report, by name and time")
    p.add_argument("number", metavar="NUMBER")
    p.value("approver", "Who approves it", required=True, metavar="NAME")
    p = command(
        group, "follow", follow, "Correct the tickets that cite a void report to the new one"
    )
    p.add_argument("number", metavar="OLD-REPORT")
    p.value("to", "The new report; the old one's replacement unless given", metavar="NUMBER")
    p.fields(
        [FIELDS["basis"]._replace(help="Each ticket's own unless given"), approvals.SIGNER_FIELD]
    )
    p.switch("issue", "Issue the corrections. Without it, they are only shown")
    group = group_of(commands, "specifications", "The lab's specifications")
    command(group, "list", list_specifications, "List the saved specifications")
    p = command(group, "add", add_specification, "Save a specification, or replace it")
    p.add_argument("name", metavar="NAME")
    p.fields(field for field in specification.FIELDS.values() if field.name != "name")
    _declare_controls(group_of(commands, "controls", "Control materials"))


def _declare_controls(group: Any) -> None:
    command(group, "list", list_controls, "List the control materials")
    parsers = {
        name: command(group, name, run, help)
        for name, run, help in (
            ("chart", chart, "A material's results, limits and bias"),
            ("certify", certify, "Give a material its certified value"),
            ("baseline", baseline, "Fix a material's baseline"),
            ("clear", clear, "Clear an out-of-control state, or the baseline"),
        )
    }
    for p in parsers.values():
        p.add_argument("material", metavar="MATERIAL")
    parsers["chart"].file("pdf", "Write the charts")
    parsers["certify"].fields(
        field for field in CERTIFIED_VALUE_FIELDS.values() if field.name != "material"
    )
    parsers["baseline"].add_argument("reports", nargs="+", metavar="REPORT")
    parsers["clear"].switch("baseline", "Clear the baseline too")
    for name in ("baseline", "clear"):
        parsers[name].fields([controls.NOTE_FIELD, approvals.SIGNER_FIELD])


def unapproved(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        lines = approvals.list_unapproved(ledger)[::-1]
    keys = ("number", "issued_at", "sample", "analyst")
    rows = [(x.name, x.issued_at, x.details.sample, x.details.operator) for x in lines]
    if args.json:
        print_json([dict(zip(keys, row, strict=True)) for row in rows])
    else:
        print("\n".join(format_columns(rows, "llll", "")) or "No report awaits approval.")
    return 0


def approve(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        report = approvals.approve(ledger, args.number, args.approver)
    assert report.approval is not None
    print(f"{report.name} is approved by {report.approval.by}, {format_time(report.approval.at)}.")
    return 0


def follow(args: Namespace) -> int:
    """Exit 1 if a ticket had to be left as it is."""
    session, by = Session(args), args.operator or login_name()
    basis = FIELDS["basis"].parse_choice(args.basis) if args.basis else ""
    with context_of(session) as context, session.ledger(writing=args.issue) as ledger:
        following = Reissue(context, ledger, args.number, by, args.to or "", basis)
        print(format_as_text(following.statement()), end="\n\n")
        if args.issue:
            for old, new in following.issue(ledger).items():
                print(f"{old} is void, and replaced by {new}.")
        elif following.drafts:
            print("Nothing is issued yet: add --issue.")
    return 1 if any(change.why_not for change in following.changes) else 0


def _described(spec: specification.Specification) -> tuple[str, ...]:
    label = specification.REPORTING_UNITS[spec.quantity][0]
    return spec.name, f"{label} {spec.limits_with_unit}", "guard band" if spec.guard_band else ""


def list_specifications(args: Namespace) -> int:
    with context_of(Session(args)) as context:
        rows = [_described(spec) for spec in context.lab.specifications.values()]
    print("\n".join(format_columns(rows, "lll", "")) or "No specifications are saved.")
    return 0


def add_specification(args: Namespace) -> int:
    session = Session(args)
    spec = specification.read_specification(session.texts(specification.FIELDS), ".")
    with session.ledger(writing=True) as ledger:
        SPECIFICATIONS.put(ledger, spec.name, spec)
    print(*format_columns([_described(spec)], "lll", ""))
    return 0


def list_controls(args: Namespace) -> int:
    with context_of(Session(args)) as context:
        materials = context.lab.materials.values()
    rows = [
        (
            each.name,
            f"results: {len(each.points)}",
            "OUT OF CONTROL"
            if each.out_of_control_reports()
            else "in control"
            if each.baseline
            else "no baseline",
            f"certified {each.certified.describe()}" if each.certified else "",
        )
        for each in materials
    ]
    print("\n".join(format_columns(rows, "llll", "")) or "No control materials.")
    return 0


def chart(args: Namespace) -> int:
    session = Session(args)
    with session.ledger() as ledger:
        statement = chart_statement(controls.read_material(ledger, args.material))
    if args.pdf:
        session.write_statement(statement, args.pdf, signed=True)
    print(format_as_text(statement))
    return 0


def certify(args: Namespace) -> int:
    session = Session(args)
    certified = read_certified_value(session.texts(CERTIFIED_VALUE_FIELDS))
    with session.ledger(writing=True) as ledger:
        controls.CERTIFIED_VALUES.put(ledger, certified.material, certified)
    print(f"{quoted(certified.material)} is certified {certified.describe()}.")
    return 0


def baseline(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        by = args.operator or login_name()
        controls.set_baseline(ledger, args.material, args.reports, by, args.note or "")
        print(format_as_text(chart_statement(controls.read_material(ledger, args.material))))
    return 0


def clear(args: Namespace) -> int:
    act = controls.clear_baseline if args.baseline else controls.clear_out_of_control
    with Session(args).ledger(writing=True) as ledger:
        act(ledger, args.material, args.operator or login_name(), args.note or "")
    what = "baseline" if args.baseline else "out-of-control state"
    print(f"The {what} of {quoted(args.material)} is cleared.")
    return 0
