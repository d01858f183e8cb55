"""The second phase: the search for weak and hidden peaks, at a threshold that follows from how many there are."""

import numpy as np

from ...estimation.baseline import PERIODS
from ...estimation.noise import ZONE
from ...estimation.response import Tables
from ...numerics.arrays import Floats, leaf, plain, subkernel
from .background import magnitude_background, trace_background, with_fine_noise
from .candidates import find_candidates
from .components import Components, copied, joined
from .grid import Grid
from .isotopes import Trials, count_trials
from .refit import Explanation, refit
from .search import threshold_at
from .significance import LOWEST_Z, count_discoveries, false_per_fwhm, unskewed, z_for

# The joint fit holds the peaks of this false discovery rate, whichever the user accepts, so that q-values do not
# depend on that choice.
FITTED_FDR = 0.02
# How far below the threshold a candidate may start, since the fit can raise its z.
_HEADROOM = 0.4
# A fitted component under which a new background leaves less than this z is not fitted again.
_UNCHANGED = 1.0
# The search ends when a round changes the number of components by less than this share. Real spectra with a carpet of
# weak peaks never quite do, but on serum what a fourth round adds is confirmed less often than the rest.
_SETTLED, MOST_ROUNDS = 0.03, 3


@subkernel
def find_the_rest(
    clear: Explanation, mz: Floats, grid: Grid, tables: Tables, least: Floats, repeats: int
) -> Explanation:
    """Search, and up to `repeats` times again: each peak that is found lowers the noise around it."""
    components, curve, shape_error, background, threshold = clear
    if not tables.is_magnitude:
        background = with_fine_noise(background, curve, grid, least)
    known = _search(Explanation(components, curve, shape_error, background, threshold), mz, grid, tables, least, 0.0)
    before = len(components)
    for _ in range(repeats):
        if abs(len(known.components) - before) <= _SETTLED * before + 1:
            break
        before, known = len(known.components), _search(known, mz, grid, tables, least, _UNCHANGED)
    return known


@subkernel
def _search(known: Explanation, mz: Floats, grid: Grid, tables: Tables, least: Floats, tolerance: float) -> Explanation:
    """Measure the background anew, add the candidates that come near the threshold, and fit.

    `tolerance` is `refit`'s.
    """
    if tables.is_magnitude:
        background = magnitude_background(grid, least, known.curve)
    else:
        background = trace_background(grid, tables, least, known.curve, known.background, plain(len(PERIODS)))
    found = find_candidates(background.score, grid.log_fwhm, background.noise, known.curve, known.shape_error, LOWEST_Z)
    trials = count_trials(known.components, grid, mz)
    everything = joined(known.components, found)
    threshold, ordinary = _thresholds(everything, trials, background.noise.skew, FITTED_FDR, tables.is_magnitude)
    for each in found:
        each.height *= each.z > threshold_at(threshold, background.noise, each.apex) - _HEADROOM
    renewed = Explanation(known.components, known.curve, known.shape_error, background, threshold)
    return refit(renewed, copied(found), grid, tables, least, ordinary, tolerance)


@subkernel
def _thresholds(
    components: Components, trials: Trials, skew: Floats, fdr: float, is_magnitude: bool
) -> tuple[Floats, float]:
    """For each bin, the z at which false peaks are the share `fdr` of the discoveries; and that of ordinary bins."""
    discoveries = count_discoveries(expected_false(components, trials, skew, is_magnitude), fdr)
    ordinary, expected = z_limits(discoveries, trials, fdr, is_magnitude)
    threshold = np.empty(len(trials.is_expected))
    for j in range(len(threshold)):
        threshold[j] = expected if trials.is_expected[j] else ordinary
    return threshold, ordinary


@leaf
def z_limits(discoveries: int, trials: Trials, fdr: float, is_magnitude: bool) -> tuple[float, float]:
    """In ordinary bins, and where an isotope is expected."""
    allowed = fdr * max(discoveries, 1)
    return z_for(allowed / trials.ordinary, is_magnitude), z_for(allowed / trials.expected, is_magnitude)


@subkernel
def expected_false(components: Components, trials: Trials, skew: Floats, is_magnitude: bool) -> Floats:
    """For each component, how many as strong noise alone would give."""
    false = np.empty(len(components))
    for k in range(len(false)):
        place = min(int(components[k].apex + 0.5), len(trials.is_expected) - 1)
        rate = false_per_fwhm(unskewed(components[k].z, skew[place // ZONE]), is_magnitude)
        false[k] = rate * (trials.expected if trials.is_expected[place] else trials.ordinary)
    return false
