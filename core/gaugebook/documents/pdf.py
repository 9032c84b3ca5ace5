"""Pages to PDF/A-3b through Typst. Data goes in as JSON, never as markup."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache, lru_cache
from itertools import chain, islice
from threading import get_ident
from typing import BinaryIO

import msgspec
import typst

from gaugebook.documents.pages import Page, ticket_page
from gaugebook.records.entries import Ticket
from gaugebook.values.errors import FileError, InputError, quoted, refuse
from gaugebook_resources import ROOT

_TEMPLATES = ROOT / "templates"
_PAGES_AT_ONCE = 10
_PAGE_COUNT = re.compile(rb"/Type ?/Pages\s*/Count (\d+)")


@cache
def _fonts(system: bool) -> typst.Fonts:
    return typst.Fonts(system, include_embedded_fonts=False, font_paths=[ROOT / "fonts"])


@lru_cache(maxsize=8)
def _compiler(template: str, system_fonts: bool, thread: int) -> typst.Compiler:
    """One for each thread, since a compiler serves one job at a time."""
    return typst.Compiler(_TEMPLATES / template, root=_TEMPLATES, font_paths=_fonts(system_fonts))


def render(pages: Sequence[Page]) -> bytes:
    """One PDF of these pages. Most tickets fit their sheet, so measuring is the second resort."""
    if all(page.fit for page in pages):
        data = _compile(pages, quick=True)
        if (count := _PAGE_COUNT.search(data)) and int(count[1]) == len(pages):
            return data
    return _compile(pages, quick=False)


def _compile(pages: Sequence[Page], quick: bool) -> bytes:
    """System fonts are scanned only if the bundled one lacks a glyph."""
    inputs = {"pages": msgspec.json.encode(pages).decode(), "quick": "yes" if quick else "no"}
    when = datetime.fromisoformat(pages[0].at)
    for system_fonts in (False, True):
        try:
            data = _compiler("page.typ", system_fonts, get_ident()).compile(
                sys_inputs=inputs, pdf_standards="a-3b", timestamp=when, pdf_tags=False
            )
        except typst.TypstError as error:
            failure = error
        else:
            assert isinstance(data, bytes)
            return data
    for page in pages:
        check_printable(page.user_texts())
    raise FileError(f"The PDF cannot be drawn: {failure.message}.") from failure


def render_ticket(ticket: Ticket, copies: Sequence[str] = ()) -> bytes:
    """The ticket, once, or once for each copy label."""
    pages = [ticket_page(ticket, label) for label in copies or ("",)]
    for page in pages[1:]:
        page.attachment = ""
    return render(pages)


def write_many(pages: Iterable[Page], out: BinaryIO) -> None:
    """Any number of pages in one PDF. A long run is drawn in parts, to keep memory level."""
    stream = iter(pages)
    groups = iter(lambda: list(islice(stream, _PAGES_AT_ONCE)), [])
    first, second = next(groups), next(groups, None)
    if second is None:
        out.write(render(first))
        return
    from gaugebook.documents.joining import join

    join(map(render, chain([first, second], groups)), out)


def check_printable(texts: Iterable[tuple[str, str]]) -> None:
    """Refuse the first character that no font on this computer has, naming its field."""
    for label, text in texts:
        for char in () if text.isascii() else text:
            if not char.isascii() and not _printable(char):
                raise _unprintable(label, text, char)


@cache
def _printable(char: str) -> bool:
    for system_fonts in (False, True):
        try:
            _compiler("probe.typ", system_fonts, get_ident()).compile(
                sys_inputs={"text": f"a{char}"}, pdf_standards="a-3b", timestamp=0
            )
        except typst.TypstError:
            continue
        return True
    return False


def _unprintable(label: str, text: str, char: str) -> InputError:
    name = f"U+{ord(char):04X} {unicodedata.name(char, '')}".strip()
    where = label if len(text) > 2000 or text.startswith("{") else f"{label} {quoted(text)}"
    return refuse(
        label,
        f"{where} holds the character {quoted(char)} ({name}), which no font on this computer "
        "can print. Remove it, or install a font that has it.",
    )
