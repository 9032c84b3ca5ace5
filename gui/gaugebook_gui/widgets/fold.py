"""A section of a form that folds away."""

from functools import cache
from itertools import pairwise

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget

from gaugebook_gui.widgets.parts import Button, column, scroll_to
from gaugebook_resources import ROOT


@cache
def _arrow(opened: bool) -> QIcon:
    return QIcon(str(ROOT / "icons" / ("down.png" if opened else "right.png")))


class Fold(QWidget):
    """Rare options under a heading that opens. Folded away, they still count, and it says so."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title = title
        self.editors: list[QWidget] = []
        self.head, self.body = Button(title), QWidget()
        self.head.setObjectName("fold")
        self.head.setCheckable(True)
        self.head.setAutoDefault(False)
        self.head.toggled.connect(self._toggle)
        self.setLayout(column(self.head))
        self.head.setIcon(_arrow(False))

    def _toggle(self, opened: bool) -> None:
        if self.body.parent() is None:
            self._attach()
        self.head.setIcon(_arrow(opened))
        self.body.setVisible(opened)
        if opened and self.head.hasFocus():
            scroll_to(self)

    def _attach(self) -> None:
        """The body joins the window when it is first opened, which spares start-up its styling."""
        layout = self.layout()
        assert layout is not None
        layout.addWidget(self.body)
        for before, after in pairwise([self.head, *self.editors]):
            self.setTabOrder(before, after)

    def mark_used(self, used: bool) -> None:
        self.head.setText(f"{self.title}  ·  in use" if used else self.title)
