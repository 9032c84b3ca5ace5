"""The manual, read offline."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from gaugebook_gui.widgets import theme
from gaugebook_gui.widgets.factories import fit_screen, row
from gaugebook_resources import ROOT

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
_PICTURE_WIDTH = 760


def manual_folder() -> Path:
    """A wheel or a bundle carries the pages. A checkout has them in docs."""
    return ROOT / "manual" if (ROOT / "manual").is_dir() else ROOT.parents[1] / "docs"


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(manual_folder() / "images" / QUrl(name).fileName()))
        if image.isNull():
            return image
        ratio = self.devicePixelRatioF()
        width = round(min(image.width(), _PICTURE_WIDTH) * ratio)
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image


class GuideWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gaugebook guides")
        self.pages, self.browser = QListWidget(), _Browser(openLinks=False)
        self.pages.setAccessibleName("Pages")
        self.pages.addItems(list(PAGES.values()))
        self.pages.setSpacing(3)
        self.pages.setFixedWidth(180)
        self.browser.setAccessibleName("Guide")
        self.browser.setFont(theme.font(14))
        self.setLayout(row(self.pages, self.browser, margin=4))
        self.pages.currentRowChanged.connect(self._show)
        self.browser.anchorClicked.connect(lambda url: self.open_page(url.fileName()))
        fit_screen(self, 1040, 760)

    def open_page(self, name: str) -> None:
        if name in PAGES:
            self.pages.setCurrentRow(list(PAGES).index(name))
        self.show()
        self.raise_()

    def _show(self, index: int) -> None:
        self.browser.setMarkdown((manual_folder() / list(PAGES)[index]).read_text("utf-8"))
        document = self.browser.document()
        document.setDocumentMargin(18)
        block = document.begin()
        while block.isValid():
            spacing, cursor = block.blockFormat(), QTextCursor(block)
            if not cursor.currentTable() and not spacing.nonBreakableLines():
                spacing.setTopMargin(22 if spacing.headingLevel() > 1 else 6)
                spacing.setBottomMargin(6)
                cursor.setBlockFormat(spacing)
            block = block.next()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(5)
                look.setBottomMargin(10)
                table.setFormat(look)
