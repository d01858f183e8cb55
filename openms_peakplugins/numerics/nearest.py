"""Looking up values among rising ones."""

import numpy as np
from numpy.typing import NDArray

from .arrays import Floats, Indices


def nearest(rising: Floats, wanted: NDArray) -> Indices:
    """For each wanted value, the index of the nearest of the rising ones."""
    return np.searchsorted((rising[:-1] + rising[1:]) / 2, wanted)


def distance_to_nearest(rising: Floats, wanted: NDArray) -> Floats:
    """Infinite if there are no rising values."""
    return np.abs(rising[nearest(rising, wanted)] - wanted) if len(rising) else np.full(len(wanted), np.inf)
