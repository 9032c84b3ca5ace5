"""One writer at a time in a data folder.

The lock is a file of its own, so that it holds while the ledger is damaged or being rebuilt.
"""

import errno
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gaugebook.files.locks import try_lock, unlock
from gaugebook.ledger.database import LEDGER_FILE, PATIENCE_S, REASONS
from gaugebook.values.errors import LedgerError

LOCK_FILE = "ledger.lock"
_holders: set[tuple[int, Path]] = set()


@contextmanager
def sole_writer(home: Path) -> Iterator[None]:
    """Wait for any other writer. A thread that holds the lock may take it again."""
    holder = (threading.get_ident(), home)
    if holder in _holders:
        yield
        return
    try:
        handle = os.open(home / LOCK_FILE, os.O_RDWR | os.O_CREAT, 0o666)
    except OSError as error:
        raise _refusal(home, "FULL" if error.errno == errno.ENOSPC else "READONLY") from error
    try:
        give_up = time.monotonic() + PATIENCE_S
        while not try_lock(handle):
            if time.monotonic() > give_up:
                raise _refusal(home, "BUSY")
            time.sleep(0.005)
        _holders.add(holder)
        yield
    finally:
        _holders.discard(holder)
        unlock(handle)
        os.close(handle)


def _refusal(home: Path, code: str) -> LedgerError:
    return LedgerError(f"Cannot use {home / LEDGER_FILE}: {REASONS[code]}.")
