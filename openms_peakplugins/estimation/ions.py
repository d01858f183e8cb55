"""The size of one ion, and the width of its pulse, from how rough the signal gets where it rises.

Roughness is the energy above the frequencies of a peak. By Campbell's theorem ions add it in proportion to the signal,
whether they come singly or by thousands. So one slope serves a blank, a sparse scan and a tall peak.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from .stripping import find_islands
from .zones import quantile

# In cycles per FWHM: the cut-off above which a Gaussian has 0.2% of its height.
_CUTOFF = 1.4
# In samples: narrower peaks are filtered as if they were this wide, which leaves a band below the Nyquist frequency.
_LEAST_FWHM = 3.3
# The least and the most roughness that peaks have of their own, as squared shares of their height: that of the
# smoothest real peaks, and that of barely resolved isotopes. Narrow pulses have more.
_OWN_ROUGHNESS = (0.02**2, 0.14**2)
# A zone counts for at most this many times its expected roughness. One ion in a hundred gives more.
_MOST_SURPRISE = 8.0

# An island's area over its height, in FWHM: 1.06 for a peak, and up to 0.75 for an ion in the real traps of
# docs/accuracy.md.
_NARROW_ISLAND = 0.85
# In points: the digitisers of the runs in docs/accuracy.md give an ion's pulse a FWHM of 1 to 4.
RAW_PULSE = 4.4
# In standard deviations of the electronics: a detector's gain is set for a tenth of this.
TALLEST_PULSE = 100.0
# Fewer sizes than this say nothing of their spread.
FEWEST_FOR_VARIETY = 20
# The mean area of so many ions is good to a fifth.
_FEWEST_IONS = 30

_PULSES = np.linspace(0, 1, 21)


class Slope(NamedTuple):
    value: float
    error: float

    @property
    def credible(self) -> float:
        """The value, drawn towards 0 as far as chance could have given it."""
        return self.value / (1 + (self.error / self.value) ** 2) if self.value > 1e-6 * self.error else 0.0


@lru_cache(maxsize=256)
def high_pass(fwhm: float) -> Floats:
    """Taps that leave white noise at its own size, and remove peaks of this FWHM in samples."""
    fwhm = max(fwhm, _LEAST_FWHM)
    offset = np.arange(-int(2 * fwhm), int(2 * fwhm) + 1)
    low = np.sinc(2 * _CUTOFF * offset / fwhm) * np.cos(math.pi * offset / (4 * fwhm + 1)) ** 2
    taps = (offset == 0) - low / low.sum()
    return np.asarray(taps / np.linalg.norm(taps))


def passed_share(fwhm: float, pulses: Floats) -> Floats:
    """The share of the ions' noise that `high_pass` sees, if their pulses are Gaussians of these FWHM in samples."""
    return np.exp(np.interp(pulses, fwhm * _PULSES, _log_passed(fwhm)))


@lru_cache(maxsize=256)
def _log_passed(fwhm: float) -> Floats:
    offset = np.arange(-2 * math.ceil(fwhm), 2 * math.ceil(fwhm) + 1)
    pulses = np.exp2(-np.minimum((2 * offset / (fwhm * _PULSES[:, None] + 1e-3)) ** 2, 100))
    return np.log([np.sum(np.convolve(high_pass(fwhm), each / each.sum()) ** 2) for each in pulses])


def roughness_slope(roughness: Floats, usual: Floats, rise: Floats, passed: Floats) -> Slope:
    """The g of roughness = usual + g x passed x rise, from some zones that have risen, by weighted least squares."""
    if len(rise) == 0:
        return Slope(0.0, math.inf)
    lever, tallest = passed * rise, rise >= quantile(rise, max(1 - 20 / len(rise), 0))
    own = min(max(3 * quantile(roughness[tallest] / rise[tallest] ** 2, 0.5), _OWN_ROUGHNESS[0]), _OWN_ROUGHNESS[1])
    slope, of_peaks = quantile(roughness / lever, 0.5), own * rise**2 + 1e-100
    # Ions are wherever the signal rises. What is rough in a few places only has narrower peaks on it.
    most = _MOST_SURPRISE * slope
    for _ in range(3):
        # The rim of a pulse has its roughness but hardly any of its rise, so an eighth of an ion is added.
        expected = usual + slope * (lever + slope / 8 * passed**2)
        weight = lever / (expected + of_peaks) ** 2
        information = float(weight @ lever) + 1e-300
        excess = np.minimum(roughness, _MOST_SURPRISE * expected) - usual
        slope = min(max(float(weight @ excess) / information, 0.0), most)
    # A zone's roughness has some five degrees of freedom.
    return Slope(slope, math.sqrt(2 / 5 / information))


def likeliest_pulse(widths: Sequence[float], slopes: Sequence[Slope], colour: float, widest: float) -> float:
    """Its FWHM in samples, up to `widest`.

    Args:
        widths, slopes: of two `high_pass` filters, the coarser first.
        colour: the background's noise at a peak's scale over its roughness under the first. Electronics lower it, and
            chemistry raises it, so it decides only where peaks are too narrow for two filters.
    """
    if math.isinf(slopes[0].error):
        return 0.0
    pulses, values = widest * _PULSES, [max(each.value, each.error) for each in slopes]
    coarse, fine = (np.log(passed_share(width, pulses)) for width in widths)
    # Real pulses are Gaussians to about 15%.
    error = math.hypot(slopes[0].error / values[0], slopes[1].error / values[1], 0.15)
    misfit = ((fine - coarse - math.log(values[1] / values[0])) / error) ** 2 + ((coarse + math.log(colour)) / 1.5) ** 2
    return float(pulses[misfit.argmin()])


def largest_by_chance(sizes: Floats) -> float:
    """The largest of n exponentially distributed sizes is about log2(n) medians. Abundances spread far more."""
    return float(np.log2(len(sizes)) * np.median(sizes))


def variety(sizes: Floats, places: Floats) -> float:
    """The largest size over the `largest_by_chance`. It is infinite for what is too regular for single ions."""
    gaps = np.diff(np.sort(places))
    if sizes.std() < sizes.mean() / 10 or gaps.std() < gaps.mean() / 2:
        return math.inf
    return float(sizes.max() / largest_by_chance(sizes))


def lone_ions(y: Floats, fwhm: float) -> tuple[float, bool]:
    """The mean area, weighted by area, of many islands that are narrower than peaks and lie within a factor of four;
    else 0. Also whether they are whole pulses, and so not the tips of far larger ions or of the electronics.
    """
    islands, total = find_islands(y), np.concatenate([[0], np.cumsum(y)])
    tops = np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:])) + 1
    area, height = total[islands.stop] - total[islands.start], islands.height
    is_single = np.searchsorted(tops, islands.stop) - np.searchsorted(tops, islands.start) == 1
    is_pulse = is_single & (area > 0) & (area < _NARROW_ISLAND * fwhm * height)
    if not is_pulse.any():
        return 0.0, False
    # Resampling leaves many islands of a hundredth of an ion.
    rising = np.sort(area[is_pulse & (area > quantile(area[is_pulse], 0.9) / 30)])
    middle = rising[np.argmax(np.searchsorted(rising, 2 * rising) - np.searchsorted(rising, rising / 2))]
    pile = np.flatnonzero(is_pulse & (area >= middle / 2) & (area < 2 * middle))
    if len(pile) < _FEWEST_IONS:
        return 0.0, False
    return float(area[pile] @ area[pile] / area[pile].sum()), quantile(height[pile] / islands.edge[pile], 0.5) > 2
