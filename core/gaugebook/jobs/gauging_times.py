"""When each gauging of an open load was taken.

A reading's time of typing is noted unseen. It becomes the ticket's time only if the load was left
open, because readings that are copied from a notebook in one go were not taken just then.
"""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta

from gaugebook.jobs.job import REPLACES, FormValues
from gaugebook.loads.water import FREE_WATER
from gaugebook.values.dates import now
from gaugebook.values.errors import InputWarning, quoted

_SIDES = ("opening_", "")
_LEFT_OPEN = timedelta(minutes=10)
_READINGS = ("gauge", "volume", "temperature", "temperature_top", "temperature_bottom")
# The one gauging that a load was left open with is kept under these names.
_LEFT = {name: f"left with: {name}" for name in (*_READINGS, *FREE_WATER, "gauged_at")}


def _note(side: str) -> str:
    return f"typed at: {side}reading"


def _is_read(entries: Mapping[str, str], side: str) -> bool:
    return any(entries.get(side + name, "").strip() for name in ("gauge", "volume"))


def _written(stamp: str) -> str:
    return f"{stamp[:10]} {stamp[11:16]}"


def after_edit(before: Mapping[str, str], entries: FormValues, name: str) -> FormValues:
    entries, clock = dict(entries), now()
    for side in _SIDES:
        if name == side + "gauged_at":
            entries.pop(_note(side), None)  # The user's own time stands, even a blank one.
        elif not _is_read(entries, side):
            if _written(entries.pop(_note(side), "")) == entries.get(side + "gauged_at"):
                entries[side + "gauged_at"] = ""
        elif not _is_read(before, side) and REPLACES not in entries:
            entries[_note(side)] = clock
    if earlier(entries) and not earlier(before):
        entries |= {_note(""): clock, "gauged_at": ""}
    opened, closed = (entries.get(_note(side)) for side in _SIDES)
    if opened and closed and not _is_read(before, ""):
        waited = datetime.fromisoformat(closed) - datetime.fromisoformat(opened)
        if waited >= _LEFT_OPEN or entries.get("opening_gauged_at"):
            return left_open(entries)
    return entries


def left_open(entries: Mapping[str, str]) -> FormValues:
    """The entries with their times written out, unless the load is dated by hand to another day."""
    found, day = dict(entries), entries.get("date", "").strip()
    for side in _SIDES:
        stamp = entries.get(_note(side))
        if stamp and day in ("", stamp[:10]) and not entries.get(side + "gauged_at"):
            found[side + "gauged_at"] = _written(stamp)
    whole = _is_read(found, "") and found.get("temperature")
    if whole and not earlier(found) and REPLACES not in found:
        found |= {kept: found.get(name, "") for name, kept in _LEFT.items()}
    return found


def earlier(entries: Mapping[str, str]) -> FormValues:
    """The gauging that the load was left open with, if another has been typed over it."""
    if _LEFT["temperature"] not in entries:
        return {}
    left = {name: entries[kept] for name, kept in _LEFT.items() if entries.get(kept)}
    same = all(left.get(name, "") == entries.get(name, "") for name in ("gauge", "volume"))
    return {} if same or _is_read(entries, "opening_") else left


def doubts(entries: Mapping[str, str]) -> Iterator[InputWarning]:
    if left := earlier(entries):
        name = "gauge" if "gauge" in left else "volume"
        when = f" at {left['gauged_at']}" if "gauged_at" in left else ""
        text = f"This load was left open{when} with a {name} of {quoted(left[name])}."
        yield InputWarning("car", f"{text} Was that its opening gauge?")


def as_opening(entries: Mapping[str, str]) -> FormValues:
    """The entries with the earlier gauging, or else the main one, made the opening one."""
    moves = {name: f"opening_{name}" for name in _LEFT}
    found = {k: text for k, text in entries.items() if k not in (*moves.values(), *_LEFT.values())}
    if left := earlier(entries):
        return left_open(found | {moves[name]: text for name, text in left.items()})
    moves[_note("")] = _note("opening_")
    return {moves.get(name, name): text for name, text in found.items()}
