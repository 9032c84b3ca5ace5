"""The commands and their flags. A flag for a form's field is derived from that field."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

from gaugebook.details import FIELDS as DETAILS
from gaugebook.details import ON_REPORTS, ON_TICKETS
from gaugebook.errors import GaugebookError
from gaugebook.fields import Field
from gaugebook.lab.worksheet import FIELDS as LAB
from gaugebook.loads.load import FIELDS
from gaugebook.version import __version__

_GAUGES = ("outage", "innage", "opening_outage", "opening_innage")
_AROMATIC = ("base", "procedure", "density_temperature", "purity")
_ASPHALT = ("column", "factor_decimals")
_PLAN = ("wanted_volume", "wanted_weight")
_IMPLIED = ("gauge", "opening_gauge", "shell_correction", "from_manway")
_SETTLED = ("volume", "gross", "tare", "tolerance", "decimals", "direction")
_CAR = ("units", "capacity", "car_type", "load_limit", "shell", "nozzle_height")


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
                shape = "|".join(field.choices) or ("X" if field.numeric else "TEXT")
                self.value(field.name, text, metavar=shape)


def _command(group: Any, name: str, run: str, help: str) -> Parser:
    parser: Parser = group.add_parser(name, help=help, description=help)
    parser.set_defaults(run=run)
    return parser


def _table_flags(p: Parser) -> None:
    p.file("table", "The car's capacity table: CSV, XLSX, XLS or ODS")
    p.value("table_gauge", "If the headers do not say", choices=("outage", "innage"))
    p.value("table_holds", "If the headers do not say", choices=("liquid", "empty"))
    _mark_flag(p)


def _mark_flag(p: Parser) -> None:
    p.value(
        "decimal_mark",
        "Of the file, if it does not tell",
        choices=("point", "comma", ".", ","),
        metavar="point|comma",
    )


def _load_flags(p: Parser, but: tuple[str, ...], density_unit: str) -> None:
    density = FIELDS["density"]._replace(help=f"In vacuo, in {density_unit} unless a unit is given")
    p.fields(f for f in (FIELDS | {"density": density}).values() if f.name not in but + _IMPLIED)
    p.value("specific_gravity", "60/60 °F, in place of a density", metavar="X")
    p.value("api", "API gravity at 60 °F, in place of a density", metavar="X")
    for name in _GAUGES[2 * ("volume" in but) :]:
        p.value(name, f"{name.replace('_', ' ').capitalize()}, with a capacity table", metavar="X")
    _table_flags(p)


def _ticket_flags(p: Parser, details: tuple[str, ...]) -> None:
    p.fields(DETAILS[name] for name in (*details, "operator", "remarks"))
    p.switch("json", "Print one JSON object")
    p.file("pdf", "Write the PDF, marked DRAFT unless issued")
    p.switch("issue", "Number it and store it in the ledger")
    p.value("paper", "In place of the setting", choices=("letter", "a4"))


def _calculations(commands: Any) -> None:
    p = _command(commands, "tank-car", "calculate:tank_car", "Correct an aromatics load (D1555)")
    p.value("product", "A listed or saved product", metavar="ID")
    _load_flags(p, _ASPHALT + _PLAN, "g/cm³")
    p.value("report", "Take the density from this issued test report", metavar="NUMBER")
    p.fields([LAB["basis"]._replace(help="Which result of the report to take")])
    _ticket_flags(p, ON_TICKETS)
    p = _command(commands, "asphalt", "calculate:asphalt", "Correct asphalt, not emulsions (D4311)")
    _load_flags(p, _AROMATIC + _PLAN, "kg/m³")
    _ticket_flags(p, ON_TICKETS)
    p = _command(commands, "pycnometer", "calculate:pycnometer", "Work out a density test (D3505)")
    p.add_argument("worksheet", type=Path, metavar="WORKSHEET.toml")
    p.fields([LAB["basis"], LAB["other_laboratory"], LAB["control"], FIELDS["ties"]])
    p.value("specification", "The name of a saved specification", metavar="NAME")
    _ticket_flags(p, (*ON_REPORTS, "deviations", "approver"))
    p = _command(commands, "plan", "calculate:plan", "The largest load and the gauge to stop at")
    p.value("product", "A listed or saved product, or asphalt", metavar="ID")
    _load_flags(p, _SETTLED, "g/cm³ (kg/m³ for asphalt)")
    p.fields([DETAILS["car"]])
    p.switch("json", "Print one JSON object")
    p = _command(commands, "factors", "calculate:factors", "A table of a product's factors")
    p.value("product", "A listed or saved product, or asphalt", metavar="ID")
    p.value("from", "The first temperature", dest="first", metavar="T")
    p.value("to", "The last temperature", dest="last", metavar="T")
    p.value("step", "In degrees; 1 unless given", default="1", metavar="X")
    p.fields(FIELDS[name] for name in ("units", "base", "procedure", *_ASPHALT))
    p.file("pdf", "Write the table as a PDF")


def _batch(commands: Any) -> None:
    p = _command(commands, "batch", "batch:run", "Correct every load in a spreadsheet")
    p.add_argument("file", type=Path, metavar="FILE")
    p.switch("json", "Print a JSON list, in row order")
    p.file("out", "Write the results as .xlsx or .csv")
    p.switch("issue", "Issue every row, or none if any fails")
    p.switch("allow_repeats", "Issue loads that seem to have been issued before")
    p.file("pdf", "With --issue: one PDF of the summary and all tickets")
    p.value("pdf_folder", "With --issue: one PDF each", type=Path, metavar="FOLDER")
    p.value("sheet", "The sheet to read, if several hold loads", metavar="NAME")
    p.value(
        "map",
        'Read a column as another, or not: "Qty=volume (gal)", "X=ignore"',
        action="append",
        default=[],
        metavar="HEADER=AS",
    )
    _mark_flag(p)
    p.value("day_order", "Of dates such as 03/04/2026", choices=("dmy", "mdy"))
    p.value("units", "For rows that name none", choices=("us", "si"))
    p.value("encoding", "Of a text file that is not Unicode, such as cp1250", default="")
    p.fields(DETAILS[name] for name in ("seller", "customer", "carrier", "operator", "remarks"))
    p = _command(commands, "template", "batch:template", "Write a blank spreadsheet for batch")
    p.add_argument("file", type=Path, metavar="FILE")
    p.value("units", "Of its headers", choices=("us", "si"), default="us")


def _tickets(commands: Any) -> None:
    group = commands.add_parser("tickets", help="The ledger").add_subparsers(
        required=True, metavar="COMMAND"
    )
    for name, help in (("list", "List tickets, oldest first"), ("totals", "Add up a period")):
        p = _command(group, name, f"tickets:show_{name}", help)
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
    p = _command(group, "pdf", "tickets:reprint", "Reprint a ticket from its stored values")
    p.add_argument("number", metavar="NUMBER")
    p.add_argument("file", type=Path, metavar="FILE")
    p.value(
        "copy",
        "A page with this label; may be repeated",
        action="append",
        default=[],
        metavar="LABEL",
    )
    p = _command(group, "void", "tickets:void", "Void a ticket")
    p.add_argument("number", metavar="NUMBER")
    p.value("reason", "Why", required=True, metavar="TEXT")
    p.fields([DETAILS["operator"]])
    p = _command(group, "verify", "tickets:verify", "Check the ledger, or a ticket's PDF")
    p.add_argument("file", type=Path, nargs="?", metavar="PDF")
    for name, help in (
        ("export", "Write all records to an exchange file"),
        ("import", "Add the records of an exchange file"),
        ("backup", "Copy the ledger"),
        ("restore", "Put a backup in the ledger's place"),
    ):
        p = _command(group, name, f"tickets:{name}_file", help)
        p.add_argument("file", type=Path, metavar="FILE")
        if name == "export":
            p.switch("own", "Only the records made under this station's present prefix")
    p = _command(group, "prefix", "tickets:prefix", "Show or change this station's prefix")
    p.add_argument("prefix", nargs="?", metavar="PREFIX")


def _registers(commands: Any) -> None:
    group = commands.add_parser("cars", help="The register of cars").add_subparsers(
        required=True, metavar="COMMAND"
    )
    _command(group, "list", "registers:list_cars", "List the registered cars and tanks")
    p = _command(group, "add", "registers:add_car", "Register a car or tank, or replace its entry")
    p.add_argument("mark", metavar="MARK")
    p.fields(FIELDS[name] for name in _CAR)
    _table_flags(p)
    group = commands.add_parser("products", help="Your own products").add_subparsers(
        required=True, metavar="COMMAND"
    )
    _command(group, "list", "registers:list_products", "List the listed and saved products")
    p = _command(group, "fit", "registers:fit", "Fit a product to measured densities, and save it")
    p.add_argument("name", metavar="NAME")
    p.add_argument("file", type=Path, metavar="FILE")
    p.value("degree", "Of the polynomial; 2 unless given", type=int, default=2)
    p.value("units", "Of temperatures that name none", choices=("us", "si"), default="us")
    _mark_flag(p)
    p = _command(group, "blend", "registers:blend", "Blend listed products, and save the blend")
    p.add_argument("name", metavar="NAME")
    p.add_argument("parts", nargs="+", metavar="PRODUCT=PERCENT[@DENSITY]")
    p.value("by", "Volume unless given", choices=("volume", "mass"), default="volume")


def parse(words: list[str]) -> argparse.Namespace:
    parser = Parser(prog="gaugebook", description="With no command, the window opens.")
    parser.add_argument("--version", action="version", version=f"Gaugebook {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    # Declaring every flag takes longer than most commands do.
    only = {"batch": _batch, "tickets": _tickets, "tank-car": _calculations}.get(words[0])
    for add in [only] if only else [_calculations, _batch, _tickets, _registers]:
        add(commands)
    p = _command(commands, "self-check", "calculate:self_check", "Validate against the standards")
    p.file("pdf", "Where the record goes; the data folder unless given")
    p.switch("json", "Print one JSON object")
    joined: list[str] = []
    for word in words:
        # argparse would take a value such as -1e3 or -5°F for another flag.
        if joined and joined[-1] in Parser.valued and word[:1] == "-" and word[:2] != "--":
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return parser.parse_args(joined)
