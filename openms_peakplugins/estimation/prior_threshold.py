"""Kilgour's check of a spectrum that other software has thresholded: was that threshold too high?"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..methods.signal import Signal
from ..methods.thresholds import signal_to_threshold
from ..methods.thresholds.sections import Section, sections
from ..methods.thresholds.settings import ThresholdSettings
from ..methods.thresholds.windows import Windows
from ..numerics.autocorrelation import count_zero_lags
from ..numerics.measures import local_maxima
from .per_point import response_of
from .stripping import MANY_ZEROS, zero_share

# A Gaussian's autocorrelation is sqrt(2) times as wide as itself, and its feet are three of those widths out.
_FULL_WIDTH_IN_SIGMAS = 6 * np.sqrt(2)
# Sparse windows have empty lags under any threshold, so the verdict rests on the quarter with the most structure.
_JUDGED_QUANTILE = 0.25
# Tops of noise crowd just above the threshold: most of those above 3 standard deviations are within this ratio.
_BARELY_ABOVE = 1.3
# Counts, pulses and clipped noise start about one step above zero; what a threshold left starts many steps up.
_STEPS_UNDER_A_THRESHOLD = 20


@dataclass(frozen=True)
class ThresholdCheck:
    """What the autocorrelation says of an earlier threshold. The shares are NaN if there is nothing to judge.

    Attributes:
        verdict: `none` if the spectrum was not thresholded, `unknown` if it is too coarsely sampled to tell.
        expected_zero_share: the share of lags that Autopiquer's own level would have left at zero.
        zero_share: the share that is zero, at the lower quartile of the windows that hold peaks.
    """

    verdict: Literal["none", "unknown", "acceptable", "too high"]
    expected_zero_share: float = float("nan")
    zero_share: float = float("nan")

    @property
    def too_high(self) -> bool:
        return self.verdict == "too high"

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.too_high:
            return ()
        return ("the spectrum was already thresholded, far above Autopiquer's level: weak peaks were probably lost",)


def check_threshold(mz: ArrayLike, intensity: ArrayLike, **parameters: Any) -> ThresholdCheck:
    """Tell whether other software has thresholded a profile, by zeroing or dropping points, and if so too high.

    Args:
        mz: the axis, in any order.
        intensity: a value for each m/z.
        parameters: `window`, `max_lag` and `spacing_floor`, as for PeakPickerAutopiquer.

    Returns:
        The `verdict`: "none", "acceptable", "too high" or "unknown"; and the shares of zero lags that it rests on.

    Example:
        >>> import numpy as np
        >>> from openms_peakplugins import check_threshold
        >>> mz = np.arange(600, 606, 0.001)
        >>> profile = 1 + 100 * np.exp(-(((mz - 603) / 0.005) ** 2))
        >>> check_threshold(mz, profile).verdict, check_threshold(mz, np.where(profile > 20, profile, 0)).verdict
        ('none', 'too high')
    """
    return check_prior_threshold(signal_to_threshold(mz, intensity), ThresholdSettings().updated(parameters))


def check_prior_threshold(signal: Signal, settings: ThresholdSettings) -> ThresholdCheck:
    if not _was_thresholded(signal):
        return ThresholdCheck("none")
    shares = [
        _zero_share(section)
        for section in sections(signal, Windows.over(signal.mz, settings.window), settings)
        if section.intensity.max() > 0
    ]
    if not shares:
        return ThresholdCheck("unknown")
    found = float(np.quantile(shares, _JUDGED_QUANTILE))
    expected = min(_full_width(signal) / settings.max_lag, 1.0)
    lost_too_much = found - expected > (1 - expected) / 2
    is_too_high = lost_too_much and not _noise_shows(signal, settings.window)
    return ThresholdCheck("too high" if is_too_high else "acceptable", expected, found)


def _was_thresholded(signal: Signal) -> bool:
    """A threshold within the noise leaves spikes, as ion counting does. Then the gap above zero tells the two apart."""
    if not MANY_ZEROS < zero_share([signal]) < 1:
        return False
    lowest = np.unique(signal.intensity[signal.intensity > 0])[:_STEPS_UNDER_A_THRESHOLD]
    has_gap = len(lowest) == _STEPS_UNDER_A_THRESHOLD and lowest[0] > _STEPS_UNDER_A_THRESHOLD * np.diff(lowest).mean()
    return bool(has_gap) or response_of(signal).noise_kind == "thresholded"


def _noise_shows(signal: Signal, window: float) -> bool:
    """A threshold that noise still tops is not far above it, however few lags so sparse a spectrum fills."""
    tops = local_maxima(signal.intensity)
    heights = signal.intensity[tops]
    barely_above = tops[heights < _BARELY_ABOVE * np.quantile(heights, 0.05)]
    if len(barely_above) < max(len(tops) / 2, 20):
        return False
    # Noise occurs all along the spectrum.
    return bool(len(Windows.over(signal.mz[barely_above], window)) >= 0.8 * np.ptp(signal.mz) / window)


def _zero_share(section: Section) -> float:
    return count_zero_lags(section.intensity, 0.0, section.last_lag) / (section.last_lag + 1)


def _full_width(signal: Signal) -> float:
    """The m/z width of an autocorrelation peak, from Gaussians through the top three points of the residual peaks."""
    y = signal.intensity
    tops = local_maxima(y)
    tops = tops[(y[tops - 1] > 0) & (y[tops + 1] > 0) & (y[tops] > np.minimum(y[tops - 1], y[tops + 1]))]
    if len(tops) == 0:
        return 0.0
    curvature = np.log(y[tops] / y[tops - 1]) + np.log(y[tops] / y[tops + 1])
    return float(_FULL_WIDTH_IN_SIGMAS * np.median(signal.step_at(tops) / np.sqrt(curvature)))
