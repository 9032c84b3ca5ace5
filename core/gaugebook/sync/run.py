"""One round of sync: look, fetch, send. It can be cut off anywhere, and the next goes on."""

import os
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from msgspec import Struct, field

from gaugebook.ledger.database import PATIENCE_S
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.sign_pending import vouch
from gaugebook.records.signing import Signer
from gaugebook.storage.disk import failure
from gaugebook.storage.locks import try_lock, unlock
from gaugebook.sync import push
from gaugebook.sync.pull import Fetcher, survey
from gaugebook.sync.remote import ChangesetKey, Remote, writer_of
from gaugebook.sync.state import SyncState
from gaugebook.sync.stations import Station, TrustFilter, met
from gaugebook.values.dates import now
from gaugebook.values.errors import CancelledError, FileError, GaugebookError
from gaugebook.values.progress import Progress, no_progress

_THOROUGH_EVERY_S = 3600
_TO_MINUTE = len("2026-11-12T08:00")


class Outcome(Struct):
    """`succeeded` is when a round last did.

    `size` is the ledger's when `unsent` was counted, if it was.
    """

    error: str = ""
    succeeded: str = ""
    sent: int = 0
    fetched: Counter[str] = field(default_factory=Counter)
    unsettling: bool = False
    unsent: int | None = None
    size: int = 0
    stations: list[Station] = []
    set_aside: list[str] = []

    @property
    def waiting(self) -> list[Station]:
        return [each for each in self.stations if each.state == "waiting"]


def sync(
    ledger: Ledger,
    place: Remote,
    name: str,
    thorough: bool = False,
    progress: Progress = no_progress,
) -> Outcome:
    """`name` tells the place from any other. A failure is in the outcome, and is not raised."""
    outcome = Outcome()
    try:
        with _alone(ledger.home, progress), SyncState(ledger.home) as memory:
            if memory.fact("place") != name or not memory.is_anchored_in(ledger):
                memory.forget()
                memory.note(place=name)
            try:
                _round(ledger, place, memory, thorough, outcome, progress)
            finally:
                with suppress(GaugebookError):
                    _take_stock(ledger, memory, place, outcome)
    except CancelledError:
        raise
    except GaugebookError as error:
        place.close()
        outcome.error = str(error)
    return outcome


def _round(
    ledger: Ledger,
    place: Remote,
    memory: SyncState,
    thorough: bool,
    out: Outcome,
    progress: Progress,
) -> None:
    vouch(ledger, progress)
    with ledger.transaction() as station:
        prefix, key = station.prefix, ledger.key()
    gate = TrustFilter(ledger.home)
    thorough = thorough or abs(time.time() - memory.fact("surveyed")) > _THOROUGH_EVERY_S
    writer = writer_of(Signer(prefix, key.public)) if key else ""
    serial = survey(place, memory, writer, thorough)
    if thorough:
        memory.note(surveyed=time.time())
    fetcher = Fetcher(ledger, memory, gate)
    fetcher.reconsider()
    try:
        fetcher.fetch(place, progress)
    finally:
        out.fetched, out.unsettling = fetcher.added, fetcher.unsettling
    if key is None:
        raise FileError(f"Nothing was sent: the key in {ledger.home} cannot be read or stored.")
    push.sign_for_the_unsigned(ledger, memory, progress)
    sender = push.Sender(ledger, memory, place, prefix, key, serial)
    try:
        sender.send(gate, progress)
    finally:
        out.sent = sender.sent
    memory.note(succeeded=now()[:_TO_MINUTE])


def _take_stock(ledger: Ledger, memory: SyncState, place: Remote, outcome: Outcome) -> None:
    outcome.succeeded, outcome.size = memory.fact("succeeded", ""), ledger.size()
    faults = memory.query("SELECT shelf, name, fault FROM parcels WHERE fault != ''")
    outcome.set_aside = [
        *place.barred,
        *(f"{ChangesetKey(shelf, name)} {why}" for shelf, name, why in faults),
    ]
    gate = TrustFilter(ledger.home)
    outcome.unsent = push.unsent(ledger, memory, gate)
    outcome.stations = met(memory, gate)


@contextmanager
def _alone(home: Path, progress: Progress) -> Iterator[None]:
    """The window and the command line take turns."""
    try:
        handle = os.open(home / "sync.lock", os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise failure("write", home / "sync.lock", error) from error
    try:
        give_up = time.monotonic() + PATIENCE_S
        while not try_lock(handle):
            if time.monotonic() > give_up:
                raise FileError("Another Gaugebook on this computer is still syncing. Try later.")
            progress(0, 0)
            time.sleep(0.02)
        yield
    finally:
        unlock(handle)
        os.close(handle)
