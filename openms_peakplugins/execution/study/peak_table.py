"""PeakTableBuilder from Python: the whole way from spectra to a table, and its stages one by one."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from pyopenms import MSExperiment

from ...errors import ParameterError
from ...formats import ReadOptions, open_sink
from ...formats.common.atomic import Outputs
from ...formats.common.kinds import PathLike, output_kind
from ...formats.results.features import store_consensus
from ...formats.sheets.mass_list import read_masses
from ...formats.sheets.sample_sheet import design_of_columns, read_design
from ...methods import registry
from ...methods.peaks import Peaks
from ...openms.algorithm import warn
from ...openms.classes import make_class
from ...openms.pattern_step import PatternStep
from ...openms.picker import PeakPicker
from ...openms.study.design import Design
from ...openms.study.peak_table import PeakTable, peak_columns, sample_columns
from ...openms.study.spectrum_set import Run, Selection, SpectrumSet
from ...openms.study.table_builder import Recipe, TableBuilder
from ...patterns.settings import FeatureType
from ...study.columns import MassList
from ...study.saved import StudyModel
from ...study.settings import StudySettings
from .inputs import Inputs, input_files, is_own_output, open_runs
from .tables import check_consensus_name, rounded, write_columns, write_matrix

if TYPE_CHECKING:
    import pandas
    from distributed import Client

_log = logging.getLogger(__name__)

Masses = PathLike | Peaks | ArrayLike
DEFAULT_PICKER = "PeakPickerAuto"


def build_peak_table(
    spectra: Inputs,
    out: PathLike | None = None,
    *,
    design: "PathLike | Mapping[str, Iterable[Any]] | pandas.DataFrame | None" = None,
    calibrants: Masses | None = None,
    targets: Masses | None = None,
    model: PathLike | StudyModel | None = None,
    picker: PeakPicker | None = None,
    feature_type: FeatureType = "peak",
    pattern: Mapping[str, Any] | None = None,
    out_errors: PathLike | None = None,
    out_peaks: PathLike | None = None,
    out_samples: PathLike | None = None,
    out_consensus: PathLike | None = None,
    out_aligned: PathLike | None = None,
    out_centroids: PathLike | None = None,
    out_image: PathLike | None = None,
    out_model: PathLike | None = None,
    out_report: PathLike | None = None,
    threads: int = 1,
    client: "Client | None" = None,
    force: bool = False,
    read: Mapping[str, Any] | None = None,
    progress: bool = False,
    test: bool = False,
    **parameters: Any,
) -> PeakTable:
    """Align spectra, find the peaks of the study, measure each in every spectrum, and normalise.

    This is the tool PeakTableBuilder, and the keywords are its flags. All outputs are written, or none.

    Args:
        spectra: files, folders or MSExperiments; one, or several.
        out, out_errors: tables of the areas and of their standard errors.
        design: a sample sheet: its path, a DataFrame, or its columns by name.
        calibrants: known m/z values to calibrate on: a file, or the numbers.
        targets: likewise, m/z values that become the columns, in place of all peaks.
        model: an earlier study, as `out_model` wrote it or as `table.model`. The spectra get its columns and scale.
        picker: guesses the peaks' width, and without `search` proposes them; by default PeakPickerAuto.
        feature_type: `peak`, or `pattern` for a column for each isotope pattern.
        pattern: the parameters of the section `pattern`.
        out_peaks, out_samples: tables that describe the columns and the rows.
        out_consensus: the table as consensusXML.
        out_aligned, out_centroids: the aligned profiles, and each spectrum's clear peaks, as mzML or imzML.
        out_image: the table of an image as continuous, centroided imzML; `out` with that extension does the same.
        out_model: a JSON file with what later spectra need.
        out_report: an HTML page.
        threads: 0 for all cores.
        client: a `dask.distributed.Client`, whose workers then read and fit the spectra.
        force: take spectra that seem to be centroided, or not to belong together.
        read: the keywords of `load`.
        progress: show progress bars if the work is long.
        test: leave time, version and chance out of the outputs.
        parameters: the tool's others, such as `normalisation="total"` or `replicates="average"`.

    Returns:
        The table. Flagged spectra are also named in a `PeakPluginsWarning`.

    Example:
        >>> from openms_peakplugins import build_peak_table
        >>> from openms_peakplugins.evaluation import simulate_plate
        >>> plate = simulate_plate(samples=2)
        >>> table = build_peak_table(plate.experiment(), "table.tsv", design=plate.design(), replicates="average")
        >>> table.to_dataframe().index.tolist()
        ['control_1', 'case_1']
    """
    options = ReadOptions.from_keywords(read or {})
    settings = StudySettings().updated(parameters)
    earlier = model if model is None or isinstance(model, StudyModel) else StudyModel.load(Path(model))
    if earlier is not None and (calibrants is not None or targets is not None or feature_type != "peak"):
        raise ParameterError("a model has its own calibration and columns: give no calibrants, targets or feature_type")
    if out is not None and out_image is None and Path(out).suffix.lower() == ".imzml":
        out, out_image = None, out
    recipe = Recipe(
        picker or _default_picker(),
        settings if earlier is None else earlier.settings_for(settings),
        _design(design, options),
        _masses(calibrants, "calibrants", options),
        _masses(targets, "targets", options),
        PatternStep.asked_for(feature_type, pattern, test),
        earlier,
        force,
        test,
    )
    if recipe.targets is not None and recipe.patterns is not None:
        raise ParameterError("targets are single peaks, so they do not go with the feature_type 'pattern'")
    check_consensus_name(out_consensus)
    for path in filter(None, (out_aligned, out_centroids, out_image)):
        output_kind(Path(path))
    tables, of_spectra = (out, out_errors, out_peaks, out_samples), (out_aligned, out_centroids, out_image)
    paths = [Path(path) for path in (*tables, *of_spectra, out_consensus, out_model, out_report) if path is not None]
    sheets = [Path(each) for each in (design, calibrants, targets, model) if isinstance(each, str | os.PathLike)]
    # Outputs that an earlier run left among the spectra are replaced. Any other file there stays a protected input.
    runs = open_runs(spectra, options, test, search=True, others=[*sheets, *filter(is_own_output, paths)])

    with Outputs([*input_files(runs), *sheets]) as outputs:
        _check_paths(paths, outputs)
        with _built(runs, recipe, threads, client, progress) as builder:
            table = builder.table()
            _write_tables(table, *tables, outputs)
            if out_consensus is not None:
                store_consensus(out_consensus, table.consensus_map(test), outputs)
            _write_spectra(out_aligned, builder.aligned_spectra(), runs[0], outputs)
            _write_spectra(out_centroids, builder.centroided_spectra(), runs[0], outputs)
            _write_spectra(out_image, builder.table_spectra(), runs[0], outputs)
            if out_model is not None and table.model is not None:
                outputs.write_text(out_model, table.model.to_json())
            if out_report is not None:
                from ...report.study.page import study_page

                outputs.write_text(out_report, study_page(builder))
    _log_summary(builder, table)
    warn(builder.notes)
    return table


def align_spectra(
    spectra: Inputs,
    calibrants: Masses | None = None,
    *,
    picker: PeakPicker | None = None,
    threads: int = 1,
    force: bool = False,
    **parameters: Any,
) -> MSExperiment:
    """Warp spectra onto each other and, with calibrants, onto known masses.

    Args:
        spectra, calibrants, picker, threads, force: as for `build_peak_table`.
        parameters: such as `max_shift`, in FWHM.

    Returns:
        The profile spectra under unique names, with their own intensities at new m/z values.

    Example:
        >>> from openms_peakplugins import align_spectra
        >>> from openms_peakplugins.evaluation import simulate_plate
        >>> align_spectra(simulate_plate(samples=2).experiment()).size()
        6
    """
    options, aligned = ReadOptions(), MSExperiment()
    masses = _masses(calibrants, "calibrants", options)
    recipe = Recipe(picker or _default_picker(), StudySettings().updated(parameters), None, masses, force=force)
    with _built(open_runs(spectra, options, False, search=True), recipe, threads) as builder:
        aligned.setSpectra(list(builder.aligned_spectra()))
    aligned.updateRanges()
    warn([*builder.notes, *builder.alignment_notes()])
    return aligned


def find_study_peaks(
    spectra: Inputs,
    *,
    design: "PathLike | Mapping[str, Iterable[Any]] | pandas.DataFrame | None" = None,
    picker: PeakPicker | None = None,
    threads: int = 1,
    force: bool = False,
    **parameters: Any,
) -> Peaks:
    """Find the peaks of a study: the common ones, those too weak for one spectrum, and those of a few spectra only.

    Args:
        spectra, design, picker, threads, force: as for `build_peak_table`.
        parameters: such as `min_snr`, or `align=False` for spectra that are aligned already.

    Returns:
        The peaks, with their heights and areas in the mean spectrum; zero for those that only single spectra show.

    Example:
        >>> from openms_peakplugins import find_study_peaks
        >>> from openms_peakplugins.evaluation import simulate_plate
        >>> len(find_study_peaks(simulate_plate(samples=2, peaks=20).experiment()))
        20
    """
    options = ReadOptions()
    recipe = Recipe(
        picker or _default_picker(), StudySettings().updated(parameters), _design(design, options), force=force
    )
    with _built(open_runs(spectra, options, False, search=True), recipe, threads) as builder:
        warn([*builder.notes, *builder.alignment_notes()])
        return builder.peaks


def quantify_peaks(spectra: Inputs, targets: Masses, **keywords: Any) -> PeakTable:
    """Measure given peaks in every spectrum. Other peaks are fitted too, so that they take their share of overlaps.

    Args:
        spectra: files, folders or MSExperiments.
        targets: m/z values: a file, the numbers, or `Peaks`.
        keywords: those of `build_peak_table`.

    Returns:
        A table with a column for each target. It is not normalised, unless `normalisation` is given.

    Example:
        >>> from openms_peakplugins import quantify_peaks
        >>> from openms_peakplugins.evaluation import simulate_plate
        >>> plate = simulate_plate(samples=2)
        >>> quantify_peaks(plate.experiment(), plate.mz[:3]).areas.shape
        (6, 3)
    """
    keywords.setdefault("normalisation", "none")
    return build_peak_table(spectra, targets=targets, **keywords)


@contextmanager
def _built(
    runs: list[Run], recipe: Recipe, threads: int, client: "Client | None" = None, progress: bool = False
) -> Iterator[TableBuilder]:
    selection = Selection(recipe.picker.settings.ms_levels, recipe.force)
    if client is None:
        spectra = SpectrumSet(runs, selection, threads, progress)
    else:
        from .cluster import ClusterSpectra

        spectra = ClusterSpectra(client, runs, selection, progress)
    with spectra:
        yield TableBuilder(spectra, recipe)


def _default_picker() -> PeakPicker:
    return make_class(DEFAULT_PICKER, registry.picker(DEFAULT_PICKER))()


def _design(given: Any, options: ReadOptions) -> Design | None:
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        return read_design(Path(given), options.encoding)
    return design_of_columns(given)


def _masses(given: Masses | None, name: str, options: ReadOptions) -> MassList | None:
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        return read_masses(Path(given), options.encoding)
    try:
        mz = np.array(given.mz if isinstance(given, Peaks) else given, float, ndmin=1)
    except (TypeError, ValueError):
        mz = np.empty(0)
    if mz.ndim != 1 or len(mz) == 0 or not np.all(np.isfinite(mz) & (mz > 0)):
        raise ParameterError(f"{name} must be a file, or one or more positive m/z values")
    return MassList(mz, ("",) * len(mz))


def _check_paths(paths: list[Path], outputs: Outputs) -> None:
    seen = set()
    for path in paths:
        outputs.check(path)
        if path.resolve() in seen:
            raise ParameterError(f"{path}: two outputs have this name")
        seen.add(path.resolve())


def _write_tables(
    table: PeakTable,
    areas: PathLike | None,
    errors: PathLike | None,
    peaks: PathLike | None,
    samples: PathLike | None,
    outputs: Outputs,
) -> None:
    for path, cells in ((areas, table.areas), (errors, table.errors)):
        if path is not None:
            write_matrix(path, table.samples, table.names, map(rounded, cells), outputs)
    for path, columns in ((peaks, peak_columns), (samples, sample_columns)):
        if path is not None:
            write_columns(path, columns(table), outputs)


def _write_spectra(path: PathLike | None, spectra: Iterator[Any], first: Run, outputs: Outputs) -> None:
    if path is not None:
        with open_sink(path, first.settings, outputs) as sink:
            for spectrum in spectra:
                sink.add_spectrum(spectrum)


def _log_summary(builder: TableBuilder, table: PeakTable) -> None:
    _log.info("%s", f"a table of {len(table.samples):,} samples by {len(table.names):,} peaks")
    for name, text in builder.summary().items():
        _log.info("  %s: %s", name, text)
