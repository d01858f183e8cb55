"""The criteria that a local maximum must meet to be a peak. Each returns the maxima that do."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...errors import ParameterError
from ...numerics.arrays import Floats, Indices, Mask
from ...numerics.cwt import BEST_SCALE_PER_FWHM, cwt_at
from ...numerics.measures import measure, running_area
from ...numerics.noise import rolling_quantile
from ...numerics.ridges import ridge_lines
from ...numerics.windows import with_window
from ..settings import Settings, setting
from ..signal import Signal
from .trace import Trace, mad_noise
from .units import LONGEST_WINDOW, Unit, in_points, length_between

_WAVELET_NOISE_QUANTILE = 0.95
_SCALES_PER_OCTAVE = 4


@dataclass(frozen=True)
class SignalToNoise(Settings):
    min: float = setting(2.5, "A peak's height must exceed this many times the noise.", low=0)
    noise: Literal["mad", "cwt"] = setting(
        "mad",
        "The noise of the unsmoothed signal: 1.4826 median absolute deviations, or the 95th percentile of the "
        "absolute wavelet coefficients at scale 1, which is about twice that for white noise.",
    )
    window: float = setting(501.0, "Full width of the noise window, in window_unit.", low=1e-6, high=LONGEST_WINDOW)
    window_unit: Unit = setting("points", "The unit of window.")

    def noise_of(self, signal: Signal, y: Floats) -> Floats:
        window = in_points(signal, self.window, self.window_unit)
        if self.noise == "mad":
            return with_window(mad_noise, y, window)
        finest = np.abs(cwt_at(y, 1.0))
        return with_window(lambda part, points: rolling_quantile(part, points, _WAVELET_NOISE_QUANTILE), finest, window)

    def select(self, trace: Trace, maxima: Indices) -> Indices:
        return maxima[trace.snr(maxima) > self.min]


@dataclass(frozen=True)
class Intensity(Settings):
    min: float = setting(0.0, "A peak's height must exceed this intensity.", low=0)
    min_relative: float = setting(0.0, "A peak's height must exceed this share of the tallest one's.", low=0, high=1)

    def threshold(self, trace: Trace) -> float:
        return max(self.min, self.min_relative * trace.corrected[trace.maxima()].max(initial=0))

    def select(self, trace: Trace, maxima: Indices) -> Indices:
        return maxima[trace.corrected[maxima] > self.threshold(trace)]


@dataclass(frozen=True)
class LocalMaximum(Settings):
    window: float = setting(
        21.0, "A peak is the highest point of a window this wide, in window_unit.", low=1e-6, high=LONGEST_WINDOW
    )
    window_unit: Unit = setting("points", "The unit of window.")

    def select(self, trace: Trace, maxima: Indices) -> Indices:
        reach = (in_points(trace.signal, self.window, self.window_unit) // 2).astype(np.intp)
        return np.intersect1d(maxima, trace.maxima(reach), assume_unique=True)


@dataclass(frozen=True)
class Slopes(Settings):
    min: float = setting(
        0.5, "One flank at least must fall by this many times the noise per point, from apex to foot.", low=0
    )

    def select(self, trace: Trace, maxima: Indices) -> Indices:
        y = trace.corrected
        found = measure(trace.signal.mz, y, maxima)
        left, right = ((y[maxima] - y[foot]) / np.abs(maxima - foot) for foot in (found.first, found.last))
        return maxima[np.maximum(left, right) >= self.min * trace.noise[maxima]]


@dataclass(frozen=True)
class ShapeRatio(Settings):
    min: float = setting(0.01, "The area around a peak must exceed this share of the largest one.", low=0, high=1)
    window: float = setting(
        6000.0, "Full width over which the area is taken, in window_unit.", low=1e-6, high=LONGEST_WINDOW
    )
    window_unit: Unit = setting("ppm", "The unit of window.")

    def select(self, trace: Trace, maxima: Indices) -> Indices:
        mz = trace.signal.mz
        if self.window_unit == "points":
            start, end = (trace.signal.mz_at(maxima.astype(float) + side * self.window / 2) for side in (-1, 1))
        else:
            width = self.window * (1e-6 * np.abs(mz[maxima]) if self.window_unit == "ppm" else 1)
            start, end = mz[maxima] - width / 2, mz[maxima] + width / 2
        running = running_area(mz, np.maximum(trace.corrected, 0))
        area = np.interp(end, mz, running) - np.interp(start, mz, running)
        return maxima[area > self.min * area.max(initial=0)]


@dataclass(frozen=True)
class Width(Settings):
    min: float = setting(3.0, "The least width, in unit.", low=0, high=LONGEST_WINDOW)
    max: float = setting(float(LONGEST_WINDOW), "The greatest width, in unit.", low=0, high=LONGEST_WINDOW)
    unit: Unit = setting("points", "The unit of min and max.")

    def check_together(self) -> None:
        if self.min > self.max:
            raise ParameterError(f"the least width ('min', {self.min:g}) exceeds the greatest ('max', {self.max:g})")

    def admits(self, signal: Signal, first: Floats | Indices, last: Floats | Indices) -> Mask:
        width = length_between(signal, first, last, self.unit)
        return (width >= self.min) & (width <= self.max)


@dataclass(frozen=True)
class PeakWidth(Width):
    def select(self, trace: Trace, maxima: Indices) -> Indices:
        above = trace.corrected > trace.noise
        maxima = maxima[above[maxima]]
        edges = np.flatnonzero(np.diff(above, prepend=False, append=False)).astype(float)
        run = np.searchsorted(edges, maxima, side="right")
        return maxima[self.admits(trace.signal, edges[run - 1] - 0.5, edges[run] - 0.5)]


@dataclass(frozen=True)
class RidgeLines(Width):
    min_length: int = setting(8, "How many scales a ridge must have; there are four to an octave.", low=1, high=50)
    max_scale: float = setting(64.0, "The coarsest scale; the finest is 1.", unit="points", low=2, high=4096)
    max_gap: int = setting(3, "How many scales in a row a ridge may skip.", low=0, high=50, advanced=True)

    @property
    def scales(self) -> Floats:
        return np.exp2(np.arange(int(_SCALES_PER_OCTAVE * np.log2(self.max_scale)) + 1) / _SCALES_PER_OCTAVE)

    def check_together(self) -> None:
        super().check_together()
        if self.min_length > len(self.scales):
            raise ParameterError(
                f"no ridge can have a 'min_length' of {self.min_length}: "
                f"a 'max_scale' of {self.max_scale:g} gives {len(self.scales)} scales"
            )

    def select(self, trace: Trace, maxima: Indices) -> Indices:
        """Each ridge vouches for the maximum nearest to its fine end, if that is within half its FWHM."""
        if len(maxima) == 0:
            return maxima
        ridges = ridge_lines(trace.signal.intensity, self.scales, max_gap=self.max_gap)
        place = ridges.position[ridges.finest]
        half_width = ridges.scale[ridges.strongest()[0]] / BEST_SCALE_PER_FWHM / 2
        nearest = maxima[np.searchsorted((maxima[1:] + maxima[:-1]) / 2, place)]
        vouches = (np.diff(ridges.offsets) >= self.min_length) & (np.abs(nearest - place) <= half_width + 1)
        return np.unique(nearest[vouches & self.admits(trace.signal, place - half_width, place + half_width)])
