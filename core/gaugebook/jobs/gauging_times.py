"""Fills in the times of a load's opening and closing gaugings.

The time at which each reading is typed is noted in the form's state. It goes on the ticket only if
the load was left open, because readings that are copied from a notebook all at once were not taken
at that moment.

A gauger may also come back to an open load and type the closing reading over the opening one. So
the gauging that a load was left open with is remembered, and can be restored as its opening.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta

from msgspec.structs import replace

from gaugebook.jobs.form_state import FormState, FormValues
from gaugebook.loads.water import FREE_WATER_FIELDS
from gaugebook.values.dates import now
from gaugebook.values.errors import InputWarning, quoted

# The prefix of the field names of each gauging.
_OPENING, _CLOSING = "opening_", ""
# A load counts as left open if this much time passes between its two readings.
_LEFT_OPEN_AFTER = timedelta(minutes=10)
# The fields of one gauging, without their prefix.
_GAUGING_FIELDS = (
    *("gauge", "volume", "temperature", "temperature_top", "temperature_bottom"),
    *FREE_WATER_FIELDS,
    "gauged_at",
)


def after_edit(before: FormState, state: FormState, name: str) -> FormState:
    """Update the noted times after an edit of field `name`."""
    clock = now()
    for side in (_OPENING, _CLOSING):
        state = _note_typing_time(before, state, name, side, clock)
    if overwritten_gauging(state) and not overwritten_gauging(before):
        state = replace(state, closing_typed_at=clock).without(["gauged_at"])
    opened, closed = state.opening_typed_at, state.closing_typed_at
    if opened and closed and not _has_reading(before, _CLOSING):
        waited = datetime.fromisoformat(closed) - datetime.fromisoformat(opened)
        if waited >= _LEFT_OPEN_AFTER or state.get("opening_gauged_at"):
            return left_open(state)
    return state


def left_open(state: FormState) -> FormState:
    """Return the state of a load that the user leaves open, with its gauging times filled in.

    No time is filled in if the load is dated to another day than the reading was typed on.
    """
    day = state.get("date").strip()
    for side in (_OPENING, _CLOSING):
        stamp = _typed_at(state, side)
        if stamp and day in ("", stamp[:10]) and not state.get(side + "gauged_at"):
            state = state.with_values({side + "gauged_at": _as_field_text(stamp)})
    is_complete = _has_reading(state, _CLOSING) and state.get("temperature")
    if is_complete and not overwritten_gauging(state) and not state.replaces:
        gauging = {name: state.get(name) for name in _GAUGING_FIELDS if state.get(name)}
        state = replace(state, left_open_with=gauging)
    return state


def overwritten_gauging(state: FormState) -> FormValues:
    """Return the gauging that the load was left open with, if another was typed over it."""
    earlier = state.left_open_with
    if not earlier or _has_reading(state, _OPENING):
        return {}
    is_unchanged = all(earlier.get(name, "") == state.get(name) for name in ("gauge", "volume"))
    return {} if is_unchanged else earlier


def overwritten_gauging_warnings(state: FormState) -> Iterator[InputWarning]:
    """Warn if a gauging that may be the opening one was typed over."""
    if earlier := overwritten_gauging(state):
        name = "gauge" if "gauge" in earlier else "volume"
        when = f" at {earlier['gauged_at']}" if "gauged_at" in earlier else ""
        text = f"This load was left open{when} with a {name} of {quoted(earlier[name])}."
        yield InputWarning("car", f"{text} Was that its opening gauge?")


def move_to_opening(state: FormState) -> FormState:
    """Make the overwritten gauging the opening one. With none, move the closing one there."""
    earlier = overwritten_gauging(state)
    source = earlier or state.values
    opening = {_OPENING + name: source.get(name, "") for name in _GAUGING_FIELDS}
    moved = replace(state, left_open_with={}).with_values(opening)
    if earlier:
        return left_open(moved)
    typed_at = state.closing_typed_at or state.opening_typed_at
    return replace(moved, opening_typed_at=typed_at, closing_typed_at="").without(_GAUGING_FIELDS)


def _note_typing_time(
    before: FormState, state: FormState, name: str, side: str, clock: str
) -> FormState:
    """Note the time when one gauging's reading is first typed, and forget it when it is cleared."""
    time_field = side + "gauged_at"
    if name == time_field:  # The user's own time is kept, even a blank one.
        return _with_typed_at(state, side, "")
    if not _has_reading(state, side):
        if _as_field_text(_typed_at(state, side)) == state.get(time_field):
            state = state.without([time_field])
        return _with_typed_at(state, side, "")
    if not _has_reading(before, side) and not state.replaces:
        return _with_typed_at(state, side, clock)
    return state


def _typed_at(state: FormState, side: str) -> str:
    return state.opening_typed_at if side == _OPENING else state.closing_typed_at


def _with_typed_at(state: FormState, side: str, stamp: str) -> FormState:
    if side == _OPENING:
        return replace(state, opening_typed_at=stamp)
    return replace(state, closing_typed_at=stamp)


def _has_reading(state: FormState, side: str) -> bool:
    return state.is_filled(side + "gauge") or state.is_filled(side + "volume")


def _as_field_text(stamp: str) -> str:
    """Write a time stamp as the form shows it, such as 2026-11-12 07:05."""
    return f"{stamp[:10]} {stamp[11:16]}"
