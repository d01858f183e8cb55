"""Processes that share a list of tasks with the one that started them, for work that holds the GIL throughout."""

import logging
import pickle
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

from . import worker
from .pool import START_ERRORS, Pool

_log = logging.getLogger(__name__)

Task = TypeVar("Task")
Output = TypeVar("Output")

# For each helper: the tasks that it has in hand, so that it does not wait while this process works on one of its own;
# and the results that may wait for an earlier one.
_IN_HAND, _WAITING = 3, 16


class Helpers:
    """They start at once and import `modules`, to be ready soon after the work is. If they fail, nothing is lost.

    Work and results travel in files: a pipe holds little, and each refill would wait for the GIL.
    """

    def __init__(self, count: int, modules: Sequence[str]) -> None:
        self._count, self._modules, self._cleanup = count, modules, ExitStack()
        self._imports: list[Future[None]] = []

    def __enter__(self) -> Self:
        try:
            self._folder = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
            self._pool = Pool(self._count)
            self._cleanup.callback(self._pool.close, at_once=True)
            self._imports = [self._pool.submit(worker.load, self._modules) for _ in range(self._count)]
        except START_ERRORS as error:
            self._do_without(error)
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def map_in_order(
        self, here: Callable[[Task], Output], there: Callable[[Task], Output], tasks: Iterable[Task]
    ) -> Iterator[Output]:
        """`here` of each task, for which a helper may give `there` of it.

        This process takes a task whenever the helpers are busy or still starting, and again if it fails with them.
        """
        self._send(there)
        pending: deque[tuple[Future[Any], Callable[[], Output]]] = deque()
        for number, task in enumerate(tasks):
            while pending and (pending[0][0].done() or len(pending) > _WAITING * self._count):
                yield pending.popleft()[1]()
            in_hand, ready = sum(not each.done() for each, _ in pending), sum(each.done() for each in self._imports)
            if in_hand < _IN_HAND * ready and (future := self._submit(number, task)):
                pending.append((future, partial(self._fetch, future, number, partial(here, task))))
            else:
                own = _attempted(here, task)
                pending.append((own, own.result))
        while pending:
            yield pending.popleft()[1]()

    def _send(self, function: Callable[..., Any]) -> None:
        import cloudpickle

        try:
            if self._imports:
                (self._folder / worker.FUNCTION_FILE).write_bytes(cloudpickle.dumps(function))
        except OSError as error:
            self._do_without(error)

    def _submit(self, number: int, task: Any) -> Future[None] | None:
        try:
            return self._pool.submit(worker.run_into_file, self._folder / str(number), task)
        except START_ERRORS as error:  # a broken executor is among them
            self._do_without(error)
            return None

    def _fetch(self, future: Future[None], number: int, again: Callable[[], Output]) -> Output:
        if (error := future.exception()) is not None:
            _log.debug("A helper process has failed, so its task is done again: %r", error)
            return again()
        path = self._folder / str(number)
        result: Output = pickle.loads(path.read_bytes())
        path.unlink()
        return result

    def _do_without(self, error: Exception) -> None:
        _log.debug("No helper process takes any more tasks: %s", error)
        self._imports = []


def _attempted(function: Callable[[Task], Output], task: Task) -> Future[Output]:
    """A fault waits for its turn, since an earlier task may have one too."""
    future: Future[Output] = Future()
    try:
        future.set_result(function(task))
    except Exception as error:
        future.set_exception(error)
    return future
