"""Baseline estimates, a value for each point. Windows are odd numbers of points.

Segments are given by `edges`: the first point of each, and the length of the signal.
"""

import numpy as np
import scipy

from .arrays import Floats, Indices
from .noise import row_quantiles
from .smoothing import SIGMAS_PER_WINDOW, gaussian, loess, moving_average


def monotone_minimum(y: Floats) -> Floats:
    """The lowest value so far, from the left."""
    return np.minimum.accumulate(y)


def segment_means(y: Floats, edges: Indices) -> Floats:
    return np.add.reduceat(y, edges[:-1]) / np.diff(edges)


def segment_quantiles(y: Floats, edges: Indices, quantile: float) -> Floats:
    lengths = np.diff(edges)
    levels = np.empty(len(lengths))
    for length in np.unique(lengths):
        alike = lengths == length
        levels[alike] = row_quantiles(np.lib.stride_tricks.sliding_window_view(y, length)[edges[:-1][alike]], quantile)
    return levels


def segment_middles(edges: Indices) -> Floats:
    return (edges[:-1] + edges[1:] - 1) / 2


def through_segments(levels: Floats, edges: Indices) -> Floats:
    """Straight lines through a level at the middle of each segment. The outer two go on to the ends."""
    points, middles = np.arange(edges[-1], dtype=float), segment_middles(edges)
    line = np.interp(points, middles, levels)
    if len(levels) > 2:
        slopes = np.diff(levels) / np.diff(middles)
        line += slopes[0] * np.minimum(points - middles[0], 0) + slopes[-1] * np.maximum(points - middles[-1], 0)
    return line


def clipped_loess(y: Floats, edges: Indices, quantile: float, neighbours: int) -> Floats:
    """Loess through the signal, after each segment has been cut off at its `quantile`."""
    clipped = np.minimum(y, np.repeat(segment_quantiles(y, edges, quantile), np.diff(edges)))
    points = np.arange(len(y), dtype=float)
    return loess(points, clipped, neighbours, points)


def beyond_wavelet_scale(y: Floats, scale: float) -> Floats:
    """What is missing when `y` is rebuilt from its Mexican-hat transform at all scales up to `scale`.

    The hat is the derivative of a Gaussian by its width, so the integral over scales has a closed form: a Gaussian
    blur. The ends are continued as straight lines, which the transform does not see.
    """
    margin, fitted = int(scale * SIGMAS_PER_WINDOW / 2) + 1, min(len(y), 2 * int(scale) + 2)
    before, after = (
        np.polyval(np.polyfit(np.arange(fitted), end[:fitted], 1), np.arange(-margin, 0)) for end in (y, y[::-1])
    )
    return gaussian(np.concatenate((before, y, after[::-1])), scale)[margin:-margin]


def averaged_minima(y: Floats, window: int) -> Floats:
    """The minimum around each point, then a moving average over the same window."""
    return moving_average(scipy.ndimage.minimum_filter1d(y, window, mode="reflect"), window)


def snip(y: Floats, window: int) -> Floats:
    """Estimate a baseline by SNIP (Ryan 1988) with shrinking windows.

    Args:
        y: intensities.
        window: in points. What is narrower is clipped off, and time grows with it.

    Returns:
        The baseline at each point.

    Example:
        >>> import numpy as np
        >>> from openms_peakplugins import snip
        >>> snip(np.array([5.0, 5, 5, 90, 5, 5, 5]), window=5).round(6).tolist()
        [5.0, 5.0, 5.0, 5.0, 5.0, 5.0, 5.0]
    """
    from pybaselines import Baseline

    reach = max(1, min(window // 2, (len(y) - 1) // 2))
    return np.asarray(Baseline(check_finite=False).snip(y, max_half_window=reach, decreasing=True)[0])


def arpls(y: Floats, penalty: float, iterations: int = 50) -> Floats:
    """Asymmetrically reweighted penalised least squares (Baek 2015), which runs through the middle of the noise."""
    from pybaselines import Baseline

    level, scale = y.min(), np.ptp(y)
    if scale == 0:
        return y.copy()
    fitted = Baseline(check_finite=False).arpls((y - level) / scale, lam=penalty, max_iter=iterations)[0]
    return np.asarray(level + scale * fitted)
