"""The menus and their shortcuts."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMenuBar, QTabWidget

from gaugebook_gui.commands import Commands
from gaugebook_gui.common.form_tab import FormTab
from gaugebook_gui.common.tab import Tab
from gaugebook_gui.widgets import messages

# Text, shortcuts with spaces between them, and what it does. None is a separator.
Item = tuple[str, str, Callable[[], object]] | None


class Window(Protocol):
    """What the menus need of the main window."""

    commands: Commands
    tabs: QTabWidget

    @property
    def tab(self) -> Tab: ...

    @property
    def form_tab(self) -> FormTab: ...

    def go(self, kind: str) -> Tab: ...


def _edit(verb: str) -> None:
    if act := getattr(QApplication.focusWidget(), verb, None):
        act()


def _copy_result(w: Window) -> None:
    QApplication.clipboard().setText(w.form_tab.view.text())


def build_menus(bar: QMenuBar, w: Window) -> list[QAction]:
    """Returns the actions that need a tab with a form."""
    do = w.commands
    on_form: list[Item] = [
        ("&New", "Ctrl+N", lambda: w.form_tab.new()),
        ("&Issue", "Ctrl+Return Ctrl+Enter", lambda: w.form_tab.issue()),
        ("Load an e&xample", "", lambda: w.form_tab.load_example()),
        ("Copy the &result", "Ctrl+Shift+C", lambda: _copy_result(w)),
    ]
    menus: dict[str, list[Item]] = {
        "&File": [
            *on_form[:3],
            None,
            ("Pre&view", "Ctrl+Shift+P", lambda: w.tab.preview()),
            ("&Save PDF…", "Ctrl+S", lambda: w.tab.save_pdf()),
            ("&Print…", "Ctrl+P", lambda: w.tab.print_out()),
            None,
            ("Import &loads…", "Ctrl+O", do.import_loads),
            ("Paste l&oads from a spreadsheet", "Ctrl+Shift+V", do.paste_loads),
            ("Save a blank &template…", "", do.save_template),
            None,
            ("S&ync with the site…", "", do.site),
            ("&Export records to another computer…", "", do.export_records),
            ("I&mport records from another computer…", "", do.import_records),
            ("&Back up the ledger…", "", do.back_up),
            ("&Restore a backup…", "", do.restore),
            None,
            ("&Quit", "Ctrl+Q", bar.window().close),
        ],
        "&Edit": [
            ("&Undo", "Ctrl+Z", partial(_edit, "undo")),
            ("Cu&t", "Ctrl+X", partial(_edit, "cut")),
            ("&Copy", "", partial(_edit, "copy")),
            ("&Paste", "Ctrl+V", partial(_edit, "paste")),
            on_form[3],
            None,
            ("&Settings…", "Ctrl+,", do.settings),
        ],
        "&Go": [
            ("&Tank car", "Ctrl+1", partial(w.go, "tank-car")),
            ("&Asphalt", "Ctrl+2", partial(w.go, "asphalt")),
            ("&Pycnometer", "Ctrl+3", partial(w.go, "pycnometer")),
            ("&Find tickets", "Ctrl+4 Ctrl+F", lambda: w.go("tickets").start()),
        ],
        "&Tools": [
            ("&Cars and tanks…", "", do.cars),
            ("Your own &products…", "", do.products),
            ("&Grades…", "", do.grades),
            ("&Factor tables…", "", do.factor_table),
            None,
            ("P&ycnometers…", "", do.pycnometers),
            ("Lab &equipment…", "", do.equipment),
            ("&Specifications…", "", do.specifications),
            ("C&ontrol charts…", "", do.control_charts),
            ("&Approve reports…", "", do.approvals),
            None,
            ("Settle c&lashes…", "", do.settle_clashes),
            ("&Verify the ledger", "", do.verify_ledger),
            ("Verify a &ticket's PDF…", "", do.verify_pdf),
        ],
        "&Help": [
            ("&Guides", "F1", lambda: do.guide(w.tabs.currentIndex())),
            ("&Validate…", "", do.validate),
            ("Save a &support file…", "", do.save_support_file),
            ("&About Gaugebook", "", do.about),
        ],
    }
    needing_form = []
    for title, items in menus.items():
        menu = bar.addMenu(title)
        for item in items:
            if item is None:
                menu.addSeparator()
                continue
            text, keys, run = item
            action = menu.addAction(text)
            action.setShortcuts([QKeySequence(key) for key in keys.split()])
            action.setAutoRepeat(False)
            action.triggered.connect(lambda _=False, run=run: messages.attempt(bar.window(), run))
            if item in on_form:
                needing_form.append(action)
    return needing_form
