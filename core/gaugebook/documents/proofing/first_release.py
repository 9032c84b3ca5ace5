"""What release 1.0.0 printed and did not attach. It is read off the pages, and then drawn anew."""

import re
import struct
import zlib
from collections.abc import Sequence

from gaugebook.documents.proofing.sheets import Sheets
from gaugebook.documents.templates.one_summary import TITLE
from gaugebook.documents.templates.page import Cover
from gaugebook.records.entries import Ticket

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
