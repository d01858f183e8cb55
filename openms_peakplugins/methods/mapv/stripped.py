"""Spectra from which the instrument has cut the noise and the baseline, so that neither can be measured."""

import numpy as np
import scipy

from ...numerics.arrays import Floats, Mask

_EMPTY_SHARE = 0.2
_SMALL_INTENSITY_QUANTILE = 0.1
_ROUNDING = 1e-7
# Noise that is only clipped at zero, or made of few counts, leaves shorter runs of empty points.
_SHORTEST_VOID = 12
_LONGEST_ISLAND_WIDTHS = 100


def noise_floor(y: Floats) -> float:
    """The least noise to assume: if many points are empty, the small intensities that were kept stand in for it."""
    above = y[y > y.min()] - y.min()
    is_stripped = len(above) < (1 - _EMPTY_SHARE) * len(y)
    return max(_ROUNDING * above.max(), float(np.quantile(above, _SMALL_INTENSITY_QUANTILE)) if is_stripped else 0.0)


def stripped_points(y: Floats, width: Floats) -> Mask:
    """The voids, and the short islands of signal among them."""
    is_empty = y == y.min()
    if is_empty.mean() < _EMPTY_SHARE:
        return np.zeros(len(y), dtype=bool)
    is_void = scipy.ndimage.binary_opening(is_empty, np.ones(_SHORTEST_VOID))
    island, _ = scipy.ndimage.label(~is_void)
    return is_void | (is_void.any() & (np.bincount(island)[island] < _LONGEST_ISLAND_WIDTHS * width))
