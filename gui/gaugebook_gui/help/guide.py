"""The window that shows the manual. It needs no network."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from gaugebook_gui.widgets import theme
from gaugebook_gui.widgets.factories import fit_screen, row
from gaugebook_resources import ROOT

# Each page's file name and title, in the order of the list.
PAGES = {
    "gauger.md": "Gauger's guide",
    "lab.md": "Lab guide",
    "lab-methods.md": "Lab methods",
    "methods.md": "Methods",
    "petroleum.md": "Petroleum",
    "files.md": "Files",
    "tables.md": "Tables and points",
    "commands.md": "Command line",
    "data.md": "Data and backups",
    "site.md": "One book for the site",
    "checking.md": "Checking a PDF",
    "install.md": "Installing",
    "changelog.md": "What has changed",
    "library.md": "Library",
    "performance.md": "Speed",
    "architecture.md": "Architecture",
}
_MAX_IMAGE_WIDTH = 760


def manual_folder() -> Path:
    """Return the folder of the manual's Markdown pages.

    A wheel or a bundle carries them among its resources. A source checkout has them in docs/.
    """
    return ROOT / "manual" if (ROOT / "manual").is_dir() else ROOT.parents[1] / "docs"


class _ManualBrowser(QTextBrowser):
    """A text browser that loads the manual's images, scaled to fit the page."""

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(manual_folder() / "images" / QUrl(name).fileName()))
        if image.isNull():
            return image
        ratio = self.devicePixelRatioF()
        width = round(min(image.width(), _MAX_IMAGE_WIDTH) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


class GuideWindow(QDialog):
    """The manual: a list of pages, and the selected page beside it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gaugebook guides")
        self.pages = QListWidget()
        self.browser = _ManualBrowser(openLinks=False)
        self.pages.setAccessibleName("Pages")
        self.pages.addItems(list(PAGES.values()))
        self.pages.setSpacing(3)
        self.pages.setFixedWidth(180)
        self.browser.setAccessibleName("Guide")
        self.browser.setFont(theme.font(14))
        self.setLayout(row(self.pages, self.browser, margin=4))
        self.pages.currentRowChanged.connect(self._show_page)
        self.browser.anchorClicked.connect(lambda url: self.open_page(url.fileName()))
        fit_screen(self, 1040, 760)

    def open_page(self, name: str) -> None:
        """Bring the window to the front, and turn to the page with this file name, if any."""
        if name in PAGES:
            self.pages.setCurrentRow(list(PAGES).index(name))
        self.show()
        self.raise_()

    def _show_page(self, index: int) -> None:
        self.browser.setMarkdown((manual_folder() / list(PAGES)[index]).read_text("utf-8"))
        document = self.browser.document()
        document.setDocumentMargin(18)
        _space_paragraphs(document)
        _pad_tables(document)


def _space_paragraphs(document: QTextDocument) -> None:
    """Put space around headings and paragraphs, but not inside tables or blocks of code."""
    block = document.begin()
    while block.isValid():
        block_format = block.blockFormat()
        cursor = QTextCursor(block)
        if not cursor.currentTable() and not block_format.nonBreakableLines():
            block_format.setTopMargin(22 if block_format.headingLevel() > 1 else 6)
            block_format.setBottomMargin(6)
            cursor.setBlockFormat(block_format)
        block = block.next()


def _pad_tables(document: QTextDocument) -> None:
    for table in document.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            table_format = table.format()
            table_format.setCellPadding(5)
            table_format.setBottomMargin(10)
            table.setFormat(table_format)
