"""The one way from an input file to its outputs. Modes differ only in where the results come from."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import IncompatibleDataError, PeakPluginsError
from ..formats import open_source
from ..formats.common.atomic import Outputs
from ..openms.pattern_step import with_patterns
from ..openms.progress import with_progress
from ..openms.summary import Summary, log_result
from .job import Job
from .ranges import results_from_cluster
from .writers import WRITERS

if TYPE_CHECKING:
    from distributed import Client


def run_job(job: Job, threads: int, progress: bool = False, client: "Client | None" = None) -> Summary:
    """Write all of the job's outputs or, after any exception, none."""
    source = open_source(job.input, job.plan.read)
    with _naming(job.input), Outputs(source.files) as outputs, ExitStack() as stack:
        for path in job.outputs.values():
            outputs.check(path)
        count = source.spectrum_count
        if count == 0:
            raise IncompatibleDataError(f"{job.input}: the file holds no spectra")
        step = job.plan.step.for_run(count, source.spectra_at, source.random_access)
        plan, summary = replace(job.plan, step=step), Summary(step.verb)
        writers = [WRITERS[kind](job.written_to(path), plan, source, outputs) for kind, path in job.outputs.items()]
        consumers = [stack.enter_context(writer) for writer in writers]
        if client is None:
            results = step.on_all(source.spectra(), step.executor(threads, count))
        else:
            results = results_from_cluster(plan, source, client)
        stack.enter_context(closing(results))
        shown = stack.enter_context(closing(with_progress(results, count, "spectra", progress)))
        for result in with_patterns(step.across_spectra(shown), plan.patterns):
            summary.add(result)
            log_result(result)
            for consume in consumers:
                consume(result)
    return summary


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """The errors of readers and writers name their file; those about a spectrum do not know it."""
    try:
        yield
    except PeakPluginsError as error:
        if str(error).startswith("spectrum "):
            raise type(error)(f"{path}: {error}") from None
        raise
