"""The noise thresholds of Kilgour et al. (2016) on plain arrays.

>>> mz = np.arange(600, 603, 0.001)
>>> noise_threshold(mz, np.full(len(mz), 4.0), method="rms").threshold[:2].tolist()
[4.0, 4.0]
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...errors import IncompatibleDataError
from ..method import FEWEST_POINTS
from ..signal import Signal, clean
from .curve import NoiseThreshold, threshold_curve
from .prior import ThresholdCheck, check_prior_threshold
from .settings import ThresholdSettings

__all__ = ["NoiseThreshold", "ThresholdCheck", "check_threshold", "noise_threshold"]


def noise_threshold(mz: ArrayLike, intensity: ArrayLike, **parameters: Any) -> NoiseThreshold:
    """The threshold, baseline and noise at each of `mz`, in the order given.

    Args:
        parameters: the threshold parameters of PeakPickerAutopiquer, such as `method` ("autopiquer", "thrash",
            "n_sigma" or "rms"), `signal_to_noise` and `window`.
    """
    settings = ThresholdSettings().updated(parameters)
    signal = _cleaned(mz, intensity)
    found, at = threshold_curve(signal, settings), np.asarray(mz, dtype=float)
    threshold, baseline, noise = (np.interp(at, signal.mz, y) for y in (found.threshold, found.baseline, found.noise))
    return NoiseThreshold(threshold, baseline, noise, found.notes + signal.notes)


def check_threshold(mz: ArrayLike, intensity: ArrayLike, **parameters: Any) -> ThresholdCheck:
    """Whether other software has thresholded this profile, by zeroing or dropping points, and if so too high.

    Args:
        parameters: `window`, `max_lag` and `spacing_floor`, as for PeakPickerAutopiquer.
    """
    return check_prior_threshold(_cleaned(mz, intensity), ThresholdSettings().updated(parameters))


def _cleaned(mz: ArrayLike, intensity: ArrayLike) -> Signal:
    signal = clean(mz, intensity)
    if len(signal) < FEWEST_POINTS:
        raise IncompatibleDataError(f"a threshold needs {FEWEST_POINTS} or more finite points, not {len(signal)}")
    return signal
