"""Redo the comparisons of the mAPV, MSPD and Autopiquer papers and of Yang's survey, on simulated spectra.

Prints the tables of docs/published-results.md. The default size takes a few minutes; --full takes days.
"""

import argparse
from collections.abc import Iterable, Sequence

import numpy as np

from openms_peakplugins import PeakPickerAutopiquer
from openms_peakplugins.evaluation import (
    Contender,
    KnownSpectrum,
    Matching,
    Score,
    Trial,
    assign_fragments,
    contender,
    fdr_bands,
    fit_errors,
    mean_of,
    run_trial,
    score,
    sensitivity_at_fdr,
    simulate_isotopes,
    simulate_maldi_tof,
    simulate_top_down,
    simulate_two_components,
)

# Wijetunge et al. 2015. Tables 1 and 2 have a column for each model; these are their first and last rows.
MODELS = {"Gaussian": "gaussian", "Lorentz": "lorentz", "Bi-Gaussian": "bigaussian", "mAPV": "mapv"}
TABLES_1_AND_2 = {
    1.0: ((0.59, 0.65, 2.44, 2.27), (3.58, 4.44, 3.20, 2.47)),
    2.0: ((9.23, 8.03, 4.95, 4.77), (3.78, 3.13, 2.98, 2.26)),
}
# Sensitivity, FDR and F1.
TABLE_3 = {"MassSpecWavelet": (76.7, 31.5, 70.8), "Cromwell": (70.8, 49.9, 58.5), "MAPV, paper": (84.7, 32.7, 74.4)}
TABLE_4 = {
    "MassSpecWavelet": (65.8, 1.7, 78.8),
    "Cromwell": (74.4, 38.8, 67.1),
    "LARK-HP": (65.7, 20.8, 71.6),
    "LARK-MA": (56.2, 17.7, 66.6),
    "MAPV, paper": (69.0, 14.1, 76.5),
}
# Kilgour et al. 2016, Table 1: coverage, peaks, assigned peaks, peak efficiency, and share of points above threshold.
THRESHOLDS = {
    "autopiquer": (88, 8960, 2890, 9.8, 1.34),
    "thrash": (75, 8970, 2007, 8.3, 1.06),
    "n_sigma": (75, 44039, 2185, 1.7, 3.19),
    "rms": (99, 152200, 18167, 0.65, 15.97),
}

# The published values. Cromwell and LMS have them by default.
PICKERS = {
    "MassSpecWavelet": contender("PeakPickerMassSpecWavelet", variant="paper"),
    "Cromwell": contender("PeakPickerCromwell"),
    "LMS": contender("PeakPickerLMS"),
    "LIMPIC, paper": contender("PeakPickerLIMPIC", variant="paper"),
    "LIMPIC, default": contender("PeakPickerLIMPIC"),
    "PROcess": contender("PeakPickerPROcess", variant="paper"),
    "LARK-HP": contender("PeakPickerLARK", estimate="HP", min_iterations_per_peak=0),
    "LARK-MA": contender("PeakPickerLARK", estimate="MA", min_iterations_per_peak=0),
    "MAPV, paper": contender("PeakPickerMAPV", variant="paper"),
    "MAPV, default": contender("PeakPickerMAPV"),
    "MSPD, paper": contender("PeakPickerMSPD", variant="paper"),
    "MSPD, default": contender("PeakPickerMSPD"),
}
SURVEYED = (
    "MassSpecWavelet",
    "Cromwell",
    "LMS",
    "LIMPIC, paper",
    "LIMPIC, default",
    "PROcess",
    "MSPD, paper",
    "MSPD, default",
)
# Left as they are, these would decide in place of a lowered threshold.
FLOORS = {"MassSpecWavelet": {"min_amplitude": 0}}
FURTHER_THRESHOLDS = {
    "Cromwell": ("wavelet_threshold",),
    **dict.fromkeys(("MAPV, paper", "MAPV, default"), ("splitting:valley_depth", "splitting:faint_valley_depth")),
}
SWEEP_FACTOR, SWEEP_STEPS = 2**0.5, 8

PAPERS_RULE = Matching(rule="one_percent")
# Singly charged peptides on a reflector instrument, over the m/z range of the survey's real spectra.
PEPTIDES = {"species": 70, "mass_min": 800, "mass_max": 3490, "max_charge": 1, "mz_min": 800, "mz_max": 3500}
REFLECTOR = {"analyser": "tof", "resolution": 10_000, "points_per_fwhm": 6, "height": 1000}
# A peak list that is moved by 100 ppm can match fragments only by chance.
DECOY_FACTOR = 1.0001

PARTS = ("models", "single", "mean", "survey", "thresholds")
# The default, the papers' size, and the meaning.
SIZES = {
    "pairs": (135, 54_000, "pairs of peaks for each asymmetry in Tables 1 and 2"),
    "groups": (10, 25, "virtual populations in Table 3 and the survey"),
    "spectra": (1, 100, "spectra of each of those populations"),
    "means": (4, 25, "mean spectra in Table 4"),
    "averaged": (100, 100, "spectra in each mean"),
    "peptide_spectra": (2, 200, "isotope-resolved spectra in the survey"),
}


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for cells in rows:
        print(f"| {' | '.join(cells)} |", flush=True)


def shown(value: float, style: str = ".1f") -> str:
    return "-" if np.isnan(value) else format(value, style)


def beside(ours: float, published: float, style: str = ".1f") -> str:
    return shown(ours, style) + ("" if np.isnan(published) else f" ({published:{style}})")


def compare_peak_models(size: argparse.Namespace) -> None:
    summits, areas = [], []
    for asymmetry, published in TABLES_1_AND_2.items():
        pairs = list(enumerate(simulate_two_components(size.pairs, size.seed, asymmetry=asymmetry)))
        cut, together = (
            np.mean([[fit_errors(pair, model, is_together, n) for model in MODELS.values()] for n, pair in pairs], 0).T
            for is_together in (False, True)
        )
        for rows, *figures in zip((summits, areas), published, cut, together, strict=True):
            for fit, errors in zip(("published", "apart", "together"), figures, strict=True):
                rows.append([f"{asymmetry:g}, {fit}", *(shown(error, ".2f") for error in errors)])
    print_table("Table 1: error of the summit", ["asymmetry, fit", *MODELS], summits)
    print_table("Table 2: error of the area", ["asymmetry, fit", *MODELS], areas)


def swept(name: str, step: float) -> Contender:
    """The picker without its floors, and with its thresholds so many steps above their published values."""
    picker = PICKERS[name].updated(FLOORS.get(name, {}))
    keys = picker.threshold_key, *FURTHER_THRESHOLDS.get(name, ())
    limits = {key: (picker.parameters[key].low, picker.parameters[key].high) for key in keys}
    return picker.updated({key: np.clip(picker.values[key] * SWEEP_FACTOR**step, *limits[key]) for key in keys})


def at_fdr(fdr: float, name: str, first: Trial, spectra: Sequence[KnownSpectrum]) -> str:
    """The sensitivity there, by moving the thresholds step by step. If they never get there, the last step's."""
    trials = [run_trial(swept(name, 0), spectra, PAPERS_RULE) if name in FLOORS else first]
    direction = 1 if trials[0].total.fdr > fdr else -1
    for step in range(1, SWEEP_STEPS + 1):
        if (picker := swept(name, direction * step)) == trials[-1].contender:
            break
        trials.append(run_trial(picker, spectra, PAPERS_RULE))
        if direction * (trials[-1].total.fdr - fdr) <= 0:
            return f"{sensitivity_at_fdr(trials, fdr):.1f}"
    return f"{trials[-1].total.sensitivity:.1f}, but FDR ends at {trials[-1].total.fdr:.0f}"


def scored(picks: Sequence[np.ndarray], spectra: Sequence[KnownSpectrum], rule: Matching) -> list[Score]:
    return [score(mz, each.truth, matching=rule) for mz, each in zip(picks, spectra, strict=True)]


def cells_of(
    picks: Sequence[np.ndarray], spectra: Sequence[KnownSpectrum], published: Sequence[float] = (np.nan,) * 3
) -> list[str]:
    """The three figures of the papers' rule, their largest standard error, F1 under the strict rule, and the picks."""
    lenient, strict = scored(picks, spectra, PAPERS_RULE), Score.pooled(scored(picks, spectra, Matching()))
    total, each = Score.pooled(lenient), [(one.sensitivity, one.fdr, one.f1) for one in lenient]
    figures = map(beside, (total.sensitivity, total.fdr, total.f1), published)
    error = np.std(each, axis=0, ddof=1).max() / np.sqrt(len(each)) if len(each) > 1 else np.nan
    return [*figures, shown(error), f"{strict.f1:.0f}", f"{strict.picks / len(spectra):.0f}"]


def compare_pickers(
    title: str, published: dict[str, tuple[float, float, float]], spectra: Sequence[KnownSpectrum]
) -> None:
    rows = []
    for name, figures in (published | {"MAPV, default": published["MAPV, paper"]}).items():
        picks = [mz for mz, _ in PICKERS[name].pick(spectra)]
        matched = at_fdr(figures[1], name, Trial(PICKERS[name], scored(picks, spectra, PAPERS_RULE), np.nan), spectra)
        rows.append([name, *cells_of(picks, spectra, published.get(name, (np.nan,) * 3)), matched])
    rows.append(["every 100th point", *cells_of([each.mz[::100] for each in spectra], spectra), "-"])
    header = ["picker", "sensitivity", "FDR", "F1", "error", "strict F1", "picks", "sensitivity at the published FDR"]
    true_peaks = np.mean([len(each.truth) for each in spectra])
    print_table(f"{title}, {true_peaks:.0f} true peaks each", header, rows)


def compare_in_bands(title: str, spectra: Sequence[KnownSpectrum]) -> None:
    steps = np.linspace(-SWEEP_STEPS, SWEEP_STEPS, 4 * SWEEP_STEPS + 1)
    sweeps = {name: [swept(name, step) for step in steps] for name in SURVEYED}
    floors = {key: PICKERS["MassSpecWavelet"].values[key] for key in FLOORS["MassSpecWavelet"]}
    sweeps = {"MassSpecWavelet, floors kept": [each.updated(floors) for each in sweeps["MassSpecWavelet"]]} | sweeps
    rows = []
    for name, sweep in sweeps.items():
        trials = [run_trial(each, spectra, PAPERS_RULE) for each in sweep]
        bands = [band.sensitivity for band in fdr_bands(trials)]
        at_5, highest_fdr = sensitivity_at_fdr(trials, 5), max(trial.total.fdr for trial in trials)
        rows.append([name, *(shown(value, ".0f") for value in (*bands, at_5, highest_fdr))])
    print_table(title, ["picker", "FDR 0-10", "20-30", "40-50", "60-70", "at 5% FDR", "highest FDR"], rows)


def compare_thresholds(spectrum: KnownSpectrum) -> None:
    rows = []
    for method, published in THRESHOLDS.items():
        peaks = PeakPickerAutopiquer(method=method).detect(spectrum.mz, spectrum.intensity)
        curves = peaks.curves
        least_height = np.interp(peaks.mz, curves.mz, curves.threshold - curves.baseline)
        found, decoy = (assign_fragments(peaks.mz * factor, peaks.height, least_height) for factor in (1, DECOY_FACTOR))
        above = 100 * np.mean(spectrum.intensity > np.interp(spectrum.mz, curves.mz, curves.threshold))
        ours = found.coverage, found.peaks, found.assigned, found.peak_efficiency, above
        cells = map(beside, ours, published, (".0f", ",", ",", ".2g", ".2f"))
        rows.append([f"`{method}`", *cells, f"{decoy.coverage:.0f}", f"{score(peaks.mz, spectrum.truth).f1:.0f}"])
    header = ["method", "coverage", "peaks", "assigned", "efficiency", "points above", "chance coverage", "strict F1"]
    print_table("Four thresholds on myoglobin", header, rows)


def parse_size() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="what to redo")
    parser.add_argument("--full", action="store_true", help="the papers' size")
    parser.add_argument("--seed", type=int, default=0)
    for name, (default, full, text) in SIZES.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=int, help=f"{text} (default {default}, full {full})")
    size = parser.parse_args()
    for name, (default, full, _) in SIZES.items():
        if getattr(size, name) is None:
            setattr(size, name, full if size.full else default)
        elif getattr(size, name) < 1:
            parser.error(f"--{name.replace('_', '-')} must be at least 1")
    return size


def main() -> None:
    size = parse_size()
    spectra = [each for n in range(size.groups) for each in simulate_maldi_tof(size.spectra, size.seed + n)]
    if "models" in size.parts:
        compare_peak_models(size)
    if "single" in size.parts:
        compare_pickers("Table 3: single spectra", TABLE_3, spectra)
    if "mean" in size.parts:
        means = [mean_of(list(simulate_maldi_tof(size.averaged, size.seed + n))) for n in range(size.means)]
        compare_pickers("Table 4: mean spectra", TABLE_4, means)
    if "survey" in size.parts:
        compare_in_bands("Linear MALDI-TOF", spectra)
        mixtures = (simulate_isotopes(1, size.seed + n, **PEPTIDES, **REFLECTOR) for n in range(size.peptide_spectra))
        compare_in_bands("Isotope-resolved peptides", [next(mixture) for mixture in mixtures])
    if "thresholds" in size.parts:
        compare_thresholds(next(simulate_top_down(seed=size.seed)))


if __name__ == "__main__":
    main()
