"""The commands on the lab's apparatus: pycnometers' calibrations, and the other equipment."""

from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gaugebook.cli.issuing import context_of
from gaugebook.cli.output import print_json, warn
from gaugebook.cli.parser import Parser, command
from gaugebook.cli.session import Session
from gaugebook.documents.text import format_as_text, format_columns
from gaugebook.importing.worksheet import read_worksheet_file
from gaugebook.jobs.calibration import BY, DAY, CalibrationJob
from gaugebook.jobs.certificate import certificate_page, statement_of
from gaugebook.jobs.context import JobContext
from gaugebook.lab import equipment
from gaugebook.lab.equipment import Instrument
from gaugebook.lab.worksheet import FIELDS, REGISTER_FIELDS
from gaugebook.ledger.tickets import login_name
from gaugebook.registers import approvals, calibrations
from gaugebook.registers.calibrations import Calibration, Pycnometer
from gaugebook.registers.lab_registers import EQUIPMENT
from gaugebook.storage.disk import write_bytes
from gaugebook.values.dates import now
from gaugebook.values.errors import FileError, InputError, input_error, quoted
from gaugebook.values.numbers import format_plain, rounded


def group_of(commands: Any, name: str, help: str) -> Any:
    return commands.add_parser(name, help=help).add_subparsers(required=True, metavar="COMMAND")


def _signed(p: Parser) -> None:
    p.value("reason", "Why", required=True, metavar="TEXT")
    p.fields([approvals.SIGNER_FIELD])


def declare(commands: Any) -> None:
    group = group_of(commands, "calibrations", "The register of pycnometers")
    p = command(group, "add", add, "Save the water weighings of a worksheet, under a number")
    p.add_argument("worksheet", type=Path, metavar="WORKSHEET.toml")
    p.fields([FIELDS["pycnometer"], DAY._replace(name="date"), BY._replace(name="operator")])
    p.fields(REGISTER_FIELDS[kind] for kind in equipment.INSTRUMENT_KINDS)
    p.switch("strict", "Refuse, with exit 2, if there is any doubt")
    p.switch("keep-failed", "Keep a set that fails. Two in a row retire the pycnometer")
    p.switch("json", "Print one JSON object")
    p.file("pdf", "Write its certificate")
    command(group, "list", show_list, "List every calibration").switch("json", "Print a JSON list")
    p = command(group, "pdf", reprint, "Write a calibration's certificate")
    p.add_argument("number", metavar="NUMBER")
    p.add_argument("file", type=Path, metavar="FILE")
    p = command(group, "void", void, "Void a calibration, and list what rests on it")
    p.add_argument("number", metavar="NUMBER")
    _signed(p)
    p = command(group, "withdraw", withdraw, "Withdraw a pycnometer, and list what rests on it")
    p.add_argument("serial", metavar="SERIAL")
    _signed(p)
    p.switch("results-stand", "Flag nothing: it was sound until now")
    group = group_of(commands, "equipment", "The register of balances, weights and thermometers")
    p = command(group, "add", add_equipment, "Register an instrument, or replace its entry")
    p.add_argument("name", metavar="IDENTITY")
    p.fields(field for field in equipment.FIELDS.values() if field.name != "name")
    command(group, "list", list_equipment, "List the equipment").switch("json", "Print a JSON list")
    p = command(group, "remove", remove_equipment, "Take an instrument out of use")
    p.add_argument("name", metavar="IDENTITY")


def _as_json(known: Pycnometer, each: Calibration) -> dict[str, Any]:
    return {
        "number": each.number,
        "check_code": each.check_code,
        "pycnometer": each.serial,
        "pycnometer_status": known.status,
        "date": each.date,
        "operator": each.saved.operator,
        "status": known.state_of(each),
        "largest_miss_ml": format_plain(rounded(each.fit.max_residual, 6)),
        "equipment": {item.kind: item.name for item in each.saved.equipment},
    }


def _write(context: JobContext, known: Pycnometer, calibration: Calibration, path: Path) -> None:
    from gaugebook.documents.pdf import render

    write_bytes(path, render([certificate_page(context, known, calibration)]))


def add(args: Namespace) -> int:
    session = Session(args)
    given = read_worksheet_file(args.worksheet)
    given |= session.texts(("pycnometer", "date", "operator", *equipment.INSTRUMENT_KINDS))
    given |= {DAY.name: given.get("date", ""), BY.name: given.get("operator") or login_name()}
    with context_of(session) as context:
        job = CalibrationJob(context, given)
        if obstacles := job.save_blockers():
            raise InputError(obstacles)
        if job.fit and not job.fit.is_accepted and not args.keep_failed:
            raise input_error(
                "calibration",
                f"{job.fit.failure_message} If no slip explains it, use --keep-failed.",
            )
        doubts = [doubt.text for doubt in job.warnings]
    if doubts and args.strict:
        raise input_error("strict", f"Stopped by --strict. {' '.join(doubts)}")
    for text in doubts:
        warn(f"Doubt: {text}")
    with session.ledger(writing=True) as ledger:
        known, saved = job.save(ledger)
    try:
        if args.pdf:
            _write(context, known, saved, args.pdf)
    except FileError as error:
        raise FileError(f"{error} It is saved all the same, as {saved.number}.") from error
    if args.json:
        print_json(_as_json(known, saved) | {"doubts": doubts})
    else:
        print(f"{format_as_text(statement_of(known, saved))}\n\nSaved as {saved.number}")
    return 0


def show_list(args: Namespace) -> int:
    with context_of(Session(args)) as context:
        found = [_as_json(p, each) for p in context.lab.pycnometers.values() for each in p.history]
    keys = ("pycnometer", "pycnometer_status", "number", "date", "status", "check_code", "operator")
    header = ("Pycnometer", "Now", "Calibration", "Date", "State", "Check", "By")
    rows = [[each[key] for key in keys] for each in found]
    if args.json:
        print_json(found)
    else:
        print(
            "\n".join(format_columns([header, *rows], "l" * 7, "")) if rows else "No calibrations."
        )
    return 0


def reprint(args: Namespace) -> int:
    session = Session(args)
    session.check_target(args.file)
    with context_of(session) as context:
        found = calibrations.find(list(context.lab.pycnometers.values()), args.number, "number")
        _write(context, *found, args.file)
    return 0


def void(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        known = list(calibrations.read_pycnometers(ledger).values())
        found = calibrations.find(known, args.number, "number")[1]
        by = args.operator or login_name()
        resting = approvals.record_recall(
            ledger, approvals.draft_calibration_void(found), by, args.reason
        )
    print(f"Calibration {found.number} is void.\n{resting.text}")
    return 0


def withdraw(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        unsigned = approvals.draft_withdrawal(args.serial, args.results_stand)
        resting = approvals.record_recall(
            ledger, unsigned, args.operator or login_name(), args.reason
        )
    print(f"Pycnometer {quoted(args.serial)} is withdrawn.\n{resting.text}")
    if args.results_stand:
        print("Its results stand. To recall them, withdraw it again without --results-stand.")
    return 0


def _check_replacing(old: Instrument, new: Instrument, given: Mapping[str, str]) -> None:
    """A flag that is left out neither drops a figure nor keeps last year's."""
    if old.kind != new.kind:
        raise input_error(
            "kind", f"{old.title} has that identity: give another, or remove it first."
        )
    had = equipment.instrument_form_values(old, ".")
    if left := [
        f"--{name} {quoted(text, 400)}" for name, text in had.items() if text and name not in given
    ]:
        text = f"{old.title} has {', '.join(left)}. Give each anew, or blank to drop it."
        raise input_error("name", text)


def add_equipment(args: Namespace) -> int:
    session = Session(args)
    order = session.settings.day_order or None
    texts = session.texts(equipment.FIELDS)
    item = equipment.read_instrument(texts, ".", order)
    with session.ledger(writing=True) as ledger:
        if old := EQUIPMENT.get(ledger, item.name):
            _check_replacing(old, item, texts)
        EQUIPMENT.put(ledger, item.name, item)
    print(f"{equipment.INSTRUMENT_KINDS[item.kind]} {item.describe()}")
    return 0


def list_equipment(args: Namespace) -> int:
    with context_of(Session(args)) as context:
        items = list(context.lab.equipment.values())
    found = [
        equipment.instrument_form_values(item, ".")
        | {"unit": item.unit, "overdue": bool(item.overdue_message(now()[:10]))}
        for item in items
    ]
    rows = [
        [
            *(str(each[key]) for key in (*equipment.FIELDS, "unit")),
            "OVERDUE" if each["overdue"] else "",
        ]
        for each in found
    ]
    header = [*(field.label for field in equipment.FIELDS.values()), "Unit", ""]
    if args.json:
        print_json(found)
    else:
        print("\n".join(format_columns([header, *rows], "l" * 8, "")) if rows else "No equipment.")
    return 0


def remove_equipment(args: Namespace) -> int:
    with Session(args).ledger(writing=True) as ledger:
        if (item := EQUIPMENT.get(ledger, args.name)) is None:
            raise input_error("name", f"Identity {quoted(args.name)} is not in the register.")
        EQUIPMENT.put(ledger, args.name, None)
    print(f"{item.title} is out of use. What was issued with it does not change.")
    return 0
