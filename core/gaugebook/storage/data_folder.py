"""Finds the data folder, and loads and saves the settings and logo in it.

On Windows, the folder must be kept safe from the Microsoft Store's Python. Windows redirects
whatever that Python creates under %LOCALAPPDATA% into its own package, hides it from other
programs, and deletes it with the package. So that Python uses a folder in the user's profile, and
once that folder exists every other installation uses it too. Data folders found elsewhere are moved
and never copied, because two copies would issue the same ticket numbers.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import msgspec

from gaugebook.records.settings import Settings
from gaugebook.storage.disk import make_folder, read_json, write_bytes, write_json
from gaugebook.values.errors import FileError

SETTINGS_FILE = "settings.json"
LOGO_FILE = "logo.png"
LOG_FILE = "gaugebook.log"
SYNC_FILE = "sync.json"
_LEDGER_FILE = "ledger.sqlite"

# The data folder's name when it is in the user's profile.
_PROFILE_FOLDER = "Gaugebook data"
# The subfolder that holds other data folders until their records are merged.
_CARRIED_OVER_FOLDER = "carried-over"
# Where Windows puts what the Store's Python writes to %LOCALAPPDATA%, relative to that folder.
_STORE_PACKAGE_GLOB = "Packages/PythonSoftwareFoundation.*/LocalCache/Local"


def data_folder() -> Path:
    """Return the data folder: $GAUGEBOOK_HOME, or else the system's place for user data.

    On Windows this may move folders, as `prepare_windows_folder` describes.
    """
    if override := os.environ.get("GAUGEBOOK_HOME"):
        return Path(override).expanduser().absolute()
    import platformdirs

    default = platformdirs.user_data_path("Gaugebook", appauthor=False)
    return prepare_windows_folder(default, Path.home()) if sys.platform == "win32" else default


def load_settings(home: Path) -> Settings:
    """Return the saved settings, or the defaults if none are saved.

    A damaged file raises `FileError` instead of giving the defaults, because it may hold a rounding
    rule that changes what is billed.
    """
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
    """Return the logo as PNG data, or no bytes if there is none or it cannot be read."""
    try:
        return (home / LOGO_FILE).read_bytes()
    except OSError:
        return b""


def save_logo(home: Path, png: bytes) -> None:
    """Save the logo, or clear it if `png` is empty. Issued tickets keep theirs in the ledger."""
    make_folder(home)
    write_bytes(home / LOGO_FILE, png)


def is_store_python() -> bool:
    """Check whether this Python was installed from the Microsoft Store."""
    return "windowsapps" in PureWindowsPath(sys.base_prefix.lower()).parts


def is_at_risk(home: Path) -> bool:
    """Check whether uninstalling the Store's Python would delete any of this folder's data."""
    parts = [part.lower() for part in home.parts]
    return "localcache" in parts or (is_store_python() and "appdata" in parts)


def prepare_windows_folder(default: Path, profile: Path) -> Path:
    """Choose the data folder on Windows, and move any stray data folders into it.

    A stray folder is one inside a Store package, or `default` once the profile folder is in use. If
    the chosen folder does not exist, the most recently used stray becomes it. Other strays that
    hold a ledger are moved into a subfolder, where `unmerged_ledgers` finds them.
    """
    in_profile = profile / _PROFILE_FOLDER
    home = in_profile if is_store_python() or in_profile.is_dir() else default
    strays = list(default.parent.glob(f"{_STORE_PACKAGE_GLOB}/{default.name}"))
    if home == in_profile:
        strays.append(default)
    for stray in sorted(strays, key=_last_used, reverse=True):
        if not stray.is_dir():
            continue
        if not home.exists():
            try:
                stray.rename(home)
            except OSError:  # A running window has it open. Use it there, so its records show.
                return home if home.exists() else stray
        elif (stray / _LEDGER_FILE).is_file():
            with suppress(OSError):
                (home / _CARRIED_OVER_FOLDER).mkdir(exist_ok=True)
                stray.rename(home / _CARRIED_OVER_FOLDER / os.urandom(4).hex())
    return home


def unmerged_ledgers(home: Path) -> list[Path]:
    """Return the stray ledgers that were moved into the data folder and are not yet merged."""
    ledgers = (home / _CARRIED_OVER_FOLDER).glob(f"*/{_LEDGER_FILE}")
    return sorted(path for path in ledgers if not merged_marker_path(path).exists())


def merged_marker_path(ledger: Path) -> Path:
    """Return the path of the file whose presence shows that a stray ledger has been merged."""
    return ledger.with_name("merged.txt")


def _last_used(folder: Path) -> float:
    """Return the time when the folder's ledger last changed, or 0 if it has none."""
    try:
        return (folder / _LEDGER_FILE).stat().st_mtime
    except OSError:
        return 0
