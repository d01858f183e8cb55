"""Centroids that come without width or noise, and what their m/z and intensities say of both."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IncompatibleDataError
from ..methods.peaks import Peaks
from ..numerics.arrays import Floats, Indices, Mask
from .candidate import LIMIT_IN_NOISE, RESOLVED
from .finder import first_look
from .observed import LIMIT_QUANTILE, observe
from .table import IsotopeTable

# From ion traps to FT-ICR. The calibration bridges the steps between them.
_RESOLVING_POWERS = (1e3, 3e3, 1e4, 3e4, 1e5, 3e5)
# The level of the noise is taken from stretches of so many centroids.
_STRETCH = 60
# Fewer centroids have too few gaps to tell whether the picker had a threshold.
_FEWEST_MAXIMA = 300
# In median gaps. Between random places 6% of the gaps are longer, and between patterns more.
_LONG_GAP = 4.0
# Between the maxima of noise, almost none are.
_SHARE_OF_LONG_GAPS = 0.02
# In standard deviations of white noise: its median maximum.
_MEDIAN_MAXIMUM = 0.82
# A tenth of its maxima are this far or more under that.
_LOWER_SPREAD = 0.91
# About one in ten thousand maxima of noise is taller.
_LEAST_SNR = 4.0
# No more than this share of neighbours can be nearer than the width allows: a picker may split a few peaks.
_SPLIT_SHARE = 0.05
_ERROR_COLUMNS = ("mz_error", "area_error")


class Centroids(NamedTuple):
    """The finite, positive centroids as peaks in the order of m/z, the row that each had, and which are not noise."""

    peaks: Peaks
    rows: Indices
    above_noise: Mask


def as_peaks(mz: ArrayLike, intensity: ArrayLike, columns: Mapping[str, Floats], table: IsotopeTable) -> Centroids:
    """Of `columns`, those of `Peaks` and the errors are used. Without `area`, a peak's area is its intensity."""
    mz, intensity = np.asarray(mz, float), np.asarray(intensity, float)
    if mz.ndim != 1 or mz.shape != intensity.shape:
        raise IncompatibleDataError(
            f"m/z and intensity must be two lists of one length, not of shapes {mz.shape} and {intensity.shape}"
        )
    rows = np.flatnonzero(np.isfinite(mz) & np.isfinite(intensity) & (mz > 0) & (intensity > 0))
    rows = rows[np.argsort(mz[rows], kind="stable")]
    above_noise = np.ones(len(rows), bool)
    if len(rows) == 0:
        return Centroids(Peaks.empty(), rows, above_noise)
    mz, given = mz[rows], {name: np.asarray(column, float)[rows] for name, column in columns.items()}
    height, area = given.get("height", intensity[rows]), given.get("area", intensity[rows])
    if "snr" in given:
        snr = given["snr"]
    elif _has_every_maximum(mz):
        baseline, noise = _baseline_and_noise(height)
        area, height = area * np.maximum(1 - baseline / height, 0), np.maximum(height - baseline, 0)
        snr = height / noise
        above_noise = snr >= _LEAST_SNR
    else:
        snr = LIMIT_IN_NOISE * height / _running_quantile(height, LIMIT_QUANTILE)
    errors = {name: given[name] for name in _ERROR_COLUMNS if name in given and "area" in given}
    peaks = Peaks(mz, height, area, given.get("fwhm", np.zeros(len(mz))), snr, mz, mz, errors)
    fwhm = peaks.fwhm if "fwhm" in given else mz / _likeliest_resolving_power(peaks.select(above_noise), table)
    return Centroids(replace(peaks, fwhm=fwhm, start=mz - fwhm, end=mz + fwhm), rows, above_noise)


def _has_every_maximum(mz: Floats) -> bool:
    """Whether the picker had no threshold, as PeakPickerHiRes by default. The maxima of noise leave no long gaps."""
    if len(mz) < _FEWEST_MAXIMA:
        return False
    gaps = np.diff(mz)
    return bool(np.mean(gaps > _LONG_GAP * _running_quantile(gaps, 0.5)) < _SHARE_OF_LONG_GAPS)


def _baseline_and_noise(maxima: Floats) -> tuple[Floats, Floats]:
    """From the lower half of the maxima, since the upper half has the real peaks."""
    low, level = (_running_quantile(maxima, quantile) for quantile in (0.1, 0.5))
    noise = np.maximum((level - low) / _LOWER_SPREAD, np.finfo(np.float32).eps * level)
    return np.maximum(level - _MEDIAN_MAXIMUM * noise, 0), noise


def _running_quantile(values: Floats, quantile: float) -> Floats:
    stretches = np.array_split(np.arange(len(values)), max(len(values) // _STRETCH, 1))
    levels = [np.quantile(values[each], quantile) for each in stretches]
    return np.interp(np.arange(len(values)), [(each[0] + each[-1]) / 2 for each in stretches], levels)


def _likeliest_resolving_power(peaks: Peaks, table: IsotopeTable) -> float:
    """That at which the tallest peaks give the most evidence for patterns; without any, the least that they allow."""
    gaps = np.sort(np.diff(peaks.mz) / peaks.mz[1:])
    gaps = gaps[gaps > 0]
    if len(gaps) == 0:
        return _RESOLVING_POWERS[-1]
    least_power = RESOLVED / gaps[int(_SPLIT_SHARE * len(gaps))]
    best, most_evidence = least_power, 0.0
    for power in sorted({max(power, least_power) for power in _RESOLVING_POWERS}):
        patterns = first_look(observe(replace(peaks, fwhm=peaks.mz / power)), table).patterns
        evidence = patterns["log_odds"][patterns["charge"] > 0].max(axis=1).sum()
        if evidence > most_evidence:
            best, most_evidence = power, evidence
    return best
