"""Picking a spectrum that still has its noise, from the points to the peak list."""

import math
from typing import cast

import numpy as np

from ...estimation.noise import ZONE, Noise
from ...estimation.response import Tables
from ...methods.signal import Signal
from ...numerics.arrays import Floats, kernel, leaf, subkernel
from ...numerics.passes import combined
from ...numerics.ranks import quantile
from .background import LENIENCE, Background, least_noise
from .candidates import GAUSSIAN_ENERGY, find_candidates, height_noise, matched_filter
from .components import Components, copied, is_dominated, joined
from .first_fit import fit_clear_peaks
from .grid import Grid, drifted, make_grid, mz_at, point_at
from .isotopes import count_trials
from .points import in_points, to_bins, to_points
from .refit import Explanation
from .results import Picked, resolving_power, to_columns
from .safety_net import clear_summits, width_drift, with_summits
from .search import threshold_at
from .significance import LOWEST_Z, q_values
from .tidy import tidied
from .weak_peaks import FITTED_FDR, MOST_ROUNDS, expected_false, find_the_rest, z_limits

# In FWHM: components this close are fitted against each other.
_OVERLAP = 1.5
# The baselines of blank spectra are uneven by up to a few times their noise.
_FAR_ABOVE_NOISE = 10.0


def pick_continuous(signal: Signal, tables: Tables, fdr: float, may_drift: bool) -> Picked:
    """`may_drift` says whether the width law follows this spectrum's own peaks."""
    mz, y = signal.mz, signal.intensity
    grid = make_grid(mz, y, tables)
    return cast(Picked, _fit(mz, y, grid, least_noise(y, grid, tables), tables, fdr, MOST_ROUNDS, may_drift, False)[0])


def explain(signal: Signal, tables: Tables, rounds: int) -> tuple[Grid, Explanation]:
    """The fit behind the peaks, to learn from, after at most so many `rounds` of search."""
    mz, y = signal.mz, signal.intensity
    grid = make_grid(mz, y, tables)
    known = _fit(mz, y, grid, least_noise(y, grid, tables), tables, FITTED_FDR, rounds, False, True)[1]
    return grid, cast(Explanation, known)


@kernel
def _fit(
    mz: Floats,
    y: Floats,
    grid: Grid,
    least: Floats,
    tables: Tables,
    fdr: float,
    rounds: int,
    may_drift: bool,
    explains: bool,
) -> tuple[Picked | None, Explanation | None]:
    """One kernel for both, since two would compile the same code twice."""
    known = fit_clear_peaks(grid, tables, least)
    if may_drift:
        grid = drifted(grid, known.components)
    if rounds:
        known = find_the_rest(known, mz, grid, tables, least, rounds - 1)
    return None if explains else _peak_list(known, mz, y, grid, tables, fdr), known if explains else None


@subkernel
def _peak_list(known: Explanation, mz: Floats, y: Floats, grid: Grid, tables: Tables, fdr: float) -> Picked:
    """The last phase: tidy the components, let the safety net add what they miss, and give each its q-value."""
    background, noise = known.background, _height_noise(grid, known.background.noise, tables)
    components = _with_own_evidence(tidied(known.components, grid, background, tables), noise, background.noise)
    components = joined(components, _faint_peaks(known, grid, tables))

    points = in_points(y, grid, background, known.curve, tables)
    summits = clear_summits(points, mz, tables)
    peaks = with_summits(to_points(components, grid, tables), summits, points, tables)

    binned, trials = to_bins(peaks, grid), count_trials(known.components, grid, mz)
    q = q_values(expected_false(binned, trials, background.noise.skew, tables.is_magnitude))
    peak_noise = np.empty(len(peaks))
    for k in range(len(peaks)):
        peak_noise[k] = noise[int(binned[k].apex) // ZONE] * grid.scale
        peaks[k].height *= grid.scale
    columns = to_columns(peaks, peak_noise, q, fdr, mz, tables.outline)
    threshold = z_limits(columns.shape[1], trials, fdr, tables.is_magnitude)[0]
    curves, (drift, clear_peaks) = _curves(mz, grid, background, noise, threshold), width_drift(summits, mz, tables)
    return Picked(
        columns,
        curves,
        quantile(noise, 0.5) * grid.scale,
        resolving_power(columns),
        drift,
        clear_peaks,
        _is_mostly_baseline(known),
    )


@leaf
def _is_mostly_baseline(known: Explanation) -> bool:
    error, fine, tallest = known.background.baseline.error, known.background.fine.floor, 0.0
    for each in known.components:
        tallest = max(tallest, each.height)
    for zone in range(len(error)):
        if error[zone] > tallest and error[zone] ** 2 > _FAR_ABOVE_NOISE**2 * fine[zone]:
            return True
    return False


@subkernel
def _height_noise(grid: Grid, noise: Noise, tables: Tables) -> Floats:
    """By zone, the standard deviation that the noise between peaks gives a peak's height."""
    out = np.empty(len(noise.floor))
    for zone in range(len(out)):
        out[zone] = height_noise(noise.floor[zone], grid.log_fwhm[zone]) / (LENIENCE if tables.is_magnitude else 1.0)
    return out


@subkernel
def _with_own_evidence(components: Components, on_height: Floats, noise: Noise) -> Components:
    """The fit's z for overlapping components says whether there are two. That the taller one exists is far surer."""
    out = copied(components)
    for k in range(len(out)):
        if is_dominated(out, k, 0.0, _OVERLAP) and not is_dominated(out, k, 1.0, _OVERLAP):
            height, zone = out[k].height, int(out[k].apex) // ZONE
            error = on_height[zone] * math.sqrt(1 + noise.gain[zone] * height / noise.floor[zone])
            out[k].z = max(out[k].z, height / error)
    return out


@subkernel
def _faint_peaks(known: Explanation, grid: Grid, tables: Tables) -> Components:
    """What is too weak for the joint fit and stands apart from its peaks, for those who accept more false ones."""
    background, score = known.background, known.background.score
    if not tables.is_magnitude:
        score = matched_filter(combined(background.signal, -1.0, known.curve), grid.log_fwhm, tables.profile, 0.0)
    floor = np.empty(len(grid.size))
    for zone in range(len(floor)):
        floor[zone] = background.noise.floor[zone] + GAUSSIAN_ENERGY * grid.fwhm * background.baseline.error[zone] ** 2
    noise = Noise(floor, background.noise.gain, background.noise.skew)
    found, near = find_candidates(score, grid.log_fwhm, noise, known.curve, known.shape_error, LOWEST_Z), 0
    for each in found:
        while near + 1 < len(known.components) and known.components[near + 1].apex < each.apex:
            near += 1
        for other in known.components[near : near + 2]:
            each.height *= abs(other.apex - each.apex) > _OVERLAP * other.fwhm
        # What reaches the threshold here was tried by the fit, and rejected.
        each.height *= each.z < threshold_at(known.threshold, noise, each.apex)
    return found


@subkernel
def _curves(mz: Floats, grid: Grid, background: Background, noise: Floats, threshold: float) -> Floats:
    curves = np.empty((3, len(noise)))
    for zone in range(len(noise)):
        curves[0, zone] = mz_at(mz, point_at(grid.edges, zone * ZONE + (ZONE - 1) / 2))
        curves[1, zone] = grid.scale * background.baseline.level[zone]
        curves[2, zone] = curves[1, zone] + grid.scale * threshold * noise[zone]
    return curves
