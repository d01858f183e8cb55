"""What became of one file of a batch."""

import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..errors import PeakPluginsError
from ..openms.summary import Summary
from .faults import as_plugin_error
from .job import Job
from .pipeline import run_job


@dataclass(frozen=True)
class Outcome:
    """What became of one input of `process_files`. With neither `summary` nor `error`, it was finished before.

    Attributes:
        input: the file or folder, as it was named.
        outputs: its outputs, by their keywords in `process_file`.
        summary: what was done, if it was processed.
        error: what went wrong, if it failed.

    >>> from openms_peakplugins import PeakPickerAuto, process_files
    >>> (outcome,) = process_files(PeakPickerAuto(), ["absent.mzML"], "picked")
    >>> outcome.summary, outcome.error.exit_code
    (None, 1)
    """

    input: Path
    outputs: Mapping[str, Path]
    summary: Summary | None = None
    error: PeakPluginsError | None = None


def attempt(job: Job, threads: int, progress: bool = False) -> Outcome:
    try:
        return Outcome(job.input, job.outputs, summary=run_job(job, threads, progress))
    except Exception as error:
        traceback.clear_frames(error.__traceback__)  # or the error would hold on to the file's spectra
        return Outcome(job.input, job.outputs, error=as_plugin_error(error, str(job.input)))
