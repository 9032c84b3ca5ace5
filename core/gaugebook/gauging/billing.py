"""The quantities as a ticket prints them, and the one of them that is billed."""

from decimal import Decimal
from typing import NamedTuple

from gaugebook.loads.load import FIELDS, Load
from gaugebook.values.errors import input_error, missing_error
from gaugebook.values.numbers import rounded
from gaugebook.values.units import convert


class BillingBasis(NamedTuple):
    """`of` is volume, in air or in vacuo. With no `unit`, it is in the ticket's own."""

    of: str
    unit: str = ""


BASES = {
    "net-volume": BillingBasis("volume"),
    "barrels": BillingBasis("volume", "bbl"),
    "cubic-metres": BillingBasis("volume", "m³"),
    "weight-in-air": BillingBasis("in air"),
    "weight-in-vacuo": BillingBasis("in vacuo"),
    "short-tons": BillingBasis("in air", "short ton"),
    "long-tons": BillingBasis("in air", "long ton"),
    "tonnes": BillingBasis("in air", "t"),
    "tonnes-in-vacuo": BillingBasis("in vacuo", "t"),
}
# The decimals that keep a large unit as fine as the gallon or the pound, or near it.
_PLACES = {"bbl": 2, "m³": 3, "short ton": 3, "long ton": 3, "t": 3}


def reported(value: Decimal, load: Load, fewest: int = 0) -> Decimal:
    """A quantity as the ticket prints it: to the set decimals, with four figures or more."""
    places = int(load.decimals)
    if fewest or value < 10_000:
        figures = 5 if load.procedure == "2009" else 4
        places = max(fewest, places, min(figures - 1 - value.adjusted(), 4))
    return rounded(value, places, load.ties)


def reported_in(value: Decimal, load: Load, source: str, unit: str) -> Decimal:
    """A quantity as the ticket prints it in another unit than its own, `source`."""
    return reported(convert(value, source, unit), load, _PLACES.get(unit, 0))


def check_billable(
    load: Load, corrected: bool, in_air: Decimal | None, in_vacuo: Decimal | None
) -> None:
    of, name = BASES[load.billed].of, FIELDS["billed"].choices[load.billed].lower()
    if not corrected and of != "in air":
        raise input_error(
            "billed", f"Bill by {name} needs a volume correction, and this product has none."
        )
    if {"in air": in_air, "in vacuo": in_vacuo}.get(of, 1) is None:
        raise missing_error("density", f"Density is missing: billing by {name} needs it.")
