"""The data folder, and the settings that are kept in it."""

import os
from decimal import Decimal
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from gaugebook.errors import FileError
from gaugebook.files.disk import make_folder, read_json, write_bytes, write_json
from gaugebook.hashing import sha256
from gaugebook.loads.load import Load
from gaugebook.numbers import Mark, Ties
from gaugebook.records import Letterhead, Paper
from gaugebook.standards.d3505 import Basis
from gaugebook.units import Units

SETTINGS_FILE, LOGO_FILE = "settings.json", "logo.png"


class Settings(Struct, frozen=True, kw_only=True):
    """A decimal mark of "" follows the system's. The command line then prints a point."""

    issuer: str = ""
    address: str = ""
    paper: Paper = "letter"
    units: Units = "us"
    decimal_mark: Mark | Literal[""] = ""
    ties: Ties = "even"
    decimals: Literal["0", "1", "2"] = "0"
    factor_decimals: Literal["4", "5", "all"] = "4"
    tolerance: Decimal | None = None
    basis: Basis = "eq6"
    calibration_days: int = 365
    timer_minutes: int = 10
    copies: tuple[str, ...] = ()
    theme: Literal["system", "light", "dark"] = "system"
    set_up: bool = False
    columns: dict[str, str] = {}

    def rounding(self) -> dict[str, str]:
        """The rounding settings that differ from a load's own defaults, as form texts."""
        chosen = {name: getattr(self, name) for name in ("ties", "decimals", "factor_decimals")}
        return {name: text for name, text in chosen.items() if text != getattr(Load(), name)}


def data_folder() -> Path:
    if chosen := os.environ.get("GAUGEBOOK_HOME"):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    return platformdirs.user_data_path("Gaugebook", appauthor=False)


def load_settings(home: Path) -> Settings:
    """A damaged file is refused, because it may hold a rounding rule that moves money."""
    try:
        return read_json(home / SETTINGS_FILE, Settings) or Settings()
    except msgspec.DecodeError as error:
        raise FileError(
            f"The settings in {home / SETTINGS_FILE} cannot be read: {error}. "
            "Save the settings again in the window, or delete that file."
        ) from error


def save_settings(home: Path, settings: Settings) -> None:
    write_json(home / SETTINGS_FILE, settings)


def load_logo(home: Path) -> bytes:
    try:
        return (home / LOGO_FILE).read_bytes()
    except OSError:
        return b""


def save_logo(home: Path, png: bytes) -> None:
    """No bytes means no logo. Issued tickets keep theirs in the ledger."""
    make_folder(home)
    write_bytes(home / LOGO_FILE, png)


def letterhead(settings: Settings, logo: bytes, system_mark: Mark = ".") -> Letterhead:
    return Letterhead(
        settings.issuer,
        settings.address,
        sha256(logo) if logo else "",
        settings.paper,
        settings.decimal_mark or system_mark,
    )
