"""Declaring a command and its flags. A flag for a form's field is derived from that field."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NoReturn

from gaugebook.values.errors import GaugebookError
from gaugebook.values.fields import Field


class Parser(argparse.ArgumentParser):
    """Refuses in one line, and notes which flags take a value."""

    valued: set[str] = set()  # noqa: RUF012

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise GaugebookError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")

    def value(self, name: str, help: str, **options: Any) -> None:
        self.valued.add(flag := "--" + name.replace("_", "-"))
        self.add_argument(flag, help=help.replace("%", "%%"), **options)

    def switch(self, name: str, help: str) -> None:
        self.add_argument("--" + name.replace("_", "-"), action="store_true", help=help)

    def file(self, name: str, help: str, **options: Any) -> None:
        self.value(name, help, type=Path, metavar="FILE", **options)

    def fields(self, fields: Iterable[Field]) -> None:
        for field in fields:
            text = f"{field.label}. {field.help}".strip(". ")
            if field.kind == "flag":
                self.add_argument(
                    "--" + field.name.replace("_", "-"),
                    action="store_const",
                    const="yes",
                    help=text,
                )
            else:
                shape = "|".join(field.choices) or ("X" if field.is_numeric else "TEXT")
                self.value(field.name, text, metavar=shape)


def command(group: Any, name: str, run: Callable[[argparse.Namespace], int], help: str) -> Parser:
    parser: Parser = group.add_parser(name, help=help, description=help)
    parser.set_defaults(run=run, command=name)
    return parser
