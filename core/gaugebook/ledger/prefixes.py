"""Choosing the station's prefix, and the questions that a moved or forgotten station raises."""

import re

from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.schema import PREFIX
from gaugebook.ledger.station import Station
from gaugebook.values.errors import InputError, LedgerError, Problem, input_error, quoted
from gaugebook.values.fields import Field

FIELD = Field("prefix", "Station prefix", "text")
RECLAIM = "reclaim"


def prefix_of(ledger: Ledger) -> str:
    return ledger.station().prefix


def set_prefix(ledger: Ledger, prefix: str, reclaim: bool = False) -> None:
    """Choose a prefix, which also settles any open question.

    `reclaim` takes over the prefix of a station that is gone.
    """
    from gaugebook.ledger.gaps import last_lost_serial  # The window starts without these.
    from gaugebook.ledger.station import settle_arrival

    prefix = prefix.strip().upper()
    if not re.fullmatch(PREFIX, prefix):
        reason = "must be 1 to 12 letters (A to Z) and digits, with hyphens only inside"
        raise input_error("prefix", f"Station prefix {quoted(prefix)} {reason}.")
    with ledger.transaction() as station:
        if _is_anothers(ledger, station, prefix) and not reclaim and not station.forgotten:
            text = f"Station prefix {quoted(prefix)} belongs to another station."
            raise InputError([Problem("prefix", text, ask=RECLAIM)])
        if station.arrival:
            settle_arrival(ledger.home, moved=prefix == station.arrival.prefix)
        if station.arrival and prefix != station.arrival.prefix:
            station.left = sorted({*station.left, *station.serials} - {station.prefix})
        station.left = [each for each in station.left if each != prefix]
        station.arrival, station.forgotten = None, False
        if prefix != station.prefix:
            station.take_prefix(prefix)
        if lost := last_lost_serial(ledger, prefix):
            station.serials[prefix] = max(station.serials.get(prefix, 0), lost)


def _is_anothers(ledger: Ledger, station: Station, prefix: str) -> bool:
    used_here = prefix == station.prefix or prefix in station.serials
    return prefix in station.left or (not used_here and ledger.last_serial(prefix) > 0)


def answer_arrival(ledger: Ledger, moved: bool) -> str:
    """A moved station goes on under its old prefix, and a copy under a new one. Returns it."""
    station = ledger.station()
    if station.arrival is None:
        raise LedgerError(
            f"This data folder has not come from another computer. Its prefix is {station.prefix}."
        )
    prefix = station.arrival.prefix if moved else station.prefix
    set_prefix(ledger, prefix)
    return prefix


def open_question(station: Station) -> str:
    """Why the prefix is not the one that the user knows, if it is not."""
    if arrival := station.arrival:
        return (
            f"This data folder was last used on another computer, {quoted(arrival.computer)}, with "
            f"the prefix {arrival.prefix}. Until you say whether it was moved or copied, tickets "
            f"here take the prefix {station.prefix}, so that no number is used twice."
        )
    if station.forgotten:
        return (
            "The file that holds this station's prefix was lost. Until you confirm a prefix, "
            f"tickets take a new one, {station.prefix}, so that no number is used twice."
        )
    return ""
