"""The base class of each feature's menu commands."""

from PySide6.QtWidgets import QWidget

from gaugebook_gui.common.session import AppSession


class FeatureCommands:
    """A group of menu commands. `window` is the parent of the dialogs that they open."""

    def __init__(self, window: QWidget, session: AppSession) -> None:
        self.window = window
        self.session = session
