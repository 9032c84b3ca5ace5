"""Whether a record's figures follow from its inputs."""

from decimal import Decimal, InvalidOperation
from typing import Any

from gaugebook.records.drafting import summarize
from gaugebook.records.record import Record
from gaugebook.values.errors import quoted
from gaugebook.values.numbers import exact

_SAME = Decimal("1e-20")
# The figures that the QR code and a summary page print.
_LISTED = ("quantity", "unit", "in_vacuo", "in_air", "weight_unit")


def recalculation_faults(record: Record) -> list[str]:
    result = record.recalculate()
    faults = _differences(record.results, result.to_json(), "")
    listed = summarize(result)
    for name in _LISTED:
        faults += _differences(getattr(record.summary, name), getattr(listed, name), name)
    for part in ("readings", "figures"):
        printed, fresh = getattr(record.statement, part), getattr(result.statement, part)
        if [(s.value, s.unit) for s in printed] != [(s.value, s.unit) for s in fresh]:
            values = (", ".join(f"{s.value} {s.unit}" for s in steps) for steps in (printed, fresh))
            faults.append(
                "its {} are {}, but its inputs give {}.".format(part, *map(quoted, values))
            )
    return faults


@exact
def _differences(stored: Any, fresh: Any, name: str) -> list[str]:
    """Where the stored figures differ. Wording, and keys that a later release added, may."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        keys = [key for key in stored if key in fresh and key not in ("notices", "suspect")]
        return [fault for key in keys for fault in _differences(stored[key], fresh[key], key)]
    if isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        return [
            fault for pair in zip(stored, fresh, strict=True) for fault in _differences(*pair, name)
        ]
    try:
        same = stored == fresh or abs(Decimal(stored) - Decimal(fresh)) < _SAME
    except (InvalidOperation, TypeError, ValueError):
        same = False
    return (
        []
        if same
        else [f"{name} is {quoted(stored, 20)}, but recalculates to {quoted(fresh, 20)}."]
    )
