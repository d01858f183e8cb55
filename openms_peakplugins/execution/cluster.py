"""Work on dask.distributed. Workers read from shared storage, and only plain values travel."""

import logging
import shutil
import tempfile
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import ParameterError, PeakPluginsError, PeakPluginsWarning
from ..formats import ReadOptions, open_sink, open_source
from ..formats.common.atomic import Outputs, partial_prefix, writing
from ..formats.common.kinds import with_ibd
from ..formats.common.source import Source
from ..openms.steps import Finding, Result
from ..parallel.threads import map_in_order
from ..version import __version__
from .job import Job, Plan
from .outcome import Outcome, attempt
from .pipeline import Engine, on_threads, run_job
from .ranges import ranges_of, require_all

if TYPE_CHECKING:
    from distributed import Client

_log = logging.getLogger(__name__)

_CONNECT_SECONDS = 20
_SECONDS_BETWEEN_LOOKS = 2.0
_TASKS_PER_WORKER = 4
_RANGE_BYTES = 64 << 20
_FEWEST_AHEAD = 16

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


def on_workers(client: "Client") -> Engine:
    """Spreads the ranges of one file. The caller gets only results, so it never reads the profiles."""

    def engine(plan: Plan, source: Source) -> Generator[Result, None, None]:
        ranges = _ranges(source, len(client.nthreads()))
        tasks = [(plan, source.path.absolute(), part) for part in ranges]
        with closing(in_order(client, _process_range, tasks)) as parts:
            for part, (mzml, findings) in zip(ranges, parts, strict=True):
                yield from _unpacked(part, mzml, findings)

    return engine


def attempt_on_workers(client: "Client", jobs: Sequence[Job], folder: Path) -> Generator[Outcome, None, None]:
    """Spreads whole files. A file that kills every worker it meets fails alone.

    Workers write below a hidden folder, and this process moves what is finished into `folder`. So a worker that is
    killed leaves no litter, and one that outlives an interrupt publishes nothing.
    """

    def lost(task: tuple[Job], error: ClusterError) -> Outcome:
        return Outcome(task[0].input, {}, error=ClusterError(f"{task[0].input}: {error}"))

    if not jobs:
        return
    prefix = partial_prefix(min(jobs[0].outputs.values()))  # by which -resume knows the folder, if this run is killed
    with writing(folder):
        staging = tempfile.TemporaryDirectory(prefix=prefix, dir=folder.absolute(), ignore_cleanup_errors=True)
    with staging as name:
        with suppress(OSError):
            shutil.copymode(folder, name)  # workers may run as another user
        tasks = [(_staged(job, Path(name)),) for job in jobs]
        with closing(in_order(client, _process_file, tasks, lost)) as outcomes:
            for job, outcome in zip(jobs, outcomes, strict=True):
                yield _published(job, outcome, Path(name))


def _staged(job: Job, staging: Path) -> Job:
    """With absolute paths, since workers have working folders of their own."""
    return Job(job.plan, job.input.absolute(), {kind: staging / path.name for kind, path in job.outputs.items()})


def _published(job: Job, outcome: Outcome, staging: Path) -> Outcome:
    if outcome.error is not None:
        return Outcome(job.input, job.outputs, error=outcome.error)
    try:
        with Outputs() as outputs:
            for path in (file for output in job.outputs.values() for file in with_ibd(output)):
                with writing(path):
                    (staging / path.name).replace(outputs.stage(path))
    except PeakPluginsError as error:
        return Outcome(job.input, job.outputs, error=error)
    return Outcome(job.input, job.outputs, outcome.summary)


def _ranges(source: Source, workers: int) -> list[range]:
    count = source.spectrum_count
    if not source.random_access:
        cause = "has no index, so one worker reads all of it; convert it to plain, indexed mzML to spread it"
        if count > 1:
            warnings.warn(f"{source.path}: {cause}", PeakPluginsWarning, stacklevel=2)
        return [range(count)]
    return ranges_of(source, _TASKS_PER_WORKER * max(workers, 1), _RANGE_BYTES)


def in_order(
    client: "Client",
    function: Callable[..., Any],
    tasks: Iterable[tuple[Any, ...]],
    if_lost: Callable[[Any, ClusterError], Any] | None = None,
) -> Generator[Any, None, None]:
    """Only a few tasks ahead, so that results do not pile up. Dask itself repeats the tasks of a lost worker."""
    from distributed import KilledWorker

    def first_result() -> Any:
        task, future = pending.popleft()
        try:
            result, messages = _awaited(future, client)
        except KilledWorker:
            error = ClusterError("every worker that took this work died, perhaps for lack of memory")
            if if_lost is None:
                raise error from None
            return if_lost(task, error)
        for message in dict.fromkeys(messages):
            if message not in told:
                told.add(message)
                warnings.warn(message, PeakPluginsWarning, stacklevel=2)
        return result

    pending: deque[tuple[Any, Any]] = deque()
    told: set[str] = set()
    try:
        for task in tasks:
            pending.append((task, client.submit(_Task(__version__, function, task), pure=False)))
            if len(pending) >= _FEWEST_AHEAD and len(pending) >= _TASKS_PER_WORKER * len(client.nthreads()):
                yield first_result()
        while pending:
            yield first_result()
    finally:
        if pending:
            client.cancel([future for _, future in pending])


def _awaited(future: Any, client: "Client") -> Any:
    """The future's result. Workers may take hours to leave a queue, so their lack is said, and is no error."""
    has_spoken = False
    while not future.done():
        with suppress(TimeoutError):
            return future.result(timeout=_SECONDS_BETWEEN_LOOKS)
        if not has_spoken and not client.nthreads():
            has_spoken = True
            _log.warning("Waiting for workers: the Dask scheduler has none. Start one with `dask worker ADDRESS`.")
    return future.result()


class _Task:
    """A call that Dask does not look into, and that brings its warnings home."""

    def __init__(self, version: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        self.version, self.function, self.arguments = version, function, arguments
        self.__name__ = "peakplugins"

    def __call__(self) -> tuple[Any, list[str]]:
        from distributed import get_worker

        if self.version != __version__:
            raise ClusterError(f"a worker has version {__version__} of the package, and this process {self.version}")
        with _one_task_at_a_time, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", PeakPluginsWarning)
            result = self.function(*self.arguments, threads=get_worker().state.nthreads)
        return result, [str(warning.message) for warning in caught if warning.category is PeakPluginsWarning]


def _process_file(job: Job, threads: int) -> Outcome:
    return attempt(job, partial(run_job, engine=on_threads(threads)))


def _process_range(plan: Plan, path: Path, part: range, threads: int) -> tuple[bytes, list[Finding]]:
    """pyOpenMS objects do not pickle, so the spectra go back as mzML."""
    source = source_on_worker(path, plan.read, path.stat().st_mtime_ns if path.is_file() else None)
    findings = []
    with tempfile.TemporaryDirectory() as folder:
        packed = Path(folder, "range.mzML")
        with open_sink(packed, source.settings) as sink:
            for result in map_in_order(
                plan.step, enumerate(source.spectra(part.start, part.stop), part.start), threads
            ):
                sink.add_spectrum(result.spectrum)
                findings.append(result.finding)
        require_all(path, part, len(findings))
        return packed.read_bytes(), findings


@lru_cache(maxsize=1)
def _opened(path: Path, read: ReadOptions, modified: int) -> Source:
    return open_source(path, read)


def source_on_worker(path: Path, read: ReadOptions, modified: int | None) -> Source:
    """Opening a large image takes longer than a range of it, so a file stays open until it changes."""
    return open_source(path, read) if modified is None else _opened(path, read, modified)


def _unpacked(part: range, mzml: bytes, findings: list[Finding]) -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        packed = Path(folder, "range.mzML")
        with writing(packed):
            packed.write_bytes(mzml)
        return [Result(*each) for each in zip(part, open_source(packed).spectra(), findings, strict=True)]
