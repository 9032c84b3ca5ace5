"""Someone at the keyboard of a real window, who also answers its dialogs."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from gaugebook_gui import app
from gaugebook_gui.common.confirm_issue import ReviewWarningsDialog
from gaugebook_gui.widgets.tasks import ProgressDialog

_KEYS = {"\n": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab}


class User(QObject):
    """`said` collects message boxes. `agrees` answers questions, and `paths` file dialogs."""

    def __init__(self, home):
        super().__init__()
        self.said, self.paths, self.agrees = [], [], True
        self._scripts, self._seen, self._failures = [], [], []
        self._watch = QTimer(self, interval=5)
        self._watch.timeout.connect(self._look)
        self._watch.start()
        self.window = app.open_window(home)
        self._activate(self.window)

    def leave(self):
        self._watch.stop()
        if self.window.commands.watch:
            self.window.commands.watch.stop()
        self.window.session.drafts.flush()
        self.window.session.close_ledger()
        self.window.hide()
        self.window.deleteLater()

    @property
    def tab(self):
        return self.window.tab

    @property
    def result(self):
        return " ".join(self.tab.view.text().split())

    @property
    def focus(self):
        return QApplication.focusWidget().accessibleName()

    def _activate(self, window):
        window.activateWindow()
        for _ in range(200):
            QApplication.processEvents()
            if QApplication.activeWindow() is window:
                return
            QTest.qWait(5)

    def _settle(self):
        QApplication.processEvents()
        if self._failures:
            raise self._failures.pop()
        if not QApplication.activePopupWidget():
            self._activate(QApplication.activeModalWidget() or self.window)

    def _target(self):
        if QApplication.focusWidget() is None:
            self._settle()
        target = QApplication.activePopupWidget() or QApplication.focusWidget()
        assert target is not None, "The keyboard has nowhere to type"
        return target

    def type(self, text):
        for char in text:
            if char in _KEYS:
                QTest.keyClick(self._target(), _KEYS[char])
                self._settle()
            else:
                key = Qt.Key(ord(char.upper())) if char.isascii() else Qt.Key.Key_unknown
                QTest.sendKeyEvent(
                    QTest.KeyAction.Click, self._target(), key, char, Qt.KeyboardModifier.NoModifier
                )
                QApplication.processEvents()

    def press(self, *shortcuts):
        for shortcut in shortcuts:
            keys = QKeySequence(shortcut)[0]
            QTest.keyClick(self._target(), keys.key(), keys.keyboardModifiers())
            if shortcut.startswith("Alt+"):
                QTest.qWait(130)  # Qt shows a button going down before it clicks it.
            self._settle()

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
        self._settle()

    def menu(self, words):
        actions = (a for top in self.window.menuBar().actions() for a in top.menu().actions())
        next(a for a in actions if a.text().replace("&", "").startswith(words)).trigger()
        self._settle()

    def in_next_dialog(self, script):
        self._scripts.append(script)

    def _look(self):
        dialog = QApplication.activeModalWidget()
        if (
            dialog is None
            or isinstance(dialog, ProgressDialog)
            or any(dialog is d for d in self._seen)
        ):
            return
        self._seen.append(dialog)
        QTimer.singleShot(0, self, lambda: self._answer(dialog))

    def _answer(self, dialog):
        if isinstance(dialog, QMessageBox):
            self.said.append(dialog.text())
            yes = dialog.button(QMessageBox.StandardButton.Yes)
            (yes.click if yes and self.agrees else dialog.reject)()
        elif isinstance(dialog, ReviewWarningsDialog) and not self._scripts:
            self.said.append("\n".join(f"{title}: {text}" for title, text in dialog.lines))
            (dialog.go_on.click if self.agrees else dialog.reject)()
        elif isinstance(dialog, QFileDialog) and self.paths:
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(self.paths.pop(0)))
            dialog.accept()
            if dialog.isVisible():
                dialog.reject()
        else:
            try:
                assert self._scripts, f"Nobody expected {dialog.windowTitle()}"
                self._activate(dialog)
                self._scripts.pop(0)(dialog)
            except BaseException as error:
                self._failures.append(error)
            if QApplication.activeModalWidget() is dialog:
                dialog.done(0)


def remark(row):
    """The refusal or the doubt that stands under a form's row."""
    return row.message.text() if row.message else ""
