"""Print the tables of accuracy.md: python docs/measure_accuracy.py DATA_FOLDER"""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import pyopenms

import openms_peakplugins
from openms_peakplugins import Peaks, load
from openms_peakplugins.evaluation import Matching, Score, Truth, read_truth, score
from openms_peakplugins.methods import registry
from openms_peakplugins.openms.algorithm import for_experiment

SETS = ("linear", "tailing", "reflector", "ftms")
REVISED = ("PeakPickerMAPV", "PeakPickerMSPD", "PeakPickerLIMPIC", "PeakPickerPROcess")
REAL_RUNS = ("elite", "velos", "ltq_ft", "ion_trap", "qtof", "elution", "native", "maldi_reflector", "velos_trap")
REAL_RUNS += ("hct_ms2", "ptr_sum", "imaging", "cells")
SAME_PEAK = 5e-4


@cache
def picked(path: Path, picker: str, **parameters: float | str) -> list[Peaks]:
    """As the tool picks a file: with its scan groups."""
    run = load(path)
    step = for_experiment(getattr(openms_peakplugins, picker)(**parameters).step(), run)
    return [step(*numbered).finding.peaks for numbered in enumerate(run)]


def with_truth(stem: Path, picker: str, **parameters: float | str) -> list[tuple[Peaks, Truth]]:
    truth = read_truth(stem.with_suffix(".truth.tsv"))
    return [(peaks, truth[k]) for k, peaks in enumerate(picked(stem.with_suffix(".mzML"), picker, **parameters))]


def scored(stem: Path, picker: str, **parameters: float | str) -> Score:
    return Score.pooled(score(peaks.mz, truth, peaks.area) for peaks, truth in with_truth(stem, picker, **parameters))


def duplicates(results: list[Peaks]) -> tuple[float, float]:
    """Peaks that both spectra of a pair have, per pair, and their share of all peaks."""
    confirmed = 0
    for first, second in zip(results[::2], results[1::2], strict=True):
        if len(first) and len(second):
            distance = np.abs(first.mz[:, None] / second.mz - 1)
            mutual = distance.argmin(axis=0)[distance.argmin(axis=1)] == np.arange(len(first))
            confirmed += np.count_nonzero(mutual & (distance.min(axis=1) < SAME_PEAK))
    return 2 * confirmed / len(results), 2 * confirmed / sum(map(len, results))


def coverage(stem: Path) -> np.ndarray:
    """How often the 95% intervals of m/z and area hold the truth, for found peaks with no neighbour within 3 FWHM."""
    covered = []
    for peaks, truth in with_truth(stem, "PeakPickerAuto"):
        rows = np.abs(peaks.mz - truth.mz[:, None]).argmin(axis=1)
        gaps = np.diff(truth.mz, prepend=-np.inf, append=np.inf)
        off, area_off = np.abs(peaks.mz[rows] - truth.mz), np.abs(peaks.area[rows] - truth.area)
        counted = truth.required & (np.minimum(gaps[:-1], gaps[1:]) > 3 * truth.fwhm) & (off < truth.fwhm / 2)
        covered.append(np.c_[off / peaks["mz_error"][rows], area_off / peaks["area_error"][rows]][counted] < 1.96)
    return np.concatenate(covered).mean(axis=0)


def picks_on(run: Path, found: list[np.ndarray], kind: str) -> np.ndarray:
    """For each ion, side lobe or empty range that a real run lists, the picks within half its width."""
    listed = np.genfromtxt(run.with_suffix(".ions.tsv"), names=True, dtype=None, encoding="utf-8")
    rows = listed[listed["kind"] == kind].tolist()
    return np.array([np.count_nonzero(np.abs(found[k] - mz) <= width / 2) for k, mz, width, _ in rows])


def figures_of(run: Path, found: list[np.ndarray]) -> dict[str, float]:
    """All but the first in percent, and NaN where the run lists nothing of the kind."""
    ions, lobes, empty = (picks_on(run, found, kind) for kind in ("ion", "lobe", "empty"))
    return {
        "peaks": np.mean([len(mz) for mz in found]),
        "found": 100 * np.mean(ions > 0),
        "split": 100 * np.mean(ions > 1),
        "false": 100 * empty.sum() / sum(map(len, found)) if len(empty) else np.nan,
        "lobes": 100 * np.mean(lobes > 0) if len(lobes) else np.nan,
    }


def print_real_run(run: Path) -> None:
    ours = figures_of(run, [peaks.mz for peaks in picked(run, "PeakPickerAuto")])
    centroided = pyopenms.PeakPickerHiRes().pickExperiment(load(run), True)
    hires = figures_of(run, [each.get_peaks()[0] for each in centroided])
    figures = zip([*ours.values(), hires["peaks"], hires["found"]], (0, 1, 0, 1, 0, 0, 1), strict=True)
    print_row(run.stem, *("" if np.isnan(value) else f"{value:,.{digits}f}" for value, digits in figures))


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row("---", *["---:"] * (len(names) - 1))


def print_picker(data: Path, picker: str, **parameters: str) -> None:
    sets, morris = data / "yardstick" / "sets", data / "spectra" / "morris"
    masses = Truth.of(np.loadtxt(morris / "truth7.txt", skiprows=1)[:, 0])
    found = picked(morris / "noisy7.txt", picker, **parameters)[0].mz
    cells = ["-"] * (len(SETS) + 3)
    # The particle swarm takes seconds for each spectrum.
    if not (picker == "PeakPickerMAPV" and parameters):
        cells = [f"{scored(sets / name, picker, **parameters).f1:.1f}" for name in SETS]
        cells.append(f"{np.mean([len(peaks) for peaks in picked(sets / 'blank.mzML', picker, **parameters)]):.1f}")
        confirmed, agreement = duplicates(picked(sets / "serum.mzML", picker, **parameters))
        cells += [f"{confirmed:.0f}", f"{100 * agreement:.0f}"]
    name = ", ".join((picker.removeprefix("PeakPicker"), *parameters.values()))
    print_row(name, *cells, f"{score(found, masses, matching=Matching(rule='one_percent')).f1:.1f}")


def main(data: Path) -> None:
    print_header("run", "peaks a scan", "found", "split", "false", "lobes", "HiRes: peaks", "HiRes: found")
    for run in REAL_RUNS:
        print_real_run(data / "yardstick" / "real" / f"{run}.mzML")

    sets = data / "yardstick" / "sets"
    print_header("picker", *SETS, "blank", "confirmed", "agreement", "morris")
    for picker in registry.PICKERS:
        print_picker(data, picker)
        if picker in REVISED:
            print_picker(data, picker, variant="paper")

    print_header("in percent", *SETS)
    results = [scored(sets / name, "PeakPickerAuto") for name in SETS]
    print_row("sensitivity", *(f"{result.sensitivity:.1f}" for result in results))
    print_row("median position error, of the FWHM", *(f"{result.position_error:.1f}" for result in results))
    print_row("median area error", *(f"{result.area_error:.1f}" for result in results))
    for what, covered in zip(("m/z", "area"), np.array([coverage(sets / name) for name in SETS]).T, strict=True):
        print_row(f"95% intervals that hold the true {what}", *(f"{100 * share:.1f}" for share in covered))
    for fdr in (0.02, 0.1):
        realised = (f"{scored(sets / name, 'PeakPickerAuto', fdr=fdr).fdr:.1f}" for name in SETS)
        print_row(f"false peaks at `fdr` {fdr}", *realised)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
