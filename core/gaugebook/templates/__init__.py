"""The templates that a record may name. A released one never changes: add the next beside it.

A template is a module here, a .typ file in the resources, and a line in `TICKETS` or `SUMMARIES`.
Its module holds every word and number format of its own, and draws from stored values alone.
"""

from collections.abc import Callable, Iterable

from gaugebook.records.entries import Ticket
from gaugebook.templates import lab_report_v2, summary_v1, summary_v2, ticket_v1, ticket_v2
from gaugebook.templates.page import Cover, Page

# Each takes a ticket or report, and the label of the copy.
TICKETS: dict[str, Callable[[Ticket, str], Page]] = {
    "1": ticket_v1.ticket_page,
    "2": ticket_v2.ticket_page,
    "lab-2": lab_report_v2.ticket_page,
}
# Each takes the tickets in the order of their pages, and may pass over them only once.
SUMMARIES: dict[str, Callable[[Cover, Iterable[Ticket]], list[Page]]] = {
    "1": summary_v1.summary_pages,
    "2": summary_v2.summary_pages,
}
PRESENT_SUMMARY = "2"
