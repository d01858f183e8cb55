"""The standard deviation that noise gives the coefficients, at each scale and place."""

import numpy as np

from ...numerics.arrays import Floats, Indices, kernel
from ...numerics.cwt import cwt_at
from ...numerics.noise import MAD_TO_SIGMA, rolling_quantile
from .scales import Plan

_LEAST_NOISE = 1e-7
_FINE_PER_TYPICAL_SCALE = 0.15
_SAMPLES_PER_WINDOW = 600

_BLOCK_IN_SCALES = 16
_FEWEST_BLOCKS = 12
# The lower quartile of the RMS of white noise's coefficients over such blocks, as a share of their true RMS.
_QUIET_BLOCK_RMS = 0.80
_FREE_GROWTH = 0.5

# Narrower peaks show in the fourth differences themselves.
_NARROWEST_FOR_ROUGHNESS = 6.0
_FOURTH_DIFFERENCE_VARIANCE = 70
# Roughness is measured on few points, so it only counts when it is clearly above the noise around it.
_ROUGHNESS_DISCOUNT = 0.9
_ROUGHNESS_REACH_IN_SCALES = 2
_LEAST_ROUGHNESS_REACH = 16


def background_noise(y: Floats, coefficients: Floats, plan: Plan, row: Indices, column: Indices, span: float) -> Floats:
    """The noise at elements of the matrix. `span` is the range of the spectrum's intensities.

    It is a level along the spectrum, from a scale too fine for the peaks, times a gain for each scale, which allows for
    correlated noise.
    """
    fine_scale = max(_FINE_PER_TYPICAL_SCALE * plan.typical, 1.0)
    stride = int(fine_scale)
    level = MAD_TO_SIGMA * rolling_quantile(np.abs(cwt_at(y, fine_scale)[::stride]), _SAMPLES_PER_WINDOW, 0.5)
    level = np.repeat(np.maximum(level, _LEAST_NOISE * span), stride)
    return _gains(coefficients, plan.scales, level, fine_scale)[row] * level[column]


def _gains(coefficients: Floats, scales: Floats, level: Floats, fine_scale: float) -> Floats:
    """From the quiet stretches of each row.

    Noise grows ever more slowly with the scale, so a gain that gathers pace comes from crowded peaks and is held back.
    """
    gains = np.ones(len(scales))
    gain, previous, growth = 1.0, fine_scale, np.inf
    for row, scale in enumerate(scales.tolist()):
        block = int(_BLOCK_IN_SCALES * scale)
        if scale > previous and coefficients.shape[1] >= _FEWEST_BLOCKS * block:
            blocks = np.sort(_block_rms(coefficients[row], level, block, int(scale)))
            gain = max(min(blocks[len(blocks) // 4] / _QUIET_BLOCK_RMS, gain * (scale / previous) ** growth), 1.0)
            if scale >= 2 * fine_scale:
                growth = max(np.log(gain) / np.log(scale / fine_scale), _FREE_GROWTH)
            previous = scale
        gains[row] = gain
    return gains


def roughness(y: Floats, plan: Plan, column: Indices, scale: Floats) -> Floats:
    """The white noise right around each column. On tall peaks, counting ions raises it far above the background's."""
    if plan.typical < _NARROWEST_FOR_ROUGHNESS:
        return np.zeros(len(column))
    energy = np.concatenate(([0.0], np.cumsum(np.diff(y, 4) ** 2)))
    reach = np.maximum(_ROUGHNESS_REACH_IN_SCALES * scale, _LEAST_ROUGHNESS_REACH).astype(np.intp)
    first, stop = np.clip([column - 2 - reach, column - 1 + reach], 0, len(energy) - 1)
    variance = (energy[stop] - energy[first]) / (stop - first) / _FOURTH_DIFFERENCE_VARIANCE
    return _ROUGHNESS_DISCOUNT * np.sqrt(variance)


@kernel
def _block_rms(row: Floats, level: Floats, block: int, stride: int) -> Floats:
    rms = np.empty(len(row) // block)
    for number in range(len(rms)):
        total, count = 0.0, 0
        for point in range(number * block, (number + 1) * block, stride):
            total += (row[point] / level[point]) ** 2
            count += 1
        rms[number] = np.sqrt(total / count)
    return rms
