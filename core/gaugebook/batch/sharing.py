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
    import multiprocessing

    def send(part: Sequence[int], pipe: Any) -> None:
        pipe.send_bytes(msgspec.msgpack.encode(list(map(work, part))))

    edges = [len(numbers) * i // count for i in range(count + 1)]
    own, *others = (numbers[start:end] for start, end in pairwise(edges))
    forks, pipes = multiprocessing.get_context("fork"), []
    for part in others:
        ours, theirs = forks.Pipe(duplex=False)
        forks.Process(target=send, args=(part, theirs), daemon=True).start()
        theirs.close()
        pipes.append(ours)
    results = list(map(work, own))
    for part, pipe in zip(others, pipes, strict=True):
        try:
            results += msgspec.msgpack.decode(pipe.recv_bytes(), type=list[kind])
        except (EOFError, OSError):  # The helper died, so its share is done here.
            results += map(work, part)
    return results
