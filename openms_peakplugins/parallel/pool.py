"""Worker processes that leave Ctrl-C to their parent, and end with it.

The executor is loky's: the standard one runs the user's script again in each worker, unless it has a `__main__` guard.
"""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any

from . import worker

# What starting raises where there are no semaphores, or in a daemon, as in Dask.
START_ERRORS = (OSError, RuntimeError, AssertionError)

_IDLE_SECONDS = 60


class Pool:
    def __init__(self, count: int) -> None:
        if getattr(sys, "frozen", False):
            raise RuntimeError("a frozen application would start itself again")
        from loky import ProcessPoolExecutor

        self._lifeline = multiprocessing.Pipe(duplex=False)
        self._executor = ProcessPoolExecutor(
            count, timeout=_IDLE_SECONDS, initializer=worker.prepare, initargs=self._lifeline[:1]
        )

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """This also starts the workers that are missing."""
        with _deaf_to_ctrl_c():
            return self._executor.submit(function, *arguments)

    def close(self, at_once: bool) -> None:
        if at_once:
            self._lifeline[1].close()
        self._executor.shutdown()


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
