"""Sync among 20 stations with 100,000 tickets, through a folder and through PostgreSQL."""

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

from benchmarks.ledger import drafts
from benchmarks.timing import Findings, Stopwatch
from gaugebook.ledger import tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.sign_pending import own_signer
from gaugebook.ledger.signatures import stored
from gaugebook.records.entries import signed
from gaugebook.records.settings import Settings
from gaugebook.records.signing import Signer
from gaugebook.storage.data_folder import save_settings
from gaugebook.sync import config, stations
from gaugebook.sync.config import Address
from gaugebook.sync.postgres import Server
from gaugebook.sync.postgres_setup import prepare
from gaugebook.sync.remote import (
    HELLO,
    MOST_RECORDS,
    SHELF_SIZE,
    Changeset,
    pack,
    spot_for,
    writer_of,
)
from gaugebook.sync.run import sync
from gaugebook.sync.worker import Background
from gaugebook_gui import app
from gaugebook_gui.window import MainWindow

STATIONS, MANY, FEW = 20, 100_000, 100
_TEST_SERVER = Path(__file__).resolve().parents[2] / "tests" / "helpers" / "database_server.py"


class Site:
    """The stations that have issued the book between them."""

    def __init__(self, place: Path, count: int) -> None:
        self.place, self.count = place, count
        self.homes = [place / f"S{n}" for n in range(STATIONS)]
        self.signers: list[Signer] = []
        some = cycle(drafts(min(count, 5000)))
        for home in self.homes:
            with Ledger(home) as ledger:
                tickets.set_prefix(ledger, home.name)
                tickets.issue_all(ledger, islice(some, count // STATIONS))
                self.signers += filter(None, [own_signer(ledger)])

    def join(self, home: Path, where: Address, password: str) -> tuple[float, float]:
        """The seconds that its first sync takes: by the clock, and of the processor."""
        config.choose(home, where, password)
        start, used = time.perf_counter(), time.process_time()
        with _syncing(home) as (_, one_round):
            one_round()
        return time.perf_counter() - start, time.process_time() - used

    def newcomer(self, name: str) -> Path:
        save_settings(home := self.place / name, Settings(set_up=True, decimal_mark="."))
        with Ledger(home) as ledger:
            stations.trust(ledger, self.signers)
        return home


@contextmanager
def _syncing(home: Path) -> Iterator[tuple[Ledger, Callable[[], None]]]:
    where = config.chosen(home)
    assert where is not None
    with Ledger(home) as ledger, closing(config.open_place(home, where)) as place:

        def one_round() -> None:
            if error := sync(ledger, place, config.name_of(where)).error:
                raise RuntimeError(error)

        yield ledger, one_round


def _one_ticket(sender: Path, receiver: Path) -> float:
    """The milliseconds to send it and to fetch it, between two stations that hold the book."""
    watch = Stopwatch()
    with _syncing(sender) as (ours, send), _syncing(receiver) as (theirs, fetch):
        for record in drafts(31):
            (number,) = tickets.issue_all(ours, [record])
            with watch:
                send()
                fetch()
            tickets.fetch(theirs, number)
    return watch.percentile(0.5)


def _shelve(home: Path, where: Address, password: str, spare: int) -> None:
    """A station's records, as it would have sent them. `spare` empty parcels half fill a shelf.

    A folder gets a file for each ticket, as years of use leave it. The database gets full parcels.
    """
    with Ledger(home) as ledger, closing(config.open_place(home, where, password)) as place:
        with ledger.transaction() as station:
            key = ledger.key()
        assert key is not None
        hello = key.sign(station.prefix, HELLO, home.name)
        entries = [signed(entry, stored(ledger, entry)) for entry in ledger.walk()]
        step = 1 if isinstance(where, Path) else MOST_RECORDS
        loads = [entries[at : at + step] for at in range(0, len(entries), step)]
        for serial, load in enumerate([*loads, *[[]] * (spare if step == 1 else 0)]):
            data = pack(Changeset(home.name, hello, load))
            spot = spot_for(writer_of(hello.signer), serial, data)
            if isinstance(where, Path):  # Without waiting for the disk each time.
                (where / spot.shelf).mkdir(parents=True, exist_ok=True)
                (where / str(spot)).write_bytes(data)
            else:
                place.add(spot, data, ledger, load)


def _meet(site: Site, name: str, where: Address, password: str = "") -> tuple[str, float]:
    """A newcomer's first sync, and one new ticket from it to a second."""
    for home in site.homes:
        _shelve(home, where, password, SHELF_SIZE // 2 if site.count == MANY else 0)
    first = site.newcomer(name)
    seconds, used = site.join(first, where, password)
    second = Path(shutil.copytree(first, site.place / f"{name} twin"))
    with Ledger(second) as ledger:
        assert ledger.size() >= site.count
        site.signers += filter(None, [own_signer(ledger)])
    return f"{seconds:.0f} s (processor {used:.0f} s)", _one_ticket(first, second)


def _keys(window: MainWindow, going_on: Callable[[], bool]) -> Stopwatch:
    watch, editor = Stopwatch(), QApplication.focusWidget() or window
    for key in cycle([Qt.Key.Key_7, Qt.Key.Key_Backspace]):
        with watch:
            QTest.keyClick(editor, key)
            QApplication.processEvents()
            QApplication.processEvents()
        # Not qWait, which would keep the interpreter from the thread that syncs.
        time.sleep(0.05)
        if not going_on():
            break
    return watch


def _for(seconds: float) -> Callable[[], bool]:
    end = time.monotonic() + seconds
    return lambda: time.monotonic() < end


def _open(home: Path) -> tuple[MainWindow, Background]:
    window = app.open_window(home)
    window.activateWindow()
    tab = window.form_tab
    tab.load(tab.example() | {"volume": "9280."})
    tab.focus("volume")
    QTest.qWait(300)
    QTest.keyClick(QApplication.focusWidget() or window, Qt.Key.Key_End)
    window.commands.keep_in_sync()
    assert window.commands.watch
    assert window.commands.watch.background
    return window, window.commands.watch.background


def _typing(
    work: str, watch: Stopwatch, alone: Stopwatch, most: float
) -> tuple[str, str, str, bool]:
    usual, yardstick = watch.percentile(0.5), alone.percentile(0.5)
    measured = f"{usual:.1f} ms (slowest {watch.percentile(1):.0f}) against {yardstick:.1f} ms"
    return f"{work}, against no sync", measured, f"{most} × at most", usual <= most * yardstick


def _issuing(window: MainWindow) -> Stopwatch:
    watch = Stopwatch()
    for record in drafts(21):
        with watch:
            tickets.issue(window.session.ledger, record)
    return watch


def _arrival(window: MainWindow, home: Path, where: Address) -> float:
    """The most seconds from another station's issuing to the ticket's being here."""
    lab, slowest = Background(home, where), 0.0
    while not lab.outcome:
        time.sleep(0.1)
    for record in drafts(5):
        with Ledger(home) as ledger:
            (number,) = tickets.issue_all(ledger, [record])
        start = time.monotonic()
        while not tickets.find_entry(window.session.ledger, number):
            QApplication.processEvents()
            time.sleep(0.02)
        slowest = max(slowest, time.monotonic() - start)
    lab.stop(10)
    return slowest


def _window(site: Site, server: Any, where: Address, password: str) -> Findings:
    if not QApplication.instance():
        app.application()
    config.choose(home := site.newcomer("window"), where, password)
    window, background = _open(home)
    joining = _keys(window, lambda: not background.outcome)
    slowest = _arrival(window, site.place / "PostgreSQL", where)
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
        keys, issuing = _keys(window, _for(15)), _issuing(window)
    finally:
        for process in frozen:
            process.resume()
        background.stop(30)
    alone = _keys(window, _for(15))
    yield _typing("Keystroke during a first sync", joining, alone, 4)
    yield _typing("Keystroke with the server frozen", keys, alone, 1.5)
    yield _typing("Issue with the server frozen", issuing, _issuing(window), 1.5)
    config.leave(home)
    window.commands.keep_in_sync()
    window.hide()


def run(place: Path) -> Findings:
    tests = runpy.run_path(str(_TEST_SERVER))
    if not tests["programs"]():
        raise SystemExit(tests["ABSENT"])
    few, many = Site(place / "few", FEW), Site(place / "many", MANY)
    server = tests["DatabaseServer"]()
    try:
        server.restart("fsync=on")
        owner = Server(tests["OWNER"], "127.0.0.1", server.port, "company")
        for kind in ("folder", "PostgreSQL"):
            costs = []
            for site in (few, many):
                where: Address = site.place / "share"
                password = ""
                if kind == "PostgreSQL":
                    login = prepare(owner, tests["PASSWORD"], site.place.name)[0]
                    where = Server(login.name, owner.host, owner.port, owner.database)
                    password = login.password
                costs.append(_meet(site, kind, where, password))
            (_, small), (seconds, large) = costs
            yield f"First sync of 100,000, {kind}", seconds, "none", True
            measured = f"{large:.0f} ms against {small:.0f} ms: {large / small:.2f} ×"
            work = f"One ticket sent and fetched among 100,000, against 100, {kind}"
            yield work, measured, "1.5 × at most", large <= 1.5 * small
        yield from _window(many, server, where, password)
    finally:
        server.remove()
