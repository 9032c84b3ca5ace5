"""What the commands share: the data folder, its settings, and the ledger if it is needed."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace

from gaugebook.cli.output import warn
from gaugebook.files.home import data_folder, load_logo, load_settings
from gaugebook.records.settings import letterhead
from gaugebook.values.errors import FileError, GaugebookError
from gaugebook.values.numbers import Mark

if TYPE_CHECKING:
    from gaugebook.ledger.store import Ledger
    from gaugebook.values.statement import Statement


class Session:
    def __init__(self, args: Namespace) -> None:
        self.args = args
        self.home = data_folder()
        self.settings = load_settings(self.home)
        if paper := getattr(args, "paper", None):
            self.settings = replace(self.settings, paper=paper)
        self.logo = load_logo(self.home)
        self.letterhead = letterhead(self.settings, self.logo)
        for name in ("pdf", "out"):
            if path := getattr(args, name, None):
                self.check_target(path)

    def check_target(self, path: Path) -> None:
        """Refuse a plainly bad place to write before anything is issued."""
        inputs = [getattr(self.args, name, None) for name in ("worksheet", "table")]
        inputs += [self.args.file] if self.args.command == "batch" else []
        inputs += [self.home / name for name in ("ledger.sqlite", "station.json", "settings.json")]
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
    def file_mark(self) -> Mark | None:
        chosen = self.args.decimal_mark
        return None if chosen is None else "." if chosen in ("point", ".") else ","

    @property
    def has_ledger(self) -> bool:
        """A plain calculation makes no ledger, and must work where none can be made."""
        return (self.home / "ledger.sqlite").is_file()

    @contextmanager
    def ledger(self, writing: bool = False) -> Iterator["Ledger"]:
        from gaugebook.ledger.store import Ledger

        with Ledger(self.home) as ledger:
            yield ledger
            if writing:
                from gaugebook.ledger.backup import daily_backup
                from gaugebook.ledger.location import warnings_for

                try:
                    for text in warnings_for(ledger):
                        warn(text)
                    daily_backup(ledger)
                except GaugebookError as error:
                    warn(f"The daily backup was not made. {error}")

    def write_statement(self, statement: "Statement", path: Path, signed: bool = False) -> None:
        from gaugebook.documents.pages import SIGN_OFF, statement_page
        from gaugebook.documents.pdf import render
        from gaugebook.files.disk import write_bytes

        page = statement_page(statement, self.letterhead, self.logo, (), SIGN_OFF * signed)
        write_bytes(path, render([page]))
