"""Exclusive locks on open files, for Windows and POSIX.

The system releases a lock when its holder closes the file or exits.
"""

import errno
import sys

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes

    # msvcrt.locking is not used because under Wine it does not say why it failed, so a held lock
    # would look like a file system without locks.
    _KERNEL32 = ctypes.WinDLL("kernel32", use_last_error=True)
    # The region to lock: the low and high words of its offset, and then of its length.
    _FIRST_BYTE = (0, 0, 1, 0)
    _LOCK_VIOLATION = 33

    def try_lock(descriptor: int) -> bool:
        """Take the lock without waiting. Return False if someone else holds it.

        On a file system that does not support locks, the result is always True.
        """
        locked = _KERNEL32.LockFile(wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), *_FIRST_BYTE)
        return bool(locked) or ctypes.get_last_error() != _LOCK_VIOLATION

    def unlock(descriptor: int) -> None:
        """Release the lock now. Windows may be slow to release it if the file is only closed."""
        _KERNEL32.UnlockFile(wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), *_FIRST_BYTE)

else:
    import fcntl

    def try_lock(descriptor: int) -> bool:
        """Take the lock without waiting. Return False if someone else holds it.

        On a file system that does not support locks, the result is always True.
        """
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno not in (errno.EACCES, errno.EAGAIN)
        return True

    def unlock(descriptor: int) -> None:
        """Do nothing, because closing the file releases the lock at once."""
