"""Times sync among 20 stations with 100,000 tickets, through a folder and through PostgreSQL."""

import runpy
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import psutil
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.ledger import sample_drafts
from benchmarks.timing import BenchmarkRows, Stopwatch
from gaugebook.ledger import tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import find_entry
from gaugebook.ledger.prefixes import set_prefix
from gaugebook.ledger.sign_pending import own_signer
from gaugebook.ledger.signatures import read_signatures
from gaugebook.records.entries import with_signatures
from gaugebook.records.settings import Settings
from gaugebook.records.signing import Signer
from gaugebook.storage.data_folder import save_settings
from gaugebook.sync import config, stations
from gaugebook.sync.config import Address
from gaugebook.sync.postgres import PostgresAddress
from gaugebook.sync.postgres_setup import prepare
from gaugebook.sync.remote import (
    BATCH_SIZE,
    PARTITION_SIZE,
    SENDER_ROLE,
    Changeset,
    changeset_key,
    pack,
    writer_name,
)
from gaugebook.sync.run import sync
from gaugebook.sync.worker import SyncWorker
from gaugebook_gui import startup
from gaugebook_gui.window import MainWindow

STATIONS, MANY, FEW = 20, 100_000, 100
_TEST_SERVER = Path(__file__).resolve().parents[2] / "tests" / "helpers" / "database_server.py"


class BenchmarkSite:
    """A set of stations that have issued `count` tickets between them."""

    def __init__(self, folder: Path, count: int) -> None:
        self.folder, self.count = folder, count
        self.homes = [folder / f"S{i}" for i in range(STATIONS)]
        self.signers: list[Signer] = []
        records = cycle(sample_drafts(min(count, 5000)))
        for home in self.homes:
            with Ledger(home) as ledger:
                set_prefix(ledger, home.name)
                tickets.issue_all(ledger, islice(records, count // STATIONS))
                self.signers += filter(None, [own_signer(ledger)])

    def join(self, home: Path, address: Address, password: str) -> tuple[float, float]:
        """Connect a station to the remote. Return its first sync's elapsed and CPU seconds."""
        config.save_address(home, address, password)
        start, cpu_start = time.perf_counter(), time.process_time()
        with _syncing(home) as (_, sync_once):
            sync_once()
        return time.perf_counter() - start, time.process_time() - cpu_start

    def add_station(self, name: str) -> Path:
        """Create an empty station that trusts the others, and return its data folder."""
        save_settings(home := self.folder / name, Settings(set_up=True, decimal_mark="."))
        with Ledger(home) as ledger:
            stations.trust(ledger, self.signers)
        return home


@contextmanager
def _syncing(home: Path) -> Iterator[tuple[Ledger, Callable[[], None]]]:
    """Yield a station's ledger, and a function that syncs it once."""
    address = config.load_address(home)
    assert address is not None
    with Ledger(home) as ledger, closing(config.open_remote(home, address)) as remote:

        def sync_once() -> None:
            if error := sync(ledger, remote, config.remote_name_of(address)).error:
                raise RuntimeError(error)

        yield ledger, sync_once


def _time_one_ticket(sender: Path, receiver: Path) -> float:
    """Return the median milliseconds to send and fetch a ticket between up-to-date stations."""
    watch = Stopwatch()
    with _syncing(sender) as (ours, send), _syncing(receiver) as (theirs, fetch):
        for record in sample_drafts(31):
            (number,) = tickets.issue_all(ours, [record])
            with watch:
                send()
                fetch()
            tickets.fetch(theirs, number)
    return watch.percentile(0.5)


def _fill_remote(home: Path, address: Address, password: str, spare: int) -> None:
    """Put a station's records in the remote, as if it had sent them.

    A folder gets one file for each ticket, as it would after years of use, and then `spare` empty
    changesets to leave a partition half full. A database gets full changesets.
    """
    with Ledger(home) as ledger, closing(config.open_remote(home, address, password)) as remote:
        with ledger.transaction() as station:
            key = ledger.signing_key()
        assert key is not None
        hello = key.sign(station.prefix, SENDER_ROLE, home.name)
        entries = [
            with_signatures(entry, read_signatures(ledger, entry))
            for entry in ledger.iter_entries()
        ]
        batch_size = 1 if isinstance(address, Path) else BATCH_SIZE
        batches = [
            entries[first : first + batch_size] for first in range(0, len(entries), batch_size)
        ]
        for serial, batch in enumerate([*batches, *[[]] * (spare if batch_size == 1 else 0)]):
            data = pack(Changeset(home.name, hello, batch))
            name = changeset_key(writer_name(hello.signer), serial, data)
            if isinstance(address, Path):  # Write directly, to avoid a flush for every file.
                (address / name.partition).mkdir(parents=True, exist_ok=True)
                (address / str(name)).write_bytes(data)
            else:
                remote.add(name, data, ledger, batch)


def _time_joining(
    site: BenchmarkSite, name: str, address: Address, password: str = ""
) -> tuple[str, float]:
    """Time a new station's first sync, and then one ticket sent from it to a copy of it."""
    for home in site.homes:
        _fill_remote(home, address, password, PARTITION_SIZE // 2 if site.count == MANY else 0)
    first = site.add_station(name)
    seconds, cpu_seconds = site.join(first, address, password)
    second = Path(shutil.copytree(first, site.folder / f"{name} twin"))
    with Ledger(second) as ledger:
        assert ledger.entry_count() >= site.count
        site.signers += filter(None, [own_signer(ledger)])
    return f"{seconds:.0f} s (processor {cpu_seconds:.0f} s)", _time_one_ticket(first, second)


def _time_keystrokes(window: MainWindow, should_continue: Callable[[], bool]) -> Stopwatch:
    """Type and delete a digit repeatedly, and time each keystroke."""
    watch, editor = Stopwatch(), QApplication.focusWidget() or window
    for key in cycle([Qt.Key.Key_7, Qt.Key.Key_Backspace]):
        with watch:
            QTest.keyClick(editor, key)
            QApplication.processEvents()
            QApplication.processEvents()
        # qWait would hold the interpreter lock, and starve the sync thread.
        time.sleep(0.05)
        if not should_continue():
            break
    return watch


def _until_elapsed(seconds: float) -> Callable[[], bool]:
    """Return a function that returns True until this many seconds have passed."""
    end = time.monotonic() + seconds
    return lambda: time.monotonic() < end


def _open_syncing_window(home: Path) -> tuple[MainWindow, SyncWorker]:
    """Open the window with the cursor in the volume field, and start its background sync."""
    window = startup.open_window(home)
    window.activateWindow()
    tab = window.form_tab
    tab.load(tab.example() | {"volume": "9280."})
    tab.focus("volume")
    QTest.qWait(300)
    QTest.keyClick(QApplication.focusWidget() or window, Qt.Key.Key_End)
    window.commands.keep_in_sync()
    assert window.commands.sync_monitor
    assert window.commands.sync_monitor.worker
    return window, window.commands.sync_monitor.worker


def _comparison_row(
    work: str, watch: Stopwatch, baseline: Stopwatch, max_ratio: float
) -> tuple[str, str, str, bool]:
    """Return the result row that compares a median time with the median without sync."""
    median, baseline_median = watch.percentile(0.5), baseline.percentile(0.5)
    measured = (
        f"{median:.1f} ms (slowest {watch.percentile(1):.0f}) against {baseline_median:.1f} ms"
    )
    return (
        f"{work}, against no sync",
        measured,
        f"{max_ratio} × at most",
        median <= max_ratio * baseline_median,
    )


def _time_issuing(window: MainWindow) -> Stopwatch:
    watch = Stopwatch()
    for record in sample_drafts(21):
        with watch:
            tickets.issue(window.session.ledger, record)
    return watch


def _time_arrival(window: MainWindow, home: Path, address: Address) -> float:
    """Return the longest time, in seconds, for another station's ticket to reach the window."""
    lab, slowest = SyncWorker(home, address), 0.0
    while not lab.last_result:
        time.sleep(0.1)
    for record in sample_drafts(5):
        with Ledger(home) as ledger:
            (number,) = tickets.issue_all(ledger, [record])
        start = time.monotonic()
        while not find_entry(window.session.ledger, number):
            QApplication.processEvents()
            time.sleep(0.02)
        slowest = max(slowest, time.monotonic() - start)
    lab.stop(10)
    return slowest


def _window_benchmarks(
    site: BenchmarkSite, server: Any, address: Address, password: str
) -> BenchmarkRows:
    """Time the window during a first sync, and while the database server is suspended."""
    if not QApplication.instance():
        startup.create_application()
    config.save_address(home := site.add_station("window"), address, password)
    window, background = _open_syncing_window(home)
    joining = _time_keystrokes(window, lambda: not background.last_result)
    slowest = _time_arrival(window, site.folder / "PostgreSQL", address)
    yield (
        "From issue to another station, slowest of 5",
        f"{slowest:.1f} s",
        "10 s at most",
        slowest <= 10,
    )
    frozen = [main := psutil.Process(server.process.pid), *main.children()]
    try:
        for process in frozen:
            process.suspend()
        keys, issuing = _time_keystrokes(window, _until_elapsed(15)), _time_issuing(window)
    finally:
        for process in frozen:
            process.resume()
        background.stop(30)
    baseline = _time_keystrokes(window, _until_elapsed(15))
    yield _comparison_row("Keystroke during a first sync", joining, baseline, 4)
    yield _comparison_row("Keystroke with the server frozen", keys, baseline, 1.5)
    yield _comparison_row("Issue with the server frozen", issuing, _time_issuing(window), 1.5)
    config.clear_address(home)
    window.commands.keep_in_sync()
    window.hide()


def run(folder: Path) -> BenchmarkRows:
    server_helpers = runpy.run_path(str(_TEST_SERVER))
    if not server_helpers["programs"]():
        raise SystemExit(server_helpers["ABSENT"])
    few, many = BenchmarkSite(folder / "few", FEW), BenchmarkSite(folder / "many", MANY)
    server = server_helpers["DatabaseServer"]()
    try:
        server.restart("fsync=on")
        owner = PostgresAddress(server_helpers["OWNER"], "127.0.0.1", server.port, "company")
        for kind in ("folder", "PostgreSQL"):
            costs = []
            for site in (few, many):
                address: Address = site.folder / "share"
                password = ""
                if kind == "PostgreSQL":
                    login = prepare(owner, server_helpers["PASSWORD"], site.folder.name)[0]
                    address = PostgresAddress(login.name, owner.host, owner.port, owner.database)
                    password = login.password
                costs.append(_time_joining(site, kind, address, password))
            (_, small), (seconds, large) = costs
            yield f"First sync of 100,000, {kind}", seconds, "none", True
            measured = f"{large:.0f} ms against {small:.0f} ms: {large / small:.2f} ×"
            work = f"One ticket sent and fetched among 100,000, against 100, {kind}"
            yield work, measured, "1.5 × at most", large <= 1.5 * small
        yield from _window_benchmarks(many, server, address, password)
    finally:
        server.remove()
