"""Sorting and quantiles inside kernels, where NumPy's own take seconds to compile."""

import numpy as np

from .arrays import Floats, Indices, leaf, subkernel

# A prime: stepping by it visits all values in a scrambled order, so that sorted input is no worst case.
_SCRAMBLE = 1_000_003


@subkernel
def _by_bucket(values: Floats) -> Indices:
    order, bucket, starts = (
        np.empty(len(values), np.intp),
        np.empty(len(values), np.intp),
        np.zeros(len(values) + 2, np.intp),
    )
    low, high = np.inf, -np.inf
    for value in values:
        low, high = min(low, value), max(high, value)
    for k in range(len(values)):
        share = (values[k] - low) / (high - low)
        bucket[k] = int(share * len(values)) if 0 <= share <= 1 else 0
        starts[bucket[k] + 1] += 1
    for k in range(len(values)):
        starts[k + 1] += starts[k]
    for k in range(len(values)):
        order[starts[bucket[k]]] = k
        starts[bucket[k]] += 1
    return order


@subkernel
def argsort(values: Floats) -> Indices:
    """Of finite values: by Shell's method, which has little left to do after they were dealt into buckets."""
    order, gap = _by_bucket(values), len(values)
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for k in range(gap, len(values)):
            moved = order[k]
            while k >= gap and values[order[k - gap]] > values[moved]:
                order[k] = order[k - gap]
                k -= gap
            order[k] = moved
    return order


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
