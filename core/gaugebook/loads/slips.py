"""What a doubtful reading was probably meant to be."""

from decimal import Decimal

from gaugebook.loads.load import Load
from gaugebook.values.fields import amount
from gaugebook.values.units import convert


def other_degrees(unit: str) -> str:
    return "°C" if unit == "°F" else "°F"


def in_other_unit(t: Decimal, unit: str) -> str:
    """What a temperature would be, had it been read in the other unit than `unit`.

    >>> in_other_unit(Decimal(163), "°F")
    '163 °C is 325 °F'
    """
    read_in = other_degrees(unit)
    return f"{amount(t, read_in)} is {amount(convert(t, read_in, unit), unit, 0)}"


def fuller_side(load: Load) -> str:
    """The prefix of the gauging at which the car holds more: "opening_" for a discharge."""
    if load.direction:
        discharge = load.direction == "discharge"
    elif load.opening_volume is not None and load.volume is not None:
        discharge = load.opening_volume > load.volume
    elif load.table and load.opening_gauge is not None and load.gauge is not None:
        discharge = (load.opening_gauge < load.gauge) == (load.table.gauge == "outage")
    else:
        discharge = load.volume == 0
    return "opening_" if discharge else ""
