"""The pictures of the manual, all of simulated spectra. `python docs/generate.py --images` draws them."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

import openms_peakplugins as plugins
from openms_peakplugins import plot_peaks, plot_ridges
from openms_peakplugins.evaluation import KnownSpectrum, Truth, simulate_isotopes, simulate_maldi_tof
from openms_peakplugins.numerics.shapes import mapv, mapv_area

LINEAR_TOF_RANGE, OVERLAP_RANGE, ISOTOPE_RANGE = (2600, 3250), (2990, 3215), (900, 910)


def linear_tof() -> KnownSpectrum:
    return next(simulate_maldi_tof(seed=3, log2_height=9, log2_height_sd=1, variability=0.5))


def overlapping() -> KnownSpectrum:
    """Tailing peaks on a sloping baseline: a crowd in `OVERLAP_RANGE`, and lone ones around it."""
    random, mz = np.random.default_rng(2), np.arange(2000, 5000, 0.4)
    crowd = {3015: 420, 3046: 1000, 3054: 520, 3090: 70, 3122: 600, 3131: 760, 3141: 330, 3184: 210}
    lone = {apex: random.uniform(100, 1000) for apex in range(2050, 5000, 110) if not 2950 < apex < 3250}
    apex, height = np.array(sorted((crowd | lone).items()), dtype=float).T
    left, right = apex / 1000, apex / 750
    peaks = mapv(mz[:, None], height, apex, left, right, 0.1, 0.3).sum(axis=1)
    intensity = peaks + 600 * np.exp((2000 - mz) / 800) + random.normal(0, 18, len(mz))
    area = mapv_area(height, left, right, 0.1, 0.3)
    return KnownSpectrum(mz, intensity, Truth.of(apex, left + right, height, area, height / 18))


def magnitude_mode() -> KnownSpectrum:
    """Isotopes in the smooth, positive noise of a Fourier-transform spectrum."""
    clean = next(simulate_isotopes(seed=2, species=60, mz_min=850, mz_max=950, height=1500, noise=0, resolution=40_000))
    real, imaginary = (
        np.convolve(white, np.hanning(9), "same")
        for white in np.random.default_rng(0).normal(0, 30, (2, len(clean.mz)))
    )
    return KnownSpectrum(clean.mz, np.hypot(clean.intensity + real, imaginary), clean.truth)


def picked(
    picker: str, spectrum: KnownSpectrum, mz_range: tuple[float, float], axes: Axes, residual: Axes | None = None
) -> None:
    peaks = getattr(plugins, picker)().detect(spectrum.mz, spectrum.intensity)
    plot_peaks(spectrum.mz, spectrum.intensity, peaks, axes, mz_range=mz_range, residual_ax=residual)
    true = spectrum.truth.mz
    axes.plot(true, np.full(len(true), 0.02), "k|", transform=axes.get_xaxis_transform(), label="true")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False, fontsize="small", borderaxespad=0)


def plain(picker: str, figure: Figure) -> None:
    picked(picker, linear_tof(), LINEAR_TOF_RANGE, figure.subplots())


def fitted(picker: str, spectrum: Callable[[], KnownSpectrum], mz_range: tuple[float, float], figure: Figure) -> None:
    picked(picker, spectrum(), mz_range, *figure.subplots(2, sharex=True, height_ratios=(4, 1)))


def with_ridges(picker: str, figure: Figure) -> None:
    top, bottom = figure.subplots(2, sharex=True)
    spectrum = overlapping()
    picked(picker, spectrum, OVERLAP_RANGE, top)
    plot_ridges(spectrum.mz, spectrum.intensity, picker, bottom, mz_range=OVERLAP_RANGE)
    top.set_xlabel("")


PICTURES: dict[str, Callable[[Figure], None]] = {
    "overview": partial(fitted, "PeakPickerAuto", overlapping, OVERLAP_RANGE),
    "auto": partial(fitted, "PeakPickerAuto", linear_tof, LINEAR_TOF_RANGE),
    "mapv": partial(fitted, "PeakPickerMAPV", overlapping, OVERLAP_RANGE),
    "lark": partial(fitted, "PeakPickerLARK", linear_tof, LINEAR_TOF_RANGE),
    "mspd": partial(with_ridges, "PeakPickerMSPD"),
    "massspecwavelet": partial(with_ridges, "PeakPickerMassSpecWavelet"),
    "autopiquer": lambda figure: picked("PeakPickerAutopiquer", magnitude_mode(), ISOTOPE_RANGE, figure.subplots()),
    "cromwell": partial(plain, "PeakPickerCromwell"),
    "lms": partial(plain, "PeakPickerLMS"),
    "limpic": partial(plain, "PeakPickerLIMPIC"),
    "process": partial(plain, "PeakPickerPROcess"),
    "composed": partial(plain, "PeakPickerComposed"),
}


def save(name: str, folder: Path) -> None:
    figure = Figure(figsize=(8.5, 3.8), layout="constrained")
    PICTURES[name](figure)
    figure.savefig(drawn := io.BytesIO(), dpi=100)
    # With a palette, a file is a third of the size.
    Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(
        folder / f"{name}.png", optimize=True
    )
