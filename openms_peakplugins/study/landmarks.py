"""A quick list of the clearest peaks of a spectrum, to align it by."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..numerics.arrays import Floats, Indices
from .grid import BINS_PER_FWHM
from .noise import SHARP, SHARP_WIDTH, filtered, local_noise, noise_floor
from .warps import Binned

# Noise alone gives a maximum this high once in about 100,000 peak widths.
_LEAST_SNR = 5.0
_MOST_LANDMARKS = 200
# The typical summit of a sparse spectrum has S/N 7, and may be a single ion. One of this S/N is a peak.
MANY_IONS_SNR = 50.0
# In FWHM. Within this distance, the noise is known to about 5%.
_NOISE_REACH = 50.0
# In FWHM: what even a tall peak moves by from spot to spot, beyond a smooth warp.
_JITTER = 0.02


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Rising positions on the grid, how clear the peak at each is, and the position's standard error in bins."""

    position: Floats
    snr: Floats
    error: Floats

    def __len__(self) -> int:
        return len(self.position)

    def clearest(self, most: int) -> Self:
        chosen = np.sort(np.argsort(-self.snr, kind="stable")[:most])
        return type(self)(self.position[chosen], self.snr[chosen], self.error[chosen])


NO_LANDMARKS = Landmarks(*np.empty((3, 0)))


@dataclass(frozen=True, eq=False)
class Preview:
    """What a spectrum shows before anything is known of the study's peaks.

    Attributes:
        peaks: the number of its clear peaks, of which the `landmarks` are the clearest.
        noise: its typical noise; 0 if it has no signal at all.
    """

    landmarks: Landmarks = NO_LANDMARKS
    peaks: int = 0
    noise: float = 0.0

    @classmethod
    def of(cls, binned: Binned) -> Self:
        if len(binned.bins) < 2 * BINS_PER_FWHM or not binned.values.any():
            return cls()
        response = filtered(binned.values, SHARP)
        noise = np.full(len(response), noise_floor(binned))
        if not binned.is_sparse:
            noise = np.maximum(local_noise(response, _NOISE_REACH), noise)
        position, snr, _ = summits(response / noise, _LEAST_SNR, binned.bins)
        found = Landmarks(position, snr, BINS_PER_FWHM * np.hypot(0.5 / snr, _JITTER))
        return cls(found.clearest(_MOST_LANDMARKS), len(found), float(noise.mean()))


def widths_of(landmarks: Landmarks, binned: Binned) -> Floats:
    """The FWHM of each, in bins, from the distance between its inflections, which no sloping baseline changes.

    After the filter `SHARP` a Gaussian is zero there: 2 sigma apart, where sigma adds in squares to the filter's.
    """
    response = np.r_[-1e-9, filtered(binned.values, SHARP), -1e-9]
    before = np.flatnonzero((response[:-1] > 0) != (response[1:] > 0))
    zeros = before + response[before] / (response[before] - response[before + 1]) - 1
    after = np.searchsorted(zeros, np.interp(landmarks.position, binned.bins, np.arange(len(binned.bins))))
    filtered_width = np.sqrt(2 * np.log(2)) * (zeros[after] - zeros[after - 1])
    return np.sqrt(np.maximum(filtered_width**2 - (SHARP_WIDTH * BINS_PER_FWHM) ** 2, 1))


def summits(snr: Floats, least: float, bins: Indices) -> tuple[Floats, Floats, Indices]:
    """The local maxima of at least this S/N: their positions and S/N by a parabola, and their indices in the `bins`."""
    middle = snr[1:-1]
    tops = 1 + np.flatnonzero((middle > least / 2) & (middle > snr[:-2]) & (middle >= snr[2:]))
    before, top, after = snr[tops - 1], snr[tops], snr[tops + 1]
    offset = (before - after) / (2 * (before - 2 * top + after))
    height = top + (after - before) * offset / 4
    return (bins[tops] + offset)[height >= least], height[height >= least], tops[height >= least]
