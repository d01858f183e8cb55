"""The noise of a spectrum, place by place: its size at the scale of a peak, its growth with the signal, its skew.

What changes slowly along the axis is kept once per zone of a few samples. Intensities have a range of 1 here.
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats, kernel, leaf, subkernel
from ..numerics.passes import correlate, duplicate, filled, local_ratio, mean, pooled, spread
from ..numerics.ranks import quantile
from .stripping import MANY_ZEROS

NoiseKind = Literal["trace", "magnitude", "thresholded", "sparse counts", "clipped"]
SPARSE_KINDS = ("sparse counts", "clipped")

ZONE = 8
# No instrument resolves less than the first, and noise-free data are given the second.
FINEST, _NOISE_FREE = 2e-6, 2e-4
# Leaves white noise at its own size, and hardly sees peaks or baseline.
_SECOND_DIFFERENCE = np.array([-1.0, 2.0, -1.0]) / math.sqrt(6)
# The same of sixth order, which peaks of four points per FWHM pass at only 1%.
SIXTH_DIFFERENCE = np.array([1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0]) / math.sqrt(924)

# Of Gaussian noise: the variance that is left within 2.5 standard deviations, and the median square.
_CLIP, _CLIPPED_VARIANCE, MEDIAN_SQUARE = 2.5, 0.9112, 0.455
_QUARTILE_RANGE, _VALUES_PER_QUANTILE = 1.349, 1000
# The share of white noise's skewness that second differences keep: 6 / 6^1.5.
_SKEWNESS_KEPT = 0.41
# Of Rayleigh noise, in units of its sigma: three quantiles, and the mean of what lies below 2.
_DECILE, _QUARTILE, _MEDIAN, _LOW_MEAN = 0.459, 0.7585, 1.177, 1.0704

# In FWHM. Over these distances the fine noise is known to about 4%, and so is its ratio to that at a peak's scale.
_BLOCK, _FINE_REACH, _COLOUR_REACH = 20.0, 50.0, 240.0
# Averaging can make white noise smaller only by chance.
_LEAST_COLOUR = 0.8
_CLIPPINGS = 4
# Detectors and their filters make counting noise up to this much larger at a peak's scale. Where the background is
# smoother still, that is chemical noise, which does not grow with a peak.
_MOST_ION_COLOUR = 3.0
# Under a wider peak, a floor of one ion a point would ask for more than the four ions that chance rarely gives.
_POINTS_PER_ION = 5.0


class Noise(NamedTuple):
    """By zone, the size of noise, as that of the white noise that would be as large at the scale in question.

    Attributes:
        floor: its variance between the peaks.
        gain: the variance that a unit of signal adds, as ion counting does.
        skew: its skewness.
    """

    floor: Floats
    gain: Floats
    skew: Floats


@kernel
def local_scale(values: Floats, weight: Floats, block: int, reach: float) -> Floats:
    """For each block, the standard deviation of zero-mean noise within `reach` blocks, less what stands out of it."""
    blocks = (len(values) + block - 1) // block
    scale, sums, counts = filled(blocks, np.inf), np.empty(blocks), np.empty(blocks)
    for clipping in range(_CLIPPINGS + 1):
        for k in range(blocks):
            part, weights, limit = values[k * block : (k + 1) * block], weight[k * block :], _CLIP * scale[k]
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


@subkernel
def in_sigmas(values: Floats, variance: Floats) -> Floats:
    """Each value over the root of its zone's `variance`."""
    factors, out = np.empty(len(variance)), np.empty(len(values))
    for zone in range(len(variance)):
        factors[zone] = 1 / math.sqrt(variance[zone])
    for zone in range(len(variance)):
        part, into, factor = values[zone * ZONE : (zone + 1) * ZONE], out[zone * ZONE :], factors[zone]
        for j in range(len(part)):
            into[j] = part[j] * factor
    return out


@leaf
def _zones_per_block(fwhm: float) -> int:
    return 2 * max(int(_BLOCK * fwhm / (2 * ZONE)), 1)


@subkernel
def fine_noise(residual: Floats, peaks: Floats, free: Floats, least: Floats, size: Floats, fwhm: float) -> Noise:
    """The noise of an ordinary trace from sample to sample.

    Args:
        residual: the signal less the known `peaks`.
        free: for each sample, a weight that is 1 away from peaks and 0 on them.
        least: by zone, the smallest credible standard deviation; `size` is the points in a sample.
        fwhm: the typical one, in samples.
    """
    per_block, ripple = _zones_per_block(fwhm), correlate(residual, duplicate(_SECOND_DIFFERENCE))
    scale = local_scale(ripple, free, per_block * ZONE, _FINE_REACH / _BLOCK)
    finest, floor = _NOISE_FREE if quantile(scale, 0.5) < FINEST else FINEST, spread(scale, per_block, len(size))
    for zone in range(len(floor)):
        floor[zone] = max(floor[zone], finest, least[zone] / 2) ** 2
    per_point, gain = _gain_per_point(ripple, peaks, floor, size), np.empty(len(size))
    for zone in range(len(gain)):
        gain[zone] = per_point / size[zone]
    return Noise(floor, gain, spread(_skewness(in_sigmas(ripple, floor), free, per_block * ZONE), per_block, len(size)))


@subkernel
def peak_noise(fine: Noise, score: Floats, free: Floats, least: Floats, fwhm: float) -> Noise:
    """The noise at the scale of a peak, from the residual's `score` in a peak's filter of unit energy."""
    per_block, zones, known = _zones_per_block(fwhm), len(least), mean(free) * len(free) / fwhm
    colour = local_scale(in_sigmas(score, fine.floor), free, per_block * ZONE, _COLOUR_REACH / _BLOCK)
    for k in range(len(colour)):
        # A slice of a few FWHM says little, and its noise is taken to be nearly white.
        colour[k] = max(colour[k] ** (known / (known + 3)), _LEAST_COLOUR) ** 2
    floor, gain, skew = spread(colour, per_block, zones), np.empty(zones), np.empty(zones)
    for zone in range(zones):
        # A peak's filter averages over its width, which lessens the skewness.
        gain[zone], skew[zone] = (
            fine.gain[zone] * min(floor[zone], _MOST_ION_COLOUR**2),
            fine.skew[zone] / math.sqrt(fwhm),
        )
        floor[zone] = max(fine.floor[zone] * floor[zone], least[zone] ** 2)
    return Noise(floor, gain, skew)


@subkernel
def _gain_per_point(ripple: Floats, peaks: Floats, floor: Floats, size: Floats) -> float:
    """The variance that a unit of signal adds to the fine noise of a point: the median over the samples on peaks."""
    gains, count = np.empty(len(ripple)), 0
    for zone in range(len(floor)):
        lowest = 2 * math.sqrt(size[zone] * floor[zone])
        for j in range(zone * ZONE, min((zone + 1) * ZONE, len(peaks))):
            if peaks[j] > lowest:
                gains[count] = (ripple[j] ** 2 / MEDIAN_SQUARE - floor[zone]) * size[zone] / peaks[j]
                count += 1
    return max(quantile(gains[:count], 0.5), 0.0) if count >= ZONE else 0.0


@subkernel
def point_gain(signal: Floats) -> tuple[float, float]:
    """The variance that a unit of `signal` adds to a point, whatever the peaks' widths, from how rough they are.

    The first value is for white noise, and the second for noise that is as correlated as that between the peaks.
    """
    ripple, stride = correlate(signal, duplicate(SIXTH_DIFFERENCE)), len(signal) // _VALUES_PER_QUANTILE + 1
    levels, squares = np.empty(len(signal) // stride), np.empty(len(signal) // stride)
    for k in range(len(levels)):
        levels[k], squares[k] = signal[k * stride], ripple[k * stride] ** 2
    between = max(quantile(squares, 0.5) / MEDIAN_SQUARE, FINEST**2)
    # Correlated noise is larger than it is rough, by the same ratio on peaks as between them.
    variance = max(((quantile(levels, 0.75) - quantile(levels, 0.25)) / _QUARTILE_RANGE) ** 2, between)
    peaks, zones = np.empty(len(signal)), len(signal) // ZONE + 1
    for i in range(len(signal)):
        peaks[i] = signal[i] * (signal[i] > 2 * _CLIP * math.sqrt(variance))
    gain = _gain_per_point(ripple, peaks, filled(zones, between), filled(zones, 1.0))
    return gain, gain * variance / between


@subkernel
def _skewness(ripple: Floats, free: Floats, block: int) -> Floats:
    """By block, the skewness of the noise, less half of its standard error. `ripple`, in sigmas, is overwritten."""
    for j in range(len(ripple)):
        ripple[j] = min(max(ripple[j], -2 * _CLIP), 2 * _CLIP) ** 3
    sums, weights = pooled(ripple, free, block)
    skew, known = local_ratio(sums, weights, _COLOUR_REACH / _BLOCK), mean(weights) * len(weights) + 1
    doubt = math.sqrt(6 / min(known, 3 * block * _COLOUR_REACH / _BLOCK)) / 2
    for k in range(len(skew)):
        skew[k] = max(skew[k] - doubt, 0.0) / _SKEWNESS_KEPT
    return skew


@kernel
def one_ion(y: Floats, pulse: float, size: Floats, fwhm: float) -> Floats:
    """By zone, the least noise of sparse counts: one ion's `pulse` where zeros are common, and less where rare."""
    zones_per_block, is_zero = _zones_per_block(fwhm), np.empty(len(y))
    for j in range(len(y)):
        is_zero[j] = abs(y[j]) < pulse * (1 - 1 / size[j // ZONE]) / 2 or y[j] == 0
    zeros, counts = pooled(is_zero, filled(len(y), 1.0), zones_per_block * ZONE)
    least = spread(local_ratio(zeros, counts, 2 * _FINE_REACH / _BLOCK), zones_per_block, len(size))
    for zone in range(len(size)):
        least[zone] = pulse * min(least[zone] / MANY_ZEROS, 1.0) / math.sqrt(size[zone])
        least[zone] *= math.sqrt(min(_POINTS_PER_ION / (fwhm * size[zone]), 1.0))
    return least


def is_magnitude(signals: Sequence[Signal]) -> bool:
    """Whether the background is the magnitude of complex noise that is smooth from point to point, as in FT-ICR."""
    points, places = 512, np.linspace(0, 1, 24)
    usable = [each.intensity for each in signals if len(each) >= 2 * points and each.intensity.min() >= 0]
    if 2 * len(usable) <= len(signals):
        return False
    blocks = np.vstack([y[(places[:, None] * (len(y) - points)).astype(np.intp) + np.arange(points)] for y in usable])
    decile, quartile, median = np.sort(blocks)[:, [points // 10, points // 4, points // 2]].T
    # Two standard errors of a block's decile and quartile; unsmoothed Rayleigh noise has steps of 0.53 medians.
    off = np.abs([decile - median * _DECILE / _MEDIAN, quartile - median * _QUARTILE / _MEDIAN])
    is_rayleigh = np.all(off < np.array([[0.11], [0.16]]) * median, axis=0)
    is_smooth = np.median(np.abs(np.diff(blocks)), axis=1) < 0.42 * median
    return bool(np.mean(is_rayleigh & is_smooth) > 0.7)


@kernel
def rayleigh_sigma(y: Floats, fwhm: float) -> Floats:
    """By zone, the sigma of the complex noise under a magnitude spectrum, from the samples that it can explain."""
    zones_per_block = _zones_per_block(1.5 * fwhm)
    block, below = zones_per_block * ZONE, np.empty(len(y))
    rough = np.empty((len(y) + block - 1) // block)
    for k in range(len(rough)):
        rough[k] = quantile(y[max(min(k * block, len(y) - block), 0) :][:block], 0.25) / _QUARTILE + FINEST
    rough = local_ratio(rough, filled(len(rough), 1.0), 1.0)
    sigma = filled(len(rough), quantile(rough, 0.5))
    for _ in range(_CLIPPINGS + 1):
        for k in range(len(sigma)):
            for j in range(k * block, min((k + 1) * block, len(y))):
                below[j] = y[j] < 2 * sigma[k]
        sums, counts = pooled(y, below, block)
        for k in range(len(sigma)):
            # A block that lies wholly above its limit asks for a higher one.
            sums[k], counts[k] = sums[k] + 2 * sigma[k], counts[k] + 1
            sigma[k] *= counts[k]
        low_mean, sigma = local_ratio(sums, counts, 4.0), local_ratio(sigma, counts, 4.0)
        for k in range(len(sigma)):
            # Squared, because the mean follows its own limit half of the way.
            sigma[k] = (low_mean[k] / _LOW_MEAN) ** 2 / sigma[k] + FINEST
    for k in range(len(sigma)):
        # Very tall peaks raise the noise around them, more locally than those means can follow.
        sigma[k] = rough[k] if rough[k] > 1.6 * sigma[k] else sigma[k]
    return spread(sigma, zones_per_block, (len(y) + ZONE - 1) // ZONE)
