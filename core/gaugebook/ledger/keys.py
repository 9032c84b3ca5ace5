"""This station's private key. It has a file of its own, which no export or backup reads.

A key belongs to the computer that made it. In a folder that has come from elsewhere it signs
nothing, until the user says that the folder was moved.
"""

import os
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec import Struct

from gaugebook.files.disk import read_json, set_aside
from gaugebook.files.private import protect, unprotect, write_private
from gaugebook.ledger.station import KEY_FILE, Computer, this_computer
from gaugebook.records.signing import Key
from gaugebook.values.errors import FileError

_SEED_BYTES = 32


class _Held(Struct):
    """There are several if Windows accounts share the folder, or one's protection was reset."""

    computer: Computer
    public: bytes
    secret: bytes

    def opened(self) -> Key | None:
        seed = unprotect(self.secret) or b""
        key = Key(seed) if len(seed) == _SEED_BYTES else None
        return key if key and key.public == self.public else None


def _read(home: Path) -> list[_Held]:
    try:
        return read_json(home / KEY_FILE, list[_Held]) or []
    except msgspec.DecodeError:
        set_aside(home / KEY_FILE)
        return []


def own_key(home: Path) -> Key | None:
    """A new key takes a lost one's place. None while the file cannot be read or written.

    Call it as the folder's sole writer.
    """
    try:
        held, here = _read(home), this_computer()
        for each in held:
            if each.computer == here and (key := each.opened()):
                return key
        key = Key(seed := os.urandom(_SEED_BYTES))
        write_private(home / KEY_FILE, [*held, _Held(here, key.public, protect(seed))])
    except (FileError, OSError, ImportError):
        return None
    return key


def public_keys(home: Path) -> set[bytes]:
    """Every key that this computer has signed with, as far as the file tells."""
    with suppress(FileError):
        return {each.public for each in _read(home) if each.computer == this_computer()}
    return set()


def settle_arrival(home: Path, moved: bool) -> None:
    """A moved station goes back to the key that it came with. A copy destroys that key."""
    with suppress(FileError):
        if held := _read(home):
            here = this_computer()
            kept = [each for each in held if moved or each.computer == here]
            write_private(home / KEY_FILE, [_Held(here, each.public, each.secret) for each in kept])
