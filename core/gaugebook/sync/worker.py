"""Rounds of sync on a thread of their own. No call of the window's waits on the place."""

import threading
import time
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from gaugebook.ledger import conflicts
from gaugebook.ledger.ledger import Ledger
from gaugebook.sync.config import Address, name_of, open_place
from gaugebook.sync.remote import Remote
from gaugebook.sync.run import Outcome, sync
from gaugebook.values.dates import now
from gaugebook.values.errors import CancelledError, GaugebookError

EVERY_S = 2.0
_SILENT_S, _YIELD_S = 30, 0.001


class Background:
    """`outcome` is the last round's, and `crash` an unexpected error for the window to report.

    `clashes` is what they were when records last came in.
    """

    def __init__(self, home: Path, address: Address) -> None:
        self.home, self.address = home, address
        self.outcome: Outcome | None = None
        self.clashes = ""
        self.crash: Exception | None = None
        self._steps, self._heard = (0, 0), time.monotonic()
        self._wake, self._stopped, self._thorough = threading.Event(), threading.Event(), True
        # A daemon, so that a share which never answers cannot keep the program from closing.
        self._thread = threading.Thread(target=self._run, name="sync", daemon=True)
        self._thread.start()

    def hurry(self, thorough: bool = False) -> None:
        self._thorough = self._thorough or thorough
        self._wake.set()

    def stop(self, patience_s: float = 0.5) -> None:
        self._stopped.set()
        self._wake.set()
        self._thread.join(patience_s)

    def _report(self, done: int, total: int) -> None:
        self._steps, self._heard = (done, total), time.monotonic()
        if self._stopped.wait(_YIELD_S):
            raise CancelledError

    def _run(self) -> None:
        place: Remote | None = None
        while not self._stopped.is_set():
            self._wake.clear()
            try:
                place = place or open_place(self.home, self.address)
                self._round(place)
            except CancelledError:
                break
            except Exception as error:  # The next round may do better, so none ends the thread.
                self._fail(error)
            self._steps, self._heard = (0, 0), time.monotonic()
            self._wake.wait(EVERY_S)
        if place:
            place.close()

    def _fail(self, error: Exception) -> None:
        expected, last = isinstance(error, GaugebookError), self.outcome or Outcome()
        text = str(error) if expected else "Something went wrong inside Gaugebook."
        if not expected and text != last.error:
            self.crash = error
        self.outcome = replace(last, error=text)

    def _round(self, place: Remote) -> None:
        thorough, self._thorough = self._thorough, False
        with Ledger(self.home) as ledger:
            outcome = sync(ledger, place, name_of(self.address), thorough, self._report)
            self.outcome = outcome
            if outcome.unsettling:
                with suppress(GaugebookError):
                    self.clashes = conflicts.describe(conflicts.clashes(ledger))

    @property
    def is_silent(self) -> bool:
        return time.monotonic() - self._heard > _SILENT_S

    def unsent(self, ledger: Ledger) -> int | None:
        """With those that were made here since the last round, which may still be waiting."""
        if (outcome := self.outcome) is None or outcome.unsent is None:
            return None
        sql = "SELECT count(*) FROM entries WHERE id > ? AND +chain = ?"
        if ledger.size() == outcome.size or self._steps[1]:
            return outcome.unsent
        ((newer,),) = ledger.query(sql, [outcome.size, ledger.station().chain])
        return outcome.unsent + int(newer)

    def summary(self, unsent: int | None) -> tuple[str, bool]:
        """One line for a status bar, and whether it calls for attention."""
        outcome, (done, total) = self.outcome or Outcome(), self._steps
        day, _, minute = outcome.succeeded.partition("T")
        when = f"at {minute}" if day == now()[:10] else f"on {day} at {minute}"
        failing = bool(outcome.error) or self.is_silent
        if failing:
            parts = [f"NOT SYNCING. Last synced {when}." if day else "NOT SYNCING."]
        elif total > 10:
            parts = [f"Syncing: {100 * done // total} %."]
        else:
            parts = [f"Synced {when}." if day else "Syncing…"]
        if unsent is not None:
            parts.append(f"{_count(unsent, 'record waits', 'records wait')} to be sent.")
        if waiting := outcome.waiting:
            stations = _count(len(waiting), "station waits", "stations wait")
            records = _count(sum(each.waiting for each in waiting), "record", "records")
            parts.append(f"{stations} to be trusted, with {records.lower()}.")
        if outcome.set_aside:
            parts.append(f"{_count(len(outcome.set_aside), 'file is', 'files are')} set aside.")
        return " ".join(parts), failing or bool(waiting or outcome.set_aside)


def _count(count: int, one: str, many: str) -> str:
    """
    >>> [_count(n, "file is", "files are") for n in (0, 1, 1200)]
    ['No files are', '1 file is', '1,200 files are']
    """
    return f"1 {one}" if count == 1 else f"{count:,} {many}" if count else f"No {many}"
