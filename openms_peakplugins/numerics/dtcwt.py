"""Kingsbury's dual-tree complex wavelet transform in one dimension, for any length.

Only the filter coefficients come from the `dtcwt` package, whose own transforms do not run on NumPy 2. The two trees
are kept interleaved in one array, so that mirroring its ends continues each tree with the other.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats

Complexes = NDArray[np.complex128]

FIRST_LEVEL_FILTERS = "near_sym_a"
QSHIFT_FILTERS = "qshift_a"


@dataclass(frozen=True, eq=False)
class Pyramid:
    """`details[k]` has a coefficient for every `2 ** (k + 1)` points; `length` is that of the signal."""

    details: tuple[Complexes, ...]
    approximation: Floats
    length: int


@dataclass(frozen=True, eq=False)
class _Filters:
    """Odd-length filters for the first level; for the later ones, a q-shift filter for each tree."""

    low: Floats
    high: Floats
    inverse_low: Floats
    inverse_high: Floats
    qshift_low: tuple[Floats, Floats]
    qshift_high: tuple[Floats, Floats]


@cache
def _filters() -> _Filters:
    from dtcwt import coeffs

    low, inverse_low, high, inverse_high = (taps.ravel() for taps in coeffs.biort(FIRST_LEVEL_FILTERS))
    low_a, low_b, _, _, high_a, high_b, _, _ = (taps.ravel() for taps in coeffs.qshift(QSHIFT_FILTERS))
    return _Filters(low, high, inverse_low, inverse_high, (low_b, low_a), (high_b, high_a))


def forward(y: Floats, levels: int) -> Pyramid:
    """Transform over one or more levels. The end is first mirrored up to a multiple of `2 ** levels` points."""
    filters = _filters()
    padded = np.pad(y, (0, -len(y) % 2**levels), "symmetric")
    approximation, detail = _filter(padded, filters.low), _filter(padded, filters.high)
    details = [detail.view(np.complex128)]
    for _ in range(1, levels):
        approximation, detail = _split(approximation, filters)
        details.append(detail.view(np.complex128))
    return Pyramid(tuple(details), approximation, len(y))


def inverse(pyramid: Pyramid) -> Floats:
    filters = _filters()
    finest, *coarser = (detail.view(np.float64) for detail in pyramid.details)
    approximation = pyramid.approximation
    for detail in reversed(coarser):
        approximation = _merge(approximation, detail, filters)
    return (_filter(approximation, filters.inverse_low) + _filter(finest, filters.inverse_high))[: pyramid.length]


def standard_power(detail: Complexes, level: int) -> Floats:
    """The squared magnitudes of `details[level]`, such that white noise of variance 1 gives chi-squared(2) values."""
    variance, covariance = _white_noise_response(level)
    real, imaginary = detail.real, detail.imag
    return (variance * (real**2 + imaginary**2) - 2 * covariance * real * imaginary) / (variance**2 - covariance**2)


@cache
def _white_noise_response(level: int) -> tuple[float, float]:
    """The variance of each part of a coefficient, and their covariance, which matters at the first level only."""
    filters = _filters()
    if level == 0:
        return float(filters.high @ filters.high), float(filters.high[1:] @ filters.high[:-1])
    response = filters.qshift_high[0]
    for taps in [filters.qshift_low[0]] * (level - 1) + [filters.low]:
        response = np.convolve(np.kron(response, [1.0, 0.0]), taps)
    return float(response @ response), 0.0


def _mirrored(values: Floats, margin: int) -> Floats:
    if margin > len(values):
        return np.pad(values, margin, "symmetric")
    return np.concatenate((values[:margin][::-1], values, values[-margin:][::-1]))


def _filter(values: Floats, taps: Floats) -> Floats:
    return np.convolve(_mirrored(values, len(taps) // 2), taps, "valid")


def _split(values: Floats, filters: _Filters) -> tuple[Floats, Floats]:
    """Filter and halve each tree. The high-pass filters swap which tree comes first."""
    extended = _mirrored(values, len(filters.qshift_low[0]) - 2)
    low, high = np.empty(len(values) // 2), np.empty(len(values) // 2)
    for tree in (0, 1):
        samples = np.ascontiguousarray(extended[tree::2])
        low[tree::2] = np.convolve(samples, filters.qshift_low[tree], "valid")[::2]
        high[1 - tree :: 2] = np.convolve(samples, filters.qshift_high[tree], "valid")[::2]
    return low, high


def _merge(low: Floats, high: Floats, filters: _Filters) -> Floats:
    """The transpose of `_split`, which is its inverse since q-shift filters are orthonormal."""
    taps = len(filters.qshift_low[0])
    merged = np.zeros(2 * len(low))
    low, high = _mirrored(low, taps), _mirrored(high, taps)
    start = 3 * taps // 2 - 1
    for tree in (0, 1):
        for band, kernel in ((low[tree::2], filters.qshift_low), (high[1 - tree :: 2], filters.qshift_high)):
            spread = np.zeros(2 * len(band))
            spread[::2] = band
            merged[tree::2] += np.correlate(spread, kernel[tree], "full")[start : start + len(merged) // 2]
    return merged
