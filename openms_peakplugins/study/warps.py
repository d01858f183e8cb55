"""Smooth changes of the m/z axis.

A shift in m/z is a polynomial in the root of m/z. Its first term is a constant error in ppm; three terms hold any
change of a time-of-flight calibration, and five any of an FT one.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats, Indices, Mask
from .grid import BINS_PER_FWHM, Grid, running_integral

# In bins, the size that each term is expected to have before the study has shown its own.
EXPECTED_SIZES = BINS_PER_FWHM * np.array([5.0, 2.0, 0.5, 0.2, 0.1])
_NODES = 129
# Noise that was cut off at zero fills more of the bins than this, since a bin has several points.
_LEAST_FILLED = 0.7
# In bins: the zeros that are kept beside a point with signal. A Gaussian has fallen to 0.2% that far from its apex.
_MARGIN = 1.5 * BINS_PER_FWHM


@dataclass(frozen=True, eq=False)
class Binned:
    """A spectrum's mean intensity in some `bins` of the grid. Long runs of zeros are left out, and so cost no time.

    Attributes:
        covered: the bins that the spectrum tells of. It is zero in those that are left out.
    """

    bins: Indices
    values: Floats
    covered: range

    @cached_property
    def is_sparse(self) -> bool:
        """Whether it is mostly zero, as a spectrum is that has been thresholded or counts single ions."""
        return bool(np.count_nonzero(self.values) < _LEAST_FILLED * len(self.covered))

    def around(self, chosen: Mask) -> Self:
        """Only the chosen bins that are not zero, and their margins."""
        kept = np.convolve(chosen & (self.values != 0), np.ones(2 * int(_MARGIN) + 1))[int(_MARGIN) : -int(_MARGIN)] > 0
        return replace(self, bins=self.bins[kept], values=self.values[kept])


@dataclass(frozen=True, eq=False)
class Warps:
    """The warps of a grid. A warp is a few coefficients, and says by how many bins a spectrum lies above the grid.

    Attributes:
        terms: shifts in m/z at evenly spaced nodes. In bins, they are orthogonal and have a mean square of 1.
    """

    grid: Grid
    terms: Floats

    @classmethod
    def of(cls, grid: Grid) -> Self:
        nodes = np.linspace(0, len(grid) - 1, _NODES)
        mz = np.abs(grid.mz_at(nodes))
        root = np.sqrt(mz / mz.max())
        centred = (root - root.mean()) / np.ptp(root)
        # Unlike plain powers, these stay apart on a short m/z range.
        curves = [root**2, root * centred, *(centred**degree for degree in range(2, len(EXPECTED_SIZES)))]
        steps = grid.step_at(nodes)[:, None]
        terms, triangle = np.linalg.qr(np.transpose(curves) / steps)
        return cls(grid, steps * terms * np.sign(np.diag(triangle)) * np.sqrt(_NODES))

    @property
    def none(self) -> Floats:
        return np.zeros(len(EXPECTED_SIZES))

    def basis(self, position: Floats) -> Floats:
        """The terms at these positions, in bins; one row each."""
        terms = [np.interp(position, self._nodes, term) for term in self.terms.T]
        return np.transpose(terms / self.grid.step_at(position))

    def shift(self, warp: Floats, position: Floats) -> Floats:
        """In bins."""
        return np.interp(position, self._nodes, self.terms @ warp) / self.grid.step_at(position)

    def binned(self, signal: Signal, warp: Floats, has_ends: bool) -> Binned:
        """The spectrum on the grid, with its warp taken out. Without ends, it is zero wherever it has no points."""
        grid, covered = self.grid, range(len(self.grid))
        if has_ends:
            low, high = grid.position_of(self.aligned(signal.mz[[0, -1]], warp)) + 0.5
            covered = range(math.ceil(low), max(math.floor(high), math.ceil(low)))
        if has_ends and signal.intensity.all():
            bins = np.arange(covered.start, covered.stop)
        else:
            bins = grid.bins_near(grid.position_of(self.aligned(signal.mz[signal.intensity != 0], warp)), _MARGIN)
            bins = bins[(bins >= covered.start) & (bins < covered.stop)]
        edges = self.unaligned(grid.edges[np.append(bins, bins[-1:] + 1)], warp)
        return Binned(bins, np.diff(running_integral(signal.mz, signal.intensity, edges)) / np.diff(edges), covered)

    def aligned(self, mz: Floats, warp: Floats) -> Floats:
        """A spectrum's own m/z values, on the axis of the study."""
        own = self.unaligned(self._node_mz, warp)
        return mz - np.interp(mz, own, own - self._node_mz)

    def unaligned(self, mz: Floats, warp: Floats) -> Floats:
        """Where a spectrum has these m/z values of the study."""
        return mz + np.interp(mz, self._node_mz, self.terms @ warp)

    @cached_property
    def _nodes(self) -> Floats:
        return np.linspace(0, len(self.grid) - 1, _NODES)

    @cached_property
    def _node_mz(self) -> Floats:
        return self.grid.mz_at(self._nodes)
