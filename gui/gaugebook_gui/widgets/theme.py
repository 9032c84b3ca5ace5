"""Colours, font and style, in light and dark."""

from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from gaugebook.documents.svg import FONT, DrawingColors
from gaugebook_resources import ROOT


class Colors(NamedTuple):
    window: str
    surface: str
    text: str
    muted: str
    rule: str
    border: str
    accent: str
    fill: str
    wash: str
    alarm: str
    warning: str

    @property
    def inks(self) -> DrawingColors:
        return DrawingColors(self.text, self.muted, self.rule, self.accent, self.wash, self.alarm)


LIGHT = Colors(
    *("#f3f5f7", "#ffffff", "#18212b", "#55616e", "#dde2e7", "#aab4bf"),
    *("#14568f", "#14568f", "#e9f1f9", "#b3261e", "#fdf0d5"),
)
DARK = Colors(
    *("#1f242b", "#161a1f", "#e6eaee", "#a3aeba", "#323a44", "#56616e"),
    *("#7dbcf0", "#2a6fad", "#1c2c3c", "#ff9c92", "#40341a"),
)

_STYLE = """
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
    background: {fill}; border-color: {fill}; image: url("{icons}/check.png"); }}
QPushButton {{
    background: {surface}; border: 1px solid {border}; border-radius: 4px; padding: 5px 14px;
    outline: none; }}
QPushButton:hover, QPushButton:checked {{ background: {wash}; border-color: {accent}; }}
QPushButton:focus {{ border: 2px solid {accent}; padding: 4px 13px; }}
QPushButton#side {{ padding: 3px 8px; }}
QPushButton#primary {{ background: {fill}; border-color: {fill}; color: white; font-weight: 600; }}
QPushButton#primary:focus {{ border-color: {text}; }}
QPushButton:disabled, QPushButton#primary:disabled {{
    background: {window}; border-color: {rule}; color: {hint}; }}
QPushButton#fold {{
    background: none; border: none; border-top: 1px solid {rule}; border-radius: 0;
    padding: 5px 0; text-align: left; }}
QPushButton#fold:focus, QPushButton#fold:hover {{ background: {wash}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QLabel#heading {{ font-weight: 600; font-size: 14px; }}
QLabel#muted {{ color: {muted}; }}
QLabel#problem {{ color: {alarm}; }}
QLabel#doubt {{ background: {warning}; border-radius: 3px; padding: 4px 6px; }}
QFrame#banner {{ background: {wash}; border-bottom: 1px solid {rule}; }}
QFrame#alert {{ background: {warning}; border-bottom: 1px solid {rule}; }}
QFrame#bar {{ border-top: 1px solid {rule}; }}
QFrame#pane {{ background: {surface}; border-left: 1px solid {rule}; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {rule}; top: -1px; }}
QTabBar {{ outline: none; qproperty-drawBase: 0; }}
QTabBar::tab {{
    color: {muted}; padding: 7px 16px; border: none; border-bottom: 3px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:hover, QTabBar::tab:selected:focus {{ background: {wash}; }}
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


def colours() -> Colors:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def install_font() -> None:
    for path in (ROOT / "fonts").glob("*.ttf"):
        QFontDatabase.addApplicationFont(str(path))
    QApplication.setFont(font(13))


def font(size: int, strong: bool = False) -> QFont:
    made = QFont(FONT)
    made.setPixelSize(size)
    made.setWeight(QFont.Weight.DemiBold if strong else QFont.Weight.Normal)
    return made


def apply(window: QWidget, theme: str) -> None:
    """`theme` is light, dark or system. Dialogs take the style from their window."""
    system_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    c = DARK if theme == "dark" or (theme == "system" and system_dark) else LIGHT
    hint = "#86919d" if c is DARK else "#6f7a86"
    palette, role = QPalette(QColor(c.window), QColor(c.window)), QPalette.ColorRole
    for colour, roles in (
        (c.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (c.surface, (role.Base, role.ToolTipBase)),
        (c.window, (role.AlternateBase,)),
        (c.fill, (role.Highlight, role.Accent)),
        ("white", (role.HighlightedText,)),
        (c.accent, (role.Link,)),
        (c.rule, (role.Dark,)),
        (hint, (role.PlaceholderText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(hint))
    style = _STYLE.format(**c._asdict(), hint=hint, icons=(ROOT / "icons").as_posix())
    if style != window.styleSheet():
        QApplication.setPalette(palette)
        window.setStyleSheet(style)
