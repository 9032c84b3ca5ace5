"""This station's private signing key, which is kept in a file beside the ledger.

The key file is never read by an export or a backup. A key belongs to the computer that made it. In
a data folder that has come from another computer, the key signs nothing until the user says that
the folder was moved.
"""

import os
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from gaugebook.ledger.station import KEY_FILE, ComputerId, this_computer
from gaugebook.records.signing import StationKey
from gaugebook.storage.disk import (
    protect,
    read_json,
    rename_damaged_file,
    unprotect,
    write_private_json,
)
from gaugebook.values.errors import FileError

_SEED_BYTES = 32


class _StoredKey(Struct):
    """One key in the key file. `secret` is its seed, protected for the account on Windows.

    A computer has several if Windows accounts share the folder, or an account's protection was
    reset.
    """

    computer: ComputerId
    public: bytes
    secret: bytes

    def unlock(self) -> StationKey | None:
        """Return the private key, or None if it is damaged or another account protected it."""
        seed = unprotect(self.secret) or b""
        key = StationKey(seed) if len(seed) == _SEED_BYTES else None
        return key if key and key.public == self.public else None


def load_or_create_key(home: Path) -> StationKey | None:
    """Return this computer's private key, creating one if it is missing or unusable.

    Return None while the key file cannot be read or written. Hold the write lock when calling this.
    """
    try:
        stored_keys = _read_keys(home)
        here = this_computer()
        for stored in stored_keys:
            if stored.computer == here and (key := stored.unlock()):
                return key
        seed = os.urandom(_SEED_BYTES)
        key = StationKey(seed)
        write_private_json(
            home / KEY_FILE, [*stored_keys, _StoredKey(here, key.public, protect(seed))]
        )
    except (FileError, OSError, ImportError):
        return None
    return key


def public_keys(home: Path) -> set[bytes]:
    """Return every key that this computer has signed with, as far as the key file knows."""
    with suppress(FileError):
        return {stored.public for stored in _read_keys(home) if stored.computer == this_computer()}
    return set()


def resolve_arrival_keys(home: Path, moved: bool) -> None:
    """Adopt the keys that came with a moved data folder, or destroy them if it is a copy."""
    with suppress(FileError):
        if stored_keys := _read_keys(home):
            here = this_computer()
            kept = [stored for stored in stored_keys if moved or stored.computer == here]
            write_private_json(
                home / KEY_FILE, [_StoredKey(here, stored.public, stored.secret) for stored in kept]
            )


def _read_keys(home: Path) -> list[_StoredKey]:
    """Return the keys in the key file. A damaged file is renamed, and counts as empty."""
    try:
        return read_json(home / KEY_FILE, list[_StoredKey]) or []
    except msgspec.DecodeError:
        rename_damaged_file(home / KEY_FILE)
        return []
