"""Locks on open files. The system releases one when its holder closes the file or dies."""

import errno
import sys


def try_lock(handle: int) -> bool:
    """False if someone else holds the lock. A disk that has no locks refuses nobody."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN, errno.EDEADLK)
    return True


def unlock(handle: int) -> None:
    """Windows may take its time to release a lock that is only closed."""
    if sys.platform == "win32":
        import contextlib
        import msvcrt

        with contextlib.suppress(OSError):
            msvcrt.locking(handle, msvcrt.LK_UNLCK, 1)
