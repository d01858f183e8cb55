"""What a peak list says of each peak's errors, of the detection limit, and of what chance would give."""

from typing import NamedTuple

import numpy as np

from ..methods.peaks import Peaks
from ..numerics.arrays import Floats, Records
from .records import PEAK, Calibration

# A fitted Gaussian's apex has a standard error of about this many FWHM, over its S/N.
_APEX_ERROR = 0.6
# The weakest peaks show where the picker's threshold is; a quantile, since a few are weaker for other reasons.
LIMIT_QUANTILE = 0.05
# In m/z, roughly. The peaks within it tell the noise, and how densely peaks lie.
_PATTERN_LENGTH = 5.0
# On each side: enough to reach the weak end of a pattern.
_NOISE_NEIGHBOURS = 5
# The noise of FT instruments comes in bursts that are much shorter, so this many peaks on each side count too.
_BURST_NEIGHBOURS = 4
# Organic ions weigh about 1.0005 Da for each unit of nominal mass.
_NOMINAL_DISTANCES = 1.0005 * np.array([7, 9, 11])
# So many peaks tell the chemical noise to a few percent.
_SAMPLE = 1000
# The least mean of the log of area over limit: that of the maxima of noise is about this.
_LEAST_LOG_RANGE = 0.3
_LOG_BIN = 0.25
_SNR_RANGE = (1e-3, 1e6)


class Observed(NamedTuple):
    """Peaks for the search, and their variances as the picker gives them."""

    peaks: Records
    mz_variance: Floats
    area_variance: Floats

    def calibrated(self, calibration: Calibration) -> Records:
        peaks = self.peaks.copy()
        peaks["mz_variance"] = calibration.mz_scale * self.mz_variance + calibration.mz_floor * peaks["fwhm"] ** 2
        peaks["area_variance"] = calibration.area_scale * self.area_variance
        return peaks


def observe(peaks: Peaks) -> Observed:
    """Of peaks in the order of m/z, with positive m/z, area and FWHM."""
    snr = np.clip(np.nan_to_num(peaks.snr), *_SNR_RANGE)
    noise = peaks.area / snr
    records = np.zeros(len(peaks), PEAK)
    records["mz"], records["fwhm"], records["area"] = peaks.mz, peaks.fwhm, peaks.area
    limit_snr = np.quantile(snr, LIMIT_QUANTILE)
    records["limit"] = _noise_between_peaks(peaks.mz, noise) * limit_snr
    records["mz_density"] = _mz_density(peaks.mz, peaks.fwhm)
    records["area_density"] = _density_of(np.log(np.maximum(snr / limit_snr, 1))) / peaks.area
    mz_error = _given(peaks, "mz_error", _APEX_ERROR * peaks.fwhm / np.maximum(snr, 1))
    return Observed(records, mz_error**2, _given(peaks, "area_error", noise) ** 2)


def _noise_between_peaks(mz: Floats, noise: Floats) -> Floats:
    """The least of the near peaks', since a tall peak's own has that of its ion count, which an empty place lacks."""
    least = noise.copy()
    for step in range(1, _NOISE_NEIGHBOURS + 1):
        is_near = mz[step:] - mz[:-step] < _PATTERN_LENGTH
        np.minimum(least[step:], noise[:-step], out=least[step:], where=is_near)
        np.minimum(least[:-step], noise[step:], out=least[:-step], where=is_near)
    return least


def _mz_density(mz: Floats, fwhm: Floats) -> Floats:
    """Peaks per unit of m/z at the places where isotopes are looked for, if there are none."""
    around = np.searchsorted(mz, mz + _PATTERN_LENGTH) - np.searchsorted(mz, mz - _PATTERN_LENGTH)
    wide = np.maximum(around, 1) / (2 * _PATTERN_LENGTH)
    rows = np.arange(len(mz))
    low, high = np.maximum(rows - _BURST_NEIGHBOURS, 0), np.minimum(rows + _BURST_NEIGHBOURS, len(mz) - 1)
    near = (high - low - 1) / np.maximum(mz[high] - mz[low], fwhm)
    return np.maximum(wide * _chemical_noise(mz, fwhm, wide), near)


def _chemical_noise(mz: Floats, fwhm: Floats, density: Floats) -> float:
    """How many times as often as by chance peaks lie a whole number of Da apart, further than isotopes reach.

    The matrix of MALDI puts a peak at every nominal mass, and then two peaks 1 Da apart mean little.
    """
    sample = slice(None, None, len(mz) // _SAMPLE + 1)
    places, reach = mz[sample] + _NOMINAL_DISTANCES[:, None], fwhm[sample] / 2
    on_places = (np.searchsorted(mz, places + reach) - np.searchsorted(mz, places - reach)).sum()
    by_chance = len(_NOMINAL_DISTANCES) * density[sample] @ fwhm[sample]
    return max(float(on_places / (by_chance + 1)), 1.0)


def _given(peaks: Peaks, column: str, otherwise: Floats) -> Floats:
    values = peaks.extra.get(column, otherwise)
    return np.where(np.isfinite(values) & (values > 0), values, otherwise)


def _density_of(values: Floats) -> Floats:
    """That of their histogram, but no less than the Lomax distribution's with their mean.

    The histogram has the heap of false peaks at the limit; the long tail keeps a tall peak from seeming a miracle.
    """
    mean, bins = max(float(values.mean()), _LEAST_LOG_RANGE), (values / _LOG_BIN).astype(np.intp)
    counted = (np.bincount(bins)[bins] - 1) / (len(values) * _LOG_BIN)
    return np.maximum(2 / mean / (1 + values / mean) ** 3, counted)
