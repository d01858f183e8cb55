"""Whole files of a batch on worker processes, here or on a cluster.

Workers write below a hidden folder, and the caller moves what is finished into place. So a worker that is killed leaves
no litter, and one that outlives an interrupt publishes nothing.
"""

import shutil
import tempfile
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from ..errors import PeakPluginsError
from ..formats.common.atomic import Outputs, partial_prefix, writing
from ..formats.common.kinds import with_ibd
from ..parallel.cluster import Cluster, worker_threads
from ..parallel.ordered import Executor, map_in_order
from .job import Job
from .outcome import Outcome, attempt


def attempt_on_workers(jobs: Sequence[Job], folder: Path, executor: Executor) -> Generator[Outcome, None, None]:
    if not jobs:
        return
    prefix = partial_prefix(min(jobs[0].outputs.values()))  # by which -resume knows the folder, if this run is killed
    with writing(folder):
        hidden = tempfile.TemporaryDirectory(prefix=prefix, dir=folder.absolute(), ignore_cleanup_errors=True)
    with hidden as staging:
        with suppress(OSError):
            shutil.copymode(folder, staging)  # workers may run as another user
        tasks = [(_staged(job, Path(staging), executor),) for job in jobs]
        with closing(map_in_order(_attempt_on_worker, tasks, executor)) as outcomes:
            for job, outcome in zip(jobs, outcomes, strict=True):
                yield _published(job, outcome, Path(staging))


def lost(error: PeakPluginsError, job: Job) -> Outcome:
    """A file that kills every worker it meets fails alone."""
    return Outcome(job.input, {}, error=type(error)(f"{job.input}: {error}"))


def _attempt_on_worker(job: Job) -> Outcome:
    return attempt(job, worker_threads())


def _staged(job: Job, staging: Path, executor: Executor) -> Job:
    """A cluster's workers have working folders of their own."""
    if isinstance(executor, Cluster):
        job = Job(job.plan, job.input.absolute(), {kind: path.absolute() for kind, path in job.outputs.items()})
    return replace(job, staging=staging)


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
