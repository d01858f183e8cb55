"""Peak width and noise at each point of one spectrum, for the pickers whose papers define no estimate of their own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ..methods.settings import PickerSettings
from ..methods.signal import Signal
from ..numerics.arrays import Floats, Indices
from ..numerics.varying_windows import differences, moving_mean, spaced_points
from .ceiling import noise_ceiling
from .first_look import first_look
from .noise import local_scale
from .response import Response
from .stripping import MANY_ZEROS, pulse_height, without_padding, zero_share
from .summits import thresholded_summits
from .survey import drift_from
from .zones import ZONE

# As a share of the range: the noise that noise-free data are given, which is that of float32 and a margin.
_FINEST = 2e-6
# A spectrum whose widths are off its group's by this ratio gets a law of its own. Drift within a run stays under 1.2.
_UNLIKE_WIDTH = math.log(1.3)
# Noise is often correlated over a few points. Part of it then cancels between adjacent windows, unless they are longer.
_CORRELATED_POINTS = 4.0
# A short spectrum is probed with at least so many windows, or there would be nothing but peaks to see.
_FEWEST_WINDOWS = 50
# Windows that overlap by more than half say nothing new.
_SAMPLES_PER_WINDOW = 2
# A level rests on the six blocks of this size to each side: about 100 windows, which know it to 7%.
_SAMPLES_PER_BLOCK = 32
# Within a window of a value this far out, there is a peak. Noise gives one in 2,000.
_OUTLIER = 3.5
# A Gaussian passes differences of this order, between windows of a sixth of its FWHM, at under 0.1%.
_FINE_ORDER = 8


def learn_response(signals: Sequence[Signal], settings: PickerSettings) -> Response:
    """What these pickers learn of a scan group."""
    return first_look([without_padding(each) for each in signals])[0]


def response_of(signal: Signal) -> Response:
    """That of the signal's scan group, unless it has none or is plainly unlike it."""
    trace, given = without_padding(signal), signal.response
    return given if given is not None and _is_like(trace, given) else first_look([trace])[0]


def _is_like(signal: Signal, response: Response) -> bool:
    if zero_share([signal]) > MANY_ZEROS:
        return response.noise_kind in ("thresholded", "sparse counts", "clipped")
    return response.noise_kind != "thresholded" and abs(drift_from(response.width, signal)) < _UNLIKE_WIDTH


@dataclass(frozen=True, eq=False)
class PointNoise:
    """For each point, the standard deviation of the white noise that would disturb a peak of `fwhm` points as much."""

    signal: Signal
    response: Response
    fwhm: Floats

    @cached_property
    def background(self) -> Floats:
        """Between the peaks."""
        return self.between_windows(self.fwhm + _CORRELATED_POINTS)

    @cached_property
    def on_peaks(self) -> Floats:
        """What a peak adds to that, as ion counting does."""
        if self.response.noise_kind == "thresholded":
            return np.zeros(len(self.signal))
        y, fwhm = self._y, self.fwhm[self._trace]
        fine = differences(y, fwhm / 6, min(_FINE_ORDER, len(y) - 1), np.arange(len(y)))
        samples = _samples(fwhm)
        usual = _level_between_peaks(fine[samples], samples, len(y))
        # Three FWHM hold few values, so only a variance beyond twice the usual one counts.
        excess = moving_mean(fine**2, 3 * fwhm) - 2 * usual**2
        return self._in_intensities(np.sqrt(np.maximum(excess, 0.0)))

    def between_windows(self, window: Floats | float) -> Floats:
        """The background noise in the second differences of sums over `window` points. Correlation makes it grow."""
        if self.response.noise_kind == "thresholded":
            return self._implied_by_threshold
        y = self._y
        window = np.broadcast_to(window, len(self.signal))[self._trace]
        samples = _samples(window)
        coarse = differences(y, np.minimum(window[samples], len(y) / _FEWEST_WINDOWS), 2, samples)
        # However correlated it is, noise gains no more than about this over that of a single point.
        most = self._most_per_point * np.sqrt(np.maximum(window / 2, 1))
        level = np.minimum(_level_between_peaks(coarse, samples, len(y)), most)
        return self._in_intensities(np.maximum(level, self._least))

    @cached_property
    def _trace(self) -> slice:
        """The points without the padding at the ends."""
        first, last = np.searchsorted(self.signal.mz, without_padding(self.signal).mz[[0, -1]])
        return slice(first, last + 1)

    @cached_property
    def _unit(self) -> float:
        return float(np.ptp(self.signal.intensity))

    @cached_property
    def _y(self) -> Floats:
        return self.signal.intensity[self._trace] / self._unit

    def _in_intensities(self, along_trace: Floats) -> Floats:
        return self._unit * np.pad(along_trace, (self._trace.start, len(self.signal) - self._trace.stop), "edge")

    @cached_property
    def _implied_by_threshold(self) -> Floats:
        by_zone = thresholded_summits(self.signal.intensity, 0.0)[1]
        return np.maximum(np.repeat(by_zone, ZONE)[: len(self.signal)], _FINEST * self._unit)

    @cached_property
    def _least(self) -> float:
        """Where zeros are common, a single ion is noise."""
        zeros = zero_share([without_padding(self.signal)])
        return max(pulse_height(self._y) * min(zeros / MANY_ZEROS, 1) if zeros else 0.0, _FINEST)

    @cached_property
    def _most_per_point(self) -> Floats:
        return noise_ceiling(self._y)


def _samples(window: Floats) -> Indices:
    return np.rint(spaced_points(np.maximum(window / _SAMPLES_PER_WINDOW, 1.0))).astype(np.intp)


def _level_between_peaks(values: Floats, samples: Indices, points: int) -> Floats:
    """For each point, the standard deviation of the `values` at the `samples` around it that no peak is near."""
    level = local_scale(values, np.ones(len(values)), _SAMPLES_PER_BLOCK, 6.0)
    middles = np.interp((np.arange(len(level)) + 0.5) * _SAMPLES_PER_BLOCK, np.arange(len(samples)), samples)
    nearby = scipy.ndimage.maximum_filter1d(np.abs(values), 2 * _SAMPLES_PER_WINDOW + 1)
    for _ in range(2):
        is_free = nearby <= _OUTLIER * np.repeat(level, _SAMPLES_PER_BLOCK)[: len(values)]
        level = local_scale(values, is_free.astype(float), _SAMPLES_PER_BLOCK, 6.0)
    return np.interp(np.arange(points), middles, level)
