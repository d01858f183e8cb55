"""The outputs of a run. Each takes the results one by one, and completes its file when its block ends."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

from ..formats import open_sink
from ..formats.common.atomic import Outputs
from ..formats.common.pixels import pixel_of
from ..formats.common.source import Source, printable
from ..formats.results.feature_stream import open_features
from ..formats.results.table import TableWriter, open_table, write_table
from ..methods.peaks import CORE_COLUMNS, Peaks
from ..openms.features import FeatureStream
from ..openms.origin import drift_of, spot_of
from ..openms.steps import Result
from ..patterns.result import PEAK_COLUMNS
from .job import Plan
from .report_writer import report_writer

_SPECTRUM_COLUMNS = ("spectrum_index", "native_id", "name", "ms_level", "rt")

Consumer = Callable[[Result], None]
Writer = Callable[[Path, Plan, Source, Outputs], AbstractContextManager[Consumer]]


@contextmanager
def spectra_writer(path: Path, plan: Plan, source: Source, outputs: Outputs) -> Iterator[Consumer]:
    with open_sink(path, source.settings, outputs, plan.write) as sink:
        yield lambda result: sink.add_spectrum(result.spectrum)
        for chromatogram in source.chromatograms():
            sink.add_chromatogram(chromatogram)


@contextmanager
def feature_writer(path: Path, plan: Plan, source: Source, outputs: Outputs) -> Iterator[Consumer]:
    run_path = source.path.name if plan.step.test else str(source.path.absolute())
    features = FeatureStream(plan.step, source.settings, printable(run_path), plan.feature_rt, plan.patterns)
    with open_features(path, features.empty_map, outputs) as writer:
        yield lambda result: writer.write(features.add(result))
        writer.write(features.finish())


@contextmanager
def model_writer(path: Path, plan: Plan, source: Source, outputs: Outputs) -> Iterator[Consumer]:
    yield lambda result: None
    outputs.write_text(path, plan.step.groups.instrument.to_json())


@contextmanager
def table_writer(path: Path, plan: Plan, source: Source, outputs: Outputs) -> Iterator[Consumer]:
    """A row for each peak. An optional column is there if any picked spectrum has it."""
    table: TableWriter | None = None

    def add(result: Result) -> None:
        nonlocal table
        if result.finding.peaks is None:
            return
        columns = _table_columns(result, result.finding.peaks)
        if table is None:
            table = stack.enter_context(open_table(path, columns, outputs))
        table.write_named(columns)

    with ExitStack() as stack:
        yield add
    if table is None:
        labels = () if plan.patterns is None else PEAK_COLUMNS
        write_table(path, CORE_COLUMNS + plan.step.method.extra_columns + labels + _SPECTRUM_COLUMNS, [], outputs)


def _table_columns(result: Result, peaks: Peaks) -> dict[str, Any]:
    spectrum = result.spectrum
    origin = (result.index, spectrum.getNativeID(), spectrum.getName(), max(spectrum.getMSLevel(), 1), spectrum.getRT())
    columns: dict[str, Any] = peaks.columns() | dict(zip(_SPECTRUM_COLUMNS, origin, strict=True))
    if pixel := pixel_of(spectrum):
        columns |= dict(zip("xyz", pixel, strict=True))
    if spot := spot_of(spectrum):
        columns["spot"] = spot
    return columns | drift_of(spectrum)


# By the name of the flag, and of the keyword of `process_file`.
WRITERS: dict[str, Writer] = {
    "out": spectra_writer,
    "out_features": feature_writer,
    "out_tsv": table_writer,
    "out_report": report_writer,
    "out_model": model_writer,
}
