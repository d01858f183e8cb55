"""One file, from Python."""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import MissingParameterError, ParameterError
from ..formats import ReadOptions, WriteOptions
from ..formats.common.kinds import PathLike, output_kind
from ..openms.algorithm import Algorithm, warn
from ..openms.features import FeatureRT
from ..openms.pattern_step import PatternStep
from ..openms.steps import PickStep
from ..openms.summary import Summary
from ..parallel.ordered import thread_count
from ..patterns.settings import FeatureType
from .job import Job, Plan
from .pipeline import run_job

if TYPE_CHECKING:
    from distributed import Client

_log = logging.getLogger(__name__)


def process_file(
    algorithm: Algorithm,
    input: PathLike,
    out: PathLike | None = None,
    *,
    out_features: PathLike | None = None,
    out_tsv: PathLike | None = None,
    out_report: PathLike | None = None,
    out_model: PathLike | None = None,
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
) -> Summary:
    """Do what the tool of a picker or filter does; the keywords are its flags. All outputs are written, or none.

    Args:
        algorithm: a picker or filter, such as `PeakPickerAuto()`.
        input: a file or folder that `load` reads.
        out: for the spectra, as mzML, mzML.gz or imzML.
        out_features: for the features, as featureXML.
        out_tsv: for a table with a row for each peak.
        out_report: for the HTML report.
        out_model: for the `InstrumentModel`, as JSON. To use one, assign it to the picker's `instrument`.
        threads: 0 for all cores. The result is the same for any number.
        low_memory: has no effect, since every run holds only a few spectra at a time.
        client: a `dask.distributed.Client`, whose workers each read and process ranges of the spectra.
        force: process spectra that seem to be centroided.
        feature_rt, feature_type, pattern: as in `PeakPicker.findFeatures`; patterns show in every output.
        read: the keywords of `load`.
        write: the keywords of `store`.
        progress: show a progress bar if the run is long.
        test: leave time, version and chance out of the outputs, so that they can be compared.

    Returns:
        How many spectra were processed and skipped, and what was learned from them.

    >>> import numpy as np
    >>> from openms_peakplugins import PeakPickerAuto, process_file
    >>> from openms_peakplugins.evaluation import simulate_maldi_tof
    >>> simulated = next(simulate_maldi_tof())
    >>> np.savetxt("profile.txt", np.column_stack([simulated.mz, simulated.intensity]))
    >>> print(process_file(PeakPickerAuto(), "profile.txt", "picked.mzML", out_tsv="peaks.tsv"))
    picked 1 of 1 spectra (... peaks), skipped 0
    """
    require_path(input)
    plan = make_plan(algorithm, force, test, read, write, feature_rt, feature_type, pattern)
    wanted = {
        "out": out,
        "out_features": out_features,
        "out_tsv": out_tsv,
        "out_report": out_report,
        "out_model": out_model,
    }
    outputs = {kind: Path(path) for kind, path in wanted.items() if path is not None}
    check_outputs(plan, outputs)
    summary = run_job(Job(plan, Path(input), outputs), thread_count(threads), progress, client)
    _log.info("%s: %s", input, summary)
    for line in summary.learned():
        _log.info("  %s", line)
    warn(f"{input}: {line}" for line in summary.warnings())
    return summary


def make_plan(
    algorithm: Algorithm,
    force: bool,
    test: bool,
    read: Mapping[str, Any] | None,
    write: Mapping[str, Any] | None,
    feature_rt: FeatureRT,
    feature_type: FeatureType,
    pattern: Mapping[str, Any] | None,
) -> Plan:
    if not isinstance(algorithm, Algorithm):
        raise TypeError(f"the first argument must be a picker or filter, such as PeakPickerAuto(), not {algorithm!r}")
    patterns = PatternStep.asked_for(feature_type, pattern, test)
    reading, writing = ReadOptions.from_keywords(read or {}), WriteOptions().updated(write or {})
    return Plan(algorithm.step(force, test), reading, feature_rt, writing, patterns)


def require_path(given: object) -> None:
    if not isinstance(given, str | os.PathLike):
        remedy = "for spectra in memory use pickExperiment or filterExperiment, and for many files process_files"
        raise TypeError(f"an input must be a path, not {type(given).__name__}; {remedy}")


def check_outputs(plan: Plan, outputs: Mapping[str, Path]) -> None:
    if not outputs:
        raise MissingParameterError("no output is named")
    if not isinstance(plan.step, PickStep) and set(outputs) != {"out"}:
        raise ParameterError(f"{plan.step.name} finds no peaks, so it writes only spectra")
    if not isinstance(plan.step, PickStep) and plan.patterns is not None:
        raise ParameterError(f"{plan.step.name} finds no peaks, and so no patterns")
    if "out_model" in outputs and not plan.step.learns:
        raise ParameterError(f"{plan.step.name} learns no instrument model")
    if "out" in outputs:
        output_kind(outputs["out"])
    if "out_features" in outputs and outputs["out_features"].suffix.lower() != ".featurexml":
        raise ParameterError(f"{outputs['out_features']}: features are written as featureXML; use that extension")
