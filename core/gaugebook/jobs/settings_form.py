"""From a form's texts to Settings, and back."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from gaugebook.gauging.scale import DEFAULT_TOLERANCE
from gaugebook.jobs.load_defaults import ANSWERS, SMALL_DENSITY
from gaugebook.lab.worksheet import FIELDS as LAB
from gaugebook.loads.load import FIELDS as LOAD
from gaugebook.records.settings import COPIES, Settings
from gaugebook.values.errors import Problems
from gaugebook.values.fields import Field, fields_by_name
from gaugebook.values.numbers import DecimalMark, format_for_input

_MARKS = {"": "As the system has it", ".": "Point: 9,280.5", ",": "Comma: 9 280,5"}
_ORDERS = {"": "As the system has it", "mdy": "Month first: 12/31", "dmy": "Day first: 31/12"}
_THEMES = {"system": "As the system has it", "light": "Light", "dark": "Dark"}

FIELDS = fields_by_name(
    Field("issuer", "Company or laboratory", "text", high=120),
    Field("address", "Address", "lines", high=300),
    Field("paper", "Paper", "choice", choices={"letter": "Letter", "a4": "A4"}),
    Field("decimal_mark", "Decimal mark", "choice", choices=_MARKS),
    Field("day_order", "Dates", "choice", choices=_ORDERS),
    *(LOAD[name] for name in ("units", "ties", "decimals", "factor_decimals")),
    LOAD["tolerance"]._replace(label="Scale tolerance"),
    Field(SMALL_DENSITY, "A density like 1.031", "choice", choices={"": "Ask", **ANSWERS}),
    LAB["basis"],
    Field("calibration_days", "Calibration interval", "number", 1, 3650),
    Field("timer_minutes", "Bath timer", "number", 1, 240),
    Field("approved_only", "Tickets may cite approved reports only", "flag"),
    Field("theme", "Appearance", "choice", choices=_THEMES),
    *(Field(name, f"Print a copy labelled {name}", "flag") for name in COPIES),
)


def settings_texts(settings: Settings, decimal_mark: DecimalMark) -> dict[str, str]:
    texts = {name: str(getattr(settings, name)) for name in FIELDS if name not in COPIES}
    tolerance = DEFAULT_TOLERANCE if settings.tolerance is None else settings.tolerance
    texts["approved_only"] = "yes" if settings.approved_only else ""
    return (
        texts
        | {"tolerance": format_for_input(tolerance, decimal_mark)}
        | dict.fromkeys(settings.copies, "yes")
    )


def read_settings(old: Settings, texts: Mapping[str, str], decimal_mark: DecimalMark) -> Settings:
    """The old settings, changed by the fields that `texts` has."""
    problems = Problems()
    values: dict[str, Any] = {}
    for name in FIELDS.keys() & texts.keys() - set(COPIES):
        field, text = FIELDS[name], texts[name]
        with problems:
            if field.is_numeric:
                values[name] = _number(field, text, decimal_mark)
            elif field.kind == "flag":
                values[name] = bool(text)
            else:
                values[name] = field.parse_choice(text) if field.choices else field.clean_text(text)
    problems.check()
    if texts.keys() & COPIES:
        values["copies"] = tuple(name for name in COPIES if texts.get(name))
    return replace(old, **values)


def _number(field: Field, text: str, decimal_mark: DecimalMark) -> Decimal | int:
    value = field.require(field.read(text, decimal_mark) if text else None)
    if field.kind != "number":
        return value
    if value != int(value):
        raise field.error(value, "", "must be a whole number")
    return int(value)
