"""The maxima that stand clear of the noise and of their valleys. They are peaks, whatever the model expects."""

import math
from typing import NamedTuple

import numpy as np

from ...estimation.noise import deviate
from ...estimation.summits import find_summits
from ...estimation.zones import ZONE
from ...numerics.arrays import Floats, kernel
from .background import Background
from .components import Components, described, gaps_beside
from .filters import smoothing
from .grid import Grid

# In standard deviations: a million points of noise span 10, but rarely 7 between neighbouring extremes.
CLEAR = 7.0
# A maximum that is wider than the law by this ratio is a hump. The bands of a Raman spectrum differ by up to 8.
_WIDEST_ALONE = 10.0
# The same for one that has a neighbour within two of its own FWHM, as the humps of the real run `cells` have.
_WIDEST_IN_CROWD = 3.0
# Only a clear maximum may be wider than the law by more than this in ln(FWHM), and by the scatter. It is the width of
# two peaks that are 1 FWHM apart, which a split then parts.
_LEEWAY = 0.5


class Summits(NamedTuple):
    """The clear maxima, with their rise over the higher valley as height, and what they ask of the fit.

    Attributes:
        humps: the number of those that are too wide for peaks.
        rise: for each bin within a third of a FWHM of one, its rise; infinite elsewhere.
        widest: by zone, the largest ln(FWHM) of a component.
    """

    peaks: Components
    humps: int
    rise: Floats
    widest: Floats


def clear_maxima(grid: Grid, background: Background) -> Components:
    # Noise that is correlated is given as if white, so smoothing leaves no more of it than this share.
    smooth, share, level = grid.smooth, np.empty(len(grid.size)), background.baseline.level
    for start, stop, fwhm in grid.stretches:
        share[start:stop] = smoothing(fwhm) @ smoothing(fwhm)
    floor, gain = share * background.noise.floor, share * background.noise.gain
    found = find_summits(smooth, floor, gain, level, CLEAR)
    found = found[found["height"] > 0]
    zone, rise = found["top"] // ZONE, found["height"].copy()
    z = deviate(rise, floor[zone] + gain[zone] * (smooth[found["top"]] - rise - level[zone]).clip(0), gain[zone])
    return described(
        rise, found["top"].astype(float), np.sqrt(np.maximum(found["fwhm"] ** 2 - grid.law[zone] ** 2 / 4, 1)), z
    )


def as_summits(maxima: Components, grid: Grid, scatter: float) -> Summits:
    widest = np.clip(1.7 * gaps_beside(maxima) / maxima["fwhm"], _WIDEST_IN_CROWD, _WIDEST_ALONE)
    peaks = maxima[maxima["fwhm"] <= widest * grid.law_at(maxima["apex"])]
    summits = Summits(peaks, len(maxima) - len(peaks), np.full(len(grid), np.inf), grid.log_fwhm + _LEEWAY + scatter)
    _mark(peaks, grid.law, summits.rise, summits.widest)
    return summits


@kernel
def _mark(peaks: Components, law: Floats, rise: Floats, widest: Floats) -> None:
    for each in peaks:
        top = int(each.apex)
        reach = int(max(law[top // ZONE], each.fwhm) / 3 + 0.5)
        for j in range(max(top - reach, 0), min(top + reach + 1, len(rise))):
            rise[j] = each.height
        if each.fwhm > 1.3 * law[top // ZONE]:
            for zone in range(max(top - reach, 0) // ZONE, min((top + reach) // ZONE + 1, len(widest))):
                widest[zone] = max(widest[zone], math.log(1.5 * each.fwhm))
