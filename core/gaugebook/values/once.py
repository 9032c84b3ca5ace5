"""A property that is worked out on first use."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class once(Generic[T]):
    """As `functools.cached_property`, which before Python 3.12 takes a lock at every first use.

    >>> class Job:
    ...     @once
    ...     def doubts(self): return []
    >>> job = Job()
    >>> job.doubts is job.doubts
    True
    """

    def __init__(self, work_out: Callable[[Any], T]) -> None:
        self._work_out, self._name = work_out, work_out.__name__

    def __get__(self, owner: object, kind: type | None = None) -> T:
        setattr(owner, self._name, value := self._work_out(owner))
        return value
