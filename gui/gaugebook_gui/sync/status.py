"""Keeping sync running, and showing how it goes. The window only ever reads its last outcome."""

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QMainWindow, QSizePolicy

from gaugebook.sync.config import Address, chosen
from gaugebook.sync.worker import Background
from gaugebook.values.errors import GaugebookError
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets.factories import button, label

_TICK_MS = 500


class Watch(QObject):
    """`changed` follows each round that has ended, and `told` has the status bar's words."""

    changed = Signal()
    told = Signal(str)
    details_asked = Signal()

    def __init__(self, window: QMainWindow, session: AppSession) -> None:
        super().__init__(window)
        self.window, self.session = window, session
        self.background: Background | None = None
        self._seen: object = None
        self._clashes, self._fresh = "", False
        self.words = label()
        self.words.setAccessibleName("Sync")
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.words.setContentsMargins(14, 0, 0, 0)
        details = button("Sync…", self.details_asked.emit, "side")
        details.setStyleSheet("padding: 1px 12px; margin: 0 14px 2px 0")
        window.statusBar().setSizeGripEnabled(False)
        window.statusBar().addWidget(self.words, 1)
        window.statusBar().addPermanentWidget(details)
        window.statusBar().hide()
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        session.ledger_changed.connect(self.hurry)

    @property
    def address(self) -> Address | None:
        return self.background.address if self.background else None

    def follow_choice(self, anew: bool = False) -> None:
        """Sync with the place that is chosen now, which the command line may have changed."""
        try:
            address = chosen(self.session.home)
            self.session.alert("sync", "")
        except GaugebookError as error:
            address = None
            self.session.alert("sync", f"This station does not sync. {error}")
        if address == self.address and not anew:
            return
        self.end()
        self.window.statusBar().setVisible(address is not None)
        if address:
            self.background = Background(self.session.home, address)
            self._timer.start()
            self._tick()
        self.changed.emit()

    def hurry(self) -> None:
        if self.background:
            self.background.hurry()

    def end(self) -> None:
        self._timer.stop()
        if self.background:
            self.background.stop()
        self.background = None

    def _tick(self) -> None:
        if (background := self.background) is None:
            return
        text, troubled = background.summary(self.session.read(background.unsent))
        self.words.setText(text)
        self.told.emit(text)
        if self.words.objectName() != (role := "problem" if troubled else "muted"):
            self.words.setObjectName(role)
            self.words.style().polish(self.words)
        if background.clashes != self._clashes:
            self._clashes = background.clashes
            self.session.alert("clashes", self._clashes)
        if (outcome := background.outcome) is not None and outcome is not self._seen:
            self._seen = outcome
            self._fresh = True
            self.changed.emit()
        # Not under a question or an open list, whose subject must stay as the user sees it.
        if self._fresh and not (
            QApplication.activeModalWidget() or QApplication.activePopupWidget()
        ):
            self._fresh = False
            self.session.look_for_changes()
        if crash := background.crash:
            background.crash = None
            raise crash  # To be logged and shown, as any unexpected error is.
