"""What lies under the known peaks of one spectrum: a baseline, and noise."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...estimation.baseline import PERIODS, Baseline, estimate_baseline
from ...estimation.ceiling import noise_ceiling
from ...estimation.magnitude import RAYLEIGH_MEAN, rayleigh_sigma
from ...estimation.noise import CLIP, MEDIAN_SQUARE, Noise, floor_between_peaks, rise_for
from ...estimation.response import Response
from ...estimation.zones import ZONE, block_means, block_quantiles, opened, quantile, stretched
from ...numerics.arrays import Floats
from ...numerics.passes import local_ratio, spread
from .filters import GAUSSIAN_ENERGY, matched, smoothing
from .grid import Grid
from .ion_size import IonGauge

# In FWHM. Over this distance the floor is known to about 5%.
_REACH = 70.0
# In FWHM: the longest isotope cluster without a return to the baseline, 15 peaks that are 1.5 FWHM apart.
_LONGEST_CLUSTER = 22.0
# As a share of the level: intensities are stored with 7 digits.
_PRECISION = 1e-6
# The median step between so many valleys is good to a fifth.
_VALLEYS_PER_BLOCK = 40
# The valleys of Gaussian noise scatter by 0.8 of its standard deviation, and those of skewed noise by less.
_VALLEY_SLACK = 2.0
# A slice with few valleys may be all peaks. Its noise is taken for at most this many times its roughness, as on serum.
_COLOUR_OF_SLICE = 50.0
# In magnitude spectra a peak's summit is the better test, so the fit sees this share of the noise, and has to drop only
# what its neighbours explain. Set on the reference set `ftms`.
LENIENCE = 0.8


class Background(NamedTuple):
    """For each bin, `signal` is what the peaks have to explain, and `score` how well a further one would match.

    `tail` is by zone the variance that a unit of score adds to the score.
    """

    baseline: Baseline
    noise: Noise
    tail: Floats
    signal: Floats
    score: Floats


class Trace:
    """Measures the background of counted ions: at first without any peaks, and then around the known ones."""

    def __init__(self, grid: Grid, response: Response) -> None:
        self._grid, self._shape, self._level = grid, response.shape, block_means(grid.intensity, ZONE)
        self._least = (_PRECISION * self._level) ** 2 + _PRECISION**4
        self._is_clipped = response.noise_kind == "clipped"
        self.gauge = IonGauge(grid, self._is_clipped)
        self.roughness = self.gauge.usual_roughness + self._least

    def first(self) -> Background:
        """By medians, and by a filter that needs no baseline."""
        grid = self._grid
        score = grid.filtered(grid.intensity, partial(matched, self._shape, ignores_level=True))
        squares = block_quantiles(score[:: ZONE // 2] ** 2, 2 * grid.zones(_REACH), 0.5)[0]
        # However smooth, noise gains no more than the FWHM in variance at a peak's scale.
        most, taps = noise_ceiling(grid.intensity)[::ZONE] ** 2 * grid.fwhm, smoothing(grid.fwhm)
        if not self._is_clipped:
            by_valleys = _variance_by_valleys(grid.smooth) / (taps @ taps)
            most = np.minimum(most, by_valleys if by_valleys[0] < np.inf else _COLOUR_OF_SLICE * self.roughness)
        floor = np.minimum(stretched(squares / MEDIAN_SQUARE, len(most)), most) + self._least
        # The lowest of some twenty zones lies two standard deviations under their mean.
        doubt = 2 * np.sqrt(floor / ZONE)
        level = opened(self._level, grid.zones(_LONGEST_CLUSTER)) + doubt
        gain = self.gauge.at_first(self._level - level, floor)
        # Smooth pulses hide up to four fifths of their noise from that first measure.
        floor = self._credible(floor, level, 5 * gain)
        return self._background(Baseline(level, doubt), floor, gain, self._above(level), score)

    def around(self, curve: Floats, before: Background, is_first: bool) -> Background:
        """From what the known peaks' `curve` leaves. At first many are missing, which a supple baseline would eat."""
        grid, (floor, gain) = self._grid, before.noise
        # Even without any background, a peak's rim is no part of the peak while it is under one ion.
        scale, peaks = floor + gain**2 / grid.fwhm, block_means(curve, ZONE)
        rest, between = grid.intensity - curve, self._level - peaks
        if not is_first:
            # Nor are the peaks that are still missing baseline: what is narrow and rises out of the noise is held down.
            detail = between - before.baseline.level
            most = opened(detail, grid.zones(_LONGEST_CLUSTER)) + rise_for(CLIP, floor / ZONE, gain / ZONE) + peaks
            rest -= grid.by_bin(np.maximum(detail - most, 0))
        relative = curve * grid.by_bin(1 / np.sqrt(scale))
        level, error = estimate_baseline(rest, relative, scale, grid.fwhm, len(PERIODS) - is_first - grid.has_islands)
        # Where fitted wings are too high, a baseline under all intensities would make a peak of the zeros between them.
        level = np.maximum(level, self._level.min())
        signal = self._above(level)
        score = grid.filtered(signal - curve, partial(matched, self._shape))
        # Halved where the peaks reach a quarter of the noise.
        free, reach = 1 / (1 + 6 * peaks**2 / scale) ** 2 + 1e-9, _REACH * grid.fwhm / ZONE
        floor = self._credible(floor_between_peaks(score, free, floor, before.tail, reach), level, gain)
        # Sparse ions leave level valleys too. Their size may be measured three times too small.
        floor = np.minimum(floor, _variance_by_valleys(score) + 3 * gain * np.abs(level))
        # The ions of a skirt or a hump are too few FWHM wide for that mean.
        floor += gain * np.maximum(level - local_ratio(level * free, free, reach), 0)
        # What is left under a cluster, beyond three standard deviations, may be baseline too.
        pedestal = np.minimum(between - level, peaks) - 3 * np.sqrt((floor + gain * np.abs(peaks)) / ZONE)
        return self._background(Baseline(level, np.hypot(error, np.maximum(pedestal, 0))), floor, gain, signal, score)

    def with_ions(self, before: Background, curve: Floats, pulse: float | None) -> tuple[Background, float]:
        """With the ion size from what the peaks' `curve` leaves; and the `pulse`, which is measured unless given."""
        baseline, (floor, _), _, signal, score = before
        rest, rise = signal - curve, self._level - baseline.level
        pulse = self.gauge.pulse(rest, rise, floor) if pulse is None else pulse
        gain = self.gauge.measured(rest, rise, floor, baseline.level, pulse)
        return self._background(baseline, floor, gain, signal, score), pulse

    def _above(self, level: Floats) -> Floats:
        return self._grid.intensity - spread(level, ZONE, len(self._grid))

    def _credible(self, floor: Floats, level: Floats, gain: Floats) -> Floats:
        """A crowd of peaks is no noise: that grows with the baseline's ions or with the roughness, or twice as much."""
        level = local_ratio(level, np.ones(len(level)), _REACH / 2 * self._grid.fwhm / ZONE)
        some = slice(None, None, ZONE)  # all three are smooth
        by_ions = quantile(floor[some], 0.1) + gain * np.maximum(level - quantile(level[some], 0.1), 0)
        by_roughness = quantile(floor[some] / self.roughness[some], 0.5) * self.roughness
        return np.minimum(floor, 2 * np.maximum(by_ions, by_roughness))

    def _background(self, baseline: Baseline, floor: Floats, gain: Floats, signal: Floats, score: Floats) -> Background:
        fwhm = self._grid.fwhm
        # Where no ion has come within reach, one may yet come.
        floor = np.maximum(floor, gain**2 / (_REACH * fwhm)) + self._least
        # The root is the sum of the cubes of a Gaussian's taps.
        tail = self.gauge.tail * math.sqrt(2 / 3 / (GAUSSIAN_ENERGY * fwhm)) * gain
        return Background(baseline, Noise(floor, gain), tail, signal, score)


def _variance_by_valleys(y: Floats) -> Floats:
    """A bound by zone. Crowded peaks pass for noise, but their valleys lie about level, and those of noise do not."""
    valleys, zones = np.flatnonzero((y[1:-1] <= y[:-2]) & (y[1:-1] <= y[2:])) + 1, np.arange(0, len(y), ZONE)
    if len(valleys) < 5:
        return np.full(len(zones), np.inf)
    squares = block_quantiles(np.diff(y[valleys]) ** 2, _VALLEYS_PER_BLOCK, 0.5)[0]
    middles = valleys[((np.arange(len(squares)) + 0.5) * len(valleys) / len(squares)).astype(np.intp)]
    return np.interp(zones, middles, squares * _VALLEY_SLACK**2 / (2 * MEDIAN_SQUARE))


class Magnitude:
    """The same for a magnitude spectrum: no baseline, and noise that is shaped like peaks. `sigma` is Rayleigh's."""

    def __init__(self, grid: Grid) -> None:
        self._grid, self.sigma = grid, rayleigh_sigma(grid.intensity, grid.fwhm) + _PRECISION**2
        self._colour = LENIENCE * np.sqrt(GAUSSIAN_ENERGY * grid.law)

    def first(self) -> Background:
        return self.around(np.zeros(len(self._grid)))

    def around(self, curve: Floats, before: Background | None = None, is_first: bool = False) -> Background:
        grid, nothing = self._grid, np.zeros(len(self.sigma))
        # Noise adds to a peak in quadrature: its mean lifts the flanks, but hardly the summit.
        signal = grid.intensity + curve - np.sqrt(curve**2 + grid.by_bin(RAYLEIGH_MEAN * self.sigma) ** 2)
        noise, score = (
            Noise((self._colour * self.sigma) ** 2, nothing),
            (grid.intensity - curve) * grid.by_bin(self._colour),
        )
        return Background(Baseline(nothing, nothing), noise, nothing, signal, score)

    def summit_z(self, apex: Floats, height: Floats, curve: Floats) -> Floats:
        """Each peak's summit over the noise, once the others in the `curve` are taken off."""
        rest = np.interp(apex, np.arange(len(curve)), self._grid.intensity - curve)
        return np.asarray((height + rest) / self.sigma[apex.astype(np.intp) // ZONE])
