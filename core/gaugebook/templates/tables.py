"""The page for totals and lists. Summary template 2 is drawn on it, so it may not change."""

from typing import Any, ClassVar

from msgspec.structs import asdict

from gaugebook.records.record import Letterhead
from gaugebook.templates.ticket_v1 import TicketPageV1, letterhead_page


class TablesPage(TicketPageV1, kw_only=True):
    """The values that tables.typ reads."""

    source: ClassVar[str] = "tables.typ"


def tables_page(
    formatted: dict[str, Any], letterhead: Letterhead, logo: bytes, at: str, version: str
) -> TablesPage:
    """Build a page of tables from a statement whose numbers are already formatted."""
    return TablesPage(**asdict(letterhead_page(formatted, letterhead, logo, at, version)))
