"""The one way from an input file to its outputs. Modes differ only in where the results come from."""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

from ..errors import IncompatibleDataError, PeakPluginsError
from ..formats import open_source
from ..formats.common.atomic import Outputs
from ..formats.common.source import Source
from ..openms.pattern_step import with_patterns
from ..openms.progress import with_progress
from ..openms.steps import Aside, Result
from ..openms.summary import Summary, log_result
from .job import Job, Plan
from .writers import WRITERS

# Gives the results of all spectra of a source, in their order.
Engine = Callable[[Plan, Source], Generator[Result, None, None]]


def on_threads(threads: int) -> Engine:
    """In memory, a file without an index is read first, so that damage at its end shows before the work is done."""
    return lambda plan, source: plan.step.on_threads(
        source.deferred_spectra(),
        threads,
        draw_all=not (plan.low_memory or source.random_access),
    )


def run_job(job: Job, engine: Engine, progress: bool = False, aside: Aside = nullcontext) -> Summary:
    """Write all of the job's outputs or, after any exception, none. `aside` is as in `Step.for_run`."""
    with opened(job, aside) as (plan, source, outputs):
        return write_results(job, plan, source, outputs, engine, progress)


@contextmanager
def opened(job: Job, aside: Aside = nullcontext) -> Iterator[tuple[Plan, Source, Outputs]]:
    """The plan with what was learned from the input, the input, and the outputs, which get their names at the end."""
    source = open_source(job.input, job.plan.read)
    with _naming(job.input), Outputs(source.files) as outputs:
        for path in job.outputs.values():
            outputs.check(path)
        step = job.plan.step.for_run(source.spectrum_count, source.spectra_at, aside, source.random_access)
        yield replace(job.plan, step=step), source, outputs


def write_results(job: Job, plan: Plan, source: Source, outputs: Outputs, engine: Engine, progress: bool) -> Summary:
    summary = Summary(plan.step.verb)
    with ExitStack() as stack:
        consumers = [
            stack.enter_context(WRITERS[kind](path, plan, source, outputs)) for kind, path in job.outputs.items()
        ]
        results = stack.enter_context(closing(engine(plan, source)))
        shown = stack.enter_context(closing(with_progress(results, source.spectrum_count, "spectra", progress)))
        for result in with_patterns(plan.step.across_spectra(shown), plan.patterns):
            summary.add(result)
            log_result(result)
            for consume in consumers:
                consume(result)
        if summary.total == 0:
            raise IncompatibleDataError(f"{job.input}: the file holds no spectra")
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
