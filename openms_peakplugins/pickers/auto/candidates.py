"""Where a peak may be: the maxima of a filter that is matched to the expected shape and width."""

import math

import numpy as np

from ...estimation.noise import ZONE, Noise
from ...estimation.shape import Profile
from ...numerics.arrays import Floats, leaf, plain, subkernel
from ...numerics.passes import correlate_part, filled, mean
from .components import COMPONENT, Components, add_peak, describe

# The sum of squares of a Gaussian of height 1, per bin of its FWHM.
GAUSSIAN_ENERGY = math.sqrt(math.pi / (8 * math.log(2)))
# Widths within this ratio share one filter, which loses under 0.1% of z.
_WIDTH_STEP = math.log(1.06)
# In FWHM: a Gaussian has fallen to 1% here.
_FILTER_REACH = 1.3


@leaf
def height_noise(floor: float, log_fwhm: float) -> float:
    """The standard deviation that the noise between peaks gives a peak's height."""
    return math.sqrt(floor / (GAUSSIAN_ENERGY * math.exp(log_fwhm)))


@subkernel
def matched_filter(y: Floats, log_fwhm: Floats, profile: Profile, free_level: float) -> Floats:
    """Each bin's score, which white noise leaves at its own size. With `free_level` 1, a constant scores 0."""
    score, start = np.empty(len(y)), plain(0)
    while start < len(log_fwhm):
        stop = start + 1
        while stop < len(log_fwhm) and abs(log_fwhm[stop] - log_fwhm[start]) < _WIDTH_STEP:
            stop += 1
        fwhm = math.exp(log_fwhm[(start + stop) // 2])
        reach = int(_FILTER_REACH * fwhm + 1)
        taps, energy = filled(2 * reach + 1, 0.0), 0.0
        add_peak(taps, plain(0), 1.0, float(reach), fwhm, profile)
        level = free_level * mean(taps)
        for k in range(len(taps)):
            energy += (taps[k] - level) ** 2
        for k in range(len(taps)):
            taps[k] = (taps[k] - level) / math.sqrt(energy)
        correlate_part(y, taps, start * ZONE, score[start * ZONE : stop * ZONE])
        start = stop
    return score


@subkernel
def find_candidates(
    score: Floats, log_fwhm: Floats, noise: Noise, curve: Floats, shape_error: Floats, lowest: float
) -> Components:
    """A component for each maximum of the score whose z tops `lowest`, given the known peaks' `curve`."""
    found, count = np.empty(len(score) // 2 + 1, COMPONENT), 0
    for j in range(len(score) - 2):
        value, zone = score[j + 1], (j + 1) // ZONE
        # One rare branch, where three likely ones would often be mispredicted.
        if (value * abs(value) > lowest**2 * noise.floor[zone]) & (score[j] < value) & (value >= score[j + 2]):
            variance = noise.floor[zone] + noise.gain[zone] * max(curve[j + 1], 0.0) + shape_error[j + 1] ** 2
            if value > lowest * math.sqrt(variance):
                fwhm, bend = math.exp(log_fwhm[zone]), 2 * value - score[j] - score[j + 2]
                height, apex = value / math.sqrt(GAUSSIAN_ENERGY * fwhm), j + 1 + (score[j + 2] - score[j]) / (2 * bend)
                describe(found[count], height, apex, fwhm, value / math.sqrt(variance))
                count += 1
    return found[:count]
