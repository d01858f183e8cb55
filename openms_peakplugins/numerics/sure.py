"""Denoising by the dual-tree complex wavelet transform, with thresholds from Stein's unbiased risk estimate (SURE)."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from . import dtcwt
from .arrays import Floats

DEFAULT_LEVELS = 6
# Fewer coefficients than this tell little of their noise.
_FEWEST_COEFFICIENTS = 16
_NOISE_QUANTILE = 0.25
_ROUNDING_VARIANCE = 1e-30
_RISING_LEVELS = 4
# Factors in variance from a level to the next. A random walk has the steady one.
_FIRST_GROWTH, _STEADY_GROWTH = 100.0, 4.0


def denoise(y: Floats, sections: int = 4, levels: int = DEFAULT_LEVELS) -> Floats:
    """Smooth `y`, of any length, as Wijetunge 2015 does.

    Each of `sections` equal parts has its own noise estimate and SURE threshold at each level. The parts share one
    transform, so there is no step where they join. A short signal gets fewer levels and sections than asked for.

    Args:
        levels: structure wider than about `2 ** levels` points is left as it is.
    """
    levels = min(levels, int(math.log2(max(len(y), 1) / _FEWEST_COEFFICIENTS)))
    if levels < 1 or np.ptp(y) == 0:
        return y.copy()
    # The filters let a trace of a constant through, and fourth powers of raw intensities could overflow.
    level, scale = y.mean(), np.ptp(y)
    pyramid = dtcwt.forward((y - level) / scale, levels)
    sections = min(sections, len(pyramid.details[-1]) // _FEWEST_COEFFICIENTS)
    shrunk = tuple(detail.copy() for detail in pyramid.details)
    for start, end in pairwise(np.arange(sections + 1)):
        _shrink_section([detail[len(detail) * start // sections : len(detail) * end // sections] for detail in shrunk])
    return level + scale * dtcwt.inverse(replace(pyramid, details=shrunk))


def _shrink_section(details: list[dtcwt.Complexes]) -> None:
    """The non-negative garrote, in place: zero below the threshold, and almost no loss far above it."""
    powers = [dtcwt.standard_power(detail, level) for level, detail in enumerate(details)]
    ordered = [np.sort(power) for power in powers]
    for level, variance in enumerate(_noise_variances(ordered)):
        limit = sure_threshold(ordered[level], variance) ** 2
        if limit > 0:
            details[level] *= 1 - limit / np.maximum(powers[level], limit)


def _noise_variances(ordered_powers: list[Floats]) -> list[float]:
    """Correlated noise grows from level to level ever more slowly, and then stays. Any other growth is dense signal."""
    variances: list[float] = []
    growth = _FIRST_GROWTH
    for level, power in enumerate(ordered_powers):
        # The power of complex Gaussian noise is exponentially distributed.
        seen = power[int(_NOISE_QUANTILE * len(power))] / (-2 * math.log1p(-_NOISE_QUANTILE))
        variances.append(max(seen, _ROUNDING_VARIANCE))
        if level > 0:
            growth = min(variances[-1] / variances[-2], max(growth, _STEADY_GROWTH) if level < _RISING_LEVELS else 1)
            variances[-1] = growth * variances[-2]
    return variances


def sure_threshold(ordered_power: Floats, variance: float) -> float:
    """The magnitude at which the garrote has the least estimated risk, up to the universal threshold.

    Args:
        ordered_power: the squared magnitudes of complex coefficients, in rising order.
        variance: of the noise in the real part, and in the imaginary part.
    """
    universal = 2 * variance * math.log(len(ordered_power))
    # With hardly any signal the risk estimate is too noisy to use (Donoho and Johnstone 1995).
    excess = ordered_power.mean() - 2 * variance
    if excess <= 2 * variance * math.log2(len(ordered_power)) ** 1.5 / math.sqrt(2 * len(ordered_power)):
        return math.sqrt(universal)
    power = ordered_power[ordered_power > 1e-12 * variance]
    candidates = np.searchsorted(power, universal)
    if candidates == 0:
        return 0.0
    # A zeroed coefficient w adds |w|^2 - 4 variance to the risk, and a kept one threshold^4 / |w|^2.
    zeroed = np.cumsum(power - 4 * variance)
    kept = np.cumsum(1 / power[::-1])[::-1] - 1 / power
    return math.sqrt(power[np.argmin((zeroed + power**2 * kept)[:candidates])])
