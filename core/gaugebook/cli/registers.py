"""The commands on the registers of cars and products."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from gaugebook.cli.file_flags import answer_flags, reported, table_flags, table_from
from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.documents.text import as_text, columns
from gaugebook.gauging.form import CAR_FIELDS, describe_car, read_car
from gaugebook.importing.density_points import read_points
from gaugebook.importing.questions import FOR_POINTS
from gaugebook.loads.capacity_table import nozzle_unit
from gaugebook.loads.load import FIELDS
from gaugebook.products import custom
from gaugebook.products.names import text_for
from gaugebook.products.registry import standards_for
from gaugebook.registers.register import CARS, PRODUCTS, own_products
from gaugebook.spreadsheets.read import read_sheets
from gaugebook.values.fields import Field, with_unit
from gaugebook.values.units import SYSTEMS

_CAR = ("units", "capacity", "car_type", "load_limit", "shell", "nozzle_height")
_CONTRACT = ("k", "alpha", "degrees", "base", "lowest", "highest")


def declare(commands: Any) -> None:
    group = commands.add_parser("cars", help="The register of cars").add_subparsers(
        required=True, metavar="COMMAND"
    )
    command(group, "list", list_cars, "List the registered cars and tanks")
    p = command(group, "add", add_car, "Register a car or tank, or replace its entry")
    p.add_argument("mark", metavar="MARK")
    p.fields(FIELDS[name] for name in _CAR)
    table_flags(p)
    group = commands.add_parser("products", help="Your own products").add_subparsers(
        required=True, metavar="COMMAND"
    )
    command(group, "list", list_products, "List the listed and saved products")
    p = command(group, "fit", fit, "Fit a product to measured densities, and save it")
    p.add_argument("name", metavar="NAME")
    p.add_argument("file", type=Path, metavar="FILE")
    p.value("degree", "Of the polynomial; 2 unless given", type=int, default=2)
    p.value("units", "Of temperatures that name none", choices=("us", "si"))
    answer_flags(p, FOR_POINTS)
    p = command(group, "blend", blend, "Blend listed products, and save the blend")
    p.add_argument("name", metavar="NAME")
    p.add_argument("parts", nargs="+", metavar="PRODUCT=PERCENT[@DENSITY]")
    p.value("by", "Volume unless given", choices=("volume", "mass"), default="volume")
    p = command(group, "contract", contract, "Save a product with a contract's own coefficient")
    p.add_argument("name", metavar="NAME")
    p.value("k", "Per degree, for VCF = 1 - k (t - base)", metavar="X")
    p.value("alpha", "Per degree, for D1250's group C, in place of --k", metavar="X")
    p.value("degrees", "Of the coefficient and the temperatures", metavar="F|C")
    p.fields(custom.FIELDS[name] for name in _CONTRACT[3:])


def list_cars(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        rows = [(car.mark, describe_car(car)) for car in CARS.current(ledger).values()]
    print("\n".join(columns(rows, "ll", "")) or "No cars are registered.")
    return 0


def add_car(args: Namespace) -> int:
    session = Session(args)
    table = table_from(session, units := FIELDS["units"].parse_choice(args.units or "us"))
    texts = session.texts(("units", *CAR_FIELDS))
    if nozzle := texts.get("nozzle_height"):
        unit = nozzle_unit(units, table)
        texts["nozzle_height"] = with_unit(FIELDS["nozzle_height"], nozzle, ".", unit)
    car = read_car(args.mark, texts, ".", table)
    with session.ledger(writing=True) as ledger:
        CARS.put(ledger, car.mark, car)
    print(f"{car.mark}: {describe_car(car)}")
    return 0


def list_products(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        own = own_products(ledger)
    listed = (each for standard in standards_for("tank-car") for each in standard.products.items())
    rows = [(text_for(key, own), name) for key, name in listed] + [(p.id, p.origin) for p in own]
    print("\n".join(columns(rows, "ll", "")))
    return 0


def _save(session: Session, made: custom.Fit, unit: str) -> int:
    with session.ledger(writing=True) as ledger:
        PRODUCTS.put(ledger, made.product.name, made.given_in(unit))
    print(as_text(custom.fit_statement(made, unit)))
    return 0


def fit(args: Namespace) -> int:
    session, unit = Session(args), SYSTEMS[args.units or "us"].temperature
    sheets, answers, stated = read_sheets(args.file), session.texts(FOR_POINTS), bool(args.units)
    with reported(session) as report:
        read = read_points(sheets, unit, answers, stated=stated, name=args.name, report=report)
    return _save(session, custom.fit_points(args.name, read.points, args.degree), read.unit)


def contract(args: Namespace) -> int:
    session = Session(args)
    made = custom.read_contract(args.name, custom.with_rule(session.texts(_CONTRACT)))
    return _save(session, custom.Fit(made, ()), "°F")


def blend(args: Namespace) -> int:
    share, density = Field("parts", "Share", "percent"), Field("parts", "Density", "number")
    components = []
    for part in args.parts:
        product, _, rest = part.partition("=")
        percent, _, grams = rest.partition("@")
        measured = density.read(grams, ".") if grams else None
        components.append(custom.Component(product, share.read(percent, "."), measured))
    return _save(Session(args), custom.blend(args.name, components, args.by), "°F")
