"""Noise on the grid.

Real noise is correlated from point to point. So its level here is always that of the white noise which would disturb
a peak's height as much: it is measured after a filter that has the shape of a peak.
"""

import numpy as np

from ..estimation.noise import local_scale
from ..numerics.arrays import Floats, kernel
from ..numerics.noise import MAD_TO_SIGMA
from .grid import BINS_PER_FWHM
from .robust import median, spread
from .warps import Binned

# Filtered noise is nearly independent this many bins apart.
_STRIDE = BINS_PER_FWHM // 2
# The bins that share one estimate of the noise.
_BLOCK = 5 * BINS_PER_FWHM
_OFFSETS = np.arange(-3 * BINS_PER_FWHM, 3 * BINS_PER_FWHM + 1) / BINS_PER_FWHM


def _bell_less_bell(ratio: float) -> Floats:
    """A peak, less one of equal area that is so many times as wide. It leaves white noise as it is."""
    narrow, wide = (np.exp2(-4 * (_OFFSETS / width) ** 2) for width in (1.0, ratio))
    taps = narrow / narrow.sum() - wide / wide.sum()
    return taps / np.linalg.norm(taps)


# Both ignore a sloping baseline. The sharp filter parts close peaks, and the broad one loses less of a peak's S/N.
SHARP_WIDTH = 1.1
SHARP, BROAD = _bell_less_bell(SHARP_WIDTH**2), _bell_less_bell(3.0)

# Instruments cut their noise away at about this S/N. The lowest peaks that are left have that.
_THRESHOLD = 3.0
_LOWEST = 0.05
# The threshold is taken to lie in this range of the median peak, or one ripple would make a spectrum outweigh all.
_OF_MEDIAN = np.array([0.25, 0.5])
# Of the largest value. Below this lies rounding, even in a simulated spectrum without noise.
_DYNAMIC_RANGE = 1e-6
# In units of the noise: a bin with less signal than the first is between peaks, with more than the second on one.
_QUIET, _TALL = 1.0, 10.0
_FEWEST_BINS = 2 * BINS_PER_FWHM
# An error of the shape has one sign over about so many bins, and weighs as white noise of so many times its variance.
_COHERENT_BINS = 4.0
# Of a peak's height. No shape is trusted further than the first; a residual beyond the second is of missing peaks.
_SHAPE_ERROR_RANGE = np.array([0.003, 0.015])
# A bell about twice as wide as a peak, since a wrong shape shows most on the flanks. It keeps a peak's height.
_SPREADING = np.exp2(-4 * _OFFSETS**2 / 3) / np.exp2(-16 * _OFFSETS**2 / 3).sum()


@kernel
def filtered(values: Floats, taps: Floats) -> Floats:
    """The inner product with the taps, centred on each bin. The ends are continued level."""
    half, size = len(taps) // 2, len(values)
    padded, result = np.empty(size + 2 * half), np.zeros(size)
    for i in range(len(padded)):
        padded[i] = values[min(max(i - half, 0), size - 1)]
    for k in range(len(taps)):
        shifted = padded[k:]
        for i in range(size):
            result[i] += taps[k] * shifted[i]
    return result


def local_noise(response: Floats, reach: float, weight: Floats | None = None, stride: int = _STRIDE) -> Floats:
    """The standard deviation of filtered noise within about `reach` FWHM of each bin, without what stands out."""
    unit = float(np.abs(response).max()) or 1.0
    values = response[::stride] / unit
    weight = np.ones(len(values)) if weight is None else weight[::stride].copy()
    scale = local_scale(values, weight, _BLOCK // stride, reach * BINS_PER_FWHM / _BLOCK)
    return unit * np.interp(np.arange(len(response)), (np.arange(len(scale)) + 0.5) * _BLOCK, scale)


def noise_floor(binned: Binned) -> float:
    """The least noise that a spectrum is taken to have. Where it was cut away, the peaks that are left show it."""
    values = binned.values
    least = _DYNAMIC_RANGE * float(np.abs(values).max(initial=0))
    if not binned.is_sparse:
        return least
    middle = values[1:-1]
    tops = middle[(middle > values[:-2]) & (middle >= values[2:]) & (middle > least)]
    if len(tops) == 0:
        return least
    lowest = float(np.quantile(tops, _LOWEST, method="lower"))
    return max(float(np.clip(lowest, *(_OF_MEDIAN * median(tops)))) / _THRESHOLD, least)


def roughness(values: Floats) -> float:
    """How much the values change from bin to bin, where peaks leave almost nothing."""
    return spread(np.diff(values, 6)[::_STRIDE])


def counting_growth(residual: Floats, signal: Floats, noise: Floats) -> float:
    """How fast the variance grows with the signal of the peaks, as that of ion counting does, in units of the noise.

    An error of the shape passes for such growth: in the residual itself, and in its second differences where the
    noise is smooth. So the smaller of their two estimates counts.
    """
    level, scaled = signal / noise, residual / noise
    by_roughness = _excess(np.diff(scaled, 2), level[1:-1], 1, is_relative=True)
    return max(min(_COHERENT_BINS * _excess(scaled, level, 1), by_roughness), 0.0)


def shape_variance(residual: Floats, signal: Floats, variance: Floats) -> Floats:
    """What the peaks' straying from the common shape adds to the variance, under and beside each."""
    envelope = filtered(np.maximum(signal, 0), _SPREADING)
    deviation = np.sqrt(variance)
    share = _excess(residual / deviation, envelope / deviation, 2)
    return _COHERENT_BINS * np.clip(share, *_SHAPE_ERROR_RANGE**2) * envelope**2


def _excess(values: Floats, level: Floats, power: int, is_relative: bool = False) -> float:
    """By how much the values' variance on peaks exceeds that between them, for each unit of the level to this power.

    If it `is_relative`, the variance between peaks is the unit.
    """
    quiet, tall = spread(values[::_STRIDE][level[::_STRIDE] < _QUIET]), level > _TALL
    if np.count_nonzero(tall) < _FEWEST_BINS or (is_relative and quiet == 0):
        return 0.0
    excess = median(((MAD_TO_SIGMA * values[tall]) ** 2 - quiet**2) / level[tall] ** power)
    return excess / quiet**2 if is_relative else excess
