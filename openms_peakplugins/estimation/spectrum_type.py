"""Profile or centroids? What the points of a spectrum say, whatever its file declares.

OpenMS's own guess wants several points within 1 m/z of an apex, and so takes linear TOF profiles for centroids. The
evidence here has no absolute scale, except where it tells isotope spacings from sampling steps.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, Indices, Mask

# So many apexes are asked: lower ones may be noise, which has no flanks.
_TALLEST = 10
# The largest ratio of neighbouring steps that are equal but for the rounding of float32.
_EQUAL = 1.1
# The same where a rounded text export has doubled a step.
_ALIKE = 2.2
# A Gaussian that is sampled twice per FWHM keeps at least this share of its highest point in the lower neighbour.
_LOWER_FLANK = 0.1
# And this share in the higher one.
_HIGHER_FLANK = 0.45
# From about 15N to 2H.
_ISOTOPE_SPACING = (1.0005, 1.008)
# Above this charge, any step is within that range of some charge's spacing.
_HIGHEST_CHARGE = 12
# No isotope pattern is spaced as finely as this.
_FINE_STEP = 0.012
# No peak list is this long and evenly spaced throughout, as that of a polymer can be over a shorter range.
LONG_GRID = 500


@dataclass(frozen=True, eq=False)
class Sampling:
    """Finite points on a strictly increasing axis. The verdicts need at least three."""

    mz: Floats
    intensity: Floats

    @classmethod
    def of(cls, mz: ArrayLike, intensity: ArrayLike) -> Self:
        x, y = np.asarray(mz), np.asarray(intensity)
        if not (np.all(x[1:] > x[:-1]) and np.isfinite(y).all() and np.isfinite(x).all()):
            finite = np.isfinite(x) & np.isfinite(y)
            x, first = np.unique(x[finite], return_index=True)
            y = y[finite][first]
        return cls(x, y)

    def __len__(self) -> int:
        return len(self.mz)

    def is_long_grid(self) -> bool:
        return len(self) >= LONG_GRID and self._is_grid

    def is_surely_profile(self) -> bool:
        """Enough to overrule a declaration of centroids."""
        if self._is_grid:
            return self.is_long_grid()
        return self._is_zero_flanked and self._share_of_apexes(self._has_flanks(_EQUAL)) >= 0.9

    def is_surely_centroided(self) -> bool:
        """Enough to overrule a declaration of a profile."""
        return not self._looks_sampled() and self._share_of_apexes(self._has_flanks(_ALIKE)) < 0.25

    def is_likely_profile(self) -> bool:
        """For a spectrum that declares nothing."""
        return self._looks_sampled() or self._share_of_apexes(self._has_flanks(_ALIKE) & ~self._is_isotopic) >= 0.5

    def is_even(self) -> bool:
        return bool(np.mean(self._step_ratios < _EQUAL) >= 0.5)

    def _looks_sampled(self) -> bool:
        return self._is_grid or self._is_zero_flanked or self._is_on_fine_lattice or len(self._apexes) == 0

    @cached_property
    def _steps(self) -> Floats:
        return np.diff(self.mz)

    @cached_property
    def _step_ratios(self) -> Floats:
        """For each inner point, the longer step beside it over the shorter."""
        before, after = self._steps[:-1], self._steps[1:]
        return np.maximum(before, after) / np.minimum(before, after)

    @cached_property
    def _is_grid(self) -> bool:
        if np.count_nonzero(self._step_ratios < _ALIKE) < 0.99 * len(self._step_ratios):
            return False
        if np.count_nonzero(self._step_ratios < _EQUAL) >= 0.9 * len(self._step_ratios):
            return True
        # Rounding jitters single steps, but evens out over sixteen of them. So do nominal masses, one unit apart.
        spans = np.diff(self.mz[::16])
        is_nominal = 0.3 < np.median(self._steps) < 1.1
        return len(spans) > 8 and not is_nominal and bool(np.all(np.abs(np.diff(spans)) < 0.1 * spans[1:]))

    @property
    def _is_zero_flanked(self) -> bool:
        """Some converters leave the zeros in when they centroid, but the steps are then uneven."""
        return bool(np.mean(self.intensity <= 0) >= 0.05) and self.is_even()

    @property
    def _is_on_fine_lattice(self) -> bool:
        """Single ion counts without zeros, whose short steps are whole multiples of the shortest."""
        steps = self._steps[(self.intensity[1:] > 0) & (self.intensity[:-1] > 0)]
        if len(steps) == 0 or steps.min() > _FINE_STEP:
            return False
        multiples = steps[steps < 8.5 * steps.min()] / steps.min()
        is_whole = np.abs(multiples - np.rint(multiples)) < 0.1
        return len(multiples) >= 5 and bool(is_whole.mean() >= 0.8 or np.mean(steps < _EQUAL * steps.min()) >= 0.1)

    @cached_property
    def _apexes(self) -> Indices:
        y = self.intensity
        maxima = np.flatnonzero((y[1:-1] >= y[:-2]) & (y[1:-1] >= y[2:]) & (y[1:-1] > 0)) + 1
        return maxima[np.argpartition(-y[maxima], _TALLEST)[:_TALLEST]] if len(maxima) > _TALLEST else maxima

    def _has_flanks(self, largest_step_ratio: float) -> Mask:
        left, apex, right = (self.intensity[self._apexes + offset] for offset in (-1, 0, 1))
        is_broad = (np.minimum(left, right) > _LOWER_FLANK * apex) & (np.maximum(left, right) > _HIGHER_FLANK * apex)
        return is_broad & (self._step_ratios[self._apexes - 1] < largest_step_ratio)

    @property
    def _is_isotopic(self) -> Mask:
        step = (self.mz[self._apexes + 1] - self.mz[self._apexes - 1]) / 2
        spacing = step * np.clip(np.rint(1 / step), 1, _HIGHEST_CHARGE)
        return (spacing > _ISOTOPE_SPACING[0]) & (spacing < _ISOTOPE_SPACING[1])

    def _share_of_apexes(self, chosen: Mask) -> float:
        return float(np.average(chosen, weights=self.intensity[self._apexes].astype(float))) if len(chosen) else 0.0
