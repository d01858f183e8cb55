"""One spectrum under the model of the study: a small linear fit, to which no other spectrum contributes."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats, Indices, Mask
from .alignment import Match
from .grid import BINS_PER_FWHM
from .landmarks import summits
from .model import PEAK, SLOPE, WIDENING, Fit, PeakModel
from .noise import BROAD, counting_growth, filtered, local_noise, noise_floor, shape_variance
from .robust import robust_fit
from .warps import Binned, Warps

LEAST_LEFTOVER_SNR = 3.5
_MOST_LEFTOVERS = 100
# The filter's side lobes have a third of the height of what they stand beside, and the baseline's bend adds to them.
_ECHO = 0.5
# In FWHM. Within this distance, the noise is known to about 5%.
_NOISE_REACH = 80.0
# In bins: a peak's own.
_NEAR = 1.5 * BINS_PER_FWHM
# Only peaks of this S/N tell of a spectrum's warp and widths.
_GUIDING_SNR = 5.0
# In FWHM: what even the tallest peaks stray from a smooth warp by.
_JITTER = 0.01
# How much the logarithm of a spectrum's widths is expected to differ from the study's: overall, and from end to end.
_WIDENING_SIZES = np.array([0.15, 0.05])
_LARGEST_WIDENING = 0.8
# In FWHM. A smaller shift or widening leaves less over than the error of the shape does.
_SMALL_STEP, _MOST_STEPS = 0.03, 5
# The share of a Gaussian's widening that does not look like a change of its height, which the fit has already taken.
_WIDENING_LEFT = 2 / 3


@dataclass(frozen=True, eq=False)
class Pose:
    """How one spectrum differs from the model, beside its heights.

    Attributes:
        warp: see `Warps`.
        widening: the logarithm of its widths over the model's: in the middle of the grid, and its rise to the end.
    """

    warp: Floats
    widening: Floats = field(default_factory=lambda: np.zeros(2))

    def widened(self, model: PeakModel) -> PeakModel:
        logarithm = _level_and_rise(model) @ self.widening
        return replace(model, width=model.width * np.exp(np.clip(logarithm, -_LARGEST_WIDENING, _LARGEST_WIDENING)))


@dataclass(frozen=True, eq=False)
class Row:
    """What a spectrum has of the study's peaks.

    Attributes:
        areas, errors: NaN outside its range.
        leftovers: the position and signed S/N of what the model leaves over.
        unexplained: the share that those have of the height of all its peaks.
    """

    areas: Floats
    errors: Floats
    pose: Pose
    leftovers: Floats = field(default_factory=lambda: np.empty((2, 0)))
    unexplained: float = 0.0


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits the peaks that were found to spectra.

    Attributes:
        warp_sizes: how large a correction of each term of a warp may be; zero leaves the spectra where they are.
        ion_size: see `Means.noise`.
        is_final: whether the areas are wanted as exact as can be, and with their errors.
        searches: whether the leftovers are wanted.
    """

    model: PeakModel
    warps: Warps
    warp_sizes: Floats
    ion_size: float
    is_final: bool
    searches: bool

    def row(self, signal: Signal, match: Match, has_ends: bool) -> Row:
        warp = match.warp * (self.warp_sizes > 0)
        binned, position = self.warps.binned(signal, warp, has_ends), self.model.position
        floor, unit_area = noise_floor(binned), self.model.unit_area
        # Where a sparse spectrum has no points, it is known to have less than its noise.
        areas = np.where((position > binned.covered.start) & (position < binned.covered.stop - 1), 0.0, np.nan)
        errors = areas + floor * np.sqrt((1 + self.ion_size) / self.model.width) * unit_area
        if binned.is_sparse and floor:  # lone ions away from the peaks matter neither to those nor as leftovers
            binned = binned.around(~self.model.is_clear(binned.bins, _NEAR) | (binned.values > self.ion_size * floor))
        if len(binned.bins) < 2 * BINS_PER_FWHM or floor == 0:
            return Row(areas, errors, Pose(warp))
        next_bin = binned.bins[np.minimum(np.searchsorted(binned.bins, position), len(binned.bins) - 1)]
        is_fitted = (np.abs(next_bin - position) < 1) & (areas == 0)
        pose, fit, noise, variance = self._fit(self.model.select(is_fitted), binned, floor, match.landmarks > 0)
        areas[is_fitted] = fit.height * fit.model.unit_area
        if self.is_final:
            errors[is_fitted] = fit.errors[PEAK] * fit.at_peaks(noise) * fit.model.unit_area
        row = Row(areas, errors, replace(pose, warp=warp + pose.warp))
        if not self.searches:
            return row
        variance += shape_variance(fit.residual, fit.signal, variance) + floor * self.ion_size * np.abs(fit.residual)
        place, snr, height = _leftovers(fit, variance, binned.bins)
        left = np.maximum(height[snr > _GUIDING_SNR], 0).sum()
        share = float(left / (left + np.maximum(fit.height, 0).sum())) if left else 0.0
        return replace(row, leftovers=np.array([place - self.warps.shift(pose.warp, place), snr]), unexplained=share)

    def _fit(self, model: PeakModel, binned: Binned, floor: float, moves: bool) -> tuple[Pose, Fit, Floats, Floats]:
        """The pose beyond the landmarks' warp, the fit in it, the noise of the background, and each bin's variance.

        Moving the model by so little is quicker than binning the spectrum anew.
        """

        def fitted(pose: Pose, weights: Floats, **baseline: Floats) -> Fit:
            moved = replace(pose.widened(model), position=model.position + self.warps.shift(pose.warp, model.position))
            return Fit(moved, binned.bins, binned.values, weights, None, True, **baseline)

        pose = Pose(self.warps.none)
        for _ in range(_MOST_STEPS):
            fit = fitted(pose, np.ones(len(binned.bins)))
            noise, variance = self._noise(fit, binned, floor)
            warp, widening = self._corrections(fit, variance, moves)
            pose = Pose(pose.warp + warp, pose.widening + widening)
            if abs(widening[0]) < _SMALL_STEP:
                break
        if self.is_final or np.abs(self.warps.shift(warp, model.position)).max(initial=0) > _SMALL_STEP * BINS_PER_FWHM:
            fit = fitted(pose, noise**2 / variance, stiffness=fit.stiffness_for(noise))
        return pose, fit, noise, variance

    def _noise(self, fit: Fit, binned: Binned, floor: float) -> tuple[Floats, Floats]:
        if binned.is_sparse:
            noise = np.full(len(fit.values), floor * np.sqrt(1 + self.ion_size))
            return noise, noise**2 + floor * self.ion_size * fit.signal
        noise = np.maximum(local_noise(fit.leftover, _NOISE_REACH, fit.visible), floor)
        return noise, noise * (noise + counting_growth(fit.residual, fit.signal, noise) * fit.signal)

    def _corrections(self, fit: Fit, variance: Floats, moves: bool) -> tuple[Floats, Floats]:
        """Of the warp and of the widening: smooth curves through what the clear peaks ask for."""
        guides = fit.height > _GUIDING_SNR * np.sqrt(fit.at_peaks(variance) / fit.model.width)
        model = fit.model.select(guides)
        shifts, errors = _changes(fit, SLOPE, guides, variance) * model.width
        warp = robust_fit(self.warps.basis(model.position), shifts, errors, self.warp_sizes * moves)
        widenings, errors = _changes(fit, WIDENING, guides, variance) / _WIDENING_LEFT
        return warp, robust_fit(_level_and_rise(model), widenings, errors, _WIDENING_SIZES)


def _leftovers(fit: Fit, variance: Floats, bins: Indices) -> Floats:
    """The position, signed S/N and height of the clearest, without the echoes that the filter makes beside them."""
    snr = fit.leftover / np.sqrt(filtered(variance, BROAD**2))
    place, size, tops = summits(np.abs(snr), LEAST_LEFTOVER_SNR, bins)
    response = np.abs(fit.leftover) * np.sqrt(fit.visible)
    nearby = response[np.clip(tops[:, None] + np.arange(len(BROAD)) - len(BROAD) // 2, 0, len(bins) - 1)]
    own = np.flatnonzero(response[tops] > _ECHO * nearby.max(axis=1))
    clearest = own[np.argsort(-size[own], kind="stable")[:_MOST_LEFTOVERS]]
    return np.array([place, size * np.sign(snr[tops]), fit.residual[tops]])[:, clearest]


def _changes(fit: Fit, kind: int, peaks: Mask, variance: Floats) -> Floats:
    """For each of the peaks by itself, the move or widening that the residual asks for, and its standard error."""
    curves, height = fit.curves(kind, peaks), fit.height[peaks]
    energy = curves.energy(fit.weights)
    error = np.sqrt(fit.at_peaks(variance)[peaks] / energy) / height
    return np.array([curves.dot(fit.residual) / (height * energy), np.hypot(error, _JITTER)])


def _level_and_rise(model: PeakModel) -> Floats:
    return np.vander(2 * model.position / len(model.grid) - 1, 2, increasing=True)
