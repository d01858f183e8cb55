"""Baseline estimates, a value for each point. Windows are odd numbers of points."""

import numpy as np
import scipy

from .arrays import Floats
from .smoothing import moving_average


def monotone_minimum(y: Floats) -> Floats:
    """The lowest value so far, from the left."""
    return np.minimum.accumulate(y)


def averaged_minima(y: Floats, window: int) -> Floats:
    """The minimum around each point, then a moving average over the same window."""
    return moving_average(scipy.ndimage.minimum_filter1d(y, window, mode="reflect"), window)


def snip(y: Floats, window: int) -> Floats:
    """SNIP (Ryan 1988) with shrinking windows: clips what is narrower than `window`. Time grows with the window."""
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
