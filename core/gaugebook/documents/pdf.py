"""Pages to PDF/A-3b through Typst. Data goes in as JSON, never as markup."""

import io
import re
import unicodedata
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from datetime import datetime
from functools import cache, lru_cache
from itertools import chain, groupby
from threading import get_ident
from typing import BinaryIO

import msgspec
import typst
from msgspec.structs import replace

from gaugebook.documents.attachments import LOGO_NAME
from gaugebook.documents.pages import ticket_pages
from gaugebook.records.entries import Ticket
from gaugebook.templates.page import Page
from gaugebook.values.errors import FileError, InputError, input_error, quoted
from gaugebook_resources import ROOT

_TEMPLATES = ROOT / "templates"
# Typst keeps the work of its last ten jobs, and a list takes several times a ticket's memory.
_PAGES_AT_ONCE, _LISTS_AT_ONCE = 10, 2
_PAGE_COUNT = re.compile(rb"/Type ?/Pages\s*/Count (\d+)")


@cache
def _fonts(system: bool) -> typst.Fonts:
    return typst.Fonts(system, include_embedded_fonts=False, font_paths=[ROOT / "fonts"])


@lru_cache(maxsize=8)
def _compiler(template: str, system_fonts: bool, thread: int) -> typst.Compiler:
    """One for each thread, since a compiler serves one job at a time."""
    return typst.Compiler(_TEMPLATES / template, root=_TEMPLATES, font_paths=_fonts(system_fonts))


def render(pages: Sequence[Page]) -> bytes:
    """One PDF of these pages."""
    out = io.BytesIO()
    write_many(pages, out)
    return out.getvalue()


def render_ticket(ticket: Ticket, copies: Sequence[str] = ()) -> bytes:
    """The ticket, once, or once for each copy label."""
    return render(ticket_pages(ticket, copies))


def write_many(pages: Iterable[Page], out: BinaryIO) -> None:
    """Any number of pages in one PDF. A long or mixed run is drawn in parts, and joined."""
    parts = in_parts(_with_each_logo_once(pages))
    first, second = next(parts), next(parts, None)
    if second is None:
        out.write(draw(first))
        return
    from gaugebook.documents.pdf_merge import join

    with closing(_drawn(first, chain([second], parts))) as drawn:
        join(drawn, out)


def _drawn(first: list[Page], rest: Iterable[list[Page]]) -> Generator[bytes]:
    """Typst draws each part on another thread, while this one joins the last and fills the next."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        drawing = pool.submit(draw, first)
        for part in rest:
            before, drawing = drawing, pool.submit(draw, part)
            yield before.result()
        yield drawing.result()


def _with_each_logo_once(pages: Iterable[Page]) -> Iterator[Page]:
    logos: set[str] = set()
    for page in pages:
        files = {name: text for name, text in page.attachments.items() if name not in logos}
        logos.update(name for name in files if name.startswith(LOGO_NAME))
        yield replace(page, attachments=files)


def in_parts(pages: Iterable[Page]) -> Iterator[list[Page]]:
    """Runs of one template, short enough to keep memory level."""
    for _, run in groupby(pages, lambda page: page.source):
        part: list[Page] = []
        for page in run:
            part.append(page)
            if len(part) == _PAGES_AT_ONCE or sum(not each.fit for each in part) == _LISTS_AT_ONCE:
                yield part
                part = []
        if part:
            yield part


def draw(pages: Sequence[Page], measured: bool = False, proof: bool = False) -> bytes:
    """Pages of one template. Most tickets fit their sheet, so measuring is the second resort.

    A `proof` is only for comparing, and shows a dot for a character that no font here has.
    """
    if not measured and all(page.fit for page in pages):
        data = _compile(pages, True, proof)
        if (count := _PAGE_COUNT.search(data)) and int(count[1]) == len(pages):
            return data
    return _compile(pages, False, proof)


def _compile(pages: Sequence[Page], quick: bool, proof: bool) -> bytes:
    """System fonts are scanned only if the bundled one lacks a glyph, which PDF/A refuses."""
    inputs = {name: svg for page in pages for name, svg in page.pictures.items()}
    inputs["pages"] = msgspec.json.encode([replace(page, pictures={}) for page in pages]).decode()
    inputs["quick"] = "yes" if quick else "no"
    when = datetime.fromisoformat(pages[0].at)
    for system_fonts in (False, True):
        if system_fonts and proof:
            absent = {c for c in set(inputs["pages"]) if not c.isascii() and not _printable(c)}
            inputs["pages"] = inputs["pages"].translate(dict.fromkeys(map(ord, absent), "·"))
        try:
            data = _compiler(pages[0].source, system_fonts, get_ident()).compile(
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


def needs_system_fonts(page: Page) -> bool:
    letters = {char for _, text in page.user_texts() for char in text if not char.isascii()}
    return not all(_has_glyph(char, False) for char in letters)


def check_printable(texts: Iterable[tuple[str, str]]) -> None:
    """Refuse the first character that no font on this computer has, naming its field."""
    for label, text in texts:
        for char in () if text.isascii() else text:
            if not char.isascii() and not _printable(char):
                raise _unprintable(label, text, char)


def _printable(char: str) -> bool:
    return _has_glyph(char, False) or _has_glyph(char, True)


@cache
def _has_glyph(char: str, system_fonts: bool) -> bool:
    try:
        _compiler("probe.typ", system_fonts, get_ident()).compile(
            sys_inputs={"text": f"a{char}"}, pdf_standards="a-3b", timestamp=0
        )
    except typst.TypstError:
        return False
    return True


def _unprintable(label: str, text: str, char: str) -> InputError:
    name = f"U+{ord(char):04X} {unicodedata.name(char, '')}".strip()
    where = label if len(text) > 2000 or text.startswith("{") else f"{label} {quoted(text)}"
    return input_error(
        label,
        f"{where} holds the character {quoted(char)} ({name}), which no font on this computer "
        "can print. Remove it, or install a font that has it.",
    )
