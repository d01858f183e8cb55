"""Whether a spectrum is what Autopiquer is meant for: smooth, finely sampled and isotope-resolved."""

import numpy as np

from ...numerics.arrays import Floats
from ..signal import Signal

_MOST_COARSE_SHARE = 0.05
# White noise turns at two points of three; a zero-filled FT spectrum or a smoothed one, at under half.
_MOST_TURNING_SHARE = 0.6
_FEWEST_STEPS = 100
# Peaks of singly charged ions that are wider than this no longer come near the baseline between isotopes.
_WIDEST_FWHM = 0.6
_PEAKS_MEASURED = 9


def doubts(signal: Signal, coarse_share: float) -> tuple[str, ...]:
    """At most one warning. `coarse_share` is the share of points in windows that have too few for a level."""
    if coarse_share > _MOST_COARSE_SHARE or _tall_peak_fwhm(signal) > _WIDEST_FWHM:
        return ("Autopiquer needs resolved isotopes, which this spectrum lacks: its threshold is unreliable",)
    if _turning_share(signal.intensity) > _MOST_TURNING_SHARE:
        return ("Autopiquer needs a smooth profile, and this one is jagged: use SmoothingFilter first",)
    return ()


def _turning_share(y: Floats) -> float:
    steps = np.diff(y)
    rises = (steps > 0)[steps != 0]
    return float(np.mean(rises[1:] != rises[:-1])) if len(rises) >= _FEWEST_STEPS else 0.0


def _tall_peak_fwhm(signal: Signal) -> float:
    """The median, over equal parts of the spectrum and weighted by height, of the width of the tallest peak."""
    widths, heights = [], []
    parts = min(_PEAKS_MEASURED, max(1, len(signal) // _FEWEST_STEPS))
    for mz, y in zip(np.array_split(signal.mz, parts), np.array_split(signal.intensity, parts), strict=True):
        top, ground = int(y.argmax()), np.median(y)
        low = np.flatnonzero(y <= (y[top] + ground) / 2)
        before, after = low[low < top], low[low > top]
        if len(before) and len(after):
            widths.append(mz[after[0] - 1] - mz[before[-1] + 1])
            heights.append(y[top] - ground)
    if sum(heights) == 0:
        return 0.0
    return float(np.quantile(widths, 0.5, weights=heights, method="inverted_cdf"))
