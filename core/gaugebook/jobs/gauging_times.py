"""When each gauging of an open load was taken.

A reading's time of typing is noted unseen. It becomes the ticket's time only if the load was left
open, because readings that are copied from a notebook in one go were not taken just then.
"""

from collections.abc import Mapping
from datetime import datetime, timedelta

from gaugebook.jobs.job import REPLACES, Entries
from gaugebook.values.dates import now

_SIDES = ("opening_", "")
_LEFT_OPEN = timedelta(minutes=10)


def _note(side: str) -> str:
    return f"typed at: {side}reading"


def _is_read(entries: Mapping[str, str], side: str) -> bool:
    return any(entries.get(side + name, "").strip() for name in ("gauge", "volume"))


def _written(stamp: str) -> str:
    return f"{stamp[:10]} {stamp[11:16]}"


def after_edit(before: Mapping[str, str], entries: Entries, name: str) -> Entries:
    entries, clock = dict(entries), now()
    for side in _SIDES:
        if name == side + "gauged_at":
            entries.pop(_note(side), None)  # The user's own time stands, even a blank one.
        elif not _is_read(entries, side):
            if _written(entries.pop(_note(side), "")) == entries.get(side + "gauged_at"):
                entries[side + "gauged_at"] = ""
        elif not _is_read(before, side) and REPLACES not in entries:
            entries[_note(side)] = clock
    opened, closed = (entries.get(_note(side)) for side in _SIDES)
    if opened and closed and not _is_read(before, ""):
        waited = datetime.fromisoformat(closed) - datetime.fromisoformat(opened)
        if waited >= _LEFT_OPEN or entries.get("opening_gauged_at"):
            return left_open(entries)
    return entries


def left_open(entries: Mapping[str, str]) -> Entries:
    """The entries with their times written out, unless the load is dated by hand to another day."""
    found, day = dict(entries), entries.get("date", "").strip()
    for side in _SIDES:
        stamp = entries.get(_note(side))
        if stamp and day in ("", stamp[:10]) and not entries.get(side + "gauged_at"):
            found[side + "gauged_at"] = _written(stamp)
    return found


def as_opening(entries: Mapping[str, str]) -> Entries:
    """The entries with the main readings, and their time, made the opening ones."""
    names = ("gauge", "volume", "temperature", "temperature_top", "temperature_bottom", "gauged_at")
    moves = {name: f"opening_{name}" for name in names} | {_note(""): _note("opening_")}
    kept = {name: text for name, text in entries.items() if name not in moves.values()}
    return {moves.get(name, name): text for name, text in kept.items()}
