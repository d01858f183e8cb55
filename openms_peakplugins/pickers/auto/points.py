"""From bins back to points, where peaks that are narrower than expected can still be seen."""

from typing import NamedTuple

import numpy as np

from ...estimation.noise import ZONE, Noise, in_sigmas, local_scale, point_gain
from ...estimation.response import Tables
from ...numerics.arrays import Floats, subkernel
from ...numerics.passes import combined, mean
from .background import LENIENCE, Background
from .components import Components, copied
from .grid import Grid, point_at

# Noise that is as smooth as a peak of six bins has this share of the floor's variance in one bin.
_LEAST_SHARE = 1 / 6
# Bins of this many points can hide peaks, which then pass for counting noise; or too few lie on peaks to show it. So
# that noise is held between the points' own roughness and this many times its variance.
_COARSE_BINS, _GAIN_MARGIN = 2.0, 4.0
# Magnitude noise disturbs a width a tenth more than white noise would.
_MAGNITUDE_AREA_ERROR = 1.1


class Points(NamedTuple):
    """Each point's intensity, that above the baseline, and its noise, in units of the grid's scale."""

    raw: Floats
    signal: Floats
    noise: Noise


@subkernel
def in_points(y: Floats, grid: Grid, background: Background, curve: Floats, tables: Tables) -> Points:
    _, noise, binned, _, fine = background
    share = 1.0 if tables.is_sparse or tables.is_magnitude else _share_in_a_bin(background, curve)
    zones, j = (len(y) + ZONE - 1) // ZONE, 0
    raw, signal, floor, gain = np.empty(len(y)), np.empty(len(y)), np.empty(zones), np.empty(zones)
    for zone in range(zones):
        while j + 1 < len(binned) and grid.edges[j + 1] <= zone * ZONE + ZONE / 2:
            j += 1
        at = j // ZONE
        level = 0.0 if tables.is_magnitude else grid.intensity[j] - binned[j]
        for k in range(min(ZONE, len(y) - zone * ZONE)):
            i = np.uintp(zone * ZONE + k)
            raw[i], signal[i] = y[i] / grid.scale, y[i] / grid.scale - level
        floor[zone] = max(share * noise.floor[at], fine.floor[at]) + (grid.size[at] - 1) * fine.floor[at]
        gain[zone] = noise.gain[at] * floor[zone] / noise.floor[at]
    if mean(grid.size) > _COARSE_BINS:
        least, coloured = point_gain(signal)
        for zone in range(zones):
            gain[zone] = min(max(gain[zone], least), _GAIN_MARGIN * coloured)
    return Points(raw, signal, Noise(floor, gain, floor[:0]))


@subkernel
def _share_in_a_bin(background: Background, curve: Floats) -> float:
    """The variance of one bin over the noise floor. Correlated noise disturbs a peak more than its size suggests."""
    floor = background.noise.floor
    relative, free = in_sigmas(combined(background.signal, -1.0, curve), floor), in_sigmas(curve, floor)
    for j in range(len(free)):
        free[j] = abs(free[j]) < 1
    return min(max(local_scale(relative, free, len(free), 1.0)[0] ** 2, _LEAST_SHARE), 1.0)


@subkernel
def to_points(components: Components, grid: Grid, tables: Tables) -> Components:
    out = copied(components)
    for each in out:
        size = grid.size[int(each.apex) // ZONE]
        each.apex = point_at(grid.edges, each.apex)
        each.fwhm, each.apex_error = each.fwhm * size, each.apex_error * size
        each.area_error *= _MAGNITUDE_AREA_ERROR / LENIENCE if tables.is_magnitude else 1.0
    return out


@subkernel
def to_bins(peaks: Components, grid: Grid) -> Components:
    """With the apex at the bin that holds it."""
    out, j = copied(peaks), 0
    for each in out:
        while j + 1 < len(grid.intensity) and grid.edges[j + 1] <= each.apex + 0.5:
            j += 1
        each.apex = j
    return out
