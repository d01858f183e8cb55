"""Where the peaks that are known make another one likely: at the next place of an isotope pattern.

Such places are few, so the same share of false peaks allows a lower threshold there. Without patterns nothing changes.
"""

import math
from typing import NamedTuple

import numpy as np

from ...estimation.partners import ISOTOPE_SPACING
from ...estimation.zones import ZONE
from ...numerics.arrays import Floats, Mask, kernel
from .components import Components
from .grid import Grid

# The z of a peak that is not in doubt: noise reaches it once in 80,000 FWHM.
SURE = 4.5
# That of a protein of 60 kDa at m/z 1000, about the largest whose isotopes are resolved.
_HIGHEST_CHARGE = 60
# In FWHM: how well a peak must match its place; twice the error of the weakest sure peak.
_TOLERANCE = 0.25
# The share of the allowed false peaks that goes to expected places is that of the known peaks that lie on them, up to
# this. Set on the reference sets.
_LARGEST_SHARE = 0.6
# A false split beside a true peak is about as likely as a false peak on this many FWHM of noise, on the same sets.
_WIDTHS_PER_SPLIT = 3.0


class Trials(NamedTuple):
    """For ordinary bins and those where an isotope `is_expected`: their extent in FWHM over their share of errors."""

    is_expected: Mask
    ordinary: float
    expected: float

    def at(self, bins: Floats) -> Floats:
        return np.where(self.is_expected[(bins + 0.5).astype(np.intp)], self.expected, self.ordinary)


def count_trials(components: Components, grid: Grid) -> Trials:
    widths = len(grid) / grid.fwhm + _WIDTHS_PER_SPLIT * len(components)
    known, is_expected = components["apex"][components["z"] > SURE], np.zeros(len(grid), bool)
    _mark_next_isotopes(is_expected, known, grid.mz, grid.law)
    taken = np.count_nonzero(is_expected[(known + 0.5).astype(np.intp)])
    share = min(taken / max(len(known), 1), _LARGEST_SHARE)
    vacant = max(np.count_nonzero(is_expected) / grid.fwhm - 2 * _TOLERANCE * taken, 0.0) + 5
    if share >= 0.1 and vacant / share < widths:
        return Trials(is_expected, widths / (1 - share), vacant / share)
    return Trials(is_expected, widths, widths)


@kernel
def _mark_next_isotopes(is_expected: Mask, bins: Floats, mz: Floats, law: Floats) -> None:
    """On both sides of each pair of peaks that lie a resolved isotope apart. Up to four patterns may interleave."""
    places = np.empty(len(bins))
    for high in range(len(bins)):
        j, fwhm = min(int(bins[high]), len(mz) - 2), law[int(bins[high]) // ZONE]
        step = mz[j + 1] - mz[j]
        places[high], reach = mz[j] + (bins[high] - j) * step, max(_TOLERANCE * fwhm, 0.5)
        for low in range(max(high - 4, 0), high):
            distance = places[high] - places[low]
            spacing = ISOTOPE_SPACING / max(int(min(ISOTOPE_SPACING / distance + 0.5, _HIGHEST_CHARGE)), 1)
            if abs(distance - spacing) < _TOLERANCE * fwhm * step and spacing > 1.5 * fwhm * step:
                for place in (bins[low] - spacing / step, bins[high] + spacing / step):
                    for near in range(max(math.ceil(place - reach), 0), min(math.floor(place + reach) + 1, len(mz))):
                        is_expected[near] = True
