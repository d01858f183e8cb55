"""A bound on the noise that crowded peaks cannot raise."""

import numpy as np

from ..numerics.arrays import Floats, kernel
from ..numerics.ranks import quantile

# In standard deviations: the spread of normal noise from its 5% to its 25% quantile is 1, and skewed noise needs slack.
_SLACK = 2.5
# The quantiles of so many points are good to a tenth.
_POINTS_PER_BLOCK = 256


@kernel
def noise_ceiling(y: Floats) -> Floats:
    """For each point, more than the noise's standard deviation, from the spread of the lowest intensities around it.

    Where peaks fill a spectrum every filter answers strongly, but the floors between them are still level. The bound is
    infinite where the floor is clipped, and so says nothing.
    """
    count = min(max(len(y) // _POINTS_PER_BLOCK, 1), 16)
    size, ceiling = len(y) // count, np.empty(len(y))
    stride = max(size // _POINTS_PER_BLOCK, 1)
    values = np.empty(size // stride)
    for block in range(count):
        for k in range(len(values)):
            values[k] = y[block * size + k * stride]
        spread = quantile(values, 0.25) - quantile(values, 0.05)
        ceiling[block * size : (block + 1) * size if block + 1 < count else len(y)] = (
            _SLACK * spread if spread > 0 else np.inf
        )
    return ceiling
