"""What lies under the known peaks of a spectrum: a baseline and noise, or the noise of a magnitude spectrum."""

import math
from typing import NamedTuple

import numpy as np

from ...estimation.baseline import Baseline, estimate_baseline
from ...estimation.ceiling import noise_ceiling
from ...estimation.noise import FINEST, ZONE, Noise, fine_noise, in_sigmas, one_ion, peak_noise, rayleigh_sigma
from ...estimation.response import Tables
from ...estimation.stripping import pulse_height
from ...numerics.arrays import Floats, leaf, plain, subkernel
from ...numerics.passes import combined, filled, spread
from .candidates import GAUSSIAN_ENERGY, matched_filter
from .grid import Grid

# In magnitude spectra a peak's summit is the better test, so the fit sees this share of the noise, and has to drop only
# what its neighbours explain.
LENIENCE = 0.8
# Of Gaussian noise without its negative half.
_CLIPPED_SKEW = 1.64
_RAYLEIGH_MEAN = math.sqrt(math.pi / 2)


class Background(NamedTuple):
    """For each bin, `signal` is what the peaks have to explain, and `score` how well a further one would match.

    `noise` is that at the scale of a peak, and `fine` that from bin to bin.
    """

    baseline: Baseline
    noise: Noise
    signal: Floats
    score: Floats
    fine: Noise


def least_noise(y: Floats, grid: Grid, tables: Tables) -> Floats:
    """By zone, what is known of the noise beforehand: all of it in a magnitude spectrum, one ion in sparse counts.

    Not a kernel, so that the first run compiles only what its kind of noise needs.
    """
    if tables.is_magnitude:
        return rayleigh_sigma(grid.intensity, grid.fwhm)
    if tables.is_sparse:
        return one_ion(grid.intensity, pulse_height(y) / grid.scale, grid.size, grid.fwhm)
    return np.zeros(len(grid.size))


@subkernel
def rough_background(grid: Grid, tables: Tables, least: Floats) -> Background:
    """Before any peak is known, by a filter that needs no baseline. `least` is the smallest credible noise by zone."""
    y, nothing, free = grid.intensity, filled(len(least), 0.0), filled(len(grid.intensity), 1.0)
    score = matched_filter(y, grid.log_fwhm, tables.profile, 1.0)
    fine = fine_noise(y, y[:0], free, least, grid.size, grid.fwhm)
    noise, ceiling = peak_noise(fine, score, free, least, grid.fwhm), noise_ceiling(y)
    for zone in range(len(least)):
        # Crowded peaks pass for noise. However smooth, noise gains no more than the FWHM in variance at their scale.
        noise.floor[zone] = min(
            noise.floor[zone], max(ceiling[zone * ZONE] ** 2 * grid.fwhm, least[zone] ** 2, FINEST**2)
        )
    return Background(Baseline(nothing, nothing), noise, y, score, fine)


@leaf
def _weight_between_peaks(peaks_over_noise: float) -> float:
    """Halved where the peaks reach a quarter of the noise."""
    return 1 / (1 + 6 * peaks_over_noise**2) ** 2 + 1e-9


@subkernel
def with_fine_noise(before: Background, curve: Floats, grid: Grid, least: Floats) -> Background:
    """The noise from bin to bin, measured again in what the known peaks' `curve` leaves."""
    free = in_sigmas(curve, before.noise.floor)
    for j in range(len(free)):
        free[j] = _weight_between_peaks(free[j])
    fine = fine_noise(combined(grid.intensity, -1.0, curve), curve, free, least, grid.size, grid.fwhm)
    return Background(before.baseline, before.noise, before.signal, before.score, fine)


@subkernel
def trace_background(
    grid: Grid, tables: Tables, least: Floats, curve: Floats, before: Background, periods: int
) -> Background:
    """From what the known peaks' `curve` leaves. The fine noise stays as it was `before`."""
    y, free = grid.intensity, in_sigmas(curve, before.noise.floor)
    rest = combined(y, -1.0, curve)
    baseline = estimate_baseline(rest, free, before.noise.floor, grid.fwhm, periods)
    signal = spread(baseline.level, plain(ZONE), len(y))
    for j in range(len(y)):
        rest[j], signal[j], free[j] = rest[j] - signal[j], y[j] - signal[j], _weight_between_peaks(free[j])
    score = matched_filter(rest, grid.log_fwhm, tables.profile, 0.0)
    fine = before.fine
    noise = peak_noise(fine, score, free, least, grid.fwhm)
    for zone in range(len(least)):
        # A carpet of small peaks looks skewed too. Noise is so only as far as it is white, or as counts of its size
        # and mean can be.
        share = fine.floor[zone] / noise.floor[zone]
        white = noise.skew[zone] * share * math.sqrt(share)
        counted = 2 * math.sqrt(fine.floor[zone] / grid.fwhm) / max(baseline.level[zone], FINEST)
        noise.skew[zone] = min(noise.skew[zone], white if tables.is_sparse else max(white, counted))
        if tables.is_clipped:
            noise.skew[zone] = _CLIPPED_SKEW / math.sqrt(max(share * grid.fwhm * grid.size[zone], 1.0))
    return Background(baseline, noise, signal, score, fine)


@subkernel
def with_baseline_under(curve: Floats, grid: Grid, before: Background, periods: int) -> Background:
    """Only baseline and signal are renewed."""
    y, floor = grid.intensity, before.noise.floor
    baseline = estimate_baseline(combined(y, -1.0, curve), in_sigmas(curve, floor), floor, grid.fwhm, periods)
    signal = combined(y, -1.0, spread(baseline.level, plain(ZONE), len(y)))
    return Background(baseline, before.noise, signal, before.score, before.fine)


@subkernel
def magnitude_background(grid: Grid, sigma: Floats, curve: Floats) -> Background:
    """No baseline, and noise that is shaped like peaks. `sigma` is that of the complex noise, by zone."""
    y, nothing = grid.intensity, filled(len(sigma), 0.0)
    floor, colour, signal, score = np.empty(len(sigma)), np.empty(len(sigma)), np.empty(len(y)), np.empty(len(y))
    for zone in range(len(sigma)):
        colour[zone] = LENIENCE * math.sqrt(GAUSSIAN_ENERGY * math.exp(grid.log_fwhm[zone]))
        floor[zone] = (colour[zone] * sigma[zone]) ** 2
    for j in range(len(y)):
        # Noise adds to a peak in quadrature: its mean lifts the flanks, but hardly the summit.
        signal[j] = y[j] + curve[j] - math.sqrt(curve[j] ** 2 + (_RAYLEIGH_MEAN * sigma[j // ZONE]) ** 2)
        score[j] = (y[j] - curve[j]) * colour[j // ZONE]
    noise = Noise(floor, nothing, nothing)
    return Background(Baseline(nothing, nothing), noise, signal, score, Noise(nothing, nothing, nothing))
