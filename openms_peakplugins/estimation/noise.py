"""The one model of the noise: signal = ions x pulse + electronics.

Electronics and background ions give a `floor` of variance, and the ions of a peak add `gain` times its height. Ions
come one at a time and differ in size, so chance gives tall maxima far more often than a Gaussian would. If the sizes
are exponential, it is the root of the variance that has a Gaussian's tail, at any count of ions: that is `deviate`.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from ..numerics.arrays import Floats, kernel
from ..numerics.passes import filled, local_ratio
from .zones import ZONE

# Describes the data system to users. Only the two Fourier kinds are treated apart, as they have no ions to count.
NoiseKind = Literal["trace", "magnitude", "thresholded", "sparse counts", "clipped"]

# The median of the square of a standard normal deviate.
MEDIAN_SQUARE = 0.455
# Leaves white noise at its own size, and passes peaks of four points per FWHM at only 1%.
SIXTH_DIFFERENCE = np.array([1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0]) / math.sqrt(924)
# In standard deviations: what lies further out is no part of the noise. Gaussian noise does so once in 80 values.
CLIP = 2.5
# The variance of Gaussian noise within `CLIP`.
_CLIPPED_VARIANCE = 0.9112
# After so many rounds, Gaussian noise with a tenth of outliers has settled within 1%.
_CLIPPINGS = 4


class Noise(NamedTuple):
    """By zone: a sample's variance is `floor` + `gain` x the signal above the baseline.

    Noise that is correlated is given as the white noise that would disturb a peak as much.
    """

    floor: Floats
    gain: Floats


def deviate(rise: Floats, variance: Floats, growth: Floats) -> Floats:
    """The Gaussian z that is as rare as a `rise` over noise of this `variance`, which gains `growth` x rise."""
    return np.asarray(2 * rise / (np.sqrt(variance) + np.sqrt(variance + growth * np.maximum(rise, 0))))


def rise_for(z: float, variance: Floats, growth: Floats) -> Floats:
    """The inverse of `deviate`."""
    return np.asarray(z * np.sqrt(variance) + z**2 * growth / 4)


@kernel
def local_scale(values: Floats, weight: Floats, block: int, reach: float) -> Floats:
    """For each block, the standard deviation of zero-mean noise within `reach` blocks, less what stands out of it."""
    blocks = (len(values) + block - 1) // block
    scale, sums, counts = filled(blocks, np.inf), np.empty(blocks), np.empty(blocks)
    for clipping in range(_CLIPPINGS + 1):
        for k in range(blocks):
            part, weights, limit = values[k * block : (k + 1) * block], weight[k * block :], CLIP * scale[k]
            # A block that lies wholly beyond its limit asks for a higher one.
            count = 1e-3
            total = count * min(limit, 1.0) ** 2 if clipping else 0.0
            for i in range(len(part)):
                inside = weights[i] if abs(part[i]) <= limit else 0.0
                total += inside * part[i] ** 2
                count += inside
            # Blocks are averaged as logarithms until the tall peaks are out.
            is_early = clipping < _CLIPPINGS // 2
            sums[k], counts[k] = count * math.log(total / count + 1e-30) if is_early else total, count
        scale = local_ratio(sums, counts, reach)
        for k in range(blocks):
            scale[k] = math.sqrt((math.exp(scale[k]) if clipping < _CLIPPINGS // 2 else scale[k]) / _CLIPPED_VARIANCE)
    return scale


@kernel
def floor_between_peaks(score: Floats, free: Floats, before: Floats, tail: Floats, reach: float) -> Floats:
    """By zone, the variance of a matched filter's `score` within `reach` zones, less what stands out of the noise.

    By zone too: `free` is 1 away from the known peaks, `before` the last estimate, and `tail` the growth of `deviate`.
    """
    floor, sums, counts = before, np.empty(len(before)), np.empty(len(before))
    for _ in range(2):
        for zone in range(len(floor)):
            limit = CLIP * math.sqrt(floor[zone]) + CLIP**2 * tail[zone] / 4
            # A stretch that lies wholly beyond its limit asks for a higher one.
            count, part = ZONE / 100, score[zone * ZONE : (zone + 1) * ZONE]
            total = 2 * count * floor[zone]
            for j in range(len(part)):
                is_inside = abs(part[j]) < limit
                total, count = total + is_inside * part[j] ** 2, count + is_inside
            sums[zone], counts[zone] = free[zone] * total / _CLIPPED_VARIANCE, free[zone] * count
        floor = local_ratio(sums, counts, reach)
    return floor
