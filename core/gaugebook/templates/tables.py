"""The page of totals and lists. Template 2 of summaries is drawn on it, so it may not change."""

from typing import Any, ClassVar

from msgspec.structs import asdict

from gaugebook.records.record import Letterhead
from gaugebook.templates.ticket_v1 import TicketPageV1, plain_page


class TablesPage(TicketPageV1, kw_only=True):
    source: ClassVar[str] = "tables.typ"


def tables_page(
    printed: dict[str, Any], letterhead: Letterhead, logo: bytes, at: str, version: str
) -> TablesPage:
    return TablesPage(**asdict(plain_page(printed, letterhead, logo, at, version)))
