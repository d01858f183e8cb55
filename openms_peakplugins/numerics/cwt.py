"""The continuous wavelet transform with the Mexican hat.

Scales are in points. The wavelet has unit energy, so white noise has the same standard deviation at every scale, and a
Gaussian peak of standard deviation sigma answers most strongly at the scale `sqrt(5) * sigma`.

>>> y = np.exp(-0.5 * ((np.arange(200) - 100) / 4.0) ** 2)
>>> scales = np.arange(1, 20)
>>> int(scales[cwt(y, scales)[:, 100].argmax()])
9
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats

FWHM_PER_SIGMA = float(np.sqrt(8 * np.log(2)))
BEST_SCALE_PER_FWHM = float(np.sqrt(5)) / FWHM_PER_SIGMA

# Six scales from its centre the wavelet has fallen to 5e-7 of its top.
_REACH_IN_SCALES = 6
_SHORTEST_BLOCK = 1024
_POINTS_PER_BATCH = 1 << 16


def mexican_hat(scale: float) -> Floats:
    """The wavelet on an odd number of points that sum to zero. Scale 0 is the impulse, which gives the signal back."""
    if scale == 0:
        return np.ones(1)
    squared = (np.arange(-_reach(scale), _reach(scale) + 1) / scale) ** 2
    hat = 2 / (np.sqrt(3 * scale) * np.pi**0.25) * (1 - squared) * np.exp(-squared / 2)
    return hat - hat.mean()


def cwt_at(y: Floats, scale: float) -> Floats:
    """The coefficients at one scale, a value per point."""
    return next(cwt_rows(y, [scale]))


def cwt(y: Floats, scales: ArrayLike) -> Floats:
    """The whole matrix, of shape (scales, points). For a long signal take `cwt_rows`."""
    matrix = np.empty((np.size(scales), len(y)))
    for level, row in enumerate(cwt_rows(y, scales)):
        matrix[level] = row
    return matrix


def cwt_rows(y: Floats, scales: ArrayLike) -> Iterator[Floats]:
    """The coefficients scale by scale, in memory that does not grow with their number. The ends are mirrored.

    The convolution is by FFT in overlapping blocks, so a flat stretch is zero only to `rounding_error(y)`.
    """
    wanted = np.atleast_1d(np.asarray(scales, dtype=float)).tolist()
    margin = _reach(max(wanted))
    size = max(_SHORTEST_BLOCK, 1 << (8 * margin).bit_length())
    hop = size - 2 * margin
    count = -(-len(y) // hop)
    blocks = np.lib.stride_tricks.sliding_window_view(_mirrored(y, margin, count * hop + 2 * margin), size)[::hop]
    spectra = np.fft.rfft(blocks)
    del blocks
    batch = max(1, _POINTS_PER_BATCH // size)
    for scale in wanted:
        if scale == 0:
            yield y
            continue
        row, response = np.empty((count, hop)), _frequency_response(scale, size)
        for first in range(0, count, batch):
            row[first : first + batch] = np.fft.irfft(spectra[first : first + batch] * response)[:, margin:-margin]
        yield row.ravel()[: len(y)]


def rounding_error(y: Floats) -> float:
    """A coefficient of `y` that is smaller than this says nothing of the signal."""
    return 1e-11 * float(max(y.max(), -y.min()))


def _reach(scale: float) -> int:
    return int(np.ceil(_REACH_IN_SCALES * scale))


def _mirrored(y: Floats, margin: int, length: int) -> Floats:
    extended = np.zeros(length)
    extended[: len(y) + 2 * margin] = np.pad(y, margin, mode="symmetric")
    return extended


@lru_cache(maxsize=256)
def _frequency_response(scale: float, size: int) -> Floats:
    """Real, since the wavelet is even."""
    centred = np.zeros(size)
    centred[np.arange(-_reach(scale), _reach(scale) + 1)] = mexican_hat(scale)
    return np.fft.rfft(centred).real.copy()
