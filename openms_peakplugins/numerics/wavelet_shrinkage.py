"""Denoising by thresholds on the discrete wavelet transform, decimated or not.

A threshold is a multiple of the noise, which is the MAD of the finest level divided by 0.67. Wavelets are orthogonal
ones, by their names in PyWavelets.
"""

from functools import cache

import numpy as np

from .arrays import Floats, kernel
from .noise import mad

_MAD_PER_SIGMA = 0.67
# The undecimated transform is circular. This many mirrored points keep the two ends apart.
_MARGIN = 512


def denoise_decimated(y: Floats, wavelet: str, levels: int, threshold: float, soft: bool = False) -> Floats:
    """By the ordinary transform, whose result depends on where the signal starts."""
    import pywt

    levels = min(levels, pywt.dwt_max_level(len(y), wavelet))
    if levels < 1:
        return y.copy()
    coarse, *details = pywt.wavedec(y, wavelet, mode="symmetric", level=levels)
    limit = threshold * mad(details[-1]) / _MAD_PER_SIGMA
    for detail in details:
        _shrink(detail, limit, soft)
    return np.asarray(pywt.waverec([coarse, *details], wavelet, mode="symmetric")[: len(y)])


def denoise_undecimated(y: Floats, wavelet: str, levels: int, threshold: float, soft: bool = False) -> Floats:
    """By the shift-invariant transform (Coombes 2005), for a signal of any length."""
    margin = min(_MARGIN, len(y))
    padded = np.pad(y, margin, mode="symmetric")
    # Without this line, the circle would close with a step.
    trend = np.linspace(padded[0], padded[-1], len(padded))
    coarse, details = undecimated_transform(padded - trend, wavelet, min(levels, len(y).bit_length() - 1))
    limit = threshold * mad(details[0, margin:-margin]) / _MAD_PER_SIGMA
    if limit == 0:
        return y.copy()
    _shrink(details.ravel(), limit, soft)
    return (undecimated_inverse(coarse, details, wavelet) + trend)[margin:-margin]


def undecimated_transform(y: Floats, wavelet: str, levels: int) -> tuple[Floats, Floats]:
    """The circular transform: the coarse signal, and the details from fine to coarse, of shape (levels, points)."""
    low, high = _filters(wavelet)
    coarse, details = y, np.zeros((levels, len(y)))
    for level in range(levels):
        finer, coarse = coarse, np.zeros(len(y))
        _add_filtered(finer, low, 1 << level, coarse)
        _add_filtered(finer, high, 1 << level, details[level])
    return coarse, details


def undecimated_inverse(coarse: Floats, details: Floats, wavelet: str) -> Floats:
    low, high = _filters(wavelet)
    for level in reversed(range(len(details))):
        finer = np.zeros(len(coarse))
        _add_filtered(coarse, low / 2, -(1 << level), finer)
        _add_filtered(details[level], high / 2, -(1 << level), finer)
        coarse = finer
    return coarse


@cache
def _filters(wavelet: str) -> tuple[Floats, Floats]:
    import pywt

    bank = pywt.Wavelet(wavelet)
    return np.array(bank.rec_lo), np.array(bank.rec_hi)


@kernel
def _add_filtered(y: Floats, taps: Floats, stride: int, out: Floats) -> None:
    """Add the circular correlation with an even number of taps, `stride` points apart, to `out`."""
    for tap in range(0, len(taps), 2):
        done, weight, next_weight = 0, taps[tap], taps[tap + 1]
        while done < len(y):
            # Stretches in which no index wraps, so that the loop vectorises.
            first, second = y[(done + tap * stride) % len(y) :], y[(done + (tap + 1) * stride) % len(y) :]
            target = out[done:]
            count = min(len(first), len(second), len(target))
            for point in range(count):
                target[point] += weight * first[point] + next_weight * second[point]
            done += count


@kernel
def _shrink(coefficients: Floats, limit: float, soft: bool) -> None:
    loss = limit if soft else 0.0
    for index in range(len(coefficients)):
        value = coefficients[index]
        coefficients[index] = value - loss if value > limit else value + loss if value < -limit else 0.0
