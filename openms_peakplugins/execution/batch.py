"""Many inputs into one folder. A bad file does not stop the others."""

from collections.abc import Generator, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import MissingParameterError, ParameterError
from ..formats.common.atomic import writing
from ..formats.common.kinds import PathLike
from ..openms.algorithm import Algorithm, warn
from ..openms.features import FeatureRT
from ..openms.progress import with_progress
from ..parallel.cluster import Cluster
from ..parallel.ordered import thread_count
from ..parallel.processes import Processes
from ..patterns.settings import FeatureType
from .batch_log import BatchLog
from .files import check_outputs, make_plan, require_path
from .job import Job, Plan
from .leftovers import remove_leftovers
from .naming import output_paths
from .outcome import Outcome, attempt
from .receipts import is_finished, write_receipt
from .staging import attempt_on_workers, lost

if TYPE_CHECKING:
    from distributed import Client

# A file below this size may be done sooner than a worker process has started.
_SMALL_FILE_BYTES = 16 << 20


def process_files(
    algorithm: Algorithm,
    inputs: Iterable[PathLike],
    out_dir: PathLike,
    *,
    out_types: Sequence[str] = ("mzML",),
    resume: bool = False,
    threads: int = 1,
    low_memory: bool = False,
    client: "Client | None" = None,
    force: bool = False,
    feature_rt: FeatureRT = "auto",
    feature_type: FeatureType = "peak",
    pattern: Mapping[str, Any] | None = None,
    read: Mapping[str, Any] | None = None,
    write: Mapping[str, Any] | None = None,
    progress: bool = False,
    test: bool = False,
) -> list[Outcome]:
    """As `process_file` for each input. A file's fault is logged and is the `error` of its outcome; it is not raised.

    Args:
        algorithm: a picker or filter, such as `PeakPickerAuto()`.
        inputs: files or folders that `load` reads.
        out_dir: is made if need be. Outputs are named after their inputs.
        out_types: some of mzML, mzML.gz, imzML, featureXML, tsv and html.
        resume: skip each file that an earlier batch finished with the same parameters, and that has not changed.
            Temporary files that a killed batch left behind are removed.
        client: a `dask.distributed.Client`, whose workers each take whole files.
        threads, low_memory, force, feature_rt, feature_type, pattern, read, write, progress, test: as in
            `process_file`.

    Returns:
        What became of each input, in their order.

    >>> import numpy as np
    >>> from openms_peakplugins import PeakPickerAuto, process_files
    >>> from openms_peakplugins.evaluation import simulate_maldi_tof
    >>> for name, simulated in zip(["a.txt", "b.txt"], simulate_maldi_tof(2)):
    ...     np.savetxt(name, np.column_stack([simulated.mz, simulated.intensity]))
    >>> outcomes = process_files(PeakPickerAuto(), ["a.txt", "b.txt"], "picked", out_types=["tsv"])
    >>> [outcome.outputs["out_tsv"].name for outcome in outcomes]
    ['a.tsv', 'b.tsv']
    """
    plan = make_plan(algorithm, force, test, read, write, feature_rt, feature_type, pattern)
    threads = thread_count(threads)
    jobs = _jobs(plan, [inputs] if isinstance(inputs, str | Path) else list(inputs), Path(out_dir), out_types)
    with writing(out_dir):
        Path(out_dir).mkdir(parents=True, exist_ok=True)
    if resume:
        remove_leftovers(jobs, Path(out_dir))
    outcomes = {job.input: Outcome(job.input, job.outputs) for job in jobs}
    due = [job for job in jobs if not (resume and is_finished(job))]
    log = BatchLog(plan.step.verb, len(jobs), len(due))
    try:
        with closing(_attempts(due, Path(out_dir), threads, client, progress)) as attempts:
            for job, outcome in zip(due, with_progress(attempts, len(due), "files", progress), strict=True):
                outcomes[job.input] = outcome
                if outcome.summary is not None:
                    write_receipt(job)
                log.add(outcome)
        log.sum_up()
    finally:
        warn(log.warnings())
    return list(outcomes.values())


def _jobs(plan: Plan, inputs: Sequence[PathLike], folder: Path, types: Sequence[str]) -> list[Job]:
    for path in inputs:
        require_path(path)
    paths = list({Path(path).absolute(): Path(path) for path in inputs}.values())
    if not paths:
        raise MissingParameterError("no input is named")
    outputs = output_paths(paths, folder, [types] if isinstance(types, str) else types)
    check_outputs(plan, outputs[0])
    real_inputs = {path.resolve() for path in paths}
    if folder.resolve() in real_inputs:
        raise ParameterError(f"{folder}: is an input, so outputs in it would be read as spectra; choose another folder")
    for output in (path for each in outputs for path in each.values()):
        if output.resolve() in real_inputs:
            raise ParameterError(f"{output}: the output would overwrite an input; choose another folder")
    return [Job(plan, *each) for each in zip(paths, outputs, strict=True)]


def _attempts(
    jobs: Sequence[Job], folder: Path, threads: int, client: "Client | None", progress: bool
) -> Generator[Outcome, None, None]:
    if client is not None:
        return attempt_on_workers(jobs, folder, Cluster(client, lost))
    if len(jobs) >= threads > 1 and jobs[0].plan.step.is_built_in:
        are_small = all(_is_small(job.input) for job in jobs)
        return attempt_on_workers(jobs, folder, Processes(threads, len(jobs) if are_small else None))
    return (attempt(job, threads, progress and not _is_small(job.input)) for job in jobs)


def _is_small(path: Path) -> bool:
    try:
        return path.suffix.lower() != ".imzml" and path.stat().st_size < _SMALL_FILE_BYTES
    except OSError:
        return True
