"""The first phase: the peaks that need no baseline to be seen."""

import math

import numpy as np

from ...estimation.baseline import PERIODS, Baseline
from ...estimation.noise import MEDIAN_SQUARE, SIXTH_DIFFERENCE, ZONE
from ...estimation.response import Tables
from ...estimation.summits import find_summits
from ...numerics.arrays import Floats, Record, plain, subkernel
from ...numerics.passes import correlate, duplicate, filled
from ...numerics.ranks import quantile
from .background import (
    Background,
    magnitude_background,
    rough_background,
    trace_background,
    with_baseline_under,
    with_fine_noise,
)
from .candidates import find_candidates
from .components import COMPONENT, Components, copied, describe, is_dominated, joined, render
from .grid import Grid
from .isotopes import SURE
from .refit import Explanation, refit
from .safety_net import CLEAR
from .window_fit import WIDEST

# A maximum this many times wider than the law is more than a scatter of widths.
_BROAD = 2.0
# It is a cluster if it has so many clear tops, allowing for noise that is this many times larger than it is rough.
_FEWEST_MEMBERS, _COLOUR = 3, 2.0
# Until the first fit, the baseline under a peak may be off by this share of its height, and a maximum of less than that
# within `_TAIL_REACH` FWHM may be its tail.
_FIRST_DOUBT, _TAIL_REACH = 0.1, 2.5


@subkernel
def fit_clear_peaks(grid: Grid, tables: Tables, least: Floats) -> Explanation:
    """Nothing is split yet. `least` is from `background.least_noise`."""
    bins = len(grid.intensity)
    if tables.is_magnitude:
        background = magnitude_background(grid, least, filled(bins, 0.0))
        components = _clear_candidates(grid, background)
    else:
        components, background = _on_stiff_baseline(grid, tables, least)
    nothing = Explanation(components[:0], filled(bins, 0.0), filled(bins, 0.0), background, filled(bins, SURE))
    return refit(nothing, components, grid, tables, least, np.inf, 0.0)


@subkernel
def _on_stiff_baseline(grid: Grid, tables: Tables, least: Floats) -> tuple[Components, Background]:
    """Many peaks are still missing, and the most supple baseline would swallow them."""
    bins, periods, rough = len(grid.intensity), plain(len(PERIODS) - 1), rough_background(grid, tables, least)
    narrow = _clear_candidates(grid, rough)
    curve = render(narrow, bins, tables.profile)
    background = trace_background(grid, tables, least, curve, with_fine_noise(rough, curve, grid, least), periods)
    components = _with_broad_peaks(narrow, grid, background)
    if len(components) > len(narrow):
        background = with_baseline_under(render(components, bins, tables.profile), grid, background, periods)
    return components, _with_first_doubt(background, components)


@subkernel
def _clear_candidates(grid: Grid, rough: Background) -> Components:
    """Peaks that need no baseline to be seen. Where the peaks hide the noise, as in a slice, the best one."""
    nothing = filled(len(grid.intensity), 0.0)
    found = find_candidates(rough.score, grid.log_fwhm, rough.noise, nothing, nothing, SURE)
    if len(found) == 0:
        found, tallest = find_candidates(rough.score, grid.log_fwhm, rough.noise, nothing, nothing, 1e-3), 0.0
        for each in found:
            tallest = max(tallest, each.height)
        for each in found:
            each.height *= each.height == tallest
    chosen = copied(found)
    for k in range(len(chosen)):
        chosen[k].height *= not is_dominated(found, k, 1 / _FIRST_DOUBT, _TAIL_REACH)
    return copied(chosen)


@subkernel
def _with_broad_peaks(components: Components, grid: Grid, background: Background) -> Components:
    """Add the clear maxima that are far wider than the law, before the baseline or a row of narrow peaks takes them."""
    summits = find_summits(background.signal, background.noise.floor, background.noise.gain, CLEAR, 0.0)
    broad, count = np.empty(len(summits), COMPONENT), 0
    for each in summits:
        noise = math.sqrt(background.noise.floor[each.top // ZONE])
        is_broad = _BROAD < each.fwhm / math.exp(grid.log_fwhm[each.top // ZONE]) < WIDEST
        if is_broad and each.height > CLEAR * noise and not _is_cluster(background.signal, each, noise):
            # It competes with the narrow ones on it, which may be noise or isotopes.
            describe(broad[count], each.height / 2, each.apex, each.fwhm, each.height / noise)
            count += 1
    return joined(components, broad[:count])


@subkernel
def _is_cluster(signal: Floats, summit: Record, noise: float) -> bool:
    """Judged by the summit's own roughness: until a cluster is fitted, what is left of it passes for counting noise."""
    y = signal[max(int(summit.apex - summit.fwhm), summit.first) : min(int(summit.apex + summit.fwhm), summit.last) + 1]
    squares, zones = correlate(y, duplicate(SIXTH_DIFFERENCE)), len(y) // ZONE + 1
    for j in range(len(y)):
        squares[j] **= 2
    variance = max(noise**2, _COLOUR**2 * quantile(squares, 0.5) / MEDIAN_SQUARE)
    return len(find_summits(y, filled(zones, variance), filled(zones, 0.0), CLEAR, 0.0)) >= _FEWEST_MEMBERS


@subkernel
def _with_first_doubt(background: Background, components: Components) -> Background:
    """With a less certain baseline under the components, which are not fitted yet."""
    (level, error), noise, signal, score, fine = background
    error = duplicate(error)
    for each in components:
        first, last = int(each.apex - 2 * each.fwhm) // ZONE, int(each.apex + 2 * each.fwhm) // ZONE
        for zone in range(max(first, 0), min(last + 1, len(error))):
            error[zone] += _FIRST_DOUBT * each.height
    return Background(Baseline(level, error), noise, signal, score, fine)
