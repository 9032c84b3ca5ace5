"""The lab's commands: a density test, and the self-check."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from gaugebook.cli.issuing import context_of, finish, form_state_of, ticket_flags
from gaugebook.cli.output import print_json
from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.documents.text import format_as_text
from gaugebook.lab.worksheet import FIELDS as LAB
from gaugebook.lab.worksheet import REGISTER_FIELDS
from gaugebook.loads.load import FIELDS
from gaugebook.records.details import ON_REPORTS
from gaugebook.storage.disk import make_folder
from gaugebook.values.dates import now
from gaugebook.values.numbers import format_plain


def declare(commands: Any) -> None:
    p = command(commands, "pycnometer", pycnometer, "Work out a density test (D3505)")
    p.add_argument("worksheet", type=Path, metavar="WORKSHEET.toml")
    p.fields([LAB["basis"], LAB["other_laboratory"], LAB["control"], FIELDS["ties"]])
    p.fields([LAB["pycnometer"], *REGISTER_FIELDS.values()])
    p.value("approver", "Approve it as it is issued, in this name", metavar="TEXT")
    ticket_flags(p, ON_REPORTS)
    p = command(commands, "self-check", self_check, "Validate against the standards")
    p.file("pdf", "Where the record goes; the data folder unless given")
    p.switch("json", "Print one JSON object")


def pycnometer(args: Namespace) -> int:
    from gaugebook.importing.worksheet import read_worksheet_file
    from gaugebook.jobs.lab import LabJob, kept_in_correction

    session = Session(args)
    given = read_worksheet_file(args.worksheet)
    given |= session.texts(
        ("basis", "other_laboratory", "control", "ties", "pycnometer", *REGISTER_FIELDS)
    )
    with context_of(session) as context:
        state = form_state_of(args, context, given, kept_in_correction)
        return finish(session, LabJob(context, state))


def self_check(args: Namespace) -> int:
    from gaugebook.api import selfcheck

    session, outcomes = Session(args), selfcheck.run_checks()
    statement, passed = (
        selfcheck.validation_statement(outcomes),
        not any(o.failures for o in outcomes),
    )
    path = args.pdf or session.home / "validation" / f"Validation {now()[:19].replace(':', '')}.pdf"
    make_folder(path.parent)
    session.write_statement(statement, path, signed=True)
    if args.json:
        checks = [o._asdict() | {"largest": format_plain(o.largest, 12)} for o in outcomes]
        print_json({"passed": passed, "record": str(path), "checks": checks})
    else:
        print(f"{format_as_text(statement)}\n\nThe record is {path}")
    return 0 if passed else 1
