"""What a doubtful reading was probably meant to be."""

from collections.abc import Iterator
from decimal import Decimal

from gaugebook.loads.load import Load
from gaugebook.values.errors import InputWarning
from gaugebook.values.fields import format_amount
from gaugebook.values.numbers import decimal_places
from gaugebook.values.units import SYSTEMS, convert

# A sample is as warm as a room, or near its load. In °F: the room's span, and how near.
_ROOM_F, _COLDER_F, _WARMER_F = (Decimal(35), Decimal(105)), 10, 25


def other_degrees(unit: str) -> str:
    return "°C" if unit == "°F" else "°F"


def in_other_unit(t: Decimal, unit: str) -> str:
    """What a temperature would be, had it been read in the other unit than `unit`.

    >>> in_other_unit(Decimal(163), "°F")
    '163 °C is 325 °F'
    """
    read_in = other_degrees(unit)
    return f"{format_amount(t, read_in)} is {format_amount(convert(t, read_in, unit), unit, 0)}"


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


def gravity_slip(load: Load) -> Iterator[InputWarning]:
    """An API gravity is quoted to one decimal, and is seldom near 1."""
    value = load.density
    if load.density_unit != "API" or value is None or decimal_places(value) < 2:
        return
    if Decimal("0.6") <= value <= Decimal("1.3"):
        yield InputWarning(
            "density", f"API gravity {value} looks like a relative density, or g/cm³."
        )


def sample_slip(load: Load) -> Iterator[InputWarning]:
    t, unit = load.density_temperature, SYSTEMS[load.units].temperature
    if t is None or load.density is None or load.lab:
        return
    loaded = [x for x in (load.temperature, load.opening_temperature) if x is not None]
    if not loaded:
        return
    coldest = min(_ROOM_F[0], convert(min(loaded), unit, "°F") - _COLDER_F)
    warmest = max(_ROOM_F[1], convert(max(loaded), unit, "°F") + _WARMER_F)
    if coldest <= (t_f := convert(t, unit, "°F")) <= warmest:
        return
    text = f"{format_amount(t, unit)} is {'cold' if t_f < coldest else 'hot'} for a sample of a load at "
    text += f"{format_amount(loaded[0], unit, 1)}."
    if coldest <= convert(t, other_degrees(unit), "°F") <= warmest:
        text += f" {in_other_unit(t, unit)}."
    yield InputWarning("density_temperature", text)
