"""The commands for saved grades."""

from argparse import Namespace
from typing import Any

from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.documents.text import format_columns
from gaugebook.gauging.grades import GRADE, STATEMENT, read_grade
from gaugebook.registers.grades_billing import GRADES, BillingDefaults, save_grade
from gaugebook.registers.register import read_custom_products
from gaugebook.values.errors import input_error, quoted


def declare(commands: Any) -> None:
    group = commands.add_parser("grades", help="Saved grades").add_subparsers(
        required=True, metavar="COMMAND"
    )
    command(group, "list", show, "List the saved grades")
    for name, run, help in (("add", add, "Save a grade"), ("remove", remove, "Remove a grade")):
        p = command(group, name, run, help)
        p.value("product", "A listed or saved product", required=True, metavar="ID")
        p.fields([GRADE, STATEMENT] if name == "add" else [GRADE])


def show(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        grades = GRADES.current(ledger).values()
    rows = [(each.product, each.name, " ".join(each.statement.split())) for each in grades]
    header = ("Product", "Grade", "Statement")
    print("\n".join(format_columns([header, *rows], "lll", "")) if rows else "No saved grades.")
    return 0


def add(args: Namespace) -> int:
    session = Session(args)
    with session.ledger(writing=True) as ledger:
        grade = read_grade(
            session.texts(("product", "grade", "statement")), read_custom_products(ledger)
        )
        save_grade(ledger, grade)
    print(f"{grade.name} is saved.")
    return 0


def remove(args: Namespace) -> int:
    session = Session(args)
    with session.ledger(writing=True) as ledger:
        grade = read_grade(session.texts(("product", "grade")), read_custom_products(ledger))
        if (saved := BillingDefaults(ledger).grade(grade.product, grade.name)) is None:
            raise input_error(
                "grade", f"Grade {quoted(grade.name)} is not a saved one of {grade.product}."
            )
        GRADES.put(ledger, saved.key, None)
    print(f"{grade.name} is removed.")
    return 0
