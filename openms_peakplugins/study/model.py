"""What every spectrum of a study is taken to be: the same peaks with heights of its own, on a smooth baseline."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..numerics.arrays import Floats, Indices, Mask
from ..numerics.nearest import nearest
from .grid import BINS_PER_FWHM, Grid
from .least_squares import Columns, LeastSquares
from .noise import BROAD, filtered
from .shape import POINTS, Shape

PEAK, SLOPE, WIDENING, _BASELINE = range(4)
# In bins. Closer peaks are one, since no spectrum's fit could share their areas out.
RESOLVABLE = 0.7 * BINS_PER_FWHM

# In bins. The baseline's knots lie so close that it does not matter where; a penalty on its bends keeps it smooth.
_KNOT_SPACING = 3 * BINS_PER_FWHM
_ACROSS = np.linspace(-2, 2, POINTS)
_CUBIC_SPLINE = (np.maximum(2 - np.abs(_ACROSS), 0) ** 3 - 4 * np.maximum(1 - np.abs(_ACROSS), 0) ** 3) / 6
# In FWHM: the waves that a baseline follows by half. The first is as short as the knots allow, the second follows the
# humps of adducts and fragments, and the third passes on next to no noise.
_SUPPLEST, _SUPPLE, _STIFF = 8.0, 15.0, 60.0
# In units of a bin's noise: twice what noise alone bends a supple baseline by.
_HUMP = 0.2
# A smoothing of the knots that about halves a wave of the stiff length.
_ACROSS_KNOTS = np.hanning(15) / np.hanning(15).sum()
_BEND = np.array([1.0, -2.0, 1.0])
# Two Gaussians d FWHM apart have a correlation of 2^(-2 d^2), so the fit of one leaves 1 - 2^(-4 d^2) of the other.
_LN_SHARE_LEFT = np.log(1 - 0.98 * np.exp2(-4 * _ACROSS**2))


@dataclass(frozen=True, eq=False)
class PeakModel:
    """The peaks of a study.

    Attributes:
        position, width: each peak's apex on the grid, and its FWHM in bins.
    """

    grid: Grid
    position: Floats
    width: Floats
    shape: Shape

    def __len__(self) -> int:
        return len(self.position)

    @property
    def mz(self) -> Floats:
        return self.grid.mz_at(self.position)

    @property
    def fwhm(self) -> Floats:
        """In m/z."""
        return self.width * self.grid.step_at(self.position)

    @property
    def unit_area(self) -> Floats:
        """Of each peak at height 1, in intensity times m/z."""
        return self.shape.area * self.fwhm

    def select(self, peaks: Indices | Mask) -> Self:
        return replace(self, position=self.position[peaks], width=self.width[peaks])

    def is_clear(self, position: Floats | Indices, distance: float = RESOLVABLE) -> Mask:
        """Whether further peaks there would lie so many bins from the model's, or more where those are broad."""
        if len(self) == 0:
            return np.ones(len(position), bool)
        peak = nearest(self.position, position)
        return np.abs(self.position[peak] - position) >= distance * np.maximum(self.width[peak] / BINS_PER_FWHM, 1)


class Fit:
    """The model's peaks and a baseline, fitted to values in some `bins`, which are taken as one unbroken row.

    Args:
        weights: of each value; 1 where only the background's noise disturbs it.
        freedom: if given, each peak also has a `SLOPE` and a `WIDENING`, whose amounts have these standard deviations
            in units of that noise.
        has_zeros: whether the bins that are left out are known to be zero.
        stiffness: at each bend of the baseline, the length in FWHM of the waves that it follows by half.

    Attributes:
        place: each peak's apex, as a fractional index of the values.
        amounts: a row for each kind of curve that the peaks have.
    """

    def __init__(
        self,
        model: PeakModel,
        bins: Indices,
        values: Floats,
        weights: Floats,
        freedom: Floats | None = None,
        has_zeros: bool = False,
        stiffness: Floats | float = _SUPPLE,
    ) -> None:
        self.model, self.values, self.weights = model, values, weights
        self.place = np.interp(model.position, bins, np.arange(len(bins), dtype=float))
        kinds = [PEAK] if freedom is None else [PEAK, SLOPE, WIDENING]
        self._shape, count = (len(kinds), len(model)), len(kinds) * len(model)
        intervals = math.ceil(len(bins) / _KNOT_SPACING)
        spacing = len(bins) / intervals
        knots = np.arange(-1, intervals + 2) * spacing - 0.5
        self._columns = Columns.of(
            len(bins),
            np.vstack([model.shape.tables, _CUBIC_SPLINE]),
            np.repeat([*kinds, _BASELINE], [*(len(model) for _ in kinds), len(knots)]),
            np.concatenate([*(self.place for _ in kinds), knots]),
            np.concatenate([*(model.shape.reach * model.width for _ in kinds), np.full(len(knots), 2 * spacing)]),
        )
        precisions = np.zeros(len(self._columns))
        if freedom is not None:
            precisions[len(model) : count] = freedom.ravel() ** -2
        if has_zeros and bins[-1] - bins[0] >= len(bins):
            gaps = np.flatnonzero(np.diff(bins) > 1)
            precisions[count:] = np.bincount(nearest(knots, gaps + 0.5), bins[gaps + 1] - bins[gaps] - 1, len(knots))
        # Under this penalty, a wave of k radians from knot to knot is followed by 1 / (1 + penalty k^4 / spacing).
        penalty = spacing * (stiffness * BINS_PER_FWHM / (2 * math.pi * spacing)) ** 4
        self._solver = LeastSquares(self._columns, weights, _prior(precisions, count, penalty))
        self._all_amounts = self._solver.solve(values)
        self.amounts = self._all_amounts[:count].reshape(self._shape)

    @property
    def height(self) -> Floats:
        return self.amounts[PEAK]

    @cached_property
    def errors(self) -> Floats:
        """Of the amounts, in units of the noise."""
        return self._solver.errors()[: self.amounts.size].reshape(self._shape)

    @cached_property
    def residual(self) -> Floats:
        return self.values - self._columns.sum(self._all_amounts)

    @cached_property
    def signal(self) -> Floats:
        """The sum of the peaks, where it is positive."""
        return np.maximum(self._columns.sum(self.height), 0)

    @cached_property
    def visible(self) -> Floats:
        """For a further peak at each value, about what share of its squared S/N the fit leaves in the residual."""
        kinds, reaches = np.zeros(len(self.model), np.intp), 2 * self.model.width
        shadows = Columns.of(len(self.values), _LN_SHARE_LEFT[None], kinds, self.place, reaches)
        return np.exp(shadows.sum(np.ones(len(self.model))))

    @cached_property
    def leftover(self) -> Floats:
        """What the fit leaves of the scale of a peak. Over its noise, it is the S/N of a further peak."""
        ending_in_zeros = np.concatenate(([0.0], self.residual, [0.0]))  # or the last values' noise would be repeated
        return filtered(ending_in_zeros, BROAD)[1:-1] / np.sqrt(self.visible)

    def stiffness_for(self, noise: Floats) -> Floats:
        """From this fit with a supple baseline: stiff, except where that would miss more than noise explains.

        The bends that the penalty allows grow with the inverse square of the stiffness.
        """
        knots = self._all_amounts[self.amounts.size :]
        missed = knots - filtered(knots, _ACROSS_KNOTS)
        missed -= filtered(missed, _ACROSS_KNOTS)  # a second time, since a stiff baseline does follow an even bend
        size = np.sqrt(filtered(missed**2, _ACROSS_KNOTS))[1:-1]
        local = np.interp(np.linspace(0, len(noise), len(size)), np.arange(len(noise)), noise)
        return np.maximum(_STIFF / (1 + (size / (_HUMP * local)) ** 4) ** (1 / 8), _SUPPLEST)

    def curves(self, kind: int, peaks: Mask | slice = slice(None)) -> Columns:
        place, shape = self.place[peaks], self.model.shape
        reaches = shape.reach * self.model.width[peaks]
        return Columns.of(len(self.values), shape.tables, np.full(len(place), kind), place, reaches)

    def at_peaks(self, values: Floats) -> Floats:
        return values[np.rint(self.place).astype(np.intp)]


def _prior(precisions: Floats, first_knot: int, penalty: Floats | float) -> tuple[Indices, Indices, Floats]:
    """The precisions on the diagonal, and the penalty on the squared second differences of the knots."""
    every = np.arange(len(precisions))
    knots, penalties = every[first_knot:], np.full(len(precisions) - first_knot - 2, penalty)
    precisions[first_knot:] += np.convolve(penalties, _BEND**2)
    beside = np.convolve(penalties, _BEND[1:] * _BEND[:-1])
    return (
        np.concatenate([every, knots[1:], knots[2:]]),
        np.concatenate([every, knots[:-1], knots[:-2]]),
        np.concatenate([precisions, beside, penalties]),
    )
