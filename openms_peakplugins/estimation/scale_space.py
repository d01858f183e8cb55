"""The maxima of a spectrum in place and in scale: single ions, peaks, clusters and humps alike."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats, Records
from ..numerics.cwt import FWHM_PER_SIGMA
from ..numerics.passes import correlate
from .ceiling import noise_ceiling
from .noise import SIXTH_DIFFERENCE, local_scale
from .zones import block_means, opened, stretched

# `place` and `fwhm` are in points, and `width` in m/z. `level` is the signal there above the baseline, and `z` the
# height over the noise around it. `size` is z^2 under counting noise of gain 1: 1.6 times a lone feature's area. The
# survey fills in the last: the size that single ions could give it.
_FIELDS = ("place", "mz", "fwhm", "width", "height", "level", "size", "z", "scale", "size_of_ions")
FEATURE = np.dtype([(name, "f8") for name in _FIELDS])
# Noise reaches this z at about one place and scale in 100,000 points.
STRONG = 5.0
# In points. Native MS and SELDI sample their widest peaks with some 600.
_WIDEST = 800
# Samples in a block of the noise estimate: some 16 FWHM at each scale.
_BLOCK = 64
_SIGMAS = 2 ** (np.arange(-1, 4) / 2)


class Scale(NamedTuple):
    """At every `stride` points, the `height` of a Gaussian of this `sigma` that would bend the signal as much."""

    sigma: float
    stride: int
    height: Floats
    noise: float


def _mexican_hat(sigma: float) -> Floats:
    squared = (np.arange(-round(3.7 * sigma), round(3.7 * sigma) + 1) / sigma) ** 2
    bell = np.exp(-squared / 2)
    taps = bell * ((bell @ squared) / bell.sum() - squared)
    return np.asarray(taps / (taps @ bell))


_HATS = [_mexican_hat(sigma) for sigma in _SIGMAS]


def features_of(signal: Signal) -> tuple[Records, list[Scale]]:
    """Those of z 3 or more, in units of the signal's range; `scale` is the index into the list."""
    y = signal.intensity / np.ptp(signal.intensity)
    found, scales = [], list[Scale]()
    for each, scale in _by_scale(y):
        each["scale"] = len(scales)
        found.append(each)
        scales.append(scale)
    features = np.concatenate(found)
    features["mz"], features["width"] = (
        signal.mz_at(features["place"]),
        features["fwhm"] * signal.step_at(features["place"]),
    )
    return features, scales


def largest(features: Records, count: int) -> Records:
    return features[np.argsort(-features["size"], kind="stable")[:count]]


def _by_scale(y: Floats) -> Iterator[tuple[Records, Scale]]:
    """Two scales an octave. Each octave averages pairs of samples, which leaves white noise white."""
    stride, coarse, baseline, ceiling = 1, y, _baseline(y), noise_ceiling(y)
    while stride == 1 or stride * _SIGMAS[2] * FWHM_PER_SIGMA <= min(len(y) / 3, _WIDEST):
        rows = [correlate(coarse, hat) for hat in _HATS]
        roughness = np.sqrt(correlate(correlate(coarse, SIXTH_DIFFERENCE) ** 2, np.full(17, 1 / 17)))
        for k in range(1 if stride == 1 else 2, 4):
            noise = local_scale(rows[k], np.ones(len(coarse)), _BLOCK, 2.0)
            # Crowded peaks pass for noise, but noise cannot answer more strongly than a peak of its own height.
            noise = np.minimum(noise, ceiling[:: stride * _BLOCK][: len(noise)]) + np.finfo(np.float32).eps ** 2
            # Nor does noise vary along a spectrum by more than this: a hundredfold background gives ten times.
            noise = np.minimum(noise, 30 * np.median(noise))
            # In a slice of a few blocks the peaks themselves set the noise, so what fills a third of its range counts.
            noise = np.minimum(noise, 1 / (3 * STRONG)) if len(noise) <= 6 else noise
            i, features = _maxima(rows[k - 1], rows[k], rows[k + 1], np.repeat(3 * noise, _BLOCK), _SIGMAS[k], stride)
            height, rise = features["height"], coarse[i] - baseline[i * stride]
            level = np.maximum(height, rise)
            features["level"] = level
            features["size"] = 4 * _SIGMAS[k] * stride * (np.sqrt(level) - np.sqrt(level - height)) ** 2
            features["z"] = height / np.maximum(noise[i // _BLOCK], roughness[i] * np.linalg.norm(_HATS[k]))
            # The rims of a dip bend as peaks do, but do not rise.
            yield features[rise > height / 2], Scale(_SIGMAS[k] * stride, stride, rows[k], float(np.median(noise)))
        stride, coarse = 2 * stride, (coarse[:-1:2] + coarse[1::2]) / 2


def _maxima(
    finer: Floats, row: Floats, coarser: Floats, lowest: Floats, sigma: float, stride: int
) -> tuple[np.ndarray, Records]:
    """Height over the root of the scale is largest at a Gaussian's own scale."""
    i = np.flatnonzero(row[2:-2] > lowest[2 : len(row) - 2]) + 2
    i = i[
        (row[i] > np.maximum(row[i - 1], finer[i] * 2**0.25)) & (row[i] >= np.maximum(row[i + 1], coarser[i] / 2**0.25))
    ]
    features = np.empty(len(i), FEATURE)
    features["height"] = row[i]
    features["place"] = (i + _vertex(row[i - 1], row[i], row[i + 1]) + 0.5) * stride - 0.5
    variance = (sigma * stride) ** 2 * 2 ** _vertex(finer[i] * 2**0.25, row[i], coarser[i] / 2**0.25)
    features["fwhm"] = FWHM_PER_SIGMA * np.sqrt(variance - (stride**2 - 1) / 12)
    return i, features


def _vertex(before: Floats, at: Floats, after: Floats) -> Floats:
    return (after - before) / (2 * (2 * at - before - after))


def _baseline(y: Floats) -> Floats:
    """Under all that is narrower than a fifteenth of the spectrum, or than the widest peak's feet."""
    size = max(len(y) // 1000, 1)
    return stretched(opened(block_means(y, size), math.ceil(max(len(y) / 15, 2 * _WIDEST) / size)), len(y))
