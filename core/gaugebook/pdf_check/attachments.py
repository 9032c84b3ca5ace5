"""What a PDF holds besides its pages."""

import io
import logging
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct
from pypdf import PdfReader, apply_configuration

from gaugebook.documents.attachments import FORMAT, Attached, Logo
from gaugebook.pdf_check.pdfium import unprotected
from gaugebook.records.hashing import sha256
from gaugebook.storage.disk import read_bytes
from gaugebook.templates import SUMMARIES
from gaugebook.values.errors import FileError

# Release 1.0.0 repeated the logo every ten pages, so its files can be this large.
_MOST_BYTES = 250 * 1000 * 1000
_MOST_FILES = 10_000  # A long run has a record for each ticket, which is more than pypdf expects.


class Contents(NamedTuple):
    """`logos` are under their SHA-256. `tricks` let a reader show what a picture would not."""

    data: bytes
    attached: list[Attached]
    logos: dict[str, bytes]
    tricks: list[str]


class _Header(Struct):
    gaugebook: int


def unreadable(path: Path) -> FileError:
    return FileError(f"{path.name} is not a PDF that can be read.")


def newer(path: Path) -> FileError:
    return FileError(f"{path.name} was made by a newer Gaugebook: install that to check it.")


def read_contents(path: Path) -> Contents:
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    data = read_bytes(path, _MOST_BYTES)
    if (plain := unprotected(data) if b"/Encrypt" in data else data) is None:
        raise FileError(f"{path.name} is locked with a password. Ask for a copy without one.")
    try:
        with (
            apply_configuration(embedded_files_maximum_count=_MOST_FILES),
            PdfReader(io.BytesIO(plain)) as reader,
        ):
            files = [item.content for item in reader.attachment_list]
            tricks = _tricks(reader.root_object)
    except Exception as error:  # pypdf raises many kinds for a damaged file.
        raise unreadable(path) from error
    records = [file for file in files if file.lstrip().startswith(b"{") and b'"gaugebook"' in file]
    if not records:
        raise FileError(
            f"{path.name} carries no Gaugebook record. Only a ticket or a test report has one, "
            "and a scan or a re-print loses it."
        )
    try:
        if any(msgspec.json.decode(file, type=_Header).gaugebook > FORMAT for file in records):
            raise newer(path)
        attached = [msgspec.json.decode(file, type=Attached) for file in dict.fromkeys(records)]
    except (ValueError, RecursionError, msgspec.DecodeError) as error:
        raise FileError(f"The record in {path.name} cannot be read: {error}.") from error
    if any(each.cover and each.cover.template not in SUMMARIES for each in attached):
        raise newer(path)
    logos = {sha256(png): png for png in map(_logo, files) if png}
    return Contents(data, attached, logos, tricks)


def _logo(file: bytes) -> bytes:
    try:
        return msgspec.json.decode(file, type=Logo).png if b'"png"' in file[:20] else b""
    except (ValueError, msgspec.DecodeError):
        return b""


def _tricks(catalog: Any) -> list[str]:
    def at(*keys: str) -> Any:
        value = catalog
        for key in keys:
            value = value[key] if isinstance(value, dict) and key in value else None
        return value

    found = {
        "layers that can be shown or hidden": at("/OCProperties", "/OCGs"),
        "a script": at("/Names", "/JavaScript", "/Names") or at("/OpenAction", "/JS") or at("/AA"),
        "a form that takes the pages' place": at("/AcroForm", "/XFA"),
        "a portfolio of other documents": "/Collection" in catalog,
    }
    return [
        f"The file has {what}, so it may not look the same to every reader."
        for what, present in found.items()
        if present
    ]
