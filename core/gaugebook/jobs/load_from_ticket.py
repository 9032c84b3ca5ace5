"""Fills a form from an issued ticket, so that the ticket can be corrected."""

from gaugebook.gauging.form import car_to_form_values, load_to_form_values, read_load
from gaugebook.jobs import load_edits
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.form_state import FormState, FormValues
from gaugebook.loads.load import ROUNDING_FIELDS
from gaugebook.products.names import find_custom_product, listed_product_text, parse_trade_name
from gaugebook.records.record import Record
from gaugebook.registers.grades_billing import REMEMBER_FIELD
from gaugebook.values.errors import Problems


def inputs_of(context: JobContext, record: Record) -> FormState:
    """Return the form contents that give a ticket's inputs again.

    A value that the registers or the settings still supply is left blank, so that it follows a
    change of car or customer.
    """
    load, decimal_mark = record.load(), context.decimal_mark
    state = FormState(
        three_temperatures=load.temperature_top is not None
        or load.opening_temperature_top is not None,
        cited_report=load.lab,
    )
    state = state.with_values(load_to_form_values(load, decimal_mark)).without(ROUNDING_FIELDS)
    if not load.fitted:
        state = state.with_values(
            {"product": listed_product_text(load.product, context.custom_products)}
        )
    if car := context.car(record.details.car):
        registered = car_to_form_values(car, load.units, decimal_mark)
        known = read_load(registered | {"units": load.units}, Problems(), decimal_mark, load.table)
        state = state.without(
            name for name in registered if getattr(known, name) == getattr(load, name)
        )
        if load.table and car.table and car.table.length_unit != load.table.length_unit:
            state = load_edits.with_units(state, load, decimal_mark, only="length")
    if load.tolerance == context.settings.tolerance:
        state = state.without(["tolerance"])
    if load.billed == context.billing_defaults.billed(record.details.customer, load.product):
        state = state.without(["billed"])
    elif load.billed:
        state = state.with_values({REMEMBER_FIELD.name: "none"})
    return load_edits.assign_readings_to_car(state, record.details.car)


def terms_of(record: Record, product: str) -> FormValues:
    """Return the terms that a correction on the command line keeps from the old ticket.

    Such a correction gives all of its readings again. It keeps the vessel, the movement and the
    billing basis, and also the grade if `product` is still the ticket's product.
    """
    if record.is_lab_report:
        return {}
    load = record.load()
    terms = {name: getattr(load, name) or "" for name in ("vessel", "movement", "billed")}
    if load.fitted:
        is_same_product = find_custom_product(product, [load.fitted]) is not None
    else:
        is_same_product = parse_trade_name(product) in ((load.product, ""), (record.kind, ""))
    return terms | {"grade": load.grade if is_same_product else ""}
