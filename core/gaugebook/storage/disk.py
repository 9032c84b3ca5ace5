"""Reading with a size limit, and writing that leaves an earlier file whole if it fails.

Files that only the user's own account should read.
"""

import errno
import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

import msgspec

from gaugebook.storage.locks import try_lock
from gaugebook.values.errors import FileError

T = TypeVar("T")

MOST_BYTES = 50 * 1000 * 1000
_REASONS = {
    errno.ENOENT: "there is no such file or folder",
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk is full",
    errno.EFBIG: "the disk takes no file this large",
    errno.EROFS: "the disk is read-only",
    errno.EISDIR: "it is a folder",
    errno.ENOTDIR: "its path runs through a file",
    # Windows gives this too for a file that a PDF viewer or Excel holds open.
    errno.EACCES: "permission is denied, or another program has it open (close it there)",
    errno.EPERM: "permission is denied",
}
_TEMPORARY = re.compile(r"\.gaugebook-[0-9a-f]{12}\.tmp|restoring-[0-9a-f]{6}\.sqlite")
_PAUSES_S = (0.02, 0.1, 0.3, 0.6, 1.0)
_swept: set[Path] = set()
_RESERVED = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def failure(verb: str, path: Path, error: OSError) -> FileError:
    reason = _REASONS.get(error.errno or 0) or error.strerror or str(error)
    return FileError(f"Cannot {verb} {path}: {reason}.")


def read_bytes(path: Path, most: int = MOST_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > most else file.read(most + 1)
    except OSError as error:
        raise failure("read", path, error) from error
    if (size := max(size, len(data))) > most:
        raise FileError(f"{path.name} has {size:,} bytes; the limit is {most // 10**6} MB.")
    return data


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path that is synced and renamed to `path` if the block succeeds."""
    try:
        target = Path(os.path.realpath(path))
        with suppress(FileNotFoundError):
            mode = target.stat().st_mode
            if not stat.S_ISREG(mode):
                raise OSError(errno.EISDIR if stat.S_ISDIR(mode) else 0, "it is not a plain file")
            if not os.access(target, os.W_OK):
                raise OSError(0, "it is read-only")
        with scratch_file(target.parent) as temporary:
            yield temporary
            with temporary.open("rb+") as file:
                os.fsync(file.fileno())
            _replace(temporary, target)
        _sync_folder(target.parent)
    except OSError as error:
        raise failure("write", path, error) from error


def _replace(temporary: Path, target: Path) -> None:
    """Windows refuses while any reader, or a virus scanner, has either file open for a moment."""
    for pause in _PAUSES_S:
        with suppress(PermissionError):
            return os.replace(temporary, target)
        time.sleep(pause)
    os.replace(temporary, target)


@contextmanager
def scratch_file(folder: Path) -> Iterator[Path]:
    """An empty file that is gone after the block, or after the next `sweep` if that is killed."""
    if folder not in _swept:
        sweep(folder)
    path = folder / f".gaugebook-{os.urandom(6).hex()}.tmp"
    try:
        with path.open("xb") as claim:
            if sys.platform == "win32":
                claim.close()  # An open file cannot be renamed there.
            else:
                try_lock(claim.fileno())
            yield path
    finally:
        with suppress(OSError):
            path.unlink()


def sweep(folder: Path) -> None:
    """Remove the temporary files that killed writers left."""
    _swept.add(folder)
    with suppress(OSError):
        for name in filter(_TEMPORARY.fullmatch, os.listdir(folder)):
            with suppress(OSError):
                if _abandoned(folder / name):
                    (folder / name).unlink()


def _abandoned(path: Path) -> bool:
    if sys.platform == "win32":  # A file that is still being written cannot be deleted there.
        return abs(time.time() - path.stat().st_mtime) > 60
    with path.open("rb") as file:
        return try_lock(file.fileno())


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and does not need to.
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def writing(path: Path) -> Iterator[BinaryIO]:
    with replacing(path) as temporary, temporary.open("wb") as file:
        yield file


def write_bytes(path: Path, data: bytes) -> None:
    with writing(path) as file:
        file.write(data)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise failure("make the folder", folder, error) from error


def write_json(path: Path, value: object) -> None:
    make_folder(path.parent)
    write_bytes(path, msgspec.json.format(msgspec.json.encode(value)) + b"\n")


def read_json(path: Path, kind: type[T]) -> T | None:
    """None if there is no such file. A damaged one raises `msgspec.DecodeError`."""
    if not os.path.isfile(path):
        return None
    try:
        return msgspec.json.decode(read_bytes(path).removeprefix(b"\xef\xbb\xbf"), type=kind)
    except UnicodeDecodeError as error:
        raise msgspec.DecodeError("it is not UTF-8 text") from error


def set_aside(path: Path) -> None:
    """Keep a damaged file under another name, so that nothing overwrites it."""
    with suppress(OSError):
        path.rename(path.with_name(f"{path.name}.damaged-{os.urandom(3).hex()}"))


def safe_name(text: str) -> str:
    """A file name, without its ending, that Windows and Linux both take.

    >>> safe_name('A/B: "1"?'), safe_name("con")
    ('A_B_ _1_', '_con')
    """
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]+', "_", text)[:60].strip(" .") or "_"
    return f"_{name}" if _RESERVED.fullmatch(name) else name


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
