"""The axis that all spectra of a study are put on. Every peak is equally wide on it, so one filter fits all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..errors import IncompatibleDataError
from ..numerics.arrays import Floats, Indices, kernel
from ..numerics.ranges import members_of_ranges

# Bins a sixth of a FWHM wide make a Gaussian 0.6% broader, and keep its area.
BINS_PER_FWHM = 6
MOST_BINS = 20_000_000
FEWEST_BINS = 10 * BINS_PER_FWHM
_NODES = 513


@dataclass(frozen=True, eq=False)
class Grid:
    """`size` bins, whose edges are at the m/z `nodes` in even steps. A position is 0 at the middle of the first bin."""

    size: int
    nodes: Floats

    @classmethod
    def between(cls, low: float, high: float, fwhm_at: Callable[[Floats], Floats]) -> Self:
        """From m/z `low` to `high`, for peaks whose FWHM is this function of m/z."""
        at = np.geomspace(low, high, _NODES) if low > 0 else np.linspace(low, high, _NODES)
        density = BINS_PER_FWHM / fwhm_at(at)
        bins = np.r_[0, np.cumsum(np.diff(at) * (density[:-1] + density[1:]) / 2)]
        if bins[-1] > MOST_BINS:
            widths = f"{bins[-1] / BINS_PER_FWHM:,.0f} peak widths, and {MOST_BINS // BINS_PER_FWHM:,} are the limit"
            raise IncompatibleDataError(f"the spectra span {widths}; take a shorter m/z range, with mz_min and mz_max")
        return cls(max(int(bins[-1]), FEWEST_BINS), np.interp(np.linspace(0, bins[-1], _NODES), bins, at))

    def __len__(self) -> int:
        return self.size

    @property
    def mz(self) -> Floats:
        """The middle of each bin."""
        return self.mz_at(np.arange(self.size))

    @cached_property
    def edges(self) -> Floats:
        return self.mz_at(np.linspace(-0.5, self.size - 0.5, self.size + 1))

    def mz_at(self, position: Floats | Indices) -> Floats:
        return np.interp(position, self._node_positions, self.nodes)

    def position_of(self, mz: Floats) -> Floats:
        return np.interp(mz, self.nodes, self._node_positions)

    def step_at(self, position: Floats) -> Floats:
        """The width of a bin, in m/z."""
        return np.interp(position, self._node_positions, self._node_steps)

    def bins_near(self, rising: Floats, reach: float) -> Indices:
        """Those within so many bins of any of the positions."""
        first, stop = np.clip(np.ceil([rising - reach, rising + reach]), 0, self.size).astype(np.intp)
        first[1:] = np.maximum(first[1:], stop[:-1])
        return members_of_ranges(first, stop)[1]

    @cached_property
    def _node_positions(self) -> Floats:
        return np.linspace(0, self.size, len(self.nodes)) - 0.5

    @cached_property
    def _node_steps(self) -> Floats:
        return np.gradient(self.nodes, self._node_positions, edge_order=2)


@kernel
def running_integral(mz: Floats, intensity: Floats, limits: Floats) -> Floats:
    """The area under the straight lines between the points, from the first point up to each of the rising limits."""
    areas, area, point = np.empty(len(limits)), 0.0, 0
    for number in range(len(limits)):
        while point < len(mz) - 2 and mz[point + 1] <= limits[number]:
            area += (mz[point + 1] - mz[point]) * (intensity[point] + intensity[point + 1]) / 2
            point += 1
        step = mz[point + 1] - mz[point]
        length = min(max(limits[number] - mz[point], 0.0), step)
        slope = (intensity[point + 1] - intensity[point]) / step
        areas[number] = area + length * (intensity[point] + slope * length / 2)
    return areas
