"""What the signal says of each component once the fit is done: how sure it is, and how well it fits."""

import math

import numpy as np

from ...estimation.noise import Noise
from ...estimation.zones import ZONE
from ...numerics.arrays import Floats, kernel
from .components import COMPONENT, Components
from .filters import GAUSSIAN_ENERGY

# In FWHM: components this close bear on each other's z.
_OVERLAP = 1.5
# A component that is wider by this ratio than the law, and than a peak on top of it, is that one's skirt. On the real
# runs of docs/accuracy.md no peak is as much wider than its neighbour.
_SKIRT_RATIO = 2.5
# A fit that misses the signal by this share of a peak's height, beyond the noise, halves its quality. The median tall
# peak of those runs is missed by up to 5%.
_HALVING_MISS = 0.2


@kernel
def with_best_evidence(
    components: Components, summits: Components, floors: Floats, tail: Floats, law: Floats, share: float
) -> Components:
    """Without the skirts. The noise whose variance is in `floors` is this `share` of the true one.

    The fit's z of overlapping components says whether there are two, and allows for errors of the shape. That the
    tallest of them exists, or one with a summit of its own, is far surer.
    """
    kept, count, summit = np.empty(len(components), COMPONENT), 0, 0
    for k in range(len(components)):
        kept[count], zone = components[k], int(components[k].apex) // ZONE
        own, is_skirt, is_tallest, overlaps = kept[count], False, True, False
        for near in range(max(k - 2, 0), min(k + 3, len(components))):
            other = components[near]
            distance = abs(other.apex - own.apex)
            is_skirt |= distance < 0.6 * own.fwhm and own.fwhm > _SKIRT_RATIO * max(other.fwhm, law[zone])
            if near != k and distance < _OVERLAP * max(other.fwhm, own.fwhm):
                overlaps, is_tallest = True, is_tallest and other.height <= own.height
        score, floor = share * own.height * math.sqrt(GAUSSIAN_ENERGY * own.fwhm), floors[zone]
        alone = 2 * score / (math.sqrt(floor) + math.sqrt(floor + tail[zone] * score))
        if overlaps and is_tallest:
            own.z = max(own.z, alone)
        while summit < len(summits) and summits[summit].apex < own.apex - own.fwhm / 2:
            summit += 1
        if summit < len(summits) and summits[summit].apex < own.apex + own.fwhm / 2:
            own.z = max(own.z, min(summits[summit].z, alone))
        count += not is_skirt
    return kept[:count]


@kernel
def agreement_with_fit(peaks: Components, signal: Floats, curve: Floats, noise: Noise) -> Floats:
    agreement = np.empty(len(peaks))
    for k in range(len(peaks)):
        own, miss = peaks[k], 0.0
        first, stop = (
            max(int(own.apex - 0.75 * own.fwhm + 0.5), 0),
            min(int(own.apex + 0.75 * own.fwhm + 1.5), len(curve)),
        )
        for j in range(first, stop):
            # Noise gives nine bins 2.5 times their expected mean square once in 130 times.
            miss += (signal[j] - curve[j]) ** 2 - 2.5 * (
                noise.floor[j // ZONE] + noise.gain[j // ZONE] * max(curve[j], 0.0)
            )
        agreement[k] = 1 / (1 + max(miss, 0.0) / (stop - first) / (_HALVING_MISS * own.height) ** 2)
    return agreement
