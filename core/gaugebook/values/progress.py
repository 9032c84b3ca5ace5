"""Progress callbacks for long jobs. A callback may raise `CancelledError` to stop its job."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
# It is called with the number of items done and the total.
Progress = Callable[[int, int], None]


def no_progress(done: int, total: int) -> None:
    """Do nothing. This is the callback for a caller that shows no progress."""


def with_progress(items: Iterable[T], total: int, progress: Progress) -> Iterator[T]:
    """Yield the items, reporting progress before each one and after the last."""
    for done, item in enumerate(items):
        progress(done, total)
        yield item
    progress(total, total)
