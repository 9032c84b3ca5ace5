"""Half-filled forms, written to disk moments after each change."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec
from msgspec import Struct
from PySide6.QtCore import QObject, QTimer

from gaugebook.jobs.draft_format import from_draft, to_draft
from gaugebook.jobs.form_state import FormState
from gaugebook.storage.disk import read_json, rename_damaged_file, write_json
from gaugebook.values.errors import FileError
from gaugebook.values.numbers import DecimalMark

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

DRAFTS_FILE = "drafts.json"
_DELAY_MS = 300


class Draft(Struct, frozen=True):
    """A tab's forms as they were typed, and the decimal mark that they were typed under."""

    forms: list[FormState]
    current: int = 0
    decimal_mark: DecimalMark = "."


class _StoredDraft(Struct, frozen=True):
    """A `Draft` as the file holds it. Its field names are a stored format."""

    forms: list[dict[str, str]]
    current: int = 0
    mark: DecimalMark = "."


def _read_drafts(path: Path) -> dict[str, Draft]:
    stored = read_json(path, dict[str, _StoredDraft]) or {}
    return {
        name: Draft([from_draft(form) for form in draft.forms], draft.current, draft.mark)
        for name, draft in stored.items()
    }


def _write_drafts(path: Path, drafts: dict[str, Draft]) -> None:
    stored = {
        name: _StoredDraft(list(map(to_draft, draft.forms)), draft.current, draft.decimal_mark)
        for name, draft in drafts.items()
    }
    write_json(path, stored)


class Drafts(QObject):
    def __init__(self, home: Path, parent: QObject, complain: Callable[[str], None]) -> None:
        super().__init__(parent)
        self._path, self._complain = home / DRAFTS_FILE, complain
        self._writer: ThreadPoolExecutor | None = None
        self._writing: Future[None] | None = None
        self._dirty = False
        self.failure = ""  # Why the last write failed, if it did.
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._tick)
        try:
            self._drafts = _read_drafts(self._path)
        except (msgspec.DecodeError, FileError):
            rename_damaged_file(self._path)
            self._drafts = {}
            complain("The half-filled forms could not be read back. Their file was set aside.")

    def get(self, name: str) -> Draft | None:
        return self._drafts.get(name)

    def put(self, name: str, draft: Draft) -> None:
        if self._drafts.get(name) != draft:
            self._drafts[name], self._dirty = draft, True
            if not self._timer.isActive():
                self._timer.start()

    def _tick(self) -> None:
        """Writing waits for the disk, so it is done off the GUI thread."""
        if self._writing and self._writing.done():
            self._collect()
        if self._dirty and not self._writing:
            self._start()
        if self._writing:
            self._timer.start()

    def _start(self) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self._writer, self._dirty = self._writer or ThreadPoolExecutor(1), False
        self._writing = self._writer.submit(_write_drafts, self._path, dict(self._drafts))

    def _collect(self) -> None:
        writing, self._writing = self._writing, None
        if writing:
            error = writing.exception()
            self.failure = f"What you type is not being saved. {error}" if error else ""
            self._complain(self.failure)

    def flush(self) -> None:
        self._timer.stop()
        self._collect()
        if self._dirty:
            self._start()
            self._collect()
