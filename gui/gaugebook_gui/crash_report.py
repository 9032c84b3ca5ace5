"""An unexpected error is logged, and shown once. The window, and what was typed, stay."""

import sys
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtWidgets import QApplication

from gaugebook.records.version import __version__
from gaugebook.storage.data_folder import LOG_FILE
from gaugebook.values.errors import GaugebookError
from gaugebook_gui.widgets import messages


class CrashReporter:
    def __init__(self, home: Path) -> None:
        self.log = home / LOG_FILE
        self._shown: set[tuple[object, ...]] = set()

    def install(self) -> None:
        sys.excepthook = self.report

    def report(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        import traceback

        self._write("".join(traceback.format_exception(kind, error, trace)))
        frames = traceback.extract_tb(trace)[-1:]
        place = (kind, *((frame.filename, frame.lineno) for frame in frames))
        if place in self._shown:
            return
        self._shown.add(place)
        text = (
            f"Something went wrong inside Gaugebook: {kind.__name__}: {error}\n\n"
            f"What you typed is still there. The details are in {self.log}."
        )
        expected = isinstance(error, GaugebookError)
        messages.warn(QApplication.activeWindow(), str(error) if expected else text)

    def _write(self, text: str) -> None:
        import logging
        from logging.handlers import RotatingFileHandler

        with suppress(OSError):
            self.log.parent.mkdir(parents=True, exist_ok=True)
            handler = RotatingFileHandler(self.log, "a", 1_000_000, 3, encoding="utf-8")
            handler.setFormatter(logging.Formatter(f"%(asctime)s {__version__} %(message)s"))
            handler.emit(logging.makeLogRecord({"msg": text}))
            handler.close()
