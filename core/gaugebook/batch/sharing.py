"""Sharing a long batch's rows among the computer's cores."""

import os
import sys
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")
_FEWEST_EACH, _MOST_CORES = 2000, 4


def shared_map(work: Callable[[int], T], numbers: Sequence[int], kind: Any) -> list[T]:
    """`work`, whose results are of type `kind`, on each number in order.

    It must change nothing, and use no database. It is shared only on Linux, where a fork costs
    nothing. Elsewhere a new process would have to read the file anew.
    """
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    if (count := min(cores, _MOST_CORES, len(numbers) // _FEWEST_EACH)) < 2:
        return list(map(work, numbers))
    edges = [len(numbers) * i // count for i in range(count + 1)]
    own, *others = (numbers[start:end] for start, end in pairwise(edges))
    helpers = [_fork(work, part) for part in others]
    results = list(map(work, own))
    for part, (process, pipe) in zip(others, helpers, strict=True):
        with open(pipe, "rb") as answer:
            data = answer.read()
        if os.waitpid(process, 0)[1]:  # The helper failed, so its share is done here.
            results += map(work, part)
        else:
            results += msgspec.msgpack.decode(data, type=list[kind])
    return results


def _fork(work: Callable[[int], object], part: Sequence[int]) -> tuple[int, int]:
    """A helper's process and the pipe that it answers on."""
    ours, theirs = os.pipe()
    if process := os.fork():
        os.close(theirs)
        return process, ours
    try:
        os.close(ours)
        with open(theirs, "wb") as answer:
            answer.write(msgspec.msgpack.encode(list(map(work, part))))
        os._exit(0)
    finally:
        os._exit(1)
