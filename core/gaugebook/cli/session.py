"""What the commands share: the data folder, its settings, and the ledger if it is needed."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from gaugebook.cli.output import warn
from gaugebook.records.record import Letterhead
from gaugebook.records.settings import Settings, letterhead
from gaugebook.storage.data_folder import data_folder, load_logo, load_settings, unmerged_ledgers
from gaugebook.values.errors import FileError, GaugebookError
from gaugebook.values.numbers import DecimalMark

if TYPE_CHECKING:
    from gaugebook.ledger.ledger import Ledger
    from gaugebook.values.statement import Statement

_OWN_FILES = ("ledger.sqlite", "station.json", "station.key", "trust.json", "settings.json")


class Session:
    def __init__(self, args: Namespace) -> None:
        self.args = args
        self.home = data_folder()
        if unmerged_ledgers(self.home):
            from gaugebook.backup.restore import merge_stray_folders

            for text in merge_stray_folders(self.home):
                warn(" ".join(text.splitlines()))
        for name in ("pdf", "out"):
            if path := getattr(args, name, None):
                self.check_target(path)

    @cached_property
    def settings(self) -> Settings:
        """Read on first use, so that a damaged file stops only the commands that depend on it."""
        settings, paper = load_settings(self.home), getattr(self.args, "paper", None)
        return replace(settings, paper=paper) if paper else settings

    @cached_property
    def logo(self) -> bytes:
        return load_logo(self.home)

    @cached_property
    def letterhead(self) -> Letterhead:
        return letterhead(self.settings, self.logo)

    def check_target(self, path: Path) -> None:
        """Refuse a plainly bad place to write before anything is issued."""
        inputs = [getattr(self.args, name, None) for name in ("worksheet", "table")]
        inputs += [self.args.file] if self.args.command == "batch" else []
        inputs += [self.home / name for name in _OWN_FILES]
        try:
            if path.is_dir() or not path.absolute().parent.is_dir():
                why = "it is a folder" if path.is_dir() else "its folder does not exist"
            elif any(other and other.resolve() == path.resolve() for other in inputs):
                why = "Gaugebook reads that file, and would lose it"
            else:
                return
        except OSError as error:
            why = str(error.strerror)
        raise FileError(f"Cannot write {path}: {why}.")

    def texts(self, names: Iterable[str]) -> dict[str, str]:
        """The flags of these names that were given."""
        values = {name: getattr(self.args, name, None) for name in names}
        return {name: value for name, value in values.items() if isinstance(value, str)}

    @property
    def file_mark(self) -> DecimalMark | None:
        chosen = self.args.decimal_mark
        return None if chosen is None else "." if chosen in ("point", ".") else ","

    @property
    def has_ledger(self) -> bool:
        """A plain calculation makes no ledger, and must work where none can be made."""
        return (self.home / "ledger.sqlite").is_file()

    @contextmanager
    def ledger(self, writing: bool = False) -> Iterator["Ledger"]:
        from gaugebook.ledger.ledger import Ledger

        with Ledger(self.home) as ledger:
            yield ledger
            if writing:
                from gaugebook.backup.backup import daily_backup

                try:
                    self.warn_about(ledger)
                    daily_backup(ledger)
                except GaugebookError as error:
                    warn(f"The daily backup was not made. {error}")

    def warn_about(self, ledger: "Ledger") -> None:
        """A command cannot ask, so it says what was assumed and how to answer."""
        from gaugebook.ledger.prefixes import unconfirmed_prefix_notice
        from gaugebook.ledger.station import read_station
        from gaugebook.ledger.warnings import ledger_warnings

        for text in ledger_warnings(ledger).values():
            warn(text)
        if (station := read_station(self.home)) and (
            question := unconfirmed_prefix_notice(station)
        ):
            answer = "moved, or gaugebook tickets copied" if station.arrival else "prefix PREFIX"
            warn(f"{question} Use gaugebook tickets {answer}.")

    def write_statement(self, statement: "Statement", path: Path, signed: bool = False) -> None:
        from gaugebook.documents.pages import BLANK_SIGNATURE_LINES, statement_page
        from gaugebook.documents.pdf import render
        from gaugebook.storage.disk import write_bytes

        page = statement_page(
            statement, self.letterhead, self.logo, (), BLANK_SIGNATURE_LINES if signed else ()
        )
        write_bytes(path, render([page]))
