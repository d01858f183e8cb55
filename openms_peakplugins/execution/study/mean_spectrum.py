"""The mean-spectrum method from files to files. The input is read twice, a few spectra at a time."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...errors import MissingParameterError
from ...formats import ReadOptions, open_sink
from ...formats.common.atomic import Outputs
from ...formats.common.kinds import PathLike, output_kind
from ...formats.results.features import store_consensus
from ...openms.algorithm import warn
from ...openms.picker import PeakPicker
from ...openms.study.mean_spectrum import MeanSpectrum, Study
from ...study.mean_spectrum import MeanSettings, Quantities
from .inputs import input_files, open_runs
from .tables import check_consensus_name, write_matrix

_log = logging.getLogger(__name__)


def process_mean_spectrum(
    picker: PeakPicker,
    inputs: PathLike | Iterable[PathLike],
    *,
    out_matrix: PathLike | None = None,
    out_consensus: PathLike | None = None,
    out_mean: PathLike | None = None,
    mean: Mapping[str, Any] | None = None,
    threads: int = 1,
    force: bool = False,
    read: Mapping[str, Any] | None = None,
    progress: bool = False,
    test: bool = False,
) -> MeanSpectrum:
    """Do what a picker's tool does with `-out_matrix`, `-out_consensus` or `-out_mean`. It writes all, or none.

    Args:
        picker: finds the peaks of the mean.
        inputs: files or folders; every spectrum in them is a sample.
        out_matrix, out_consensus, out_mean: the table, the consensusXML file and the mean spectrum.
        mean: the parameters of the section `mean`.
        threads: 0 for all cores.
        force: take spectra that seem to be centroided.
        read: the keywords of `load`.
        progress: show a progress bar if the work is long.
        test: leave time, version and chance out of the outputs.

    Returns:
        The mean spectrum, with `mz`, `intensity`, `peaks` and the number `averaged`.

    Example:
        >>> from openms_peakplugins import PeakPickerAuto, process_mean_spectrum, store
        >>> from openms_peakplugins.evaluation import simulate_plate
        >>> store("plate.mzML", simulate_plate(samples=2, shift=0).experiment())
        >>> process_mean_spectrum(PeakPickerAuto(), "plate.mzML", out_matrix="matrix.tsv").averaged
        6
    """
    settings = MeanSettings().updated(mean or {})
    paths = _checked_outputs(out_matrix, out_consensus, out_mean)
    runs = open_runs(inputs, ReadOptions.from_keywords(read or {}), test)
    with Outputs(input_files(runs)) as outputs:
        for path in paths:
            outputs.check(path)
        average = MeanSpectrum(picker, runs, settings, threads, force, progress)
        with average.spectra as spectra:
            if out_mean is not None:
                with open_sink(out_mean, runs[0].settings, outputs) as sink:
                    sink.add_spectrum(average.profile())
            rows: Iterable[Quantities] = average.quantify()
            if out_consensus is not None:
                study = Study.of(picker, average)
                rows = study.quantities
                store_consensus(out_consensus, study.consensus_map(test), outputs)
            if out_matrix is not None:
                values = (getattr(row, picker.settings.intensity_type) for row in rows)
                write_matrix(out_matrix, average.samples, average.peaks.mz.tolist(), values, outputs)
    found = f"found {len(average.peaks):,} peaks in the mean of {average.averaged:,} spectra"
    _log.info("%s%s", found, spectra.skipped_text)
    warn(average.notes)
    return average


def _checked_outputs(matrix: PathLike | None, consensus: PathLike | None, mean: PathLike | None) -> list[PathLike]:
    check_consensus_name(consensus)
    if mean is not None:
        output_kind(Path(mean))
    paths = [path for path in (matrix, consensus, mean) if path is not None]
    if not paths:
        raise MissingParameterError("no output is named")
    return paths
