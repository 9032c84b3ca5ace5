"""Creates labels, buttons and layouts, so that they look and behave alike everywhere.

A `role` becomes the widget's object name, by which the style sheet in `theme` selects it.
"""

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

# None stands for a stretch.
LayoutPart = QWidget | QLayout | None


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """Create a label that shows plain text, even if the text looks like HTML.

    `role` is "heading", "muted", "problem" or "warning".
    """
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setObjectName(role)
    widget.setWordWrap(wrap)
    return widget


class Button(QPushButton):
    """A button that Enter presses while it has the focus, unless `ignores_enter` is set."""

    ignores_enter = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not self.ignores_enter:
            self.click()
        else:
            super().keyPressEvent(event)


def button(text: str, action: Callable[[], object], role: str = "", tip: str = "") -> Button:
    """Create a button that runs `action`, and shows any `GaugebookError` in a message box.

    `role` is "primary", or "side" for a button beside a field, which the Tab key skips.
    """
    widget = Button(text)
    widget.setObjectName(role)
    widget.setAutoDefault(False)
    widget.setToolTip(tip)
    # A click leaves the cursor in its field, where a balance or the next key expects it.
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus if role == "side" else Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: messages.attempt(widget.window(), action))
    return widget


def row(*parts: LayoutPart, margin: int = 0) -> QHBoxLayout:
    """Lay parts out side by side. The left and right margins are twice `margin`."""
    layout = QHBoxLayout()
    layout.setSpacing(8)
    layout.setContentsMargins(2 * margin, margin, 2 * margin, margin)
    _add_parts(layout, parts)
    return layout


def row_widget(*parts: LayoutPart) -> QWidget:
    """Return a row as a widget, which can be added to a form."""
    widget = QWidget()
    layout = row(*parts)
    widget.setLayout(layout)
    layout.setContentsMargins(0, 2, 0, 2)
    return widget


def column(*parts: LayoutPart, margin: int = 0, spacing: int = 0) -> QVBoxLayout:
    """Lay parts out from top to bottom."""
    layout = QVBoxLayout()
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    _add_parts(layout, parts)
    return layout


def _add_parts(layout: QHBoxLayout | QVBoxLayout, parts: tuple[LayoutPart, ...]) -> None:
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def frame(role: str, layout: QLayout) -> QFrame:
    """Put a layout in a styled frame. `role` is "bar", "banner", "alert" or "pane"."""
    widget = QFrame()
    widget.setObjectName(role)
    widget.setLayout(layout)
    return widget


def in_scroll_area(content: QWidget) -> QScrollArea:
    """Put a widget in an area that scrolls vertically."""
    area = QScrollArea(widgetResizable=True)
    area.setViewport(QWidget())  # This shortens start-up: see `StatementView`.
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(content)
    return area


def fit_screen(window: QWidget, width: int, height: int) -> None:
    """Resize a window to this size, or to what fits on its screen."""
    available = window.screen().availableGeometry()
    window.resize(min(width, available.width() - 16), min(height, available.height() - 48))


def scroll_to(widget: QWidget) -> None:
    """Scroll a widget into view, if it is in a scroll area."""
    parent = widget.parentWidget()
    while parent is not None and not isinstance(parent, QScrollArea):
        parent = parent.parentWidget()
    if parent is not None:
        # Wait until a folding section that was just opened has its size.
        QTimer.singleShot(20, widget, partial(parent.ensureWidgetVisible, widget, 0, 60))
