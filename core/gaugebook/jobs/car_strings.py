"""A string of cars: loads from one tank for one order, which share more than their parties.

Its tickets carry its key. A string that was begun just after its first car was issued has that
ticket's number for a key.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal

from msgspec.structs import replace

from gaugebook.documents.listing import Listing
from gaugebook.documents.totals import add_up_tickets, customer_key
from gaugebook.gauging.result import VolumeResult
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.form_state import FormState
from gaugebook.ledger.schema import search_key
from gaugebook.loads.load import FIELDS, Load
from gaugebook.products.names import grade_key
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import Details
from gaugebook.registers.grades_billing import REMEMBER_FIELD
from gaugebook.values.dates import format_time, now
from gaugebook.values.errors import InputWarning, quoted
from gaugebook.values.fields import Role, format_amount, names_with
from gaugebook.values.numbers import format_plain, group_thousands
from gaugebook.values.units import SYSTEMS

# The fields that carry over from one car of a string to the next, beside those that always do.
SHARED = frozenset({*names_with(Role.SHARED_IN_STRING, FIELDS, DETAILS), REMEMBER_FIELD.name})
_STALE = timedelta(hours=12)


def begun(state: FormState, first: str = "") -> FormState:
    """`first` is the number of a ticket that is already issued."""
    import secrets

    return replace(state, string_key=first or f"{now()[:10]} {secrets.token_hex(4)}")


def running_total(cars: list[Listing]) -> str:
    vessels = {line.summary.vessel for line in cars if line.summary}
    noun = next(iter(vessels)) if vessels in ({"car"}, {"truck"}) else "load"
    counts = {0: "nothing issued yet", 1: f"1 {noun}"}
    totals, sums = add_up_tickets(cars, by_customer=False), []
    for total in totals:
        volume, measure, _, in_air, unit = total.figures()
        parts = [f"{group_thousands(volume)} {measure}"] if volume else []
        if in_air and total.weighed_count == total.count:
            parts.append(f"{group_thousands(in_air)} {unit} in air")
        which = (
            f" ({total.first_summary.graded_name}, {total.first_summary.movement})"
            if len(totals) > 1
            else ""
        )
        sums.append(", ".join(parts) + which)
    return ", ".join(filter(None, (counts.get(len(cars), f"{len(cars)} {noun}s"), "; ".join(sums))))


def doubts(
    context: JobContext, details: Details, day: str, load: Load, result: VolumeResult | None
) -> Iterator[InputWarning]:
    """Whether the string may have been left running."""
    if not (cars := context.recent.of_string(details.string)):
        return
    last = cars[-1]
    if datetime.fromisoformat(now()) - datetime.fromisoformat(last.issued_at) > _STALE:
        text = f"The string's last load was issued on {format_time(last.issued_at)}."
        yield InputWarning("car", f"{text} This one shares its density, and is dated {day}.")
    for name, same, ours, theirs in (
        ("customer", customer_key, details.customer, last.details.customer),
        ("reference", search_key, details.reference, last.details.reference),
        ("grade", grade_key, load.grade, last.summary.grade if last.summary else ""),
    ):
        if theirs and same(ours) != same(theirs):
            yield InputWarning(
                name, f"The string's last load has {quoted(theirs)}. Has the string ended?"
            )
    if result and (was := last.summary):
        q = result.quantities
        if q.movement != was.movement:
            yield InputWarning(
                "car", f"This is a {q.movement}, and the string's last load a {was.movement}."
            )
        if was.density and was.density != format_plain(q.correction.density or Decimal(0), 9):
            theirs = format_amount(Decimal(was.density), "g/cm³", 4)
            yield InputWarning("density", f"The string's last load had another density, {theirs}.")


def shared_text(load: Load, details: Details, day: str) -> str:
    """What the next car is given without being typed."""
    parts = [f"Order {quoted(details.reference)}" if details.reference else "No order number"]
    if load.lab:
        parts.append(f"density of test report {quoted(load.lab.number)}")
    elif load.density is not None:
        text = f"density {format_amount(load.density, load.density_unit or '')}"
        if (t := load.density_temperature) is not None:
            text += f" at {format_amount(t, SYSTEMS[load.units].temperature, 2)}"
        parts.append(text)
    if load.sediment:
        parts.append(f"sediment and water {format_amount(load.sediment, '%')}")
    return ", ".join([*parts, f"dated {day}"])


def ended(state: FormState, has_readings: bool) -> FormState:
    """Take a form out of its string. If it has readings, it keeps the values that it shared."""
    state = replace(state, string_key="")
    if has_readings:
        return state
    return replace(state, cited_report=None).without(SHARED | {"density_unit"})
