"""The axis that the fit works on: bins that grow with the peaks, so that broad peaks cost no more than narrow ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ...estimation.stripping import MANY_ZEROS, zero_share
from ...estimation.width import NARROWEST_FWHM, WidthLaw
from ...estimation.zones import ZONE
from ...methods.signal import Signal
from ...numerics.arrays import Floats, Indices, kernel
from ...numerics.passes import correlate_part
from .filters import smoothing

# Averaging over a sixth of the FWHM widens a peak by under 1%.
_BINS_PER_FWHM = 6.0
# One peak and its baseline need so many.
_FEWEST_BINS = 24
# Widths within this ratio share one filter, which loses under 0.1% of z.
_WIDTH_STEP = math.log(1.06)


@dataclass(frozen=True, eq=False)
class Grid:
    """Bins over a signal. Where peaks are narrow already, a bin is a point.

    Attributes:
        edges: in points; point i reaches from i to i + 1.
        intensity: each bin's mean, in units of `scale`, the signal's range.
        size, log_fwhm: by zone, the points in a bin, and the logarithm of the expected FWHM in bins.
    """

    signal: Signal
    edges: Floats
    intensity: Floats
    scale: float
    size: Floats
    log_fwhm: Floats

    @classmethod
    def over(cls, signal: Signal, law: WidthLaw) -> Self:
        # Where widths scatter, the narrow peaks need finer bins.
        bins_per_fwhm = _BINS_PER_FWHM * min(max(math.exp(law.scatter - 0.1), 1.0), 2.0)
        edges, size, log_fwhm = _bins(signal.mz, np.array(law.mz), np.log(law.points), bins_per_fwhm)
        scale = float(np.ptp(signal.intensity))
        return cls(signal, edges, _bin_means(signal.intensity, edges, scale), scale, size, log_fwhm)

    def __len__(self) -> int:
        return len(self.intensity)

    @cached_property
    def fwhm(self) -> float:
        """The typical one, in bins."""
        return math.exp(self.log_fwhm.mean())

    @cached_property
    def mz(self) -> Floats:
        """Of each bin's middle."""
        if len(self) == len(self.signal):
            return self.signal.mz
        return self.signal.mz_at((self.edges[1:] + self.edges[:-1] - 1) / 2)

    @cached_property
    def law(self) -> Floats:
        """By zone, the expected FWHM in bins."""
        return np.exp(self.log_fwhm)

    @cached_property
    def stretches(self) -> list[tuple[int, int, float]]:
        """The start, the stop and the FWHM of each run of zones over which that is about the same."""
        steps = np.rint((self.log_fwhm - math.log(_BINS_PER_FWHM)) / _WIDTH_STEP)
        starts = [0, *(np.flatnonzero(steps[1:] != steps[:-1]) + 1).tolist()]
        widths = (_BINS_PER_FWHM * np.exp(steps[starts] * _WIDTH_STEP)).tolist()
        return list(zip(starts, [*starts[1:], len(steps)], widths, strict=True))

    def filtered(self, y: Floats, taps_for: Callable[[float], Floats]) -> Floats:
        """By the taps for each stretch's FWHM."""
        out = np.empty(len(y))
        for start, stop, fwhm in self.stretches:
            correlate_part(y, taps_for(fwhm), start * ZONE, out[start * ZONE : stop * ZONE])
        return out

    @cached_property
    def smooth(self) -> Floats:
        """The intensity in which maxima and valleys are sought."""
        return self.filtered(self.intensity, smoothing)

    @cached_property
    def has_islands(self) -> bool:
        return zero_share([self.signal]) > MANY_ZEROS

    def widened(self, log_ratio: float) -> Self:
        """With a law that is wider, on the same bins."""
        return replace(self, log_fwhm=self.log_fwhm + log_ratio)

    def zones(self, widths: float) -> int:
        """How many span so many FWHM."""
        return math.ceil(widths * self.fwhm / ZONE)

    def by_bin(self, by_zone: Floats) -> Floats:
        return by_zone.repeat(ZONE)[: len(self)]

    def law_at(self, bins: Floats | Indices) -> Floats:
        return self.law[zone_of(bins)]

    def point_at(self, bins: Floats) -> Floats:
        j = np.minimum((bins + 0.5).astype(np.intp), len(self) - 1)
        return np.asarray(self.edges[j] - 0.5 + (bins - j + 0.5) * (self.edges[j + 1] - self.edges[j]))


def zone_of(bins: Floats | Indices) -> Indices:
    return bins.astype(np.intp) // ZONE


@kernel
def _bins(mz: Floats, law_mz: Floats, law: Floats, bins_per_fwhm: float) -> tuple[Floats, Floats, Floats]:
    edges, size, log_fwhm = np.empty(len(mz) + 1), np.empty(len(mz) // ZONE + 1), np.empty(len(mz) // ZONE + 1)
    edges[0], bins, knot, count = 0.0, 0, 0, ZONE
    while count == ZONE:
        start = edges[bins]
        at = mz[min(int(start), len(mz) - 1)]
        while knot < len(law) - 2 and law_mz[knot + 1] < at:
            knot += 1
        share = min(max((at - law_mz[knot]) / (law_mz[knot + 1] - law_mz[knot]), 0.0), 1.0)
        fwhm = max(min(math.exp(law[knot] + share * (law[knot + 1] - law[knot])), len(mz) / 2), NARROWEST_FWHM)
        step = max(min(fwhm / bins_per_fwhm, len(mz) / _FEWEST_BINS), 1.0)
        count = min(int((len(mz) - start) / step), ZONE)
        for k in range(count):
            edges[bins + k + 1] = start + (k + 1) * step
        size[bins // ZONE], log_fwhm[bins // ZONE], bins = step, math.log(fwhm / step), bins + count
    zones = (bins + ZONE - 1) // ZONE
    return edges[: bins + 1], size[:zones], log_fwhm[:zones]


@kernel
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
