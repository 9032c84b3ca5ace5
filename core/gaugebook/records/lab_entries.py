"""What the lab adds to the ledger after a report is issued: approvals and recalls."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from msgspec import Struct

from gaugebook.records.hashing import sha256
from gaugebook.values.errors import InputError, input_error, quoted
from gaugebook.values.numbers import CONTEXT, format_plain

APPROVAL, RECALL = "approval", "recall"
_READINGS = ("empty", "filled", "temperature", "left", "right")


class Approval(Struct, frozen=True):
    """`report` is the hash of the record that is approved."""

    by: str
    at: str
    report: str = ""


class Recall(Struct, frozen=True, omit_defaults=True, kw_only=True):
    """A calibration is void, or with no `calibration` the pycnometer is withdrawn.

    `calibration` is the hash of its entry. `weighings` knows it in a report that names none: a
    withdrawal has the key of each of the pycnometer's calibrations, with spaces between.
    """

    serial: str
    by: str
    reason: str
    at: str
    calibration: str = ""
    number: str = ""
    weighings: str = ""
    results_stand: bool = False

    @property
    def subject(self) -> str:
        """What a report then rests on."""
        if self.calibration:
            return f"calibration {self.number}, void since {self.at[:10]}"
        return f"pycnometer {quoted(self.serial)}, withdrawn on {self.at[:10]}"

    @property
    def signed(self) -> str:
        return f"{self.at[:10]}, by {quoted(self.by, 100)}: {quoted(self.reason, 300)}"

    def refusal(self) -> InputError:
        """Of a withdrawn pycnometer."""
        text = f"Pycnometer {quoted(self.serial)} was withdrawn on {self.signed}."
        return input_error("pycnometer", text)


def weighings_key(rows: Iterable[Mapping[str, Any]]) -> str:
    """The same for the same readings, however many zeros they end in."""
    readings = (Decimal(row.get(name, 0)).normalize(CONTEXT) for row in rows for name in _READINGS)
    return sha256(" ".join(map(format_plain, readings)).encode())[:20]
