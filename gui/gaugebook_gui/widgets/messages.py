"""Message boxes and file dialogs. Their text is plain, so a user's own words stay as typed."""

import os
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from gaugebook.storage.data_folder import data_folder
from gaugebook.values.errors import CancelledError, GaugebookError

PDF = "PDF (*.pdf)"
SHEETS = "Spreadsheets (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.ods *.prn *.htm*);;All files (*)"
WRITTEN_SHEETS = "Excel workbook (*.xlsx);;CSV (*.csv)"
_MOST_LINES = 14
_FOLDER = "last_folder"


def _box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box, lines = QMessageBox(icon, "Gaugebook", "", parent=parent), text.splitlines()
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    if len(lines) > _MOST_LINES:
        box.setText("\n".join([*lines[:_MOST_LINES], "… and more: see the details."]))
        box.setDetailedText(text)
    return box


def _show(box: QMessageBox) -> int:
    answer = box.exec()
    box.deleteLater()
    return answer


def inform(parent: QWidget | None, text: str) -> None:
    _show(_box(parent, QMessageBox.Icon.Information, text))


def warn(parent: QWidget | None, text: str) -> None:
    _show(_box(parent, QMessageBox.Icon.Warning, text))


def confirm(parent: QWidget, text: str, verb: str, refusal: str = "Cancel") -> None:
    """Return if the user agrees, and raise `CancelledError` if not. Enter does not agree."""
    box, choices = _box(parent, QMessageBox.Icon.Question, text), QMessageBox.StandardButton
    box.setStandardButtons(choices.Yes | choices.Cancel)
    box.setDefaultButton(choices.Cancel)
    box.button(choices.Yes).setText(f"&{verb}")
    box.button(choices.Cancel).setText(refusal)
    if _show(box) != choices.Yes:
        raise CancelledError


def offer(parent: QWidget, text: str, verb: str, warning: bool = False) -> bool:
    """A message with one more button. Returns whether that was pressed."""
    icons, choices = QMessageBox.Icon, QMessageBox.StandardButton
    box = _box(parent, icons.Warning if warning else icons.Information, text)
    box.setStandardButtons(choices.Yes | choices.Close)
    box.setDefaultButton(choices.Close)
    box.button(choices.Yes).setText(f"&{verb}")
    return _show(box) == choices.Yes


def attempt(parent: QWidget | None, action: Callable[[], object]) -> bool:
    """Do what the user asked for, and say why if it is refused."""
    try:
        action()
    except CancelledError:
        return False
    except GaugebookError as error:
        warn(parent, str(error))
        return False
    return True


def _pick(dialog: QFileDialog, name: str = "", folder: Path | None = None) -> Path:
    """The dialog opens in `folder`, or else where the last one ended."""
    memory = QSettings(str(data_folder() / "dialogs.ini"), QSettings.Format.IniFormat)
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    places = (str(place) for place in (folder, memory.value(_FOLDER), documents) if place)
    dialog.setDirectory(next(filter(os.path.isdir, places), os.path.expanduser("~")))
    dialog.selectFile(name)
    accepted, files = dialog.exec(), dialog.selectedFiles()
    dialog.deleteLater()
    if not accepted or not files:
        raise CancelledError
    if not folder:
        memory.setValue(_FOLDER, str(Path(files[0]).parent))
    return Path(files[0])


def open_path(parent: QWidget, title: str, kinds: str, folder: Path | None = None) -> Path:
    dialog = QFileDialog(parent, title, "", kinds)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _pick(dialog, "", folder)


def save_path(parent: QWidget, title: str, name: str, kinds: str) -> Path:
    """A name typed without an ending gets that of the chosen kind."""
    dialog = QFileDialog(parent, title, "", kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(name.rpartition(".")[2])
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind.split(".")[-1][:-1]))
    return _pick(dialog, name)


def folder_path(parent: QWidget, title: str) -> Path:
    dialog = QFileDialog(parent, title)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    return _pick(dialog)
