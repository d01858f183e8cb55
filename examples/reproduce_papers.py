"""Redo Tables 1 to 4 of Wijetunge et al. 2015 and the comparison of Yang et al. 2009 on simulated spectra.

Prints Markdown tables. The default size takes a few minutes; --full is the papers' size and takes hours.
"""

import argparse
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d

from openms_peakplugins.evaluation import (
    Contender,
    KnownSpectrum,
    Matching,
    Trial,
    Truth,
    best_trial,
    combinations,
    contender,
    fdr_bands,
    score,
    simulate_isotopes,
    simulate_maldi_tof,
    simulate_two_components,
    threshold_grid,
)
from openms_peakplugins.evaluation.simulators.two_components import TwoComponentSettings
from openms_peakplugins.evaluation.trials import FDR_BANDS
from openms_peakplugins.numerics.fitting import LevenbergMarquardt, Swarm, fit_peaks, guess_peaks
from openms_peakplugins.numerics.shapes import ModelName

PAPERS_RULE = Matching(rule="one_percent")
MODELS: dict[str, ModelName] = {
    "Gaussian": "gaussian",
    "Lorentz": "lorentz",
    "Bi-Gaussian": "bigaussian",
    "mAPV": "mapv",
}
SURVEYED = ("MassSpecWavelet", "Cromwell", "LMS", "LIMPIC", "PROcess")
# Singly charged peptides on a reflector instrument, over the m/z range of the survey's real spectra.
PEPTIDES = {"species": 70, "mass_min": 800, "mass_max": 3490, "max_charge": 1, "mz_min": 800, "mz_max": 3500}
REFLECTOR = {"analyser": "tof", "resolution": 10_000, "points_per_fwhm": 6, "height": 1000}
FIT_REACH_FWHM = 2
GUESSED_FWHM = 1.25
PARTS = ("models", "single", "mean", "survey")

DEFAULT_SIZE = {"pairs": 540, "groups": 5, "spectra": 10, "averaged": 100, "peptide_spectra": 4}
FULL_SIZE = {"pairs": 54_000, "groups": 25, "spectra": 100, "averaged": 100, "peptide_spectra": 200}
SIZE_HELP = {
    "pairs": "pairs of peaks for each asymmetry in Tables 1 and 2",
    "groups": "virtual populations",
    "spectra": "spectra of each population in Table 3 and the survey",
    "averaged": "spectra in each mean of Table 4",
    "peptide_spectra": "isotope-resolved spectra in the survey",
}


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n")
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cells)} |", flush=True)


def with_error(values: Sequence[float], digits: int = 1) -> str:
    """The mean and its standard error."""
    error = np.std(values, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
    return f"{np.mean(values):.{digits}f} ± {error:.{digits}f}"


def fit_errors(pair: KnownSpectrum, model: ModelName, together: bool, seed: int) -> tuple[float, float]:
    """The mean errors of summit and area, in percent.

    Each side of the valley is fitted by HPSO, as in the paper's picker. Both peaks `together` are fitted by
    Levenberg-Marquardt, since with twice the unknowns the swarm often misses the best fit.
    """
    truth, smooth = pair.truth, uniform_filter1d(pair.intensity, 5)
    first, second = np.searchsorted(pair.mz, truth.mz)
    valley = first + smooth[first:second].argmin()
    start, stop = np.searchsorted(pair.mz, truth.mz + FIT_REACH_FWHM * truth.fwhm * [-1, 1])
    sides = [(start, valley + 1), (valley, stop)]
    tops = [begin + smooth[begin:end].argmax() for begin, end in sides]
    guesses = guess_peaks(smooth[tops], pair.mz[tops], GUESSED_FWHM)
    fits = fit_peaks(
        pair.mz,
        pair.intensity,
        [(start, stop)] if together else sides,
        guesses,
        segment_of=[0, 0] if together else None,
        model=model,
        optimiser=LevenbergMarquardt() if together else Swarm(seed=seed),
    )
    in_order = np.argsort(fits.apex)
    errors = np.abs(fits.apex[in_order] - truth.mz) / truth.fwhm, np.abs(fits.area[in_order] / truth.area - 1)
    return 100 * errors[0].mean(), 100 * errors[1].mean()


def compare_peak_models(size: argparse.Namespace, together: bool) -> None:
    summits, areas = [], []
    for asymmetry in TwoComponentSettings().asymmetry:
        pairs = enumerate(simulate_two_components(size.pairs, size.seed, asymmetry=asymmetry))
        errors = np.array([[fit_errors(pair, model, together, n) for model in MODELS.values()] for n, pair in pairs])
        for rows, table in zip((summits, areas), errors.T, strict=True):
            rows.append([f"{asymmetry:g}", *(with_error(column, 2) for column in table)])
    how = "both peaks fitted together" if together else "cut at the valley"
    print_table(f"Table 1, {how}: error of the summit's location, % of FWHM", ["asymmetry", *MODELS], summits)
    print_table(f"Table 2, {how}: error of the area, %", ["asymmetry", *MODELS], areas)


def picker(name: str, **parameters: object) -> Contender:
    return contender(f"PeakPicker{name}", **parameters)


def under_both_rules(entrant: Contender, spectra: Sequence[KnownSpectrum]) -> tuple[Trial, Trial]:
    """One run, scored under the papers' rule and under the strict one."""
    picks = [(mz, each.truth) for (mz, _), each in zip(entrant.pick(spectra), spectra, strict=True)]
    lenient, strict = ([score(mz, truth, matching=rule) for mz, truth in picks] for rule in (PAPERS_RULE, Matching()))
    return Trial(entrant, lenient, np.nan), Trial(entrant, strict, np.nan)


def compare_pickers(title: str, pickers: dict[str, Contender], spectra: Sequence[KnownSpectrum]) -> None:
    rows = []
    for name, entrant in pickers.items():
        lenient, strict = under_both_rules(entrant, spectra)
        figures = [[getattr(each, figure) for each in lenient.scores] for figure in ("sensitivity", "fdr", "f1")]
        figures.append([each.f1 for each in strict.scores])
        rows.append([name, *map(with_error, figures), f"{lenient.total.picks / len(spectra):.0f}"])
    facts = f"{len(spectra)} spectra with {np.mean([len(each.truth) for each in spectra]):.0f} true peaks on average"
    print_table(f"{title} ({facts})", ["picker", "sensitivity", "FDR", "F1", "strict F1", "picks"], rows)


def mean_of(spectra: Sequence[KnownSpectrum]) -> KnownSpectrum:
    """The true peaks of a mean are those of all its spectra."""
    mz, fwhm, *amounts = np.hstack([each.truth.columns() for each in spectra])
    apexes, first, protein = np.unique(mz, return_index=True, return_inverse=True)
    height, area, snr = (np.bincount(protein, amount) / len(spectra) for amount in amounts)
    truth = Truth.of(apexes, fwhm[first], height, area, snr * np.sqrt(len(spectra)))
    return KnownSpectrum(spectra[0].mz, np.mean([each.intensity for each in spectra], axis=0), truth)


def compare_in_bands(title: str, spectra: Sequence[KnownSpectrum]) -> None:
    rows = []
    for name in SURVEYED:
        sweep = combinations(picker(name), threshold_grid(picker(name)))
        lenient, strict = zip(*(under_both_rules(each, spectra) for each in sweep), strict=True)
        bands = (
            f"{band.sensitivity:.0f} ({band.peak_lists})" if band.peak_lists else "-" for band in fdr_bands(lenient)
        )
        rows.append([name, *bands, *(f"{best_trial(trials).total.f1:.1f}" for trials in (lenient, strict))])
    header = ["picker", *(f"FDR {low} to {high}" for low, high in FDR_BANDS), "best F1", "best strict F1"]
    print_table(f"{title}: mean sensitivity (number of peak lists)", header, rows)


def parse_size() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="what to redo")
    parser.add_argument("--full", action="store_true", help="the papers' size")
    parser.add_argument("--seed", type=int, default=0)
    for name, text in SIZE_HELP.items():
        sizes = f"default {DEFAULT_SIZE[name]}, full {FULL_SIZE[name]}"
        parser.add_argument(f"--{name.replace('_', '-')}", type=int, help=f"{text} ({sizes})")
    size = parser.parse_args()
    for name, value in (FULL_SIZE if size.full else DEFAULT_SIZE).items():
        if getattr(size, name) is None:
            setattr(size, name, value)
        elif getattr(size, name) < 1:
            parser.error(f"--{name.replace('_', '-')} must be at least 1")
    return size


def main() -> None:
    size = parse_size()
    seeds = range(size.seed, size.seed + size.groups)
    spectra = [each for seed in seeds for each in simulate_maldi_tof(size.spectra, seed)]
    peers = {name: picker(name) for name in ("MassSpecWavelet", "Cromwell")}
    newer = {name: picker(name) for name in ("MAPV", "Auto")}
    if "models" in size.parts:
        compare_peak_models(size, together=False)
        compare_peak_models(size, together=True)
    if "single" in size.parts:
        compare_pickers("Table 3: single spectra", peers | newer, spectra)
    if "mean" in size.parts:
        lark = {f"LARK-{estimate}": picker("LARK", estimate=estimate) for estimate in ("HP", "MA")}
        means = [mean_of(list(simulate_maldi_tof(size.averaged, seed))) for seed in seeds]
        compare_pickers("Table 4: mean spectra", peers | lark | newer, means)
    if "survey" in size.parts:
        compare_in_bands("The survey, linear MALDI-TOF", spectra)
        mixtures = range(size.seed, size.seed + size.peptide_spectra)
        peptides = [next(simulate_isotopes(1, seed, **PEPTIDES, **REFLECTOR)) for seed in mixtures]
        compare_in_bands("The survey, isotope-resolved peptides", peptides)


if __name__ == "__main__":
    main()
