"""Locks on open files. The system releases one when its holder closes the file or dies."""

import errno
import sys

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    # Not msvcrt.locking: under Wine it does not say why it failed, so a held lock looks absent.
    _KERNEL = ctypes.WinDLL("kernel32", use_last_error=True)
    _FIRST_BYTE = (0, 0, 1, 0)
    _LOCK_VIOLATION = 33

    def try_lock(handle: int) -> bool:
        """False if someone else holds the lock. A disk that has no locks refuses nobody."""
        locked = _KERNEL.LockFile(wintypes.HANDLE(msvcrt.get_osfhandle(handle)), *_FIRST_BYTE)
        return bool(locked) or ctypes.get_last_error() != _LOCK_VIOLATION

    def unlock(handle: int) -> None:
        """Windows may take its time to release a lock that is only closed."""
        _KERNEL.UnlockFile(wintypes.HANDLE(msvcrt.get_osfhandle(handle)), *_FIRST_BYTE)

else:
    import fcntl

    def try_lock(handle: int) -> bool:
        """False if someone else holds the lock. A disk that has no locks refuses nobody."""
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.EACCES, errno.EAGAIN)
        return True

    def unlock(handle: int) -> None:
        """Closing the file is enough."""
