"""The file that a user sends with a question: versions, settings and log, and no ticket."""

import platform
import re
import sqlite3
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

import msgspec

from gaugebook.records.version import __version__
from gaugebook.storage.data_folder import LOG_FILE, load_settings
from gaugebook.storage.disk import read_bytes
from gaugebook.values.dates import now
from gaugebook.values.errors import FileError

_HEADING = re.compile(r"\d{4}-\d\d-\d\d [\d:,]+ [\d.]+(?= |$)")
_FRAME = re.compile(r'  File "[^"]+", line \d+, in [\w<>]+')
_KIND = re.compile(r"[A-Za-z_][\w.]*(?=: |$)")


def support_text(home: Path, more: Mapping[str, str]) -> str:
    """`more` has what only the window knows."""
    parts = {"Versions": _versions(home, more), "Settings": _settings(home), "Log": _log(home)}
    heading = (
        f"Gaugebook support file, {now()}\nIt holds nothing from any ticket. "
        "The log gives each error's kind and place, without its message.\n"
    )
    return "\n".join([heading, *(f"== {title} ==\n{text}\n" for title, text in parts.items())])


def _versions(home: Path, more: Mapping[str, str]) -> str:
    import pypdf
    import pypdfium2
    import typst

    facts = {
        "Gaugebook": __version__ + (", bundled" if getattr(sys, "frozen", False) else ""),
        "System": platform.platform(),
        "Python": f"{platform.python_version()} in {sys.base_prefix}",
        "SQLite": sqlite3.sqlite_version,
        "Typst": getattr(typst, "__version__", "unknown"),
        "PDFium": pypdfium2.PDFIUM_INFO,
        "pypdf": pypdf.__version__,
        **more,
        "Data folder": home,
    }
    return "\n".join(f"{name}: {value}" for name, value in facts.items())


def _settings(home: Path) -> str:
    try:
        return msgspec.json.format(msgspec.json.encode(load_settings(home))).decode()
    except FileError as error:
        return str(error)


def _log(home: Path) -> str:
    lines: list[str] = []
    for path in sorted(home.glob(f"{LOG_FILE}*"), reverse=True):
        try:
            lines += without_messages(read_bytes(path).decode("utf-8", "replace"))
        except FileError as error:
            lines.append(str(error))
    return "\n".join(lines) or "No error has been logged."


def without_messages(log: str) -> Iterator[str]:
    """An error's message may quote a ticket, so only lines of a known shape are let through."""
    after_frame = False
    for line in log.splitlines():
        if frame := _FRAME.fullmatch(line):
            after_frame = True
            yield frame[0]
        elif not line.startswith(" "):
            if found := (_KIND if after_frame else _HEADING).match(line):
                yield found[0]
            after_frame = False
