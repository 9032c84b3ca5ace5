"""Two processes to time: each shows a window and leaves once it is painted."""

import os
import sys

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFormLayout, QLineEdit, QWidget


def leave_when_ready(*_: object) -> int:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    while not any(each.isExposed() for each in app.topLevelWindows()):
        app.processEvents()
    QTimer.singleShot(0, lambda: os._exit(0))
    while True:
        app.processEvents()


if sys.argv[1] == "bare":
    application, window = QApplication([]), QWidget()
    layout = QFormLayout(window)
    for number in range(60):
        layout.addRow(f"Field {number}", QLineEdit())
    window.show()
    leave_when_ready()
else:
    from gaugebook.cli import main

    QApplication.exec = leave_when_ready  # type: ignore[method-assign]
    main([])
