"""The main window: four tabs, each built when it is first opened."""

from pathlib import Path

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QTabWidget, QWidget

from gaugebook.records.record import LAB_REPORT, Record
from gaugebook_gui.commands import Commands
from gaugebook_gui.common.drafts import Draft
from gaugebook_gui.common.form_tab import FormTab
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.common.tab import Tab
from gaugebook_gui.gauging.tab import VolumeTab
from gaugebook_gui.menus import build_menus
from gaugebook_gui.widgets import messages, theme
from gaugebook_gui.widgets.factories import button, column, fit_screen, frame, label, row

TABS = {"tank-car": "Tank car", "asphalt": "Asphalt", "pycnometer": "Pycnometer"}
TABS |= {"tickets": "Tickets"}
_LAST_TAB = "window"


class MainWindow(QMainWindow):
    def __init__(self, session: AppSession) -> None:
        super().__init__()
        self.session, self._greeted = session, False
        session.setParent(self)
        self.setWindowTitle("Gaugebook")
        self.setAcceptDrops(True)
        self._built: dict[str, Tab] = {}
        self.commands = Commands(self, session)
        self.tabs = QTabWidget()
        for title in TABS.values():
            page = QWidget()
            page.setLayout(column())
            self.tabs.addTab(page, title)
        self.alert = label(wrap=True)
        do = self.commands
        # Each button answers the warnings of its topics.
        self.remedies = {
            ("arrival",): button("Moved or copied?", do.ask_about_arrival),
            ("prefix",): button("Choose the prefix…", do.settings),
            ("ledger", "missing"): button("Restore from daily backups", do.mend),
            ("clashes",): button("Settle…", do.settle_clashes),
        }
        banner = row(self.alert, *self.remedies.values(), margin=8)
        banner.setStretch(0, 1)
        self._alert_banner = frame("alert", banner)
        centre = QWidget()
        centre.setLayout(layout := column(self._alert_banner, self.tabs))
        layout.setStretch(1, 1)
        self.setCentralWidget(centre)
        self.form_actions = build_menus(self.menuBar(), self)
        session.alerts_changed.connect(self._show_alerts)
        session.settings_changed.connect(self._apply_theme)
        QApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self._show_alerts()
        last = session.drafts.get(_LAST_TAB)
        self.tabs.setCurrentIndex(last.current if last else 0)
        self.tabs.currentChanged.connect(self._on_tab)
        self._on_tab()
        self._apply_theme()  # Last: under a style sheet, each widget that is added is restyled.
        fit_screen(self, 1340, 800)

    def _apply_theme(self) -> None:
        theme.apply(self, self.session.settings.theme)

    def _show_alerts(self) -> None:
        lines = [f"Warning: {text}" for text in self.session.alerts.values() if text]
        self.alert.setText("\n".join(lines))
        for topics, remedy in self.remedies.items():
            remedy.setVisible(any(self.session.alerts.get(topic) for topic in topics))
        self._alert_banner.setVisible(bool(lines))

    def _build(self, kind: str) -> Tab:
        if kind == LAB_REPORT:
            from gaugebook_gui.lab.tab import LabTab

            return LabTab(self.session)
        if kind != "tickets":
            return VolumeTab(self.session, kind)
        from gaugebook_gui.tickets.tab import TicketsTab

        tab = TicketsTab(self.session)
        tab.correct_asked.connect(lambda record: self._reopen(record, correct=True))
        tab.like_asked.connect(lambda record: self._reopen(record, correct=False))
        return tab

    @property
    def tab(self) -> Tab:
        kind = list(TABS)[self.tabs.currentIndex()]
        if kind not in self._built:
            self._built[kind] = self._build(kind)
            layout = self.tabs.currentWidget().layout()
            assert layout is not None
            layout.addWidget(self._built[kind])
            self._built[kind].show()
        return self._built[kind]

    @property
    def form_tab(self) -> FormTab:
        assert isinstance(self.tab, FormTab)
        return self.tab

    def go(self, kind: str) -> Tab:
        self.tabs.setCurrentIndex(list(TABS).index(kind))
        return self.tab

    def _on_tab(self) -> None:
        self.tab.resume()
        for action in self.form_actions:
            action.setEnabled(isinstance(self.tab, FormTab))
        self.session.drafts.put(_LAST_TAB, Draft([], self.tabs.currentIndex()))

    def _reopen(self, record: Record, correct: bool) -> None:
        self.go(record.kind)
        act = self.form_tab.correct if correct else self.form_tab.new_like
        messages.attempt(self, lambda: act(record))

    def greet(self) -> None:
        """What can wait until the window is up."""
        messages.attempt(self, self.commands.ask_about_arrival)
        if not self.session.settings.set_up:
            messages.attempt(self, self.commands.first_run)
            self.tab.start()
        self._greeted = True
        QTimer.singleShot(200, self, self.commands.keep_in_sync)
        QTimer.singleShot(1000, self, self.commands.upkeep.look)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        activated = event.type() == QEvent.Type.ActivationChange and self.isActiveWindow()
        if activated and not QApplication.activeModalWidget():
            self.session.look_for_changes()
            if self._greeted:
                self.commands.keep_in_sync()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        # Later, so that the program that the file came from is not kept waiting.
        QTimer.singleShot(0, self, lambda: messages.attempt(self, lambda: self.commands.take(path)))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.session.drafts.flush()
        lost = self.session.drafts.failure
        if lost and not messages.attempt(
            self, lambda: messages.confirm(self, f"{lost} Close all the same?", "Close")
        ):
            event.ignore()
            return
        self._greeted = False
        if self.commands.watch:
            self.commands.watch.stop()
        self.commands.upkeep.closing_backup()
        self.session.close_ledger()
