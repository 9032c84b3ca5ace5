"""Weights as a balance in keyboard mode types them."""

import re
from decimal import Decimal

from gaugebook.values.errors import quoted, refuse
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark
from gaugebook.values.parsing import tidy
from gaugebook.values.units import convert

_REFUSED = (
    (r"\?|^(S +D|SD|US|D)\b", "is marked unstable: let the balance settle and send it again"),
    (
        r"^(S *[-+I]|[-+]|H|L|HIGH|LOW|ES|EL)$|^OL\b|\b(OVER|UNDER|HIGH$|LOW$|ERR)|9{6}E",
        "is an overload or a balance error, not a weight",
    ),
    (r"^(QT|QNT)\b|(?<![A-Z])(PCS?|PIECES)\b", "is a count: set the balance to weigh in grams"),
)
# Stable, net and gross marks. A tare or any other mark is left in, and so refused.
_HEAD = re.compile(r"^(?:(?:S +S|S|ST|WT|N|NT|NET|G|GS)(?:[ ,:]+|(?=[-+])))+", re.IGNORECASE)
_TAIL = re.compile(r"(?<=g) +(?:N|NET|G)$")
_LAST_DIGIT = re.compile(r"\[([0-9])\]")


def read_weight(field: Field, text: str, mark: Mark = ".") -> Decimal:
    """A weight in grams.

    >>> read_weight(Field("empty", "Empty weight", "mass"), "ST,+021.3457 g")
    Decimal('21.3457')
    """
    line = tidy(text[:100])
    for pattern, reason in _REFUSED:
        if re.search(pattern, line.upper()):
            raise refuse(field.name, f"{field.label} {quoted(text)} {reason}.")
    line = _LAST_DIGIT.sub(r"\1", _TAIL.sub("", _HEAD.sub("", line)))
    # No pycnometer weighs a thousand grams, so in grams a lone separator is the decimal mark.
    if not line.lower().endswith("mg"):
        mark = "," if "," in line else "."
    value, unit = field.parse(line, mark)
    return convert(value, unit or "g", "g")
