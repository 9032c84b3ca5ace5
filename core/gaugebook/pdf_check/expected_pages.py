"""What release 1.0.0 printed and did not attach. It is read off the pages, and then drawn anew.

Which pages a file's records call for, and whether it has those and no others.
"""

import io
import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from gaugebook.documents.pages import summary_pages, ticket_pages
from gaugebook.documents.pdf import write_many
from gaugebook.pdf_check.match_pages import Matching, Wanted
from gaugebook.pdf_check.pdfium import Sheets
from gaugebook.records.entries import Ticket
from gaugebook.records.settings import COPIES, LONGEST_LABEL
from gaugebook.templates.page import Cover
from gaugebook.templates.summary_v1 import TITLE
from gaugebook.values.errors import InputError, quoted
from gaugebook.values.progress import Progress, with_progress

_TIME = r"((?:19|2[01])\d\d-\d\d-\d\d) (\d\d:\d\d) UTC([-+]\d\d:\d\d)"
_COPY_LABEL = re.compile(_TIME + r"\s+(.{1,30}) copy\s")
_LONGEST_SIDE = 4000


def copy_labels(file: Sheets) -> tuple[str, ...]:
    """Each label counts once, so that a repeated page is one too many."""
    found = (_COPY_LABEL.search(file.text(index)) for index in range(file.count))
    return tuple(dict.fromkeys(match[4] for match in found if match))


def cover(file: Sheets, tickets: Sequence[Ticket]) -> Cover | None:
    """Several tickets always had a summary page, and were in the order of their numbers."""
    first = tickets[0].record
    heads = [file.text(index) for index in range(min(file.count, 3))]
    summaries = [text for text in heads if TITLE in text and f"No. {first.number}" not in text]
    if len(tickets) == 1 and not summaries:
        return None
    time = re.search(_TIME, summaries[0]) if summaries else None
    in_order = sorted(tickets, key=lambda each: (len(each.record.number), each.record.number))
    hashes = tuple(each.entry.hash for each in in_order if each.entry)
    at = "{}T{}:00{}".format(*time.groups()) if time else first.issued_at
    return Cover(template="1", at=at, version=first.version, tickets=hashes)


def stand_in_logo(file: Sheets, number: str) -> bytes:
    """A grey PNG in the shape of the logo on a ticket's page. Nothing else is taken from it."""
    for index in range(file.count):
        if number in file.text(index):
            with file.sheet(index) as sheet:
                if images := sheet.images():
                    return _grey_png(*images[0].pixels)
    return b""


def _grey_png(width: int, height: int) -> bytes:
    shrink = max(1, width / _LONGEST_SIDE, height / _LONGEST_SIDE)
    width, height = (max(1, round(side / shrink)) for side in (width, height))
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0),
        b"IDAT" + zlib.compress((b"\0" + b"\xe0" * width) * height),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )


SUMMARY = "The summary"
_VERSION = re.compile(r"[0-9]{1,4}(\.[0-9]{1,4}){1,3}(\.?(a|b|rc|dev|post)[0-9]{1,4})?")


class Carried(NamedTuple):
    """A ticket of the file. It has a logo only if one was found with the hash that it names."""

    ticket: Ticket
    copies: tuple[str, ...] | None

    @property
    def name(self) -> str:
        if self.ticket.entry is None:
            return "The draft"
        kind = "Report" if self.ticket.record.is_lab_report else "Ticket"
        return f"{kind} {quoted(self.ticket.record.number)}"

    @property
    def hash(self) -> str:
        return self.ticket.entry.hash if self.ticket.entry else ""

    @property
    def logo_known(self) -> bool:
        return bool(self.ticket.logo) or not self.ticket.record.letterhead.logo


class Layout:
    """`faults` are about the file as a whole."""

    def __init__(self, file: Sheets, carried: Sequence[Carried], cover: Cover | None) -> None:
        self.file, self.carried, self.cover = file, list(carried), cover
        self.faults: list[str] = []
        self._stand_ins: dict[str, bytes] = {}
        if cover is None and all(each.copies is None for each in carried):
            self._read_off_the_pages()
        if self.cover:
            self._order_by(self.cover)
        self._keep_copies_present()
        self._check_unhashed_words()

    def _keep_copies_present(self) -> None:
        """Each party is sent its own copy, taken from a file that had them all."""
        if any(len(each.copies or ()) > 1 for each in self.carried):
            present = set(copy_labels(self.file))
            for place, each in enumerate(self.carried):
                kept = tuple(x for x in each.copies or () if x in present or x not in COPIES)
                self.carried[place] = each._replace(copies=kept or each.copies)

    def _check_unhashed_words(self) -> None:
        """These are printed as the file gives them, so they must have no room for a message."""
        for each in self.carried:
            if any(len(x) > LONGEST_LABEL or len(x.splitlines()) > 1 for x in each.copies or ()):
                self.faults.append(f"{each.name}: a copy's label is none that Gaugebook writes.")
        if self.cover and not _VERSION.fullmatch(self.cover.version):
            self.faults.append(f"{SUMMARY}: {quoted(self.cover.version)} is no release's number.")

    def _read_off_the_pages(self) -> None:
        self.cover = cover(self.file, [each.ticket for each in self.carried])
        if self.cover is None:
            self.carried[0] = self.carried[0]._replace(copies=copy_labels(self.file))

    def _order_by(self, cover: Cover) -> None:
        places = {key: place for place, key in enumerate(cover.tickets)}
        self.carried.sort(key=lambda each: places.get(each.hash, len(places)))
        if absent := len(places.keys() - {each.hash for each in self.carried}):
            self.faults.append(f"{SUMMARY} counts tickets that the file lacks: {absent:,}.")

    def _drawable(self, each: Carried) -> Ticket:
        if each.logo_known:
            return each.ticket
        record = each.ticket.record
        if (key := record.letterhead.logo) not in self._stand_ins:
            self._stand_ins[key] = stand_in_logo(self.file, record.number)
        return replace(each.ticket, logo=self._stand_ins[key])

    def _documents(self) -> Iterator[Wanted]:
        if self.cover:
            for page in summary_pages(map(self._drawable, self.carried), self.cover):
                yield Wanted(SUMMARY, page, self.carried[0].logo_known)
        for each in self.carried:
            for page in ticket_pages(self._drawable(each), each.copies or ()):
                yield Wanted(each.name, page, each.logo_known)

    def match(self, progress: Progress) -> Matching:
        matching = Matching(self.file, progress)
        if self._is_as_written(progress):
            matching.agreed = {SUMMARY, *(each.name for each in self.carried)}
        else:
            matching.run(self._documents(), in_order=self.cover is not None)
        return matching

    def _is_as_written(self, progress: Progress) -> bool:
        """A file that is written anew byte for byte has the same pictures, and is quick to tell."""
        expected = _Expecting(self.file.data)
        documents = with_progress(self._documents(), self.file.count, progress)
        try:
            write_many((wanted.page for wanted in documents), expected)
        except (_Differs, InputError):
            return False
        return expected.tell() == len(self.file.data)


class _Differs(Exception):
    pass


class _Expecting(io.BytesIO):
    """A file that takes only the bytes that it already holds."""

    def write(self, data: Any, /) -> int:
        if self.read(len(data)) != data:
            raise _Differs
        return len(data)

    def writelines(self, lines: Any, /) -> None:
        self.write(b"".join(lines))
