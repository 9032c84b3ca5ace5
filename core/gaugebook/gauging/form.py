"""Names that flags, columns and arguments have beside the form's own.

From a form's texts to a Load, and back. Window, command line and batch all come this way.
"""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from gaugebook.loads.capacity_table import CapacityTable, Car
from gaugebook.loads.load import FIELDS, RULES, LabReference, Load, unit_of
from gaugebook.products.names import check_grade, find_product, parse_trade_name, product_for_grade
from gaugebook.products.registry import Standard, standard_for_product
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import InputError, Problems, input_error, quoted
from gaugebook.values.fields import Field, format_amount
from gaugebook.values.numbers import DecimalMark, format_for_input, format_plain
from gaugebook.values.parsing import normalize_characters
from gaugebook.values.units import SYSTEMS, convert

_GRAVITIES = {"specific_gravity": "SG", "api": "API"}
SHORTHANDS = (*_GRAVITIES, "outage", "innage", "opening_outage", "opening_innage")


def with_shorthands(texts: Mapping[str, str], table: CapacityTable | None) -> dict[str, str]:
    """The texts under the form's own names."""
    if texts.keys().isdisjoint(SHORTHANDS):
        return dict(texts)
    texts = {name: text for name, text in texts.items() if text.strip()}
    if len(given := [name for name in ("density", *_GRAVITIES) if name in texts]) > 1:
        values = " and ".join(f"{name} {quoted(texts[name])}" for name in given)
        raise input_error("density", f"Only one density may be given, not {values}.")
    for name, unit in _GRAVITIES.items():
        if name in texts:
            texts |= {"density": texts.pop(name), "density_unit": unit}
    for prefix in ("", "opening_"):
        for kind in ("outage", "innage"):
            if (reading := texts.pop(prefix + kind, None)) is None:
                continue
            if table and table.gauge != kind:
                raise input_error(
                    prefix + "gauge",
                    f"{kind.capitalize()} {quoted(reading)} does not suit the capacity table, "
                    f"whose readings are {table.gauge}.",
                )
            texts[prefix + "gauge"] = reading
    return texts


_FEET_AND_INCHES = re.compile(r"[0-9]+ *('|f[a-z]+\.?) *-? *[0-9]", re.IGNORECASE)
CAR_MARK = Field("mark", "Reporting mark", "text", high=60)
# The fields that the register of cars can supply.
CAR_FIELDS = tuple(name for name in Car.__struct_fields__ if name in FIELDS and name != "units")


def read_load(
    texts: Mapping[str, str],
    problems: Problems,
    decimal_mark: DecimalMark | None = ".",
    table: CapacityTable | None = None,
    own: Iterable[Product] = (),
    lab: LabReference | None = None,
) -> Load:
    """Read every field that has text. One that cannot be read goes to `problems`."""
    values: dict[str, Any] = {"table": table, "lab": lab, "rules": RULES}
    try:
        values["product"], values["fitted"], values["grade"] = product_and_grade(texts, own)
    except InputError as error:
        problems.add(error)
        with problems:  # If the fault is the grade's, the product is not missing besides.
            values["product"], values["fitted"] = find_product(
                texts.get("product", "").strip(), own
            )
    units = texts.get("units", "").strip()
    standard = standard_for_product(values.get("product", ""), values.get("fitted"))
    if units not in SYSTEMS:
        text, units = units, "us"
        with problems:
            units = FIELDS["units"].parse_choice(text or units)
    typed_density_unit, length = None, table.length_unit if table else SYSTEMS[units].length
    for name, text in texts.items():
        if name in FIELDS and name != "grade" and (text := text.strip()):
            try:
                values[name], density_unit = _read(
                    name, text, decimal_mark, units, length, standard
                )
            except InputError as error:
                problems.add(error)
            else:
                typed_density_unit = density_unit or typed_density_unit
    if values.get("car_type") == "storage" and values.get("vessel", "tank") != "tank":
        vessel = FIELDS["vessel"].choices[values["vessel"]]
        problems.add(input_error("car_type", f"Vessel {quoted(vessel)} cannot be a storage tank."))
    if typed_density_unit:
        values["density_unit"] = typed_density_unit
    for name in ("gauge", "opening_gauge"):
        if name in values and (as_read := _as_read(texts[name].strip(), decimal_mark, length)):
            values[f"{name}_as_read"] = as_read
    if "density" in values:
        values.setdefault("density_unit", standard.density_unit)
    else:
        values.pop("density_unit", None)
    return Load(**values)


def product_and_grade(
    texts: Mapping[str, str], own: Iterable[Product]
) -> tuple[str, Product | None, str]:
    """A grade that is given counts before one in the product's name."""
    name, grade = texts.get("product", "").strip(), texts.get("grade", "")
    product, fitted = find_product(name, own)
    grade = FIELDS["grade"].clean_text(grade) if grade else ""
    if fitted:
        return product, fitted, grade
    if grade:
        check_grade(product, grade)
    elif named := parse_trade_name(name):
        grade = FIELDS["grade"].clean_text(named[1])
    return product_for_grade(product, grade), None, grade


def _as_read(text: str, decimal_mark: DecimalMark | None, length: str) -> str:
    """A gauge in feet and inches, in fractions or in another unit than the table's, as a ticket
    prints it. Any other needs no words of its own.
    """
    text = " ".join(normalize_characters(text).split())
    value, unit = FIELDS["gauge"].parse(text, decimal_mark)
    if "/" in text or _FEET_AND_INCHES.match(text):
        return text.replace(",", ".") if unit else f"{text} {length}"
    return f"{format_plain(value)} {unit}" if unit not in (None, length) else ""


@lru_cache(maxsize=4096)
def _read(
    name: str,
    text: str,
    decimal_mark: DecimalMark | None,
    units: str,
    length: str,
    standard: Standard,
) -> tuple[object, str | None]:
    """A field's value, and the unit typed after a density. A batch repeats most of its texts."""
    field = FIELDS[name]
    if field.kind == "choice":
        return field.parse_choice(text), None
    if field.kind == "flag":
        return field.parse_flag(text), None
    value, given = field.parse(text, decimal_mark)
    if field.kind == "density" or not given:
        return value, given
    unit = length if field.kind == "length" else unit_of(field, units)
    return _converted(field, value, given, unit, standard), None


def _converted(field: Field, value: Decimal, given: str, unit: str, standard: Standard) -> Decimal:
    if field.kind != "temperature" or given == unit or not standard.unit_mismatch_reason:
        return convert(value, given, unit)
    if field.name == "density_temperature":
        base = next(s.base for s in SYSTEMS.values() if s.temperature == unit)
        text = f"The density is at {format_amount(value, given)}, and in these units must be at"
        raise input_error(
            field.name, f"{text} {format_amount(base, unit)}: {standard.unit_mismatch_reason}."
        )
    raise input_error(
        field.name,
        f"{field.label} {format_amount(value, given)} must be in {unit}: {standard.unit_mismatch_reason}. "
        "Change the units, or read it again.",
    )


def load_texts(load: Load, decimal_mark: DecimalMark) -> dict[str, str]:
    """The texts that `read_load` turns back into this load."""
    texts = {"product": load.fitted.name if load.fitted else load.product}
    texts |= {name: _text(getattr(load, name), decimal_mark) for name in FIELDS}
    as_read = {"gauge": load.gauge_as_read, "opening_gauge": load.opening_gauge_as_read}
    return texts | {name: text.replace(".", decimal_mark) for name, text in as_read.items() if text}


def car_texts(car: Car, units: str, decimal_mark: DecimalMark) -> dict[str, str]:
    """A registered car's facts as form texts, with their units wherever those could differ."""
    texts = {}
    for name in CAR_FIELDS:
        field, text = FIELDS[name], _text(getattr(car, name), decimal_mark)
        if text and field.is_numeric and (units != car.units or field.kind == "length"):
            text += f" {getattr(SYSTEMS[car.units], field.kind)}"
        texts[name] = text
    return texts


def describe_car(car: Car) -> str:
    system, table = SYSTEMS[car.units], car.table
    parts = (
        car.capacity and format_amount(car.capacity, system.volume),
        car.car_type and FIELDS["car_type"].choices[car.car_type].lower(),
        car.load_limit and f"load limit {format_amount(car.load_limit, system.weight)}",
        f"{table.gauge} table" if table else "no table",
    )
    return " · ".join(str(part) for part in parts if part)


def read_car(
    name: str,
    texts: Mapping[str, str],
    decimal_mark: DecimalMark,
    table: CapacityTable | None = None,
) -> Car:
    """A register entry from its form."""
    problems = Problems()
    load = read_load(texts, problems, decimal_mark)
    del problems.found["product"]  # A car has none.
    facts = {key: getattr(load, key) for key in CAR_FIELDS}
    for key, value in facts.items():
        if isinstance(value, Decimal):
            with problems:
                FIELDS[key].require(value, load.unit_of(FIELDS[key]))
    if not name.strip():
        with problems:
            raise input_error("mark", "Reporting mark is missing.")
    with problems:
        name = " ".join(CAR_MARK.clean_text(name).upper().split())
    if table and table.holds == "empty" and load.capacity is None:
        with problems:
            raise input_error("capacity", "Capacity is missing: a table of empty space needs it.")
    problems.check()
    return Car(mark=name, units=load.units, table=table, **facts)


def _text(value: object, decimal_mark: DecimalMark) -> str:
    if isinstance(value, Decimal):
        return format_for_input(value, decimal_mark)
    return "yes" if value is True else str(value or "")
