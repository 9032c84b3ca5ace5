"""How a long job reports. The callback may raise `Cancelled` to stop it."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
Progress = Callable[[int, int], None]


def no_progress(done: int, total: int) -> None:
    """The callback for a caller that shows no progress."""


def with_progress(items: Iterable[T], total: int, progress: Progress) -> Iterator[T]:
    for done, item in enumerate(items):
        progress(done, total)
        yield item
    progress(total, total)
