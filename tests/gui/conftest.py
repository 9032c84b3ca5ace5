"""Fixtures that open real windows for a simulated user."""

import pytest
from PySide6.QtCore import QEvent, QLocale

from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.prefixes import set_prefix
from gaugebook_gui import startup
from helpers.user import User


@pytest.fixture(scope="session")
def styled_app(qapp):
    """The Qt application, styled as the program styles it."""
    qapp.setStyle("Fusion")
    startup.configure_application(qapp)
    return qapp


@pytest.fixture
def open_window_as_user(styled_app, qtbot):
    """Yield a function that opens a window on a data folder, and returns its user.

    An earlier window is not closed properly first, so a second call is like a restart after a
    crash.
    """
    users = []

    def start(home, prefix="A"):
        if users:
            users[-1].dialog_timer.stop()
        if prefix:
            with Ledger(home) as ledger:
                set_prefix(ledger, prefix)
        users.append(User(home))
        return users[-1]

    QLocale.setDefault(QLocale("en_US"))
    yield start
    for user in users:
        user.close()
        assert not user._scripts, "A dialog never opened"
    styled_app.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def user(open_window_as_user, home):
    return open_window_as_user(home)
