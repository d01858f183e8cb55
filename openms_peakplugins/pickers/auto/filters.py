"""The taps of the filters that look for peaks. Widths are in bins."""

import math
from functools import lru_cache

import numpy as np

from ...estimation.shape import AXIS, PeakShape
from ...numerics.arrays import Floats

# The sum of squares of a Gaussian of height 1, per bin of its FWHM.
GAUSSIAN_ENERGY = math.sqrt(math.pi / (8 * math.log(2)))
# In FWHM: a Gaussian has fallen to 1% here.
_FILTER_REACH = 1.3


@lru_cache(maxsize=256)
def matched(shape: PeakShape, fwhm: float, ignores_level: bool = False) -> Floats:
    """Taps of a peak's shape, which leave white noise at its own size."""
    reach = int(_FILTER_REACH * fwhm + 1)
    taps = np.interp(np.arange(-reach, reach + 1) / fwhm, AXIS, shape.profile.value)
    taps -= taps.mean() if ignores_level else 0.0
    return np.asarray(taps / np.linalg.norm(taps))


@lru_cache(maxsize=256)
def smoothing(fwhm: float) -> Floats:
    """A mean over half the FWHM, which keeps the valley between two peaks that are 1.1 FWHM apart."""
    taps = np.exp2(-((4 * np.arange(-int(fwhm / 2), int(fwhm / 2) + 1) / fwhm) ** 2))
    return np.asarray(taps / taps.sum())
