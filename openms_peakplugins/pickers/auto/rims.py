"""Where the baseline lags behind a dip, a step or a skirt, it leaves a rim: a residual with one flank only."""

import math

import numpy as np

from ...estimation.shape import TABLE_REACH, Profile
from ...estimation.zones import ZONE
from ...numerics.arrays import Floats, Mask, kernel, leaf
from .components import Components, value_at

# A peak's own signal falls by this share of its height on each side. A Gaussian does so 0.36 FWHM from its apex.
_LEAST_DESCENT = 0.3
# In FWHM: it has to fall within this distance, which leaves room for two lower neighbours.
_REACH = 2.5
# In errors of the baseline and the noise: the rims of a deep, narrow dip reach two thirds of this height.
_TALLEST_RIM = 30.0


@kernel
def are_rims(
    components: Components, rise: Floats, raw: Floats, signal: Floats, error: Floats, noise: Floats, profile: Profile
) -> Mask:
    """Clear maxima are no rims.

    Args:
        rise: see `Summits`.
        raw, signal: each bin's intensity, and that above the baseline.
        error, noise: by zone, the baseline's, and that on a peak's height.
    """
    found = np.zeros(len(components), np.bool_)
    for k in range(len(components)):
        j = int(components[k].apex + 0.5)
        if rise[j] == np.inf:
            zone = j // ZONE
            # Where the baseline is in doubt, so is its slope. Noise alone can give a descent of four times its size.
            y = raw if error[zone] > noise[zone] / 2 else signal
            least = max(_LEAST_DESCENT * components[k].height, min(error[zone], 4 * noise[zone]))
            may_be_rim = components[k].height < _TALLEST_RIM * (error[zone] + noise[zone])
            found[k] = _is_on_wing(components, k, signal[j]) or (
                may_be_rim and not _descends(components, k, y, profile, least)
            )
    return found


@leaf
def _is_on_wing(components: Components, k: int, signal: float) -> bool:
    """Whether it is under half of the `signal` on the wing of a far taller peak. Real wings vary by as much."""
    own = components[k]
    for other in components[max(k - 4, 0) : k + 5]:
        if other.height > 8 * own.height and 1 < abs(own.apex - other.apex) / other.fwhm < TABLE_REACH:
            return signal > 2 * own.height
    return False


@leaf
def _descends(components: Components, k: int, y: Floats, profile: Profile, least: float) -> bool:
    middle, reach = int(components[k].apex + 0.5), math.ceil(_REACH * components[k].fwhm)
    if not 0 < middle < len(y) - 1:
        return False
    low = _own_signal(components, k, y, middle, profile) - least
    for step in (-1, 1):
        j = middle + step
        while 0 < j < len(y) - 1 and abs(j - middle) <= reach and _own_signal(components, k, y, j, profile) > low:
            j += step
        if not 0 < j < len(y) - 1 or abs(j - middle) > reach:
            return False
    return True


@leaf
def _own_signal(components: Components, k: int, y: Floats, j: int, profile: Profile) -> float:
    """Less the taller of four neighbours on each side."""
    value = (y[j - 1] + 2 * y[j] + y[j + 1]) / 4
    for near in range(max(k - 4, 0), min(k + 5, len(components))):
        other = components[near]
        if other.height > components[k].height:
            value -= other.height * value_at(profile, (j - other.apex) / other.fwhm)
    return value
