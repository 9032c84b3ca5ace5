"""Who, what and when: the words on a ticket or report that no figure depends on."""

from collections.abc import Mapping
from functools import lru_cache

from msgspec import Struct

from gaugebook.values.dates import AmbiguousDate, DateError, now, parse_date
from gaugebook.values.errors import InputError, Problems, quoted, refuse
from gaugebook.values.fields import Field, by_name


class Details(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """Dates are ISO 8601 text. On a lab report, `operator` is the analyst."""

    date: str = ""
    seller: str = ""
    customer: str = ""
    carrier: str = ""
    car: str = ""
    reference: str = ""
    seals: str = ""
    grade: str = ""
    sample: str = ""
    condition: str = ""
    sampled: str = ""
    received: str = ""
    tested: str = ""
    deviations: str = ""
    operator: str = ""
    approver: str = ""
    remarks: str = ""


def _text(name: str, label: str, longest: int = 200) -> Field:
    return Field(name, label, "text", high=longest)


FIELDS = by_name(
    Field("date", "Load date", "date"),
    _text("seller", "Seller"),
    _text("customer", "Customer"),
    _text("carrier", "Carrier"),
    _text("car", "Car or tank", 60),
    _text("reference", "Order or bill of lading"),
    _text("seals", "Seals"),
    _text("grade", "Grade", 60),
    _text("sample", "Sample"),
    _text("condition", "Condition on receipt"),
    Field("sampled", "Date sampled", "date"),
    Field("received", "Date received", "date"),
    Field("tested", "Date tested", "date"),
    Field("deviations", "Deviations", "lines", high=1000),
    _text("operator", "Operator", 100),
    _text("approver", "Approver", 100),
    Field("remarks", "Remarks", "lines", high=2000),
)
ON_TICKETS = ("seller", "customer", "carrier", "car", "reference", "seals", "date")
ON_REPORTS = ("customer", "sample", "condition", "reference", "sampled", "received", "tested")
_IN_ORDER = ("sampled", "received", "tested")


def read_date(field: Field, text: str) -> str:
    try:
        return parse_date(text).isoformat()
    except DateError as error:
        advice = ": write it year first" if isinstance(error, AmbiguousDate) else ""
        raise refuse(field.name, f"{field.label} {quoted(text)} {error}{advice}.") from error


@lru_cache(maxsize=4096)
def _read(name: str, text: str) -> str:
    field = FIELDS[name]
    return read_date(field, text) if field.kind == "date" else field.clean(text)


def read_details(texts: Mapping[str, str], problems: Problems) -> Details:
    values = {}
    for name, text in texts.items():
        if name in FIELDS and text.strip():
            try:
                values[name] = _read(name, text)
            except InputError as error:
                problems.add(error)
    before = ""
    for name in _IN_ORDER:
        if name in values:
            if values[name] > (today := now()[:10]):
                text = f"{FIELDS[name].label} {values[name]} is after today, {today}."
                problems.add(refuse(name, text))
            if before and values[name] < values[before]:
                with problems:
                    raise refuse(
                        name,
                        f"{FIELDS[name].label} {values[name]} is before the date {before}, "
                        f"{values[before]}.",
                    )
            before = name
    return Details(**values)
