"""The loads in progress, each as the entries of its form."""

from collections.abc import Mapping, Sequence

from gaugebook.jobs.car_strings import STRING
from gaugebook.jobs.job import REPLACES, FormValues
from gaugebook.jobs.load import LoadJob
from gaugebook.products.registry import standard_of
from gaugebook.values.dates import now


def is_blank(entries: Mapping[str, str]) -> bool:
    return not LoadJob.holds_readings(entries)


def tidied(sheets: Sequence[FormValues], current: int) -> tuple[list[FormValues], int]:
    """Without the other blank forms, but for one that is all that is left of a string."""
    running = {
        each.get(STRING) for i, each in enumerate(sheets) if i == current or not is_blank(each)
    }
    kept = []
    for index, each in enumerate(sheets):
        if index == current or not is_blank(each) or each.get(STRING) not in {None, *running}:
            kept.append(index)
            running.add(each.get(STRING))
    return [sheets[index] for index in kept], kept.index(current)


def cars_of(sheets: Sequence[FormValues], but: int) -> list[str]:
    """The car of each form, or a blank for the one at `but` and for a correction."""
    return [
        "" if index == but or REPLACES in each else each.get("car", "")
        for index, each in enumerate(sheets)
    ]


def awaited(sheets: Sequence[FormValues], but: int) -> list[str]:
    """The cars of the other forms that have an opening reading and no closing one."""
    return [
        each["car"]
        for index, each in enumerate(sheets)
        if index != but and each.get("car")
        if each.get("opening_gauge") or each.get("opening_volume")
        if not (each.get("gauge") or each.get("volume"))
    ]


def describe(entries: Mapping[str, str]) -> str:
    """
    >>> describe({"car": "DEMX 7", "product": "toluene", "opening_gauged_at": "2025-11-12 07:05"})
    'DEMX 7  ·  Toluene  ·  opened 2025-11-12 07:05'
    """
    if is_blank(entries):
        return "Next load of a string" if entries.get(STRING) else "New load"
    product = entries.get("product", "")
    parts = [
        entries.get("car", "").strip() or "No name yet",
        standard_of(product).products.get(product, product),
        entries.get("grade", "").strip(),
    ]
    if number := entries.get(REPLACES):
        parts.append(f"correcting {number}")
    for word, name in (("opened", "opening_gauged_at"), ("gauged", "gauged_at")):
        if time := entries.get(name):
            parts.append(f"{word} {time.removeprefix(now()[:10]).strip()}")
    return "  ·  ".join(filter(None, parts))
