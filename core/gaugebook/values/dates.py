"""Dates as people write them, and the time stamps that records carry."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal

DayOrder = Literal["dmy", "mdy"]

MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_CLOCK = re.compile(
    r"(?:[ ,@-]+|(?<=\d)[T_:]| (?:at|um) )"
    r"(?:\d{1,2}[:.h]\d\d(?:[:.]\d\d(?:[.,:]\d+)?)?|(?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d)?"
    r"|\d{1,2}(?= *[ap]\.? ?m))"
    r" *(?:[ap]\.? ?m\.?|h|hrs?|uhr)? *(?:z|[a-z]{1,4}t|utc|me[sz]z?)? *(?:[-+]\d\d?(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_STAMP = re.compile(r"((?:19|20)\d{6})(?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d)?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_PARTS = re.compile(r"(\d{1,4}|[a-z]+)[-/., ]+(\d{1,2}|[a-z]+)[-/., ]+(\d{1,4})\.?")
_PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)|(\d{1,2})([a-z]{3})(\d{2,4})")


class DateError(ValueError):
    """Unreadable text. The message completes a sentence that starts with the field and value."""


class AmbiguousDateError(DateError):
    """Text such as 03/04/2026, with no day order to go by."""


def now() -> str:
    """Local time with its UTC offset. It needs no time zone database, which Windows lacks."""
    return _stamp(datetime.now().replace(microsecond=0))


@lru_cache(maxsize=1)
def _stamp(second: datetime) -> str:
    """A batch asks thousands of times a second."""
    return second.astimezone().isoformat()


def format_time(stamp: str) -> str:
    """
    >>> format_time("2026-11-12T09:30:05-06:00")
    '2026-11-12 09:30 UTC-06:00'
    """
    return f"{stamp[:10]} {stamp[11:16]} UTC{stamp[19:]}"


def periods(today: date) -> dict[str, tuple[date, date]]:
    """The usual spans of days to report on.

    >>> periods(date(2026, 3, 9))["Last month"]
    (datetime.date(2026, 2, 1), datetime.date(2026, 2, 28))
    """
    month_ago = today.replace(day=1) - timedelta(1)
    return {
        "Today": (today, today),
        "Last 7 days": (today - timedelta(6), today),
        "This month": (today.replace(day=1), today),
        "Last month": (month_ago.replace(day=1), month_ago),
        "This year": (today.replace(month=1, day=1), today),
    }


def possible_dates(text: str) -> dict[str, date]:
    """Each valid reading of the text, under "dmy" or "mdy", or under "" if no order matters."""
    text = _ORDINAL.sub("", _WEEKDAY.sub("", text.strip()[:60].lower()))
    if stamp := _STAMP.fullmatch(text):
        return _possible_days(stamp[1])
    if found := _possible_days(text):  # In "12 Nov 2026", the year could pass for a time.
        return found
    cuts = (at for at in range(6, len(text)) if _CLOCK.match(text, at))
    return next((found for at in cuts if (found := _possible_days(text[:at]))), {})


def _possible_days(text: str) -> dict[str, date]:
    match = _PARTS.fullmatch(text) or _PACKED.fullmatch(text)
    if not match:
        return {}
    first, second, third = (part for part in match.groups() if part)
    if len(first) == 4 and first.isdigit():
        tries = {"": (first, second, third)}
    elif second.isalpha():
        tries = {"": (third, second, first)}
    elif first.isalpha():
        tries = {"": (third, first, second)}
    else:
        tries = {"dmy": (third, second, first), "mdy": (third, first, second)}
    return {order: day for order, parts in tries.items() if (day := _date(*parts))}


def parse_date(text: str, order: DayOrder | None = None) -> date:
    """
    >>> parse_date("12 Nov 2026"), parse_date("03/04/2026", "mdy")
    (datetime.date(2026, 11, 12), datetime.date(2026, 3, 4))
    """
    readings = possible_dates(text)
    if not readings:
        raise DateError("is not a date from 1900 to 2199: write it like 2026-11-12")
    if order and "" not in readings:
        if order not in readings:
            raise DateError(f"is not a date with the {'day' if order == 'dmy' else 'month'} first")
        return readings[order]
    days = sorted(set(readings.values()))
    if len(days) > 1:
        raise AmbiguousDateError(f"could be {days[0]} or {days[1]}")
    return days[0]


def _date(year: str, month: str, day: str) -> date | None:
    if month.isalpha():
        names = [str(i) for i, name in enumerate(MONTHS, 1) if name.startswith(month)]
        month = names[0] if names and len(month) >= 3 else "0"
    try:
        found = date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    except ValueError:
        return None
    return found if 1900 <= found.year < 2200 else None
