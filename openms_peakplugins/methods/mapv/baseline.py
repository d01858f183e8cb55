"""The baseline under the smoothed spectrum. Lengths are in typical peak widths."""

import numpy as np
import scipy

from ...numerics.arrays import Floats
from .noise import Noise
from .windows import blur, blur_gain, moving_mean, spaced_points

_BROADEST_PEAK = 12
_STAIR_LENGTH = 4
_AVERAGED_LENGTH = 10
_QUIET_NOISE_LEVELS = 3.0


def published_baseline(smooth: Floats, width: Floats, method: str) -> Floats:
    return np.minimum.accumulate(smooth)


def levelled(baseline: Floats, y: Floats, smooth: Floats, width: Floats, noise: Noise) -> Floats:
    """Move a baseline to the mean of the data where there is no peak.

    A running minimum descends in stairs, lies under the noise, and cannot climb a hump. All of that would count as
    peak area.
    """
    baseline = blur(baseline, _STAIR_LENGTH * width)
    points, samples = np.arange(len(y)), spaced_points(width / 2)
    curve = np.interp(samples, points, blur(smooth - baseline, width))
    above = curve - scipy.ndimage.grey_opening(curve, 2 * _BROADEST_PEAK + 1, mode="nearest")
    limit = np.interp(samples, points, _QUIET_NOISE_LEVELS * noise.background * blur_gain(width))
    quiet = samples[~scipy.ndimage.maximum_filter1d(above > limit, 3) | (above <= 0)]
    left_over = np.interp(quiet, points, moving_mean(y - baseline, width / 2))
    at, level = scipy.ndimage.uniform_filter1d([quiet, left_over], 2 * _AVERAGED_LENGTH + 1, mode="nearest")
    return baseline + np.interp(points, at, level)
