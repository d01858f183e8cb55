"""The noise of a Fourier transform's magnitude: no ions and no baseline, but Rayleigh noise as wide as the peaks."""

import math
from collections.abc import Sequence

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats
from ..numerics.passes import local_ratio
from .zones import ZONE, block_quantiles, stretched

RAYLEIGH_MEAN = math.sqrt(math.pi / 2)
# A block of so many points holds about a hundred independent values, whose quantiles are good to 10%.
_BLOCK = 512
# Of unsmoothed Rayleigh noise, the median step is 0.53 medians. A transform with a window or zero filling is smoother.
_SMOOTH_STEP = 0.42
# Of Rayleigh noise, the mean of what lies below two sigma, in sigmas.
_LOW_MEAN = 1.0704


def _rayleigh_quantile(share: float) -> float:
    return math.sqrt(-2 * math.log(1 - share))


def is_magnitude(signals: Sequence[Signal]) -> bool:
    """Whether the background has Rayleigh's quantiles, and is smooth from point to point."""
    usable = [each.intensity for each in signals if len(each) >= 2 * _BLOCK and each.intensity.min() >= 0]
    if 2 * len(usable) <= len(signals):
        return False
    places = np.linspace(0, 1, 24)[:, None]
    blocks = np.vstack([y[(places * (len(y) - _BLOCK)).astype(np.intp) + np.arange(_BLOCK)] for y in usable])
    decile, quartile, median = block_quantiles(blocks.ravel(), _BLOCK, 0.1, 0.25, 0.5)
    sigma = median / _rayleigh_quantile(0.5)
    # Two standard errors of a block's decile and quartile.
    is_rayleigh = np.abs(decile - sigma * _rayleigh_quantile(0.1)) < 0.13 * sigma
    is_rayleigh &= np.abs(quartile - sigma * _rayleigh_quantile(0.25)) < 0.19 * sigma
    is_smooth = np.median(np.abs(np.diff(blocks)), axis=1) < _SMOOTH_STEP * median
    return bool(np.mean(is_rayleigh & is_smooth) > 0.7)


def rayleigh_sigma(y: Floats, fwhm: float) -> Floats:
    """By zone, the sigma of the complex noise, from the samples that it can explain. `fwhm` is in samples."""
    count = max(int(len(y) / (30 * fwhm)), 1)
    blocks = y[: len(y) // count * count].reshape(count, -1)
    quartiles = block_quantiles(blocks.ravel(), blocks.shape[1], 0.25)[0]
    rough = local_ratio(quartiles / _rayleigh_quantile(0.25), np.ones(count), 1.0)
    sigma = np.full(count, np.median(rough))
    for _ in range(5):
        is_low = blocks < 2 * sigma[:, None]
        # A block that lies wholly above its limit asks for a higher one.
        sums, counts = (blocks * is_low).sum(axis=1) + 2 * sigma, is_low.sum(axis=1) + 1.0
        # Squared, because the mean follows its own limit half of the way.
        sigma = (local_ratio(sums, counts, 4.0) / _LOW_MEAN) ** 2 / local_ratio(sigma * counts, counts, 4.0)
    # Very tall peaks raise the noise around them, more locally than those means can follow.
    return stretched(np.where(rough > 1.6 * sigma, rough, sigma), -(-len(y) // ZONE))
