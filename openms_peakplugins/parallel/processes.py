"""Worker processes on this machine, for work that holds the GIL. They leave Ctrl-C to their parent, and end with it.

The pool is loky's: the standard one runs the user's script again in each worker, unless it has a `__main__` guard.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from time import perf_counter
from typing import Any

from .ordered import TASKS_PER_WORKER, Executor, Output, thread_count
from .relay import Relay, with_warnings

_log = logging.getLogger(__name__)

# Workers need about 1.5 s for their imports, which two of them win back on twice as much work.
_WORTH_STARTING_SECONDS = 3.0
# What starting raises where there are no semaphores, in a daemon as in Dask, and once a worker has died.
_START_ERRORS = (OSError, RuntimeError, AssertionError)


class Processes(Executor):
    """If the workers cannot start, or one dies, the calling thread does the work.

    Args:
        count: of workers; no more start than there are cores.
        tasks: how many calls will come. They run in the calling thread until the rest promises to take long.
            With None, the workers start at once.
    """

    def __init__(self, count: int, tasks: int | None = None) -> None:
        self._count, self._tasks = min(count, thread_count(0)), tasks
        self._done, self._seconds = 0, 0.0
        self._may_start = self._count > 1 and not getattr(sys, "frozen", False)  # which would start itself again
        self._pool: Any = None
        self._relay = Relay()

    @property
    def capacity(self) -> int:
        return 1 if self._pool is None else TASKS_PER_WORKER * self._count

    def submit(self, function: Callable[..., Output], *arguments: Any) -> Callable[[], Output]:
        here = partial(self._timed, function, *arguments)
        try:
            if self._may_start and self._is_worth_starting():
                self._start()
            if self._pool is None:
                return here
            with _deaf_to_ctrl_c():  # submitting starts the workers
                return partial(self._result, self._pool.submit(with_warnings, function, *arguments), here)
        except _START_ERRORS as error:
            _log.debug("No worker process takes the task, so this one does: %s", error)
            return here

    def close(self) -> None:
        if self._pool is not None:
            self._lifeline[1].close()
            self._pool.shutdown()

    def _timed(self, function: Callable[..., Output], *arguments: Any) -> Output:
        start = perf_counter()
        result = function(*arguments)
        if self._done:  # the first call also loads or compiles kernels
            self._seconds += perf_counter() - start
        self._done += 1
        return result

    def _is_worth_starting(self) -> bool:
        if self._tasks is None:
            return True
        seconds_per_task = self._seconds / max(self._done - 1, 1)
        return seconds_per_task * (self._tasks - self._done) > _WORTH_STARTING_SECONDS

    def _start(self) -> None:
        from loky import ProcessPoolExecutor

        self._may_start, self._lifeline = False, multiprocessing.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(self._count, initializer=_prepare_worker, initargs=self._lifeline[:1])

    def _result(self, future: Future[tuple[Output, list[str]]], here: Callable[[], Output]) -> Output:
        if isinstance(error := future.exception(), BrokenExecutor):
            _log.debug("A worker process has died, so this one does its task: %s", error)
            return here()
        return self._relay(*future.result())


def _prepare_worker(lifeline: Connection) -> None:
    """`lifeline` is a pipe whose other end closes when the parent is done with its workers, or is killed."""

    def end_with_parent() -> None:
        wait([lifeline])
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=end_with_parent, daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process that this thread starts would otherwise print a traceback if Ctrl-C came during its imports."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # first, since starting it lets the signal through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
