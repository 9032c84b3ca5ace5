"""What the tabs share: the data folder, its settings, its drafts and its ledger."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QLocale, QObject, Signal
from PySide6.QtWidgets import QWidget

from gaugebook.jobs.context import JobContext
from gaugebook.jobs.form_state import FormState
from gaugebook.ledger import search
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.prefixes import unconfirmed_prefix_notice
from gaugebook.ledger.station import LocalStation
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.record import Letterhead
from gaugebook.records.settings import Settings, letterhead
from gaugebook.storage.data_folder import SETTINGS_FILE, load_logo, load_settings, save_settings
from gaugebook.storage.disk import rename_damaged_file
from gaugebook.values.dates import DayOrder
from gaugebook.values.errors import FileError, GaugebookError
from gaugebook.values.fields import Role, names_with
from gaugebook.values.numbers import DecimalMark
from gaugebook.values.progress import Progress
from gaugebook_gui.common.drafts import Draft, Drafts

T = TypeVar("T")
_UNKNOWN = (-1, -1)
_ORDERS: dict[str, DayOrder] = {"d": "dmy", "M": "mdy"}
COMPLETED = names_with(Role.AUTOCOMPLETE, DETAILS)


class AppSession(QObject):
    """A write reports that something changed, and the views refresh from that."""

    settings_changed = Signal()
    ledger_changed = Signal()
    alerts_changed = Signal()

    def __init__(self, home: Path) -> None:
        super().__init__()
        self.home = home
        self.alerts: dict[str, str] = {}
        self._ledger: Ledger | None = None
        self._revision: tuple[int, int] | None = None
        self._history: dict[str, list[str]] | None = None
        self.ledger_changed.connect(self._forget_history)
        try:
            self.settings = load_settings(home)
        except FileError:
            rename_damaged_file(home / SETTINGS_FILE)
            self.settings = Settings()
            text = "The settings file was damaged. Check the rounding before you issue a ticket."
            self.alert("settings", text)
        self.logo = load_logo(home)
        self.drafts = Drafts(home, self, lambda text: self.alert("drafts", text))

    @property
    def decimal_mark(self) -> DecimalMark:
        return self.settings.decimal_mark or ("," if QLocale().decimalPoint() == "," else ".")

    @property
    def day_order(self) -> DayOrder | None:
        """None where the system writes the year first, which settles nothing."""
        first = re.search("[dMy]", QLocale().dateFormat(QLocale.FormatType.ShortFormat))
        return self.settings.day_order or _ORDERS.get(first[0] if first else "")

    def context(self) -> JobContext:
        return JobContext(
            self.settings,
            self.read,
            self.decimal_mark,
            self.logo,
            self.decimal_mark,
            self.day_order,
        )

    @property
    def operator(self) -> str:
        """Who signed last here, which is offered wherever a name is asked for."""
        last = self.drafts.get("operator")
        return last.forms[0].get("operator") if last and last.forms else ""

    @operator.setter
    def operator(self, name: str) -> None:
        self.drafts.put("operator", Draft([FormState(values={"operator": name})]))

    @property
    def letterhead(self) -> Letterhead:
        return letterhead(self.settings, self.logo, self.decimal_mark)

    @property
    def ledger(self) -> Ledger:
        """The GUI thread's connection."""
        if self._ledger and self._ledger.is_file_replaced:
            self.close_ledger()
        if self._ledger is None:
            self._ledger = Ledger(self.home)
            self._revision = self._revision or self._ledger.revision()
        return self._ledger

    def close_ledger(self) -> None:
        if self._ledger:
            self._ledger.close()
        self._ledger, self._revision = None, _UNKNOWN

    def alert(self, topic: str, text: str) -> None:
        """Put a standing warning over the tabs. Empty text takes it down."""
        if self.alerts.get(topic, "") != text:
            self.alerts[topic] = text
            self.alerts_changed.emit()

    def read(self, query: Callable[[Ledger], T]) -> T | None:
        """A query that a form can do without: the calculators work even if the ledger does not."""
        try:
            return query(self.ledger)
        except GaugebookError as error:
            self.alert("ledger", str(error))
            return None

    def history(self, name: str) -> list[str]:
        """What one of the `COMPLETED` fields held on recent tickets."""
        if self._history is None:
            self._history = self.read(lambda ledger: search.recent_field_values(ledger, COMPLETED))
        return (self._history or {}).get(name, [])

    def _forget_history(self) -> None:
        self._history = None

    def work(self, parent: QWidget, title: str, job: Callable[[Ledger, Progress], T]) -> T:
        """Run a job off the GUI thread, on a connection of its own."""
        from gaugebook_gui.widgets import tasks

        def on_own_connection(progress: Progress) -> T:
            with Ledger(self.home) as ledger:
                return job(ledger, progress)

        try:
            return tasks.run(parent, title, on_own_connection)
        finally:
            self.look_for_changes()

    def look_for_changes(self) -> None:
        """The command line may write to the ledger too."""
        revision = self.read(Ledger.revision)
        if revision is not None and revision != self._revision:
            self._revision = revision
            self.ledger_changed.emit()
            if self.alerts.get("clashes"):
                self.review_clashes()

    def review_clashes(self) -> str:
        """Put up or take down the warning that tickets clash. Returns what clashes."""
        from gaugebook.ledger import conflicts

        text = (
            self.read(lambda ledger: conflicts.describe_conflicts(conflicts.find_conflicts(ledger)))
            or ""
        )
        self.alert("clashes", text)
        return text

    def review_station(self) -> LocalStation | None:
        """Put up or take down the warning that the prefix is not the one that the user knows."""
        station = self.read(Ledger.station)
        question = unconfirmed_prefix_notice(station) if station else ""
        self.alert("arrival", question if station and station.arrival else "")
        self.alert("prefix", question if station and not station.arrival else "")
        return station

    def save_settings(self, settings: Settings) -> None:
        save_settings(self.home, settings)
        self.settings, self.logo = settings, load_logo(self.home)
        self.alert("settings", "")
        self.settings_changed.emit()
