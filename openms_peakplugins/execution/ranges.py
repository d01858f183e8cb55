"""A large file on several cores: each process reads a range of spectra, works on them and turns them into mzML.

Threads gain little there, since reading and writing hold the GIL.
"""

import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import starmap
from pathlib import Path
from typing import cast

from ..errors import InputCorruptError, PeakPluginsWarning
from ..formats import open_source
from ..formats.common.kinds import output_kind
from ..formats.common.sink import Sink, without_extra_arrays
from ..formats.common.source import Source
from ..formats.spectra.mzml.batch import Batch, StoredBatch
from ..formats.spectra.mzml.writer import MzMLSink
from ..methods import registry
from ..openms.progress import with_progress
from ..openms.summary import Summary, logs_each_result
from ..parallel.helpers import Helpers
from ..parallel.threads import thread_count
from .job import Job, Plan
from .pipeline import on_threads, opened, run_job, write_results
from .writers import open_spectra

# A helper takes most of a second to start, in which one process has done about so much of an Orbitrap run.
_LARGE_FILE_BYTES = 128_000_000
# A range repays its fixed cost of a few milliseconds, and the last ones keep no process waiting for long.
_RANGE_BYTES, _FEWEST_RANGES_PER_CORE = 8_000_000, 32
_LONGEST_RANGE = 200
_SLOW_IMPORTS = (__name__, "numba")

_Written = tuple[StoredBatch, Summary]


def run_on_cores(job: Job, threads: int, progress: bool) -> Summary:
    """As `run_job`, with processes in place of threads where they can serve."""
    cores = min(threads, thread_count(0))
    if cores == 1 or not _suits_helpers(job):
        return run_job(job, on_threads(threads), progress)
    with Helpers(cores - 1, _SLOW_IMPORTS) as helpers, opened(job) as (plan, source, outputs):
        if not source.random_access or source.spectrum_count < 2:
            return write_results(job, plan, source, outputs, on_threads(threads), progress)
        summary = Summary(plan.step.verb)
        with open_spectra(job.outputs["out"], plan, source, outputs) as sink:
            ranges = ranges_of(source, _FEWEST_RANGES_PER_CORE * cores, _RANGE_BYTES)
            parts = helpers.map_in_order(
                partial(_written, plan, source), _InHelper(plan, source.path.absolute()), ranges
            )
            for _ in with_progress(_gathered(parts, sink, summary), source.spectrum_count, "spectra", progress):
                pass
        return summary


def ranges_of(source: Source, fewest: int, most_bytes: int) -> list[range]:
    """The indices of all spectra."""
    count = source.spectrum_count
    by_size = most_bytes * count / max(1, sum(path.stat().st_size for path in source.files))
    length = max(1, math.ceil(min(count / fewest, by_size, _LONGEST_RANGE)))
    return [range(start, min(start + length, count)) for start in range(0, count, length)]


def require_all(path: Path, part: range, count: int) -> None:
    if count != len(part):
        raise InputCorruptError(f"{path}: a worker sees other spectra in it; is the storage shared?")


def _suits_helpers(job: Job) -> bool:
    """Only mzML is written in parts. Other outputs, patterns and the log of each spectrum need the spectra here."""
    step = job.plan.step
    if set(job.outputs) != {"out"} or output_kind(job.outputs["out"]) != "mzML" or job.plan.patterns is not None:
        return False
    if step.needs_all_spectra or logs_each_result() or not registry.is_built_in(step.name, step.method):
        return False
    try:
        return job.input.stat().st_size >= _LARGE_FILE_BYTES
    except OSError:  # opening it will name the cause
        return False


def _written(plan: Plan, source: Source, part: range) -> _Written:
    batch, summary = Batch(source.settings), Summary(plan.step.verb)
    for result in starmap(plan.step, enumerate(source.spectra(part.start, part.stop), part.start)):
        summary.add(result)
        batch.add_spectrum(result.spectrum if plan.write.extra_arrays else without_extra_arrays(result.spectrum))
    require_all(source.path, part, summary.total)
    return batch.stored(), summary


@dataclass
class _InHelper:
    """`_written` in another process. A range that earns a warning fails there, and is done where it can be told."""

    plan: Plan
    path: Path

    @cached_property
    def _source(self) -> Source:
        return open_source(self.path, self.plan.read)

    def __call__(self, part: range) -> _Written:
        source = self._source
        with warnings.catch_warnings(action="error", category=PeakPluginsWarning):
            return _written(self.plan, source, part)


def _gathered(parts: Iterable[_Written], sink: Sink, summary: Summary) -> Iterator[int]:
    """Adds each part to the file and the summary, and counts off its spectra."""
    for batch, own in parts:
        cast(MzMLSink, sink).add_stored(batch)
        summary.extend(own)
        yield from range(own.total)
