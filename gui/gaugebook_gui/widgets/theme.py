"""The window's colors, font and style sheet, in a light and a dark theme."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from gaugebook.documents.svg import FONT, DrawingColors
from gaugebook_resources import ROOT


class Colors(NamedTuple):
    """The colors of one theme. The style sheet refers to them by these names.

    The backgrounds are `window`, `surface` for editors and results, `tint` for highlighted panels,
    `warning` for warnings, and `accent_fill` under white text. `rule` is for thin dividing lines,
    `alarm` for errors, and `hint` for placeholders and disabled text.
    """

    window: str
    surface: str
    text: str
    muted: str
    rule: str
    border: str
    accent: str
    accent_fill: str
    tint: str
    alarm: str
    warning: str
    hint: str

    @property
    def drawing_colors(self) -> DrawingColors:
        """The theme's colors for charts and drawings."""
        return DrawingColors(self.text, self.muted, self.rule, self.accent, self.tint, self.alarm)


LIGHT = Colors(
    window="#f3f5f7",
    surface="#ffffff",
    text="#18212b",
    muted="#55616e",
    rule="#dde2e7",
    border="#aab4bf",
    accent="#14568f",
    accent_fill="#14568f",
    tint="#e9f1f9",
    alarm="#b3261e",
    warning="#fdf0d5",
    hint="#6f7a86",
)
DARK = Colors(
    window="#1f242b",
    surface="#161a1f",
    text="#e6eaee",
    muted="#a3aeba",
    rule="#323a44",
    border="#56616e",
    accent="#7dbcf0",
    accent_fill="#2a6fad",
    tint="#1c2c3c",
    alarm="#ff9c92",
    warning="#40341a",
    hint="#86919d",
)

# The names in braces are fields of `Colors`, and `icons`. A name after "#" is a widget's role: see
# `factories`. The role "fold" is the heading of a folding section.
_STYLE_SHEET = """
QLineEdit, QPlainTextEdit, QComboBox {{
    background: {surface}; border: 1px solid {border}; border-radius: 4px; padding: 3px 6px;
    placeholder-text-color: {hint}; }}
QLineEdit:focus, QPlainTextEdit:focus, QComboBox:focus {{
    border: 2px solid {accent}; padding: 2px 5px; }}
QLineEdit[invalid="true"], QPlainTextEdit[invalid="true"], QComboBox[invalid="true"] {{
    border: 2px solid {alarm}; padding: 2px 5px; }}
QLineEdit:disabled, QComboBox:disabled {{ background: {window}; border-color: {rule}; }}
QComboBox {{ combobox-popup: 0; }}
QComboBox::drop-down {{ border: none; width: 24px; }}
QComboBox::down-arrow {{ image: url("{icons}/down.png"); }}
QComboBox QAbstractItemView {{ background: {surface}; border: 1px solid {border}; }}
QCheckBox::indicator, QTableView::indicator {{
    width: 14px; height: 14px; border: 1px solid {border}; border-radius: 3px;
    background: {surface}; }}
QCheckBox::indicator:checked, QTableView::indicator:checked {{
    background: {accent_fill}; border-color: {accent_fill}; image: url("{icons}/check.png"); }}
QPushButton {{
    background: {surface}; border: 1px solid {border}; border-radius: 4px; padding: 5px 14px;
    outline: none; }}
QPushButton:hover, QPushButton:checked {{ background: {tint}; border-color: {accent}; }}
QPushButton:focus {{ border: 2px solid {accent}; padding: 4px 13px; }}
QPushButton#side {{ padding: 3px 8px; }}
QPushButton#primary {{
    background: {accent_fill}; border-color: {accent_fill}; color: white; font-weight: 600; }}
QPushButton#primary:focus {{ border-color: {text}; }}
QPushButton:disabled, QPushButton#primary:disabled {{
    background: {window}; border-color: {rule}; color: {hint}; }}
QPushButton#fold {{
    background: none; border: none; border-top: 1px solid {rule}; border-radius: 0;
    padding: 5px 0; text-align: left; }}
QPushButton#fold:focus, QPushButton#fold:hover {{ background: {tint}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QLabel#heading {{ font-weight: 600; font-size: 14px; }}
QLabel#muted {{ color: {muted}; }}
QLabel#problem {{ color: {alarm}; }}
QLabel#warning {{ background: {warning}; border-radius: 3px; padding: 4px 6px; }}
QFrame#banner {{ background: {tint}; border-bottom: 1px solid {rule}; }}
QFrame#alert {{ background: {warning}; border-bottom: 1px solid {rule}; }}
QFrame#bar {{ border-top: 1px solid {rule}; }}
QFrame#pane {{ background: {surface}; border-left: 1px solid {rule}; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {rule}; top: -1px; }}
QTabBar {{ outline: none; qproperty-drawBase: 0; }}
QTabBar::tab {{
    color: {muted}; padding: 7px 16px; border: none; border-bottom: 3px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:hover, QTabBar::tab:selected:focus {{ background: {tint}; }}
QTableView, QListWidget {{
    background: {surface}; border: 1px solid {rule}; gridline-color: {rule}; }}
QTableView:focus, QListWidget:focus {{ border-color: {accent}; }}
QScrollBar {{ background: none; border: none; }}
QScrollBar:vertical {{ width: 12px; }}
QScrollBar:horizontal {{ height: 12px; }}
QScrollBar::handle {{
    background: {border}; border-radius: 3px; margin: 3px; min-width: 24px; min-height: 24px; }}
QScrollBar::handle:vertical {{ min-width: 0; }}
QScrollBar::handle:horizontal {{ min-height: 0; }}
QScrollBar::handle:disabled {{ background: none; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QHeaderView::section {{
    background: {window}; color: {muted}; border: none; border-bottom: 1px solid {border};
    padding: 4px; }}
"""


def current_colors() -> Colors:
    """Return the colors of the theme in use."""
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def install_font() -> None:
    """Load the bundled fonts, and make their family the application's default."""
    for path in (ROOT / "fonts").glob("*.ttf"):
        QFontDatabase.addApplicationFont(str(path))
    QApplication.setFont(font(13))


def font(size: int, bold: bool = False) -> QFont:
    """Return the program's font at a size in pixels."""
    result = QFont(FONT)
    result.setPixelSize(size)
    result.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return result


def apply(window: QWidget, theme: str) -> None:
    """Style a window, and with it its dialogs. `theme` is "light", "dark" or "system"."""
    is_system_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    is_dark = theme == "dark" or (theme == "system" and is_system_dark)
    colors = DARK if is_dark else LIGHT
    style_sheet = _STYLE_SHEET.format(**colors._asdict(), icons=(ROOT / "icons").as_posix())
    if style_sheet != window.styleSheet():
        QApplication.setPalette(_make_palette(colors))
        window.setStyleSheet(style_sheet)


def _make_palette(colors: Colors) -> QPalette:
    """Return the palette for whatever the style sheet does not color."""
    palette = QPalette(QColor(colors.window), QColor(colors.window))
    role = QPalette.ColorRole
    for color, roles in (
        (colors.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (colors.surface, (role.Base, role.ToolTipBase)),
        (colors.window, (role.AlternateBase,)),
        (colors.accent_fill, (role.Highlight, role.Accent)),
        ("white", (role.HighlightedText,)),
        (colors.accent, (role.Link,)),
        (colors.rule, (role.Dark,)),
        (colors.hint, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colors.hint))
    return palette
