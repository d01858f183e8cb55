"""The axis that the fit works on: bins that grow with the peaks, so that broad peaks cost no more than narrow ones."""

import math
from typing import NamedTuple

import numpy as np

from ...estimation.noise import ZONE
from ...estimation.response import Tables
from ...estimation.width import NARROWEST_FWHM
from ...numerics.arrays import Floats, kernel, leaf, subkernel
from ...numerics.passes import mean
from ...numerics.ranks import quantile
from .components import Components

# Averaging over a sixth of the FWHM widens a peak by under 1%.
_BINS_PER_FWHM = 6.0
_FEWEST_BINS = 24
# The width law is read once in this many bins.
_BINS_PER_READING = 2 * ZONE
# Peaks of this z have widths good to 15%, and so many of them weigh as much as the law.
_WELL_MEASURED, _PEAKS_FOR_HALF_DRIFT = 9.0, 5


class Grid(NamedTuple):
    """Bins over a signal. Where peaks are narrow already, a bin is a point.

    Attributes:
        edges: in points; point i reaches from i to i + 1.
        intensity: each bin's mean, in units of `scale`, the signal's range.
        size, log_fwhm: by zone, the points in a bin, and the logarithm of the expected FWHM in bins.
        fwhm: the typical FWHM in bins.
    """

    edges: Floats
    intensity: Floats
    scale: float
    size: Floats
    log_fwhm: Floats
    fwhm: float


@leaf
def expected_fwhm(tables: Tables, mz: float) -> float:
    """In points."""
    knots, law, k = tables.law_mz, tables.law_log_points, 0
    while k < len(knots) - 2 and knots[k + 1] < mz:
        k += 1
    share = min(max((mz - knots[k]) / (knots[k + 1] - knots[k]), 0.0), 1.0)
    return math.exp(law[k] + share * (law[k + 1] - law[k]))


def make_grid(mz: Floats, y: Floats, tables: Tables) -> Grid:
    return _in_bins(mz, y, y[y.argmax()] - y[y.argmin()], tables)


@kernel
def _in_bins(mz: Floats, y: Floats, scale: float, tables: Tables) -> Grid:
    # Where widths scatter, the narrow peaks need finer bins.
    bins_per_fwhm = _BINS_PER_FWHM * min(max(math.exp(tables.scatter - 0.1), 1.0), 2.0)
    edges, size, log_fwhm = np.empty(len(y) + 1), np.empty(len(y) // ZONE + 1), np.empty(len(y) // ZONE + 1)
    edges[0], bins, step = 0.0, 0, 1.0
    count = _BINS_PER_READING
    while count == _BINS_PER_READING:
        start = edges[bins]
        ahead = min(int(start + step * _BINS_PER_READING / 2), len(y) - 1)
        fwhm = max(min(expected_fwhm(tables, mz[ahead]), len(y) / 2), NARROWEST_FWHM)
        step = max(min(fwhm / bins_per_fwhm, len(y) / _FEWEST_BINS), 1.0)
        count, law = min(int((len(y) - start) / step), _BINS_PER_READING), math.log(fwhm / step)
        for k in range(count):
            edges[np.uintp(bins + k + 1)] = start + (k + 1) * step
        for zone in range(bins // ZONE, (bins + count + ZONE - 1) // ZONE):
            size[zone], log_fwhm[zone] = step, law
        bins += count
    edges, zones = edges[: bins + 1], (bins + ZONE - 1) // ZONE
    intensity = _bin_means(y, edges, scale)
    return Grid(edges, intensity, scale, size[:zones], log_fwhm[:zones], math.exp(mean(log_fwhm[:zones])))


@subkernel
def _bin_means(y: Floats, edges: Floats, scale: float) -> Floats:
    """A point that an edge cuts is shared between its two bins."""
    means = np.empty(len(edges) - 1)
    for j in range(len(means)):
        low, high = edges[j], edges[j + 1]
        first, last = np.uintp(int(low)), np.uintp(min(int(high), len(y) - 1))
        total = (high - last) * y[last] - (low - first) * y[first]
        for i in range(first, last):
            total += y[i]
        means[j] = total / ((high - low) * scale)
    return means


@leaf
def point_at(edges: Floats, position: float) -> float:
    """The fractional point number of a fractional bin number."""
    nearest = min(max(int(position + 0.5), 0), len(edges) - 2)
    return edges[nearest] - 0.5 + (position - nearest + 0.5) * (edges[nearest + 1] - edges[nearest])


@leaf
def mz_at(mz: Floats, point: float) -> float:
    below = min(max(int(point), 0), len(mz) - 2)
    return mz[below] + min(max(point - below, 0.0), 1.0) * (mz[below + 1] - mz[below])


@leaf
def step_at(mz: Floats, point: float) -> float:
    """As `Signal.step_at`."""
    i = min(max(int(point + 0.5), 1), len(mz) - 2)
    return min(mz[i + 1] - mz[i], mz[i] - mz[i - 1])


@subkernel
def drifted(grid: Grid, components: Components) -> Grid:
    """With the law moved to the widths of this spectrum's clear peaks, as far as they are many."""
    deviations, count = np.empty(len(components)), 0
    for each in components:
        deviations[count] = math.log(each.fwhm) - grid.log_fwhm[int(each.apex) // ZONE]
        count += each.z > _WELL_MEASURED
    drift, law = (
        quantile(deviations[:count], 0.5) * count / (count + _PEAKS_FOR_HALF_DRIFT),
        np.empty(len(grid.log_fwhm)),
    )
    for zone in range(len(law)):
        law[zone] = grid.log_fwhm[zone] + drift
    return Grid(grid.edges, grid.intensity, grid.scale, grid.size, law, grid.fwhm * math.exp(drift))
