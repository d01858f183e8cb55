"""What became of one file of a batch."""

import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..errors import PeakPluginsError
from ..openms.summary import Summary
from .faults import as_plugin_error
from .job import Job
from .pipeline import Engine, run_job


@dataclass(frozen=True)
class Outcome:
    """A file has a `summary` if it was processed, an `error` if it failed, and neither if it was finished before."""

    input: Path
    outputs: Mapping[str, Path]
    summary: Summary | None = None
    error: PeakPluginsError | None = None


def attempt(job: Job, engine: Engine, progress: bool = False) -> Outcome:
    try:
        return Outcome(job.input, job.outputs, summary=run_job(job, engine, progress))
    except Exception as error:
        traceback.clear_frames(error.__traceback__)  # or the error would hold on to the file's spectra
        return Outcome(job.input, job.outputs, error=as_plugin_error(error, str(job.input)))
