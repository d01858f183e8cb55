"""The peaks of the mean spectra: their places, widths and common shape.

A real spectrum has humps and a carpet of weak peaks, which no model fits to within the noise. A search that adds, moves
and drops peaks by that fit ends where rounding errors lead it: each weak peak that it drops lifts the baseline under
the next. So a peak is a summit of the filtered mean, of all spectra or of a group, whatever the fit says; and it stays
tied to that place and to the usual width. The fit adds only what stands out of its own misfit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ..estimation.shape import PeakShape
from ..estimation.shape_fit import Sample, fit_shape
from ..estimation.width import WidthLaw, fit_width_law, knots_between
from ..numerics.arrays import Floats, Indices, Mask
from ..numerics.noise import rolling_quantile
from .clusters import leaders
from .grid import BINS_PER_FWHM, Grid
from .landmarks import summits
from .means import Mean, Means
from .model import PEAK, RESOLVABLE, SLOPE, WIDENING, Fit, PeakModel
from .noise import BROAD, SHARP, counting_growth, filtered, local_noise, roughness, shape_variance
from .shape import LONGEST_REACH, Shape
from .survey import Pick

# In bins. Peaks within this distance change each other's S/N, so only one of them is added or dropped at a time.
_NEIGHBOURHOOD = 2.0 * BINS_PER_FWHM
# In bins: twice the length of the filters.
_HUMP_TOP = 2 * len(BROAD)
# The shape is learned, and hidden peaks are sought, so many times. Between, places and widths take so many steps.
_ROUNDS, _STEPS = 2, 3
# After so many, a candidate that came and went has left no trace in its neighbours.
_LAST_STEPS = 8
# In FWHM. No area changes by a percent when a peak moves or widens by less.
_SETTLED = 0.02
# In FWHM: how far noise and neighbours take a summit from the apex of its peak.
_SUMMIT_ERROR = 0.15
# The largest step of a position, in FWHM, and of ln(width), up to which a Gaussian changes about linearly.
_LARGEST_STEP = 0.25
# The standard deviation of ln(width) about its law. With more freedom, one peak would cover two.
_MOST_SCATTER = 0.1
# A width's standard error counts so many times in the law, since it leaves out the doubt of the shape.
_WIDTH_DOUBT = 2.0
# In FWHM: what the fit leaves over within this distance counts as noise, where it is more than the spectra's.
_MISFIT_REACH = 20.0
_LAW_OF_GRID = WidthLaw((0.0,), (BINS_PER_FWHM,), _MOST_SCATTER)
# In bins: what the width law of the grid may be wrong by.
WIDTH_RANGE = BINS_PER_FWHM * np.array([0.4, 3.0])
# The shape is learned from at most so many peaks, of at least this S/N.
_SHAPE_PEAKS, _SHAPE_SNR = 40, 10.0
_SHAPE_BINS = 3 * BINS_PER_FWHM
# Of a hidden peak's S/N, about this share is left over once its neighbour has moved and widened towards it.
_LEFT_OVER = 0.7
# In a lone spectrum, crowded peaks pass for noise. A peak stays to which the picker gives so many times `min_snr`.
_VOUCHING = 2.0
# Bernstein's inequality: ions that add a variance v under a peak make it as likely by chance as normal noise of v/3.
_ION_TAIL = 1 / 3


@dataclass(frozen=True, eq=False)
class Found:
    """The peaks of the means.

    Attributes:
        height: each peak's, in the mean of all spectra.
        snr: its S/N in the mean that shows it best.
        ion_size: see `Means.noise`.
        law: the usual width, in bins.
        leftover: some bins, and the S/N that what the peaks leave of the mean has there in a single spectrum.
    """

    model: PeakModel
    height: Floats
    snr: Floats
    ion_size: float
    law: WidthLaw = _LAW_OF_GRID
    leftover: Floats = field(default_factory=lambda: np.zeros((2, 1)))

    def select(self, peaks: Indices | Mask) -> Self:
        return replace(self, model=self.model.select(peaks), height=self.height[peaks], snr=self.snr[peaks])

    def with_peaks(self, position: Floats, snr: Floats) -> Self:
        """With further peaks of the usual width, which the mean does not show."""
        model, height = _joined(self.model, position, self.law), np.r_[self.height, np.zeros(len(position))]
        joined = replace(self, model=model, height=height, snr=np.r_[self.snr, snr])
        return joined.select(np.argsort(model.position, kind="stable"))


def find_peaks(grid: Grid, span: range, means: Means, pick: Pick, min_snr: float, search: bool) -> Found:
    """In the bins `span`. Without `search`, the picker alone proposes the peaks."""
    finder = _Finder(grid, span, means, min_snr)
    if search:
        finder.add_summits(SHARP)
        finder.add_summits(BROAD)
    if not search or means.count == 1:
        for mean in means.distinct:
            bins = grid.bins_near(np.flatnonzero(mean.values).astype(float), BINS_PER_FWHM)
            peaks = pick(grid.mz_at(bins), mean.values[bins])
            is_sure = (peaks.snr >= _VOUCHING * min_snr) & (means.count == 1)
            finder.add(grid.position_of(peaks.mz), peaks.snr, np.where(is_sure, 0, min_snr))
    if means.are_sparse:
        finder.keep_to_candidates()
    for _ in range(_ROUNDS):
        finder.settle()
        finder.learn()
    for _ in range(_ROUNDS * search):
        finder.settle()
        finder.add_leftovers()
    finder.settle(_LAST_STEPS)
    return finder.found()


class _MeanFit:
    """One mean under the model. Each peak may stray from its summit and from the usual width by what is expected.

    Args:
        noise: that of the mean's background; `variance` has the peaks' own noise and their misfit too.
        way_back: the shift in FWHM and the change of ln(width) that would take each peak back to those.
        freedom: how far each is expected to stray.

    Attributes:
        rigid, free: the fits without that freedom, and with it.
        pull, information: how far the data want each to stray, times the inverse variance of that; and this alone.
    """

    def __init__(
        self,
        model: PeakModel,
        bins: Indices,
        values: Floats,
        noise: Floats,
        variance: Floats,
        way_back: Floats,
        freedom: Floats,
    ) -> None:
        # Weights by the variance would let the skirts of tall peaks decide their widths.
        weights = np.ones(len(bins))
        self.rigid = rigid = Fit(model, bins, values, weights)
        own_noise = np.sqrt(rigid.at_peaks(filtered(variance, BROAD**2)))
        height = np.maximum(rigid.height, own_noise * rigid.errors[PEAK])
        back = sum(rigid.curves(kind).sum(height * way) for kind, way in zip((SLOPE, WIDENING), way_back, strict=True))
        stiffness = rigid.stiffness_for(noise)
        self.free = free = Fit(model, bins, values - back, weights, freedom * height / own_noise, stiffness=stiffness)
        errors = free.errors * own_noise
        self.snr = free.height / errors[PEAK]
        self.pull = free.amounts[SLOPE:] * height / errors[SLOPE:] ** 2
        self.information = np.maximum((height / errors[SLOPE:]) ** 2 - freedom**-2, 0)


class _Finder:
    def __init__(self, grid: Grid, span: range, means: Means, min_snr: float) -> None:
        self._means, self._min_snr, self._bins = means.distinct, min_snr, np.array(span)
        self._single, self._ion_size = means.noise()
        self._roughness = 0.0 if means.are_sparse else means.roughness
        self._share_noise(self._means[0].values[self._bins])
        self._shape, self._knots = PeakShape(), knots_between(grid.nodes[0], grid.nodes[-1])
        self._law = _LAW_OF_GRID
        self._model = PeakModel(grid, np.empty(0), np.empty(0), Shape.of(self._shape))
        self._summit, self._needed = np.empty(0), np.empty(0)
        self._noises = [self._noise(mean) for mean in self._means]
        self._variances = [self._noise(mean) ** 2 + self._of_ions(mean) for mean in self._means]
        self._fits: list[_MeanFit] = []

    def found(self) -> Found:
        mean, fit = self._means[0], self._fits[0]
        leftover = fit.free.leftover / (self._single[self._bins] * mean.scale * np.sqrt(mean.count))
        return Found(
            self._model, fit.rigid.height, self._snr(), self._ion_size, self._law, np.array([self._bins, leftover])
        )

    def add(self, position: Floats, strength: Floats, needed: Floats, apart: float = RESOLVABLE) -> None:
        """Those that are clear of the ends and of the model's peaks, and lie `apart` from stronger ones."""
        is_inside = (position > self._bins[0] + RESOLVABLE) & (position < self._bins[-1] - RESOLVABLE)
        chosen = np.flatnonzero(is_inside & self._model.is_clear(position))
        chosen = chosen[leaders(position[chosen], strength[chosen], apart)]
        self._model = _joined(self._model, position[chosen], self._law)
        self._summit = np.r_[self._summit, position[chosen]]
        self._needed = np.r_[self._needed, needed[chosen]]
        self._select(np.argsort(self._model.position, kind="stable"))

    def add_summits(self, taps: Floats) -> None:
        self._add_maxima(
            [filtered(mean.values[self._bins], taps) for mean in self._means], self._min_snr, 0, RESOLVABLE
        )

    def add_leftovers(self) -> None:
        """Their neighbours have grown over them, and so go back to their summits and the usual width."""
        known, leftovers = self._summit, [fit.free.leftover for fit in self._fits]
        self._add_maxima(leftovers, _LEFT_OVER * self._min_snr, self._min_snr, _NEIGHBOURHOOD)
        model = self._model
        goes_back = ~model.select(~np.isin(self._summit, known)).is_clear(model.position, _NEIGHBOURHOOD)
        position, width = np.where(goes_back, [self._summit, _usual(model, self._law)], [model.position, model.width])
        self._model = replace(model, position=position, width=width)
        self._select(np.argsort(position, kind="stable"))

    def keep_to_candidates(self) -> None:
        """Between them, sparse spectra have no baseline that the fit would need."""
        if len(self._model):
            is_near = ~self._model.is_clear(self._bins, LONGEST_REACH * BINS_PER_FWHM)
            self._bins, self._noises = self._bins[is_near], [noise[is_near] for noise in self._noises]
            self._variances = [variance[is_near] for variance in self._variances]

    def settle(self, steps: int = _STEPS) -> None:
        """Move and widen the peaks, and drop the doubtful once they have had a step to find their place."""
        self._fit()
        for step in range(steps if len(self._model) else 0):
            snr, before = self._snr(), self._model
            self._step()
            moves = np.abs([self._model.position - before.position, self._model.width - before.width]) / before.width
            order = np.argsort(self._model.position, kind="stable")
            self._select(order[~_doubtful(self._model.select(order), snr[order], self._needed[order] * (step > 0))])
            self._fit()
            if len(self._model) == 0 or (step > 0 and len(self._model) == len(before) and moves.max() < _SETTLED):
                return

    def learn(self) -> None:
        """The width law from all peaks, by how well they show their widths, and the shape from the clearest."""
        model, (pull, information) = self._model, self._pooled()[:, WIDENING - SLOPE]
        if (told := information > 1).any():
            own = _usual(model, self._law)[told] * np.exp(np.clip(pull[told] / information[told], -1, 1))
            self._law = fit_width_law(self._knots, model.mz[told], own, _WIDTH_DOUBT * information[told] ** -0.5)
        self._learn_shape()

    def _learn_shape(self) -> None:
        """Each peak of the overall mean is seen with the baseline and the other peaks taken away."""
        fit, model, snr = self._fits[0].rigid, self._model, self._fits[0].snr
        chosen = np.argsort(-snr, kind="stable")[: min(np.count_nonzero(snr > _SHAPE_SNR), _SHAPE_PEAKS)]
        if len(chosen) == 0:
            return
        around = np.rint(fit.place[chosen, None]) + np.arange(-_SHAPE_BINS, _SHAPE_BINS + 1)
        points, height = np.clip(around, 0, len(self._bins) - 1).astype(np.intp), fit.height[chosen, None]
        distance = (around - fit.place[chosen, None]) / model.width[chosen, None]
        signal = np.interp(distance, model.shape.offsets, model.shape.values) + fit.residual[points] / height
        variance = np.where(around == points, self._variances[0][points] / height**2, np.inf)
        self._shape = fit_shape(Sample(distance, signal, variance, np.sqrt(variance.min(axis=1))[:, None]), self._shape)
        self._model = replace(model, shape=Shape.of(self._shape))

    def _add_maxima(self, responses: Sequence[Floats], least: float, needed: float, apart: float) -> None:
        """Of the filtered means, where they stand out of their noise."""
        for response, variance in zip(responses, self._variances, strict=True):
            # A hump of the baseline raises the response all along its top, which peaks do not.
            response = response - np.maximum(rolling_quantile(response, _HUMP_TOP, 0.5), 0)
            position, snr, _ = summits(response / np.sqrt(filtered(variance, BROAD**2)), least, self._bins)
            self.add(position, snr, np.full(len(snr), needed), apart)

    def _select(self, peaks: Indices) -> None:
        self._model, self._summit, self._needed = self._model.select(peaks), self._summit[peaks], self._needed[peaks]

    def _share_noise(self, values: Floats) -> None:
        """Noise that all spectra share, such as a digitiser's pattern, is in their mean but not their scatter."""
        expected = self._means[0].scale * self._roughness
        self._shared = max(roughness(values) / expected, 1.0) if expected else 1.0

    def _noise(self, mean: Mean) -> Floats:
        return self._shared * mean.scale * self._single[self._bins]

    def _of_ions(self, mean: Mean) -> Floats:
        return _ION_TAIL * self._ion_size * mean.scale / np.sqrt(mean.count) * np.abs(mean.values[self._bins])

    def _way_back(self) -> Floats:
        model = self._model
        return np.array([(self._summit - model.position) / model.width, np.log(_usual(model, self._law) / model.width)])

    def _freedom(self) -> Floats:
        return np.array([[_SUMMIT_ERROR], [min(self._law.scatter, _MOST_SCATTER)]])

    def _fit(self) -> None:
        """Each fit tells the next how noisy the peaks are."""
        bins, way_back, freedom = self._bins, self._way_back(), self._freedom()
        self._fits = [
            _MeanFit(self._model, bins, mean.values[bins], noise, variance, way_back, freedom)
            for mean, noise, variance in zip(self._means, self._noises, self._variances, strict=True)
        ]
        self._share_noise(self._fits[0].free.residual)
        self._noises, self._variances = [], []
        for mean, fit in zip(self._means, self._fits, strict=True):
            residual, signal = fit.free.residual, fit.rigid.signal
            noise = np.maximum(self._noise(mean), local_noise(fit.free.leftover, _MISFIT_REACH, fit.free.visible, 1))
            self._noises.append(noise)
            variance = noise * (noise + counting_growth(residual, signal, noise) * signal) + self._of_ions(mean)
            self._variances.append(variance + shape_variance(residual, signal, variance))

    def _snr(self) -> Floats:
        return np.max([fit.snr for fit in self._fits], axis=0)

    def _pooled(self) -> Floats:
        """The `pull` and the `information` of the groups' means together."""
        return np.sum([[fit.pull, fit.information] for fit in self._fits[1:] or self._fits], axis=0)

    def _step(self) -> None:
        """To where the data and what is expected put each peak."""
        model, (pull, information) = self._model, self._pooled()
        steps = self._way_back() + pull / (information + self._freedom() ** -2)
        shift, widening = np.clip(steps, -_LARGEST_STEP, _LARGEST_STEP)
        width = np.clip(model.width * np.exp(widening), *WIDTH_RANGE)
        self._model = replace(model, position=model.position + shift * model.width, width=width)


def _usual(model: PeakModel, law: WidthLaw) -> Floats:
    return np.clip(law.at(model.mz), *WIDTH_RANGE)


def _joined(model: PeakModel, position: Floats, law: WidthLaw) -> PeakModel:
    """The new peaks come last."""
    width = _usual(replace(model, position=position), law)
    return replace(model, position=np.r_[model.position, position], width=np.r_[model.width, width])


def _doubtful(model: PeakModel, snr: Floats, needed: Floats) -> Mask:
    """Two candidates on one peak both look weak until one is gone, so of neighbours only the weaker is dropped."""
    gaps = np.diff(model.position, prepend=-np.inf, append=np.inf)
    padded = np.r_[np.inf, snr, np.inf]
    below_left, below_right = snr < padded[:-2], snr <= padded[2:]
    is_weakest = (below_left | (gaps[:-1] > _NEIGHBOURHOOD)) & (below_right | (gaps[1:] > _NEIGHBOURHOOD))
    to_stronger = np.minimum(np.where(below_left, gaps[:-1], np.inf), np.where(below_right, gaps[1:], np.inf))
    is_outside = (model.position < 0) | (model.position > len(model.grid) - 1)
    return ((snr < needed) & is_weakest) | (to_stronger < RESOLVABLE) | is_outside
