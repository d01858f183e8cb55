"""A maximum of the points themselves that stands clear of the noise is a peak, also where the fit has none.

That happens to peaks that are far narrower than their group's, which the bins have averaged away.
"""

import numpy as np

from ...estimation.noise import deviate
from ...estimation.summits import find_summits
from ...estimation.zones import ZONE
from .clear_maxima import CLEAR
from .components import Components, described, distance_to, joined
from .fitting import SpectrumFit


def with_missed_maxima(fit: SpectrumFit, peaks: Components) -> Components:
    """A peak that only outlines such maxima gives way to them."""
    maxima, summits = fit.without_lobes(_maxima_of_points(fit)), fit.summits.peaks.copy()
    summits["fwhm"] = np.maximum(summits["fwhm"], fit.grid.law_at(summits["apex"]))
    maxima = joined(maxima, summits[distance_to(maxima, summits["apex"]) > summits["fwhm"] / 2])
    first, stop = (np.searchsorted(maxima["apex"], peaks["apex"] + side * peaks["fwhm"]) for side in (-0.6, 0.6))
    outlines, peaks = peaks[stop - first > 1], peaks[stop - first < 2]
    distance = distance_to(peaks, maxima["apex"]) / maxima["fwhm"]
    is_missed = (distance > 1 / 2) & (maxima["fwhm"] < 3 * fit.grid.fwhm)
    if len(outlines) == 0:
        # Ringing is part of the shape, so the fit has it without a peak of its own.
        j = maxima["apex"].astype(np.intp)
        is_missed &= np.abs(fit.background.signal[j] - fit.curve[j]) > 0.1 * maxima["height"]
    # The bins cannot place what has half the width.
    is_missed |= (maxima["fwhm"] < fit.grid.fwhm / 2) & (distance > 1 / 8)
    is_displaced = distance_to(maxima[is_missed], peaks["apex"]) < peaks["fwhm"] / 2
    is_displaced &= distance_to(maxima[~is_missed], peaks["apex"]) > peaks["fwhm"] / 2
    return joined(peaks[~is_displaced], maxima[is_missed])


def _maxima_of_points(fit: SpectrumFit) -> Components:
    """In bins, with their height above the baseline. No noise is larger in one point than at a peak's scale."""
    grid, (baseline, noise, *_) = fit.grid, fit.background
    y, starts = grid.signal.intensity / grid.scale, grid.edges[::ZONE][: len(grid.size)]
    own = np.searchsorted(starts, np.arange(0, len(y), ZONE), "right") - 1
    floor, gain, level = (grid.size * noise.floor)[own], (grid.size * noise.gain)[own], baseline.level[own]
    found = find_summits(y, floor, gain, level, CLEAR)
    # A single point is a spike, whatever its height.
    found = found[(found["height"] > 0) & (found["fwhm"] > 1.5)]
    zone, rise = found["top"] // ZONE, found["height"]
    height, apex = y[found["top"]] - level[zone], np.interp(found["apex"] + 0.5, grid.edges, np.arange(len(grid.edges)))
    z = deviate(rise, floor[zone] + gain[zone] * (height - rise), gain[zone])
    # A valley at the share v of the height leaves a Gaussian's top about sqrt(1 - v) of its width.
    fwhm = found["fwhm"] / np.sqrt(np.maximum(rise / height, 0.25)) / grid.size[own[zone]]
    # The ions may be up to four times as large as they were measured.
    return described(height, np.clip(apex - 0.5, 0, len(grid) - 1), fwhm, z)[z > 2 * CLEAR]
