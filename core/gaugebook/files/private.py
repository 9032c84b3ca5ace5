"""Files that only the user's own account should read."""

import sys
from pathlib import Path

import msgspec

from gaugebook.files.disk import replacing


def write_private(path: Path, value: object) -> None:
    with replacing(path) as temporary:
        temporary.chmod(0o600)
        temporary.write_bytes(msgspec.json.encode(value))


def protect(secret: bytes) -> bytes:
    """On Windows, encrypted for this account. Elsewhere the file's mode is all that guards it."""
    if (protected := _through_windows("CryptProtectData", secret)) is None:
        raise OSError(0, "Windows could not protect it")
    return protected


def unprotect(protected: bytes) -> bytes | None:
    """None if it is damaged, or was protected by another account or computer."""
    return _through_windows("CryptUnprotectData", protected)


if sys.platform == "win32":

    def _through_windows(function: str, data: bytes) -> bytes | None:
        import ctypes

        class Blob(ctypes.Structure):
            _fields_ = (("size", ctypes.c_uint32), ("data", ctypes.c_void_p))

        buffer, never_prompt = ctypes.create_string_buffer(data, len(data)), 1
        given, made = Blob(len(data), ctypes.addressof(buffer)), Blob()
        call = getattr(ctypes.WinDLL("crypt32"), function)
        if not call(ctypes.byref(given), None, None, None, None, never_prompt, ctypes.byref(made)):
            return None
        try:
            return ctypes.string_at(made.data, made.size)
        finally:
            ctypes.WinDLL("kernel32").LocalFree(ctypes.c_void_p(made.data))

else:

    def _through_windows(function: str, data: bytes) -> bytes | None:
        return data
