"""What changes slowly along the axis is kept once for each zone of a few samples, or once for each block of zones."""

import numpy as np

from ..numerics.arrays import Floats, kernel, subkernel
from ..numerics.passes import mean

# Samples in a zone: a little over one FWHM of the fit's bins.
ZONE = 8


def quantile(values: Floats, share: float) -> float:
    """The value that has this `share` of one or more others below it, in a tenth of the time of NumPy's own."""
    rank = min(int(share * len(values)), len(values) - 1)
    return float(np.partition(values, rank)[rank])


@kernel
def block_means(values: Floats, size: int) -> Floats:
    """The last block may be shorter."""
    means = np.empty((len(values) + size - 1) // size)
    for block in range(len(means)):
        means[block] = mean(values[block * size : (block + 1) * size])
    return means


def block_quantiles(values: Floats, size: int, *shares: float) -> Floats:
    """A row for each share, and a column for each of some equal blocks of about `size` values."""
    count = max(len(values) // size, 1)
    size = len(values) // count
    blocks = np.sort(values[: count * size].reshape(count, size))
    return blocks[:, [int(share * size) for share in shares]].T


def stretched(blocks: Floats, length: int) -> Floats:
    """Interpolate between the middles of equal blocks that fill `length` values."""
    return np.interp(np.arange(length), (np.arange(len(blocks)) + 0.5) * length / len(blocks) - 0.5, blocks)


@kernel
def opened(values: Floats, window: int) -> Floats:
    """The highest curve under the values, level beyond their ends, that has no top narrower than about `window`."""
    reach = window // 2
    return _negated_lowest(_negated_lowest(values, reach, reach), reach, -reach)


@subkernel
def _negated_lowest(values: Floats, reach: int, shift: int) -> Floats:
    """Within `reach` of each place, with `shift` more places at each end.

    SciPy's filter takes a quarter of a short run to import.
    """
    out = np.empty(len(values) + 2 * shift)
    for i in range(len(out)):
        near, lowest = values[max(i - shift - reach, 0) : i - shift + reach + 1], np.inf
        for k in range(len(near)):
            lowest = min(lowest, near[k])
        out[i] = -lowest
    return out
