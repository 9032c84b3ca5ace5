"""Keeping a typed number's meaning plain, and unchanged when a form's units or mark change."""

from contextlib import suppress

from gaugebook.values.errors import InputError
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark, plain, typed
from gaugebook.values.units import convert

_SWAP = str.maketrans(".,", ",.")


def _two_ways(field: Field, text: str) -> bool:
    with suppress(InputError):
        return field.parse(text, ".") != field.parse(text, ",")
    return False


def read_as(field: Field, text: str, mark: Mark, unit: str) -> str:
    """What stands after a number in a form: its unit, or how it was read if that needs saying.

    >>> volume = Field("volume", "Volume", "volume")
    >>> [read_as(volume, text, ".", "gal") for text in ("9280", "9,280", "9.280", "2 bbl")]
    ['gal', '= 9280 gal', 'gal (3 decimals)', '= 84 gal']
    """
    try:
        value, given = field.parse(text, mark)
    except InputError:
        return unit
    if not given and text == typed(value, mark):
        return f"{unit} (3 decimals)".strip() if _two_ways(field, text) else unit
    if given == unit and text == f"{typed(value, mark)} {unit}" and not _two_ways(field, text):
        return ""
    if given and (field.kind == "density" or not unit):
        unit = given
    digits = plain(convert(value, given, unit), 2) if given and given != unit else plain(value)
    return f"= {digits.replace('.', mark)} {unit}".strip()


def with_unit(field: Field, text: str, mark: Mark, unit: str) -> str:
    """A bare number with its unit written after it. Other text is returned as it is."""
    with suppress(InputError):
        if unit and field.parse(text, mark)[1] is None:
            return f"{text.strip()} {unit}"
    return text


def for_other_mark(field: Field, text: str) -> str:
    """The text that means, under the other decimal mark, what this text meant.

    >>> for_other_mark(Field("volume", "Volume", "volume"), "9,280")
    '9.280'
    """
    return text.translate(_SWAP) if field.numeric and _two_ways(field, text) else text
