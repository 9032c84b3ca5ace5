"""Merges Gaugebook's own PDFs into one file as they arrive, so that memory use stays flat.

pypdf's writer is not used because it holds every page until the end, at 150 kB per ticket. A logo,
or any other object that the PDFs repeat, is written once.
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

# The object numbers that are reserved in the merged file. These two objects are written last.
_CATALOG = 1
_PAGE_TREE = 2


def merge_pdfs(pdfs: Iterable[bytes], out: BinaryIO) -> None:
    """Write one PDF with the pages and attachments of all of these. It is plain PDF, not PDF/A."""
    merger = _PdfMerger(out)
    for pdf in pdfs:
        merger.add(pdf)
    merger.finish()


def _reference(number: int) -> IndirectObject:
    return IndirectObject(number, 0, None)


def _dictionary(**entries: PdfObject) -> DictionaryObject:
    return DictionaryObject({NameObject(f"/{key}"): value for key, value in entries.items()})


def _serialize(value: PdfObject) -> bytes:
    buffer = io.BytesIO()
    value.write_to_stream(buffer)
    return buffer.getvalue()


class _PdfMerger:
    """Writes the objects of each PDF to the output at once, under new object numbers."""

    def __init__(self, out: BinaryIO) -> None:
        self.out = out
        # Where each object starts in the output, by object number.
        self.offsets = [0] * (_PAGE_TREE + 1)
        self.page_objects: list[int] = []
        self.attachments: dict[Any, Any] = {}
        # The new number of each object of the PDF that is being added, by its old number.
        self._new_numbers: dict[int, int] = {}
        self._numbers_by_digest: dict[bytes, int] = {}
        out.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def _write(self, number: int, body: bytes) -> None:
        self.offsets[number] = self.out.tell()
        self.out.write(b"%d 0 obj\n%b\nendobj\n" % (number, body))

    def _store(self, value: PdfObject) -> int:
        """Write an object unless an identical one was written, and return its number.

        A page is always written, because each must be an object of its own.
        """
        body = _serialize(value)
        digest = hashlib.sha256(body).digest()
        is_page = isinstance(value, dict) and value.get("/Type") == "/Page"
        if is_page or digest not in self._numbers_by_digest:
            self._numbers_by_digest[digest] = len(self.offsets)
            self.offsets.append(0)
            self._write(self._numbers_by_digest[digest], body)
        return self._numbers_by_digest[digest]

    def _copy(self, value: Any) -> Any:
        """Write every object that the value refers to, and return it with the new numbers.

        The recursion ends because the only cycle is from a page to the page tree, whose new number
        is known in advance.
        """
        if isinstance(value, IndirectObject):
            if value.idnum not in self._new_numbers:
                self._new_numbers[value.idnum] = self._store(self._copy(value.get_object()))
            return _reference(self._new_numbers[value.idnum])
        if isinstance(value, dict | list):
            items = dict.items(value) if isinstance(value, dict) else enumerate(value)
            for key, item in list(items):
                value[key] = self._copy(item)
        return value

    def add(self, pdf: bytes) -> None:
        """Copy the pages and attachments of one PDF."""
        reader = PdfReader(io.BytesIO(pdf))
        root: Any = reader.root_object
        self._new_numbers = {root.raw_get("/Pages").idnum: _PAGE_TREE}
        self.page_objects += [self._copy(page).idnum for page in root["/Pages"]["/Kids"]]
        if "/Names" in root:
            names = root["/Names"]["/EmbeddedFiles"]["/Names"]
            self.attachments |= zip(names[::2], map(self._copy, names[1::2]), strict=True)
        reader.close()  # Its objects point back at it, and would wait for the garbage collector.

    def finish(self) -> None:
        """Write the page tree, the catalog, the cross-reference table and the trailer."""
        kids = ArrayObject(map(_reference, self.page_objects))
        tree = _dictionary(Type=NameObject("/Pages"), Kids=kids, Count=NumberObject(len(kids)))
        self._write(_PAGE_TREE, _serialize(tree))
        files = ArrayObject(
            item for name in sorted(self.attachments) for item in (name, self.attachments[name])
        )
        names = _dictionary(EmbeddedFiles=_dictionary(Names=files))
        catalog = _dictionary(
            Type=NameObject("/Catalog"), Pages=_reference(_PAGE_TREE), Names=names
        )
        self._write(_CATALOG, _serialize(catalog))
        # Ghostscript drops the attachments of a file that has no information dictionary.
        info = self._store(_dictionary(Creator=TextStringObject("Gaugebook")))
        xref_offset, object_count = self.out.tell(), len(self.offsets)
        self.out.write(b"xref\n0 %d\n0000000000 65535 f \n" % object_count)
        self.out.writelines(b"%010d 00000 n \n" % offset for offset in self.offsets[1:])
        self.out.write(
            b"trailer\n<</Size %d/Root 1 0 R/Info %d 0 R>>\nstartxref\n%d\n%%%%EOF\n"
            % (object_count, info, xref_offset)
        )
