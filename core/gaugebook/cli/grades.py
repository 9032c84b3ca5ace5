"""The `grades` commands, which list, save and remove a product's grades."""

from argparse import Namespace
from typing import Any

from gaugebook.cli.parser import add_group, command
from gaugebook.cli.session import Session
from gaugebook.documents.text import format_columns
from gaugebook.gauging.grades import GRADE, STATEMENT, read_grade
from gaugebook.registers.grades_billing import GRADES, BillingDefaults, save_grade
from gaugebook.registers.register import read_custom_products
from gaugebook.values.errors import input_error, quoted


def declare(commands: Any) -> None:
    """Add the `grades` commands to the parser."""
    group = add_group(commands, "grades", "Saved grades")
    command(group, "list", run_list, "List the saved grades")
    for name, run, help, fields in (
        ("add", run_add, "Save a grade", [GRADE, STATEMENT]),
        ("remove", run_remove, "Remove a grade", [GRADE]),
    ):
        parser = command(group, name, run, help)
        parser.value("product", "A listed or saved product", required=True, metavar="ID")
        parser.fields(fields)


def run_list(args: Namespace) -> int:
    """Run `grades list`."""
    with Session(args).ledger() as ledger:
        grades = GRADES.current(ledger).values()
    rows = [(grade.product, grade.name, " ".join(grade.statement.split())) for grade in grades]
    header = ("Product", "Grade", "Statement")
    print("\n".join(format_columns([header, *rows], "lll", "")) if rows else "No saved grades.")
    return 0


def run_add(args: Namespace) -> int:
    """Run `grades add`."""
    session = Session(args)
    values = session.texts(("product", "grade", "statement"))
    with session.ledger(writing=True) as ledger:
        grade = read_grade(values, read_custom_products(ledger))
        save_grade(ledger, grade)
    print(f"{grade.name} is saved.")
    return 0


def run_remove(args: Namespace) -> int:
    """Run `grades remove`."""
    session = Session(args)
    values = session.texts(("product", "grade"))
    with session.ledger(writing=True) as ledger:
        grade = read_grade(values, read_custom_products(ledger))
        saved = BillingDefaults(ledger).grade(grade.product, grade.name)
        if saved is None:
            raise input_error(
                "grade", f"Grade {quoted(grade.name)} is not a saved one of {grade.product}."
            )
        GRADES.put(ledger, saved.key, None)
    print(f"{grade.name} is removed.")
    return 0
