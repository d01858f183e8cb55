"""The workers of a dask.distributed scheduler. They read from shared storage, and only plain values travel."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from ..errors import ParameterError, PeakPluginsError
from ..version import __version__
from .ordered import TASKS_PER_WORKER, Executor, Output
from .relay import Relay, with_warnings

if TYPE_CHECKING:
    from distributed import Client

_log = logging.getLogger(__name__)

_CONNECT_SECONDS = 20
_SECONDS_BETWEEN_LOOKS = 2.0
# An adaptive cluster grows only if tasks are waiting.
_LEAST_CAPACITY = 16

# pyOpenMS's parsers and the warning filters belong to the process. A task has them alone, and all the worker's threads.
_one_task_at_a_time = threading.Lock()


class ClusterError(PeakPluginsError, ConnectionError):
    exit_code = 9  # "external program failed"


@contextmanager
def connect(address: str) -> Iterator["Client"]:
    try:
        from distributed import Client
    except ImportError:
        raise ParameterError("-scheduler needs Dask: pip install 'openms-peakplugins[cluster]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise ClusterError(f"{address}: no Dask scheduler answered within {_CONNECT_SECONDS} s") from None
    except (ValueError, TypeError) as error:
        raise ParameterError(f"{address}: is not the address of a Dask scheduler: {error}") from None
    with client:
        yield client


class Cluster(Executor):
    """Dask itself repeats the tasks of a lost worker.

    Args:
        if_lost: gives the result of a task that kills every worker it meets, from the error and the task's arguments.
            Without it, the error is raised.
    """

    def __init__(self, client: "Client", if_lost: Callable[..., Any] | None = None) -> None:
        self._client, self._if_lost, self._relay = client, if_lost, Relay()
        self._unfinished: set[Any] = set()

    @property
    def capacity(self) -> int:
        return max(TASKS_PER_WORKER * len(self._client.nthreads()), _LEAST_CAPACITY)

    def submit(self, function: Callable[..., Output], *arguments: Any) -> Callable[[], Output]:
        future = self._client.submit(_Task(__version__, function, arguments), pure=False)
        self._unfinished.add(future)
        return partial(self._result, future, arguments)

    def close(self) -> None:
        if self._unfinished:
            self._client.cancel(list(self._unfinished))

    def _result(self, future: Any, arguments: tuple[Any, ...]) -> Any:
        from distributed import KilledWorker

        try:
            return self._relay(*self._awaited(future))
        except KilledWorker:
            error = ClusterError("every worker that took this work died, perhaps for lack of memory")
            if self._if_lost is None:
                raise error from None
            return self._if_lost(error, *arguments)
        finally:
            if future.done():
                self._unfinished.remove(future)

    def _awaited(self, future: Any) -> Any:
        """Workers may take hours to leave a queue, so their lack is said, and is no error."""
        has_spoken = False
        while not future.done():
            with suppress(TimeoutError):
                return future.result(timeout=_SECONDS_BETWEEN_LOOKS)
            if not has_spoken and not self._client.nthreads():
                has_spoken = True
                _log.warning("Waiting for workers: the Dask scheduler has none. Start one with `dask worker ADDRESS`.")
        return future.result()


def worker_threads() -> int:
    """How many threads a task may use: all of its Dask worker's, and elsewhere one."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):
            return int(distributed.get_worker().state.nthreads)
    return 1


class _Task:
    """A call whose arguments Dask does not look into."""

    def __init__(self, version: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.version, self.function, self.arguments = version, function, arguments
        self.__name__ = "peakplugins"

    def __call__(self) -> tuple[Any, list[str]]:
        if self.version != __version__:
            raise ClusterError(f"a worker has version {__version__} of the package, and this process {self.version}")
        with _one_task_at_a_time:
            return with_warnings(self.function, *self.arguments)
