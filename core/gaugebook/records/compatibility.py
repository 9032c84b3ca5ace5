"""Telling that stored data holds something which this release does not know."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from gaugebook.values.errors import GaugebookError, quoted

T = TypeVar("T")
_MOST_NAMED = 4


class NewerRecordError(GaugebookError):
    """A record is sound, but only a later release can work with it."""

    def __init__(self, subject: str, unknown: Iterable[str], verb: str = "recalculate") -> None:
        self.unknown = tuple(unknown)
        named = ", ".join(quoted(each) for each in self.unknown[:_MOST_NAMED])
        super().__init__(
            f"{subject} was made by a newer Gaugebook. This one does not know {named}, so it "
            f"cannot {verb} it: install the newer one."
        )


def unknown_keys(raw: Any, known: Any, path: str = "") -> Iterator[str]:
    """The keys of decoded JSON that have no field in the struct which was made from it."""
    if isinstance(known, Struct) and isinstance(raw, dict):
        fields = known.__struct_fields__
        for key, value in raw.items():
            if key not in fields:
                yield f"{path}{key}"
            elif isinstance(value, dict | list):
                yield from unknown_keys(value, getattr(known, key), f"{path}{key}.")
    elif isinstance(known, tuple | list) and known and isinstance(known[0], Struct):
        for pair in zip(raw, known, strict=True):
            yield from unknown_keys(*pair, path)


def convert_whole(raw: Any, kind: type[T], subject: str, verb: str = "recalculate") -> T:
    """Convert decoded JSON, and refuse it if any part would be dropped."""
    try:
        value = msgspec.convert(raw, kind, str_keys=True)
    except msgspec.ValidationError as error:
        raise NewerRecordError(subject, [place_of(error)], verb) from error
    if unknown := dict.fromkeys(unknown_keys(raw, value)):
        raise NewerRecordError(subject, unknown, verb)
    return value


def place_of(error: msgspec.ValidationError) -> str:
    """The field whose value was refused."""
    _, found, path = str(error).rpartition("`$.")
    return path.removesuffix("`") if found else "its layout"
