"""From a peak's z to the share of false peaks among those at least as strong."""

import math

import numpy as np

from ...numerics.arrays import Floats, leaf, subkernel
from ...numerics.ranks import argsort

# Rice's formula for noise seen through a peak-shaped filter: maxima above z, per FWHM, are this times exp(-z^2 / 2),
# and for the magnitude of complex noise that times z as well.
_GAUSSIAN_RATE, _MAGNITUDE_RATE = 0.3, 0.71
# The formula holds from about here on.
LOWEST_Z = 2.3


@leaf
def false_per_fwhm(z: float, is_magnitude: bool) -> float:
    """How many maxima of this `z` or more noise alone gives."""
    return (_MAGNITUDE_RATE * max(z, 1.0) if is_magnitude else _GAUSSIAN_RATE) * math.exp(-min(z**2 / 2, 200.0))


@leaf
def z_for(rate: float, is_magnitude: bool) -> float:
    """The inverse of `false_per_fwhm`."""
    z = LOWEST_Z
    for _ in range(4):
        z = math.sqrt(max(z**2 + 2 * math.log(false_per_fwhm(z, is_magnitude) / rate), LOWEST_Z**2))
    return z


@subkernel
def q_values(expected_false: Floats) -> Floats:
    """Benjamini and Hochberg's step-up, with expected counts of false peaks in place of p-values."""
    q = np.empty(len(expected_false))
    for k in range(len(q)):
        q[k] = math.log(expected_false[k])  # which spreads them evenly, and so sorts faster
    order, lowest = argsort(q), 1.0
    for rank in range(len(order), 0, -1):
        lowest = q[order[rank - 1]] = min(lowest, expected_false[order[rank - 1]] / rank)
    return q


@leaf
def count_discoveries(expected_false: Floats, fdr: float) -> int:
    """How many `q_values` would be at most `fdr`, without sorting: the most peaks that all bear out their own count."""
    count, before = len(expected_false), -1
    while count != before:
        count, before = 0, count
        for k in range(len(expected_false)):
            count += expected_false[k] <= fdr * before
    return count


@leaf
def unskewed(z: float, skew: float) -> float:
    """The Gaussian deviate g that is as rare as `z` is in skewed noise: z = g + skew * g^2 / 6 (Cornish and Fisher)."""
    return 2 * z / (1 + math.sqrt(1 + 2 * skew * z / 3))
