"""Where a further peak may be: the maxima of the matched filter in what the known peaks leave."""

import math

import numpy as np

from ...estimation.noise import Noise
from ...estimation.zones import ZONE
from ...numerics.arrays import Floats, kernel
from .components import COMPONENT, Components, describe
from .filters import GAUSSIAN_ENERGY


@kernel
def find_candidates(
    score: Floats, law: Floats, noise: Noise, tail: Floats, curve: Floats, shape_error: Floats, lowest: float
) -> Components:
    """A component for each maximum of the score whose z, as of `noise.deviate`, tops `lowest`."""
    found, count = np.empty(len(score) // 2 + 1, COMPONENT), 0
    for j in range(1, len(score) - 1):
        value, zone = score[j], j // ZONE
        # One rare branch, where three likely ones would often be mispredicted.
        if (value * abs(value) > lowest**2 * noise.floor[zone]) & (score[j - 1] < value) & (value >= score[j + 1]):
            variance = noise.floor[zone] + noise.gain[zone] * max(curve[j], 0.0) + shape_error[j] ** 2
            z = 2 * value / (math.sqrt(variance) + math.sqrt(variance + tail[zone] * value))
            if z > lowest:
                apex = j + (score[j + 1] - score[j - 1]) / (2 * (2 * value - score[j - 1] - score[j + 1]))
                describe(found[count], value / math.sqrt(GAUSSIAN_ENERGY * law[zone]), apex, law[zone], z)
                count += 1
    return found[:count]
