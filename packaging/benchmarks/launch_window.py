"""A script for timing launch: it shows a window, and exits as soon as that is painted.

With the argument "bare" it shows a plain Qt form as a baseline. Otherwise it starts Gaugebook.
"""

import os
import sys

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QFormLayout, QLineEdit, QWidget


def exit_when_painted(*_: object) -> int:
    """Stand in for Qt's event loop, and end the process once a window is on the screen."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    while not any(window.isExposed() for window in app.topLevelWindows()):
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
    exit_when_painted()
else:
    from gaugebook.cli import main

    QApplication.exec = exit_when_painted  # type: ignore[method-assign]
    main([])
