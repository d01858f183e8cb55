"""Ranks and quantiles inside kernels, where NumPy's own take seconds to compile."""

import numpy as np

from .arrays import Floats, leaf

# A prime: stepping by it visits all values in a scrambled order, so that sorted input is no worst case.
_SCRAMBLE = 1_000_003


@leaf
def argmin(values: Floats) -> int:
    least = 0
    for k in range(len(values)):
        least = k if values[k] < values[least] else least
    return least


@leaf
def quantile(values: Floats, share: float) -> float:
    """The value that has this `share` of the others below it; 0 if there are none."""
    rank, low, high = min(int(share * len(values)), len(values) - 1), -np.inf, np.inf
    step, k = _SCRAMBLE % max(len(values), 1) or 1, 0
    for _ in range(len(values)):
        k += step - len(values) * (k + step >= len(values))
        if low < values[k] < high:
            below = 0
            for other in range(len(values)):
                below += values[other] < values[k]
            if below == rank:
                return values[k]
            low, high = (values[k], high) if below < rank else (low, values[k])
    return low if len(values) else 0.0
