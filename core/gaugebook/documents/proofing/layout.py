"""Which pages a file's records call for, and whether it has those and no others."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from gaugebook.documents.pages import summary_pages, ticket_pages
from gaugebook.documents.pdf import write_many
from gaugebook.documents.proofing import first_release
from gaugebook.documents.proofing.matching import Matching, Wanted
from gaugebook.documents.proofing.sheets import Sheets
from gaugebook.documents.templates.page import Cover
from gaugebook.records.entries import Ticket
from gaugebook.records.settings import COPIES, LONGEST_LABEL
from gaugebook.values.errors import InputError, quoted
from gaugebook.values.progress import Progress, counted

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
        kind = "Report" if self.ticket.record.kind == "pycnometer" else "Ticket"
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
            present = set(first_release.copy_labels(self.file))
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
        self.cover = first_release.cover(self.file, [each.ticket for each in self.carried])
        if self.cover is None:
            self.carried[0] = self.carried[0]._replace(copies=first_release.copy_labels(self.file))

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
            self._stand_ins[key] = first_release.stand_in_logo(self.file, record.number)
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
        documents = counted(self._documents(), self.file.count, progress)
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
