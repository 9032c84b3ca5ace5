"""The example test, which can be tried and previewed but never enters the ledger."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache

from gaugebook.importing.worksheet import read_worksheet_file
from gaugebook.lab.worksheet import Weighing
from gaugebook_resources import ROOT

_MARKER, _SAMPLE = "example", "Example, tank 12"
NOTICE = "These are the example's made-up weighings, which cannot be issued."


@cache
def example() -> Mapping[str, str]:
    texts = read_worksheet_file(ROOT / "examples" / "toluene.toml")
    return texts | {"liquid": "Toluene", "sample": _SAMPLE, _MARKER: "yes"}


def holds_example(entries: Mapping[str, str], weighings: Iterable[Weighing]) -> bool:
    """Whether a form that began as the example still has one of its filled weights."""
    if _MARKER not in entries and entries.get("sample") != _SAMPLE:
        return False
    filled = {Decimal(text) for name, text in example().items() if name.endswith(".filled")}
    return any(weighing.filled in filled for weighing in weighings)
