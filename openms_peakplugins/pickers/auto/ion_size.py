"""The size of one ion in one spectrum. Gain control and normalisation change it from scan to scan."""

import math

import numpy as np

from ...estimation.ions import Slope, high_pass, likeliest_pulse, lone_ions, passed_share, roughness_slope
from ...estimation.noise import CLIP
from ...estimation.stripping import zero_share
from ...estimation.zones import ZONE, block_means, block_quantiles, quantile, stretched
from ...numerics.arrays import Floats
from .grid import Grid

# Once the peaks are taken out, a filter for peaks this many times as wide sees a fifth of even the widest pulses.
_COARSE = 1.75
# A second filter, an octave higher, shows how wide the pulses are.
_FINE = 0.85
# As a share of the peaks' FWHM: wider pulses would be too like the peaks to tell by their roughness.
_WIDEST_SHARE = 0.55
# In points: the widest pulse of the digitisers in docs/accuracy.md. Smoothing that is wider passes the coarse filter.
_WIDEST_PULSE = 5.0
# In FWHM: over this distance the median roughness is known to about 10%.
_BLOCK = 60.0
# Lone ions are the better measure, as long as roughness agrees within its error: it is off by less than this ratio on
# eight in ten of the random instruments.
_SLOPE_ERROR = 1.6
# Ions whose areas scatter by half, as in the real traps of docs/accuracy.md, have this share of an exponential's tail.
_TAIL_OF_PILE = 0.75


class IonGauge:
    """Gives the `gain` of `noise.Noise`. Its arguments are by zone: the `rise` over the baseline, and the `floor`.

    `tail` is a share of that of exponentially distributed sizes, which are assumed unless lone ions pile up.
    """

    def __init__(self, grid: Grid, is_clipped: bool) -> None:
        self._grid, self._is_clipped = grid, is_clipped
        fwhm = grid.fwhm * quantile(grid.size, 0.5)
        self._roughness = self._roughness_of(grid.intensity, 1.0)
        self.usual_roughness = self._usual(self._roughness)
        # In ion traps a pulse is nearly as wide as a peak, and so leaves no roughness.
        area, self._is_pile_sure = lone_ions(grid.signal.intensity, fwhm) if zero_share([grid.signal]) else (0, False)
        # A peak's filter passes about this share of the noise of such pulses.
        self._lone_ion = math.sqrt(2 / 3) * area / grid.scale
        self.tail = _TAIL_OF_PILE if self._is_pile_sure else 1.0

    def at_first(self, rise: Floats, floor: Floats) -> Floats:
        """Before any peak is fitted. It is too low where pulses are smooth."""
        slope = self._slope(self._roughness, self.usual_roughness, rise, floor, 1.0)
        return max(slope.credible, self._lone_ion) / self._grid.size

    def measured(self, rest: Floats, rise: Floats, floor: Floats, level: Floats, pulse: float) -> Floats:
        """From the `rest` that the peaks leave of each bin, and the baseline's `level`."""
        grid = self._grid
        roughness, passed = self._roughness_of(rest, _COARSE), np.empty(len(rise))
        for start, stop, fwhm in grid.stretches:
            widths = np.minimum(pulse / grid.size[start:stop], _WIDEST_SHARE * fwhm)
            passed[start:stop] = passed_share(_COARSE * fwhm, widths)
        slope = self._slope(roughness, self._usual(roughness), rise, floor, passed)
        size = max(slope.credible / (_SLOPE_ERROR if self._is_pile_sure else 1), self._lone_ion)
        if self._is_clipped:
            # Noise without its negative half is as skewed as ions that give it the same mean and variance.
            size = max(size, quantile(floor * grid.size / np.maximum(level, np.sqrt(floor)), 0.25))
        elif self._is_pile_sure:
            size = min(size, 2 * self._lone_ion)
        return size / grid.size

    def pulse(self, rest: Floats, rise: Floats, floor: Floats) -> float:
        """The FWHM of one ion's pulse, in points."""
        grid, size = self._grid, quantile(self._grid.size, 0.5)
        coarse, fine = self._roughness_of(rest, _COARSE), self._roughness_of(rest, _FINE)
        slopes = [self._slope(each, self._usual(each), rise, floor, 1.0) for each in (coarse, fine)]
        colour = floor.mean() / (np.average(coarse, weights=(rise < np.sqrt(floor)) + 1e-9) + floor.min() * 1e-9)
        widest = min(_WIDEST_SHARE * grid.fwhm, _WIDEST_PULSE / size)
        return size * likeliest_pulse((_COARSE * grid.fwhm, _FINE * grid.fwhm), slopes, max(colour, 1.0), widest)

    def _roughness_of(self, y: Floats, share: float) -> Floats:
        """The energy beyond that of peaks of this `share` of the width."""
        return block_means(self._grid.filtered(y, lambda fwhm: high_pass(share * fwhm)) ** 2, ZONE)

    def _usual(self, roughness: Floats) -> Floats:
        # The mean of a zone's few squares is a tenth above their median.
        return 1.1 * stretched(block_quantiles(roughness, self._grid.zones(_BLOCK), 0.5)[0], len(roughness))

    def _slope(self, roughness: Floats, usual: Floats, rise: Floats, floor: Floats, passed: Floats | float) -> Slope:
        risen = np.flatnonzero(rise > CLIP * np.sqrt(floor / ZONE))
        return roughness_slope(roughness[risen], usual[risen], rise[risen], (passed / self._grid.size)[risen])
