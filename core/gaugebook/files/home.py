"""The data folder, and the settings and logo that are kept in it."""

import os
import sys
from pathlib import Path

import msgspec

from gaugebook.files.disk import make_folder, read_json, write_bytes, write_json
from gaugebook.files.store_python import safe_home
from gaugebook.records.settings import Settings
from gaugebook.values.errors import FileError

SETTINGS_FILE, LOGO_FILE, LOG_FILE = "settings.json", "logo.png", "gaugebook.log"
SYNC_FILE = "sync.json"


def data_folder() -> Path:
    if chosen := os.environ.get("GAUGEBOOK_HOME"):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    usual = platformdirs.user_data_path("Gaugebook", appauthor=False)
    return safe_home(usual, Path.home()) if sys.platform == "win32" else usual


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
