"""Work spread over an executor, with the results in the order of the input."""

import numbers
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from typing import Any, TypeVar

from ..errors import ParameterError

Output = TypeVar("Output")

MOST_THREADS = 1024
# So many tasks wait for each thread or process, which then need not wait for a slow neighbour.
TASKS_PER_WORKER = 4


class Executor:
    """Where calls run. This one runs each in the calling thread, when its result is asked for."""

    @property
    def capacity(self) -> int:
        """How many calls it should be given before the first result is asked for."""
        return 1

    def submit(self, function: Callable[..., Output], *arguments: Any) -> Callable[[], Output]:
        """Begin a call. What is returned waits for it, and gives its result or raises its exception."""
        return partial(function, *arguments)

    def close(self) -> None:
        """Give up the calls that have not ended."""


class Threads(Executor):
    def __init__(self, count: int) -> None:
        self._count, self._pool = count, ThreadPoolExecutor(count)

    @property
    def capacity(self) -> int:
        return TASKS_PER_WORKER * self._count

    def submit(self, function: Callable[..., Output], *arguments: Any) -> Callable[[], Output]:
        return self._pool.submit(function, *arguments).result

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def map_in_order(
    function: Callable[..., Output], arguments: Iterable[tuple[Any, ...]], executor: Executor | int
) -> Generator[Output, None, None]:
    """As `itertools.starmap`, on an executor or on so many threads. The executor is closed with the generator.

    The calling thread draws the arguments, only a few ahead of the results, so memory stays constant.
    """
    if not isinstance(executor, Executor):
        threads = thread_count(executor)
        executor = Threads(threads) if threads > 1 else Executor()
    pending: deque[Callable[[], Output]] = deque()
    with closing(executor):
        for each in arguments:
            pending.append(executor.submit(function, *each))
            while len(pending) >= executor.capacity:
                yield pending.popleft()()
        while pending:
            yield pending.popleft()()


def thread_count(threads: int) -> int:
    """0 means every core that this process may use, which under a job scheduler is fewer than the machine has."""
    if not isinstance(threads, numbers.Integral) or not 0 <= threads <= MOST_THREADS:
        raise ParameterError(f"parameter 'threads' must be an integer from 0 to {MOST_THREADS}, not {threads!r}")
    if threads:
        return threads
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
