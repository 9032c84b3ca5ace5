"""Labels, buttons and strips, made the same way everywhere."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from gaugebook_gui.widgets import messages

Part = QWidget | QLayout | None


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Plain text, whatever it holds. `role` is heading, muted or problem."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setObjectName(role)
    made.setWordWrap(wrap)
    return made


class Button(QPushButton):
    """Enter presses the button that has the focus, unless the button is marked `final`."""

    final = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not self.final:
            self.click()
        else:
            super().keyPressEvent(event)


def button(text: str, action: Callable[[], object], role: str = "", tip: str = "") -> Button:
    """`role` is primary, or side for one beside a field, which Tab passes over."""
    made = Button(text)
    made.setObjectName(role)
    made.setAutoDefault(False)
    made.setToolTip(tip)
    # A click leaves the cursor in its field, where a balance or the next key expects it.
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus if role == "side" else Qt.FocusPolicy.TabFocus)
    made.clicked.connect(lambda: messages.attempt(made.window(), action))
    return made


def row(*parts: Part, margin: int = 0) -> QHBoxLayout:
    """Parts side by side. None is a stretch."""
    layout = QHBoxLayout()
    layout.setSpacing(8)
    layout.setContentsMargins(2 * margin, margin, 2 * margin, margin)
    _fill(layout, parts)
    return layout


def strip(*parts: Part) -> QWidget:
    """A row as a widget, for a form to place."""
    made = QWidget()
    made.setLayout(layout := row(*parts))
    layout.setContentsMargins(0, 2, 0, 2)
    return made


def column(*parts: Part, margin: int = 0, spacing: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    _fill(layout, parts)
    return layout


def _fill(layout: QHBoxLayout | QVBoxLayout, parts: tuple[Part, ...]) -> None:
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def frame(role: str, layout: QLayout) -> QFrame:
    """`role` is bar, banner, alert or pane."""
    made = QFrame()
    made.setObjectName(role)
    made.setLayout(layout)
    return made


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setViewport(QWidget())  # For the reason given in StatementView.
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(content)
    return area


def fit_screen(window: QWidget, width: int, height: int) -> None:
    room = window.screen().availableGeometry()
    window.resize(min(width, room.width() - 16), min(height, room.height() - 48))


def scroll_to(widget: QWidget) -> None:
    parent = widget.parentWidget()
    while parent is not None and not isinstance(parent, QScrollArea):
        parent = parent.parentWidget()
    if parent is not None:
        # Later, when a fold that was just opened has its size.
        QTimer.singleShot(20, widget, partial(parent.ensureWidgetVisible, widget, 0, 60))
