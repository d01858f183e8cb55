"""The typical peak width along a spectrum, in points."""

import numpy as np

from ...numerics.arrays import Floats
from .noise import estimate_noise
from .valleys import split_at_valleys

NARROWEST = 2.0
_FIRST_GUESS = 6.0
_ROUNDS = 2
_BLUR = 0.5
_CLEAR_DEPTH = 6.0
_PEAKS_PER_GROUP = 7
_MOST_GROUPS = 8


def typical_width(y: Floats, smooth: Floats, floor: float) -> Floats:
    """Measure the clear peaks, then again with a blur that suits them: noise on a peak makes it look narrow."""
    guess = _FIRST_GUESS
    while (width := _measure(y, smooth, np.full(len(y), guess), floor)) is None:
        guess *= 4
        if guess > len(y) / 20:
            return np.full(len(y), _FIRST_GUESS)
    for _ in range(1, _ROUNDS):
        if (better := _measure(y, smooth, width, floor)) is not None:
            width = better
    return width


def _measure(y: Floats, smooth: Floats, width: Floats, floor: float) -> Floats | None:
    noise = estimate_noise(y, width, floor)
    clear = split_at_valleys(smooth, noise, _BLUR * width, _CLEAR_DEPTH)
    if len(clear.summit) == 0:
        return None
    unblurred = np.sqrt(np.maximum(clear.fwhm**2 - (_BLUR * width[clear.summit]) ** 2, NARROWEST**2))
    return _trend(clear.summit, unblurred, clear.rise / noise.background[clear.summit], len(y))


def _trend(position: Floats, width: Floats, strength: Floats, points: int) -> Floats:
    """A line through the medians of groups of neighbours, in which strong peaks count for more."""
    weight = np.minimum(strength, np.quantile(strength, 0.9))
    groups = int(np.clip(weight.sum() / weight.max() // 3, 1, _MOST_GROUPS))
    group_of = ((np.cumsum(weight) - weight / 2) / weight.sum() * groups).astype(np.intp)
    knots = [
        [_weighted_median(values[group_of == group], weight[group_of == group]) for values in (position, width)]
        for group in range(groups)
    ]
    at, typical = np.transpose(knots)
    return np.interp(np.arange(points), at, typical)


def _weighted_median(values: Floats, weight: Floats) -> float:
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weight[order]), weight.sum() / 2)]])
