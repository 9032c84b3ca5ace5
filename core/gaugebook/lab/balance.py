"""Weights as a balance in keyboard mode types them."""

import re
from decimal import Decimal

from gaugebook.values.errors import quoted, refuse
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark
from gaugebook.values.parsing import tidy
from gaugebook.values.units import convert

_REFUSED = (
    (
        r"\?|^(S +D|SD|US|D)\b|G +(U|US|D)$|UNSTABLE",
        "is marked unstable: let the balance settle and send it again",
    ),
    (
        r"^(S *[-+I]|[-+]|H|L|HIGH|LOW|ES|EL)$|^OL\b|\b(OVER|UNDER|HIGH$|LOW$|ERR)|9{6}E|G +E$",
        "is an overload or a balance error, not a weight",
    ),
    (r"^(QT|QNT)\b|(?<![A-Z])(PCS?|PIECES)\b", "is a count: set the balance to weigh in grams"),
    (
        r"^(ST,)?(P?T[12]?|TR|TAR[AE])\b|G +(P?T|TAR[AE])$",
        "is marked as the tare, so it is not a number to enter",
    ),
)
# Marks for stable, net and gross. Any other is left in, and so refused.
_MARKS = "STABLE|ST|S|NETTO|NETO|NET|NT|N[12]?|GROSS|GS|G#?|BRUTTO|BRUTO|BRUT|B"
_LABELS = "SI|SU|WT|WEIGHT|GEWICHT|PESO|POIDS"
_HEAD = re.compile(rf"^(?:(?:{_MARKS}|{_LABELS})\.?(?:[ ,:=]+|(?=[-+])))+", re.IGNORECASE)
_TAIL = re.compile(rf"(?<=g)(?:[ ,]+\(?(?:{_MARKS}|\*)\)?)+$", re.IGNORECASE)
# A printed line may start or end with the date and the time.
_WHEN = r"(?:[0-9]+[-/.][0-9]{1,2}[-/.][0-9]+|[0-9]+(?::[0-9]{2}){1,2}(?: ?[AP]M)?)"
_STAMP = re.compile(rf"^(?:{_WHEN}[ ,]+)+|(?<=[A-Za-z])(?:[ ,]+{_WHEN})+$")
_LAST_DIGIT = re.compile(r"\[([0-9])\]|\(([0-9])\)|(?<=[.,][0-9]{3})/([0-9])(?![0-9])")
_COUNTER = re.compile(r"^[0-9]{1,4}: +")
_FRAMING = "\x02\x03\r\n "


def read_weight(field: Field, text: str, mark: Mark = ".") -> Decimal:
    """A weight in grams.

    >>> read_weight(Field("empty", "Empty weight", "mass"), "ST,+021.3457 g")
    Decimal('21.3457')
    """
    line = _COUNTER.sub("", _STAMP.sub("", tidy(text[:100]).strip(_FRAMING)))
    for pattern, reason in _REFUSED:
        if re.search(pattern, line.upper()):
            raise refuse(field.name, f"{field.label} {quoted(text)} {reason}.")
    line = _LAST_DIGIT.sub(r"\1\2\3", _TAIL.sub("", _HEAD.sub("", line)))
    # No pycnometer weighs a thousand grams, so in grams a lone separator is the decimal mark.
    if not line.lower().endswith("mg"):
        mark = "," if "," in line else "."
    value, unit = field.parse(line, mark)
    return convert(value, unit or "g", "g")
