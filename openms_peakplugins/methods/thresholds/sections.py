"""Autopiquer's noise level: the lowest that empties a peak's width of the autocorrelation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.autocorrelation import highest_peak_width, level_for_zero_lags, unbiased_autocorrelation
from ..signal import Signal
from .settings import ThresholdSettings
from .windows import Windows

# With fewer lags than this, two isotope peaks and the valleys around them cannot be seen.
_FEWEST_LAGS = 8
_MOST_POINTS = 1 << 21


@dataclass(frozen=True, eq=False)
class Section:
    """A window with half a window on either side, resampled at even steps."""

    window: int
    step: float
    last_lag: int
    intensity: Floats


def sections(signal: Signal, windows: Windows, settings: ThresholdSettings) -> Iterator[Section]:
    """The section of each window that is sampled finely enough, by rising m/z."""
    mz = signal.mz
    low = np.maximum(windows.start - windows.width / 2, mz[0])
    high = np.minimum(windows.start + 1.5 * windows.width, mz[-1])
    first, stop = np.searchsorted(mz, low), np.searchsorted(mz, high, side="right")
    spacing = np.diff(mz, append=[np.inf])
    finest = np.minimum.reduceat(spacing, np.column_stack((first, stop - 1)).ravel())[::2]
    step = np.maximum.reduce([finest, settings.spacing_floor * low, (high - low) / _MOST_POINTS])
    points = ((high - low) / step).astype(np.intp) + 1
    last_lag = np.minimum(settings.max_lag / step, points - 1).astype(np.intp)
    for window in np.flatnonzero(last_lag >= _FEWEST_LAGS).tolist():
        near = slice(max(first[window] - 1, 0), stop[window] + 1)
        even = low[window] + step[window] * np.arange(points[window])
        yield Section(window, step[window], int(last_lag[window]), np.interp(even, mz[near], signal.intensity[near]))


def autopiquer_levels(signal: Signal, windows: Windows, settings: ThresholdSettings) -> Floats:
    """Each window's noise level; NaN where the sampling is too coarse for one."""
    levels = np.full(len(windows), np.nan)
    target = 1
    for section in sections(signal, windows, settings):
        lowest, highest = section.intensity.min(), section.intensity.max()
        if lowest == highest:
            levels[section.window] = lowest
            continue
        correlation = unbiased_autocorrelation((section.intensity - lowest) / (highest - lowest), section.last_lag)
        target = max(target, highest_peak_width(correlation))
        # Emptying nearly all lags would take the peaks themselves.
        reachable = min(target, section.last_lag // 2)
        levels[section.window] = level_for_zero_lags(section.intensity, reachable, section.last_lag)
    return levels
