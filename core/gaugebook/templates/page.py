"""What every template gives the typesetter."""

from typing import ClassVar

from msgspec import Struct


class Page(Struct, kw_only=True):
    """One document, which `fit` asks to have on a single sheet if it can.

    A template's subclass adds the values that its .typ file, named by `source`, lays out. That
    file reads the inputs `pages` and `quick`, and calls `attach` for each page. Each of `pictures`
    is an SVG that becomes an input of its own, so that Typst handles it once for all the pages.
    """

    source: ClassVar[str]

    at: str
    fit: bool = False
    attachments: dict[str, str] = {}
    pictures: dict[str, str] = {}

    def user_texts(self) -> list[tuple[str, str]]:
        """Each piece of a user's own text, with the name of its field."""
        raise NotImplementedError


class Cover(Struct, frozen=True, kw_only=True):
    """All that a summary page shows besides its tickets, which it names by their hashes."""

    template: str
    at: str
    version: str
    tickets: tuple[str, ...] = ()
