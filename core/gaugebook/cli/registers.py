"""The commands on the registers of cars and products."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from gaugebook.cli.file_flags import answer_flags, reported, table_flags, table_from
from gaugebook.cli.parser import command
from gaugebook.cli.session import Session
from gaugebook.documents.text import format_as_text, format_columns
from gaugebook.gauging.form import CAR_FIELDS, describe_car, read_car
from gaugebook.importing.density_points import read_points
from gaugebook.importing.questions import POINT_QUESTIONS
from gaugebook.loads.capacity_table import nozzle_unit
from gaugebook.loads.load import FIELDS
from gaugebook.products import custom
from gaugebook.products.contract_form import CONTRACT_FIELDS, read_contract, to_contract_form_values
from gaugebook.products.names import listed_product_text
from gaugebook.products.registry import standards_for_kind
from gaugebook.registers.register import CARS, PRODUCTS, read_custom_products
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
    answer_flags(p, POINT_QUESTIONS)
    p = command(group, "blend", blend, "Blend listed products, and save the blend")
    p.add_argument("name", metavar="NAME")
    p.add_argument("parts", nargs="+", metavar="PRODUCT=PERCENT[@DENSITY]")
    p.value("by", "Volume unless given", choices=("volume", "mass"), default="volume")
    p = command(group, "contract", contract, "Save a product with a contract's own coefficient")
    p.add_argument("name", metavar="NAME")
    p.value("k", "Per degree, for VCF = 1 - k (t - base)", metavar="X")
    p.value("alpha", "Per degree, for D1250's group C, in place of --k", metavar="X")
    p.value("degrees", "Of the coefficient and the temperatures", metavar="F|C")
    p.fields(CONTRACT_FIELDS[name] for name in _CONTRACT[3:])


def list_cars(args: Namespace) -> int:
    with Session(args).ledger() as ledger:
        rows = [(car.mark, describe_car(car)) for car in CARS.current(ledger).values()]
    print("\n".join(format_columns(rows, "ll", "")) or "No cars are registered.")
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
        own = read_custom_products(ledger)
    listed = (
        each
        for standard in standards_for_kind("tank-car")
        for each in standard.product_names.items()
    )
    rows = [(listed_product_text(key, own), name) for key, name in listed] + [
        (p.id, p.origin) for p in own
    ]
    print("\n".join(format_columns(rows, "ll", "")))
    return 0


def _save(session: Session, made: custom.ProductFit, unit: str) -> int:
    with session.ledger(writing=True) as ledger:
        PRODUCTS.put(ledger, made.product.name, made.with_temperature_unit(unit))
    print(format_as_text(custom.fit_statement(made, unit)))
    return 0


def fit(args: Namespace) -> int:
    session, unit = Session(args), SYSTEMS[args.units or "us"].temperature
    sheets, answers, stated = (
        read_sheets(args.file),
        session.texts(POINT_QUESTIONS),
        bool(args.units),
    )
    with reported(session) as report:
        read = read_points(sheets, unit, answers, stated=stated, name=args.name, report=report)
    return _save(session, custom.fit_points(args.name, read.points, args.degree), read.unit)


def contract(args: Namespace) -> int:
    session = Session(args)
    made = read_contract(args.name, to_contract_form_values(session.texts(_CONTRACT)))
    return _save(session, custom.ProductFit(made, ()), "°F")


def blend(args: Namespace) -> int:
    share, density = Field("parts", "Share", "percent"), Field("parts", "Density", "number")
    components = []
    for part in args.parts:
        product, _, rest = part.partition("=")
        percent, _, grams = rest.partition("@")
        measured = density.read(grams, ".") if grams else None
        components.append(custom.BlendComponent(product, share.read(percent, "."), measured))
    return _save(Session(args), custom.fit_blend(args.name, components, args.by), "°F")
