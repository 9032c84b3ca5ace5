"""Joins our own PDFs into one file as they come, so that memory stays level.

pypdf's writer holds every page until the end, which is 150 kB a ticket. A logo, or any other
object that the parts repeat, is written once.
"""

import hashlib
import io
from collections.abc import Iterable
from typing import Any, BinaryIO

from pypdf import PdfReader
from pypdf.generic import (
    ArrayObject,
    DictionaryObject,
    IndirectObject,
    NameObject,
    NumberObject,
    PdfObject,
    TextStringObject,
)

_CATALOG, _PAGES = 1, 2


def _reference(number: int) -> IndirectObject:
    return IndirectObject(number, 0, None)


def _dictionary(**entries: PdfObject) -> DictionaryObject:
    return DictionaryObject({NameObject(f"/{key}"): value for key, value in entries.items()})


def _serialized(value: PdfObject) -> bytes:
    buffer = io.BytesIO()
    value.write_to_stream(buffer)
    return buffer.getvalue()


class _Joiner:
    def __init__(self, out: BinaryIO) -> None:
        self.out = out
        self.offsets = [0] * (_PAGES + 1)
        self.pages: list[int] = []
        self.files: dict[Any, Any] = {}
        self._numbers: dict[int, int] = {}
        self._stored: dict[bytes, int] = {}
        out.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def _write(self, number: int, body: bytes) -> None:
        self.offsets[number] = self.out.tell()
        self.out.write(b"%d 0 obj\n%b\nendobj\n" % (number, body))

    def _store(self, value: PdfObject) -> int:
        """The number of this object in the joined file. Each page is an object of its own."""
        body = _serialized(value)
        key = hashlib.sha256(body).digest()
        is_page = isinstance(value, dict) and value.get("/Type") == "/Page"
        if is_page or key not in self._stored:
            self._stored[key] = len(self.offsets)
            self.offsets.append(0)
            self._write(self._stored[key], body)
        return self._stored[key]

    def _copy(self, value: Any) -> Any:
        """Write out all that the value refers to, and return it with the new numbers.

        The only circle of references in a part is from a page to the list of pages.
        """
        if isinstance(value, IndirectObject):
            if value.idnum not in self._numbers:
                self._numbers[value.idnum] = self._store(self._copy(value.get_object()))
            return _reference(self._numbers[value.idnum])
        if isinstance(value, dict | list):
            for key, item in list(
                dict.items(value) if isinstance(value, dict) else enumerate(value)
            ):
                value[key] = self._copy(item)
        return value

    def add(self, part: bytes) -> None:
        reader = PdfReader(io.BytesIO(part))
        root: Any = reader.root_object
        self._numbers = {root.raw_get("/Pages").idnum: _PAGES}
        self.pages += [self._copy(page).idnum for page in root["/Pages"]["/Kids"]]
        if "/Names" in root:
            names = root["/Names"]["/EmbeddedFiles"]["/Names"]
            self.files |= zip(names[::2], map(self._copy, names[1::2]), strict=True)
        reader.close()  # Its objects point back at it, and would wait for the garbage collector.

    def finish(self) -> None:
        kids = ArrayObject(map(_reference, self.pages))
        tree = _dictionary(Type=NameObject("/Pages"), Kids=kids, Count=NumberObject(len(kids)))
        self._write(_PAGES, _serialized(tree))
        files = ArrayObject(
            item for name in sorted(self.files) for item in (name, self.files[name])
        )
        names = _dictionary(EmbeddedFiles=_dictionary(Names=files))
        catalog = _dictionary(Type=NameObject("/Catalog"), Pages=_reference(_PAGES), Names=names)
        self._write(_CATALOG, _serialized(catalog))
        # Ghostscript drops the attachments of a file that has no information dictionary.
        info = self._store(_dictionary(Creator=TextStringObject("Gaugebook")))
        start, size = self.out.tell(), len(self.offsets)
        self.out.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
        self.out.writelines(b"%010d 00000 n \n" % offset for offset in self.offsets[1:])
        self.out.write(
            b"trailer\n<</Size %d/Root 1 0 R/Info %d 0 R>>\nstartxref\n%d\n%%%%EOF\n"
            % (size, info, start)
        )


def join(parts: Iterable[bytes], out: BinaryIO) -> None:
    """The pages and attached records are kept. The result is plain PDF, not PDF/A."""
    joiner = _Joiner(out)
    for part in parts:
        joiner.add(part)
    joiner.finish()
