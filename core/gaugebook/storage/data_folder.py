"""Keeping the data folder out of reach of the Microsoft Store's Python.

Windows puts whatever that Python creates under %LOCALAPPDATA% inside its own package, hides it from
other programs, and deletes it with the package. So it uses a folder in the user's profile instead,
and once that exists every other install does too. Folders found elsewhere are moved, never copied:
two copies would issue the same numbers.

The data folder, and the settings and logo that are kept in it.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import msgspec

from gaugebook.records.settings import Settings
from gaugebook.storage.disk import make_folder, read_json, write_bytes, write_json
from gaugebook.values.errors import FileError

SAFE_NAME, CARRIED = "Gaugebook data", "carried-over"
_INSIDE_A_PACKAGE = "Packages/PythonSoftwareFoundation.*/LocalCache/Local"
_LEDGER = "ledger.sqlite"


def is_store_python() -> bool:
    return "windowsapps" in PureWindowsPath(sys.base_prefix.lower()).parts


def is_at_risk(home: Path) -> bool:
    """Whether removing a Python would remove this folder, or some of what is written to it."""
    parts = [part.lower() for part in home.parts]
    return "localcache" in parts or (is_store_python() and "appdata" in parts)


def safe_home(usual: Path, profile: Path) -> Path:
    """The data folder, with any that was left in a package, or left behind, moved into it."""
    safe = profile / SAFE_NAME
    home = safe if is_store_python() or safe.is_dir() else usual
    strays = list(usual.parent.glob(f"{_INSIDE_A_PACKAGE}/{usual.name}"))
    if home == safe:
        strays.append(usual)
    for stray in sorted(strays, key=_last_used, reverse=True):
        if not stray.is_dir():
            continue
        if not home.exists():
            try:
                stray.rename(home)
            except OSError:  # An open window holds it. It is better used in place than not seen.
                return home if home.exists() else stray
        elif (stray / _LEDGER).is_file():
            with suppress(OSError):
                (home / CARRIED).mkdir(exist_ok=True)
                stray.rename(home / CARRIED / os.urandom(4).hex())
    return home


def _last_used(folder: Path) -> float:
    try:
        return (folder / _LEDGER).stat().st_mtime
    except OSError:
        return 0


def unmerged(home: Path) -> list[Path]:
    """The ledgers that were moved in beside this one, and whose records it has yet to take."""
    ledgers = (home / CARRIED).glob(f"*/{_LEDGER}")
    return sorted(path for path in ledgers if not merged_mark(path).exists())


def merged_mark(ledger: Path) -> Path:
    return ledger.with_name("merged.txt")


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
