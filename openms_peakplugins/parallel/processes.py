"""Worker processes, for methods whose NumPy steps keep threads waiting for the GIL.

A worker takes a second to start, so a run begins on threads alone, which hand their calls over once it has proved long.
"""

import logging
import os
import threading
import time
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from numpy.typing import ArrayLike

from ..methods import registry
from ..methods.method import Method
from . import worker
from .pool import START_ERRORS, Pool

_log = logging.getLogger(__name__)

# Workers start after this many seconds of work on threads. One call counts little, since it may be compiling.
_PATIENCE_SECONDS, _MOST_SECONDS_PER_CALL = 2.0, 0.25

_thread = threading.local()


def allow_workers(count: int) -> None:
    """For the calling thread, which is of one of our pools. Other people's threads start no processes."""
    _thread.workers = count if count > 1 else 0


class Workers:
    """Decides for each call where it runs. The result is the same either way."""

    def __init__(self, patience: float = _PATIENCE_SECONDS) -> None:
        self._patience, self._lock = patience, threading.Lock()
        self._pool: Pool | None = None
        self._first_calls: list[Future[Any]] = []  # one for each worker, so that it loads its kernels
        self._can_start = True
        self._owner = os.getpid()  # a forked child has the executor, but not the threads that serve it

    def run(self, name: str, method: Method, mz: ArrayLike, intensity: ArrayLike, settings: Any, *learned: Any) -> Any:
        """As `worker.run_without_curves`. A user's own method always runs here, since a worker cannot import it."""
        may_hand_over = getattr(_thread, "workers", 0) and os.getpid() == self._owner
        if not may_hand_over or getattr(method, "is_compiled", False) or not registry.is_built_in(name, method):
            return worker.run_without_curves(method, mz, intensity, settings, *learned)
        request = (name, settings.to_values(), mz, intensity, *learned)
        try:
            if (future := self._submit(request)) is not None:
                return future.result()
        except (BrokenExecutor, OSError) as error:
            _log.debug("A worker process has failed, so threads do the rest: %s", error)
            self.stop()
        start = time.perf_counter()
        result = worker.run_without_curves(method, mz, intensity, settings, *learned)
        self._start_if_due(min(time.perf_counter() - start, _MOST_SECONDS_PER_CALL), request)
        return result

    def _submit(self, request: tuple[Any, ...]) -> Future[Any] | None:
        with self._lock:
            are_ready = len(self._first_calls) >= _thread.workers and all(call.done() for call in self._first_calls)
            if self._pool is None or not are_ready:
                return None
            return self._pool.submit(worker.run_by_name, *request)

    def _start_if_due(self, seconds: float, request: tuple[Any, ...]) -> None:
        with self._lock:
            self._patience -= seconds
            if self._patience > 0 or not self._can_start or len(self._first_calls) >= _thread.workers:
                return
            try:
                self._start(_thread.workers, request)
            except START_ERRORS as error:
                _log.debug("No worker process can start, so threads do the work: %s", error)
                self._can_start = False

    def _start(self, count: int, request: tuple[Any, ...]) -> None:
        if self._pool is not None:  # an earlier run had fewer threads
            self._pool.close(at_once=False)
        self._first_calls = []
        self._pool = Pool(count)
        self._first_calls = [self._pool.submit(worker.run_by_name, *request) for _ in range(count)]

    def stop(self) -> None:
        """End the workers now, and start no more."""
        with self._lock:
            pool, self._pool, self._first_calls, self._can_start = self._pool, None, [], False
        if pool is not None:
            pool.close(at_once=True)


WORKERS = Workers()
