"""What an issued ticket brings to the job that corrects it."""

import msgspec

from gaugebook.gauging.form import car_texts, load_texts, read_load
from gaugebook.jobs import load_edits
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.job import FormValues
from gaugebook.jobs.load_edits import CITED, THREE
from gaugebook.products.names import own_product, read_product, text_for
from gaugebook.records.record import Record
from gaugebook.registers.grades_billing import REMEMBER
from gaugebook.values.errors import Problems

ROUNDING = ("ties", "decimals", "factor_decimals")


def inputs_of(context: JobContext, record: Record) -> FormValues:
    """The entries that give a ticket's inputs again."""
    load, mark = record.load(), context.decimal_mark
    texts = {k: text for k, text in load_texts(load, mark).items() if k not in ROUNDING}
    if not load.fitted:
        texts["product"] = text_for(load.product, context.products)
    if load.temperature_top is not None or load.opening_temperature_top is not None:
        texts[THREE] = "yes"
    if car := context.car(record.details.car):
        # What the register still says is left to it, and so follows a change of car.
        registered = car_texts(car, load.units, mark)
        known = read_load(registered | {"units": load.units}, Problems(), mark, load.table)
        texts |= {k: "" for k in registered if getattr(known, k) == getattr(load, k)}
        if load.table and car.table and car.table.length_unit != load.table.length_unit:
            texts = load_edits.with_units(texts, load, mark, "length")
    if load.tolerance == context.settings.tolerance:
        texts["tolerance"] = ""
    # A remembered choice follows a change of customer.
    if load.billed == context.billing_defaults.billed(record.details.customer, load.product):
        texts["billed"] = ""
    elif load.billed:
        texts[REMEMBER.name] = "none"
    if load.lab:
        texts[CITED] = msgspec.json.encode(load.lab).decode()
    return load_edits.claimed({k: text for k, text in texts.items() if text}, record.details.car)


def terms_of(record: Record, product: str) -> FormValues:
    """What a correction that is given whole, as a command is, keeps beside the old details."""
    if record.is_lab_report:
        return {}
    load, named = record.load(), read_product(product)
    terms = {name: getattr(load, name) or "" for name in ("vessel", "movement", "billed")}
    same = named in ((load.product, ""), (record.kind, ""))
    if load.fitted:
        same = own_product(product, [load.fitted]) is not None
    return terms | {"grade": load.grade if same else ""}
