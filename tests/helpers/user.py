"""A simulated user, who types into a real window and answers its dialogs."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from gaugebook_gui import startup
from gaugebook_gui.common.confirm_issue import ReviewWarningsDialog
from gaugebook_gui.widgets.tasks import ProgressDialog

_KEYS = {"\n": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab}


class User(QObject):
    """Opens a window on a data folder, and drives it with key presses and clicks.

    `messages` collects the text of each message box and review of warnings, and `agrees` is the
    answer that their questions get. Each file dialog is given the next of `paths`. Any other dialog
    needs a script: see `in_next_dialog`.
    """

    def __init__(self, home):
        super().__init__()
        self.messages = []
        self.paths = []
        self.agrees = True
        self._scripts = []
        self._seen_dialogs = []
        self._failures = []
        self.dialog_timer = QTimer(self, interval=5)
        self.dialog_timer.timeout.connect(self._check_for_dialog)
        self.dialog_timer.start()
        self.window = startup.open_window(home)
        self.activate(self.window)

    def close(self):
        """Dispose of the window without its close event, so that no closing backup is made."""
        self.dialog_timer.stop()
        if self.window.commands.sync_monitor:
            self.window.commands.sync_monitor.stop()
        self.window.session.drafts.flush()
        self.window.session.close_ledger()
        self.window.hide()
        self.window.deleteLater()

    @property
    def tab(self):
        return self.window.tab

    @property
    def result(self):
        """The text of the result pane, on one line."""
        return " ".join(self.tab.view.text().split())

    @property
    def focus(self):
        """The accessible name of the widget that has the focus."""
        return QApplication.focusWidget().accessibleName()

    def activate(self, window):
        window.activateWindow()
        for _ in range(200):
            QApplication.processEvents()
            if QApplication.activeWindow() is window:
                return
            QTest.qWait(5)

    def _process_events(self):
        """Let the window catch up, and raise any failure of a dialog's script."""
        QApplication.processEvents()
        if self._failures:
            raise self._failures.pop()
        if not QApplication.activePopupWidget():
            self.activate(QApplication.activeModalWidget() or self.window)

    def _key_target(self):
        if QApplication.focusWidget() is None:
            self._process_events()
        target = QApplication.activePopupWidget() or QApplication.focusWidget()
        assert target is not None, "The keyboard has nowhere to type"
        return target

    def type(self, text):
        """Type text, in which a newline is the Enter key and a tab is the Tab key."""
        for char in text:
            if char in _KEYS:
                QTest.keyClick(self._key_target(), _KEYS[char])
                self._process_events()
            else:
                key = Qt.Key(ord(char.upper())) if char.isascii() else Qt.Key.Key_unknown
                QTest.sendKeyEvent(
                    QTest.KeyAction.Click,
                    self._key_target(),
                    key,
                    char,
                    Qt.KeyboardModifier.NoModifier,
                )
                QApplication.processEvents()

    def press(self, *shortcuts):
        for shortcut in shortcuts:
            keys = QKeySequence(shortcut)[0]
            QTest.keyClick(self._key_target(), keys.key(), keys.keyboardModifiers())
            if shortcut.startswith("Alt+"):
                QTest.qWait(130)  # Qt shows a button going down before it clicks it.
            self._process_events()

    def fill(self, owner=None, **texts):
        """Go to each field and type over what it holds."""
        for name, text in texts.items():
            (owner or self.tab).focus(name)
            if isinstance(QApplication.focusWidget(), QLineEdit):
                self.press("Ctrl+A", "Backspace")
            self.type(str(text))
            if popup := QApplication.activePopupWidget():
                popup.hide()

    def click(self, button):
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        self._process_events()

    def menu(self, text):
        """Trigger the first menu item that starts with this text."""
        actions = (
            action for top in self.window.menuBar().actions() for action in top.menu().actions()
        )
        next(
            action for action in actions if action.text().replace("&", "").startswith(text)
        ).trigger()
        self._process_events()

    def in_next_dialog(self, script):
        """Queue a function to be called with the next dialog, which is closed afterward."""
        self._scripts.append(script)

    def _check_for_dialog(self):
        dialog = QApplication.activeModalWidget()
        if (
            dialog is None
            or isinstance(dialog, ProgressDialog)
            or any(dialog is seen for seen in self._seen_dialogs)
        ):
            return
        self._seen_dialogs.append(dialog)
        QTimer.singleShot(0, self, lambda: self._answer_dialog(dialog))

    def _answer_dialog(self, dialog):
        if isinstance(dialog, QMessageBox):
            self.messages.append(dialog.text())
            yes = dialog.button(QMessageBox.StandardButton.Yes)
            (yes.click if yes and self.agrees else dialog.reject)()
        elif isinstance(dialog, ReviewWarningsDialog) and not self._scripts:
            self.messages.append("\n".join(f"{title}: {text}" for title, text in dialog.lines))
            (dialog.issue_anyway_button.click if self.agrees else dialog.reject)()
        elif isinstance(dialog, QFileDialog) and self.paths:
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(self.paths.pop(0)))
            dialog.accept()
            if dialog.isVisible():
                dialog.reject()
        else:
            try:
                assert self._scripts, f"Nobody expected {dialog.windowTitle()}"
                self.activate(dialog)
                self._scripts.pop(0)(dialog)
            except BaseException as error:
                self._failures.append(error)
            if QApplication.activeModalWidget() is dialog:
                dialog.done(0)


def field_message(row):
    """Return the problem or warning that is shown under a form's row."""
    return row.message.text() if row.message else ""
