"""The autocorrelation of an evenly sampled signal, and the lags at which thresholding makes it exactly zero."""

import numpy as np

from .arrays import Floats, Indices, kernel

_ROUNDING = 1e-12


def unbiased_autocorrelation(y: Floats, last_lag: int) -> Floats:
    """The mean of `y[i] * y[i + lag]` for each lag from 0 to `last_lag`, which must be below `len(y)`.

    No mean is removed. What is only the FFT's rounding is set to zero.
    """
    size = 1 << (len(y) + last_lag).bit_length()
    spectrum = np.fft.rfft(y, size)
    sums = np.fft.irfft(spectrum.real**2 + spectrum.imag**2)[: last_lag + 1]
    sums[np.abs(sums) < _ROUNDING * sums[0]] = 0
    return sums / (len(y) - np.arange(last_lag + 1))


@kernel
def highest_peak_width(correlation: Floats) -> int:
    """Lags from minimum to minimum of the highest peak beyond lag 0; if there is none, of that at lag 0."""
    top = 0
    for lag in range(1, len(correlation) - 1):
        is_peak = correlation[lag - 1] < correlation[lag] >= correlation[lag + 1]
        if is_peak and (top == 0 or correlation[lag] > correlation[top]):
            top = lag
    left = right = top
    while left > 0 and correlation[left - 1] < correlation[left]:
        left -= 1
    while right < len(correlation) - 1 and 0 < correlation[right] >= correlation[right + 1]:
        right += 1
    return right - left if top > 0 else 2 * right


@kernel
def count_zero_lags(y: Floats, level: float, last_lag: int) -> int:
    """At how many lags up to `last_lag` the autocorrelation is zero, once all but the points above `level` are.

    Those are the lags by which no two remaining points are apart, so the count is exact and needs no products.
    """
    edges = _run_edges(y, level)
    change = np.zeros(last_lag + 2, np.intp)
    for one in range(0, len(edges), 2):
        for other in range(one, len(edges), 2):
            nearest = max(edges[other] - edges[one + 1] + 1, 0)
            if nearest > last_lag:
                break
            change[nearest] += 1
            change[min(edges[other + 1] - edges[one], last_lag + 1)] -= 1
    zeros = pairs = 0
    for lag in range(last_lag + 1):
        pairs += change[lag]
        zeros += pairs == 0
    return zeros


def level_for_zero_lags(y: Floats, target: int, last_lag: int) -> float:
    """The lowest value of `y` at which `count_zero_lags` reaches `target`."""
    falling = np.sort(y)[::-1]

    def is_enough(rank: int) -> bool:
        return count_zero_lags(y, falling[rank], last_lag) >= target

    # From the top down, since a count is cheap while few points remain.
    enough, too_low = 0, 16
    while too_low < len(y) and is_enough(too_low):
        enough, too_low = too_low, 2 * too_low
    too_low = min(too_low, len(y))
    while too_low - enough > 1:
        middle = (enough + too_low) // 2
        enough, too_low = (middle, too_low) if is_enough(middle) else (enough, middle)
    return float(falling[enough])


@kernel
def _run_edges(y: Floats, level: float) -> Indices:
    """The first point of each run above `level` and the point after its last, in turn."""
    edges = np.empty(len(y) + 1, np.intp)
    count = 0
    for point in range(len(y)):
        if (y[point] > level) != (count % 2 == 1):
            edges[count] = point
            count += 1
    edges[count] = len(y)
    return edges[: count + count % 2]
