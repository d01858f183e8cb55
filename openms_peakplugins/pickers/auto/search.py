"""Which components does the signal need? Neighbours are fitted together, then dropped or split by likelihood ratio."""

import math
from typing import NamedTuple

import numpy as np

from ...estimation.shape import Profile
from ...estimation.zones import ZONE
from ...numerics.arrays import Floats, Indices, Mask, kernel, leaf, plain, subkernel
from ...numerics.least_squares import Fit, variance_of_sum
from ...numerics.passes import filled
from ...numerics.ranks import argmin
from .components import COMPONENT, Components
from .window_fit import (
    APEX,
    BASELINE_TERMS,
    BEARING,
    CONVERGENCE,
    HEIGHT,
    LOG_FWHM,
    Window,
    draw,
    inside,
    law_at,
    solve,
    width_cost,
    width_precision,
)

# The fit's time grows with the cube of this. Six finds no more of the reference sets' peaks.
_LARGEST_GROUP = 5
# What a group may gain in one sweep. Later sweeps can split again.
MOST_SPLITS = 2
# In FWHM: components further apart share under 1% of their information, and are fitted apart.
_COUPLING = 2.0
# In FWHM: two peaks this close differ by under 1% from one wider peak.
_UNRESOLVABLE = 0.4
# From this multiple of the threshold on, the height's standard error is test enough. Below it, that disagrees with the
# likelihood ratio on the reference sets.
_BEYOND_DOUBT = 1.3
# The same for a component with a neighbour within one FWHM, which could take its place.
_BEYOND_DOUBT_BESIDE = 2.0
# Over the 20 bins of a peak, noise gives a mean square above this once in 200 times.
_CHANCE_MISFIT = 2.0
_VARIANCE_PER_FWHM = 1 / (8 * math.log(2))


class Problem(NamedTuple):
    """What a sweep has to explain. A bin's variance is floor + gain * curve + shape_error^2.

    Attributes:
        signal: each bin's intensity above the baseline.
        curve, shape_error: the sum of the components, and how far the signal may stray from it. A sweep updates both.
        summit: around each clear maximum of the signal, how far it rises over its valleys; infinite elsewhere.
        floor, gain, baseline_error, law, widest: by zone; see `Window`.
        threshold: for each bin, the z that a component needs; `split_threshold`, that of a split.
    """

    signal: Floats
    curve: Floats
    shape_error: Floats
    summit: Floats
    floor: Floats
    gain: Floats
    baseline_error: Floats
    law: Floats
    widest: Floats
    scatter: float
    threshold: Floats
    split_threshold: float
    profile: Profile
    error_profile: Profile


@kernel
def sweep(components: Components, is_due: Mask, problem: Problem, splits: int) -> Components:
    """Refine components that are sorted by apex, group by group; each group may gain `splits` more.

    A group none of whose members `is_due` stays as it is.
    """
    refined = np.empty(len(components) * (1 + splits), COMPONENT)
    spans = np.empty(3 * (_LARGEST_GROUP + MOST_SPLITS), np.intp)
    first = count = plain(0)
    while first < len(components):
        stop = _end_of_group(components, first)
        due = 0
        for k in range(first, stop):
            refined[count + k - first], due = components[k], due + is_due[k]
        if due == 0:
            first, count = stop, count + stop - first
            continue
        start = filled(BASELINE_TERMS + 3 * (stop - first), 0.0)
        for k in range(first, stop):
            at, each = 3 * (k - first), components[k]
            start[at + HEIGHT], start[at + APEX], start[at + LOG_FWHM] = each.height, each.apex, math.log(each.fwhm)
        window = _open_window(start, problem, spans)
        best = solve(start, window, len(window.target), *CONVERGENCE)
        # In part of a cluster, a misfit is more often that of the neighbours who are held fixed.
        is_cut = _gap(components, first) <= _COUPLING or _gap(components, stop) <= _COUPLING
        parts = best
        for _ in range(0 if is_cut else splits):
            start = _split(parts, window, problem.split_threshold)
            if len(start) == len(parts.unknowns):
                break
            # Two parts may fit a blend of three worse than one wide peak does, so a split that fails is split again.
            parts = solve(start, window, len(window.target), *CONVERGENCE)
            if best.cost - parts.cost > (len(parts.unknowns) - len(best.unknowns)) / 3 * problem.split_threshold**2:
                best = parts
        best = _prune(best, window, problem, refined[count:])
        count += _record(best, window, refined[count:])
        draw(best.unknowns, 1.0, problem.curve, plain(0), problem.profile)
        draw(best.unknowns, 1.0, problem.shape_error, plain(0), problem.error_profile)
        first = stop
    return refined[:count]


@leaf
def _gap(components: Components, k: int) -> float:
    """In FWHM, before component `k`; infinite at the ends."""
    if not 0 < k < len(components):
        return np.inf
    return 2 * (components[k].apex - components[k - 1].apex) / (components[k].fwhm + components[k - 1].fwhm)


@leaf
def _end_of_group(components: Components, first: int) -> int:
    """A group ends at a wide gap, or, if it grows too large, at the widest gap it has."""
    widest, cut = -1.0, first + 1
    for k in range(first + 1, min(first + _LARGEST_GROUP + 1, len(components))):
        gap = _gap(components, k)
        if gap > _COUPLING:
            return k
        if gap > widest:
            widest, cut = gap, k
    return len(components) if len(components) - first <= _LARGEST_GROUP else cut


@subkernel
def _open_window(unknowns: Floats, problem: Problem, spans: Indices) -> Window:
    """Take the components out of the curves, and give the bins around them."""
    curve, floor, gain = problem.curve, problem.floor, problem.gain
    start, stop = len(curve), 0
    for at in range(0, len(unknowns) - BASELINE_TERMS, 3):
        margin = BEARING * math.exp(unknowns[at + LOG_FWHM]) + 1
        start = min(start, max(int(unknowns[at + APEX] - margin), 0))
        stop = max(stop, min(int(unknowns[at + APEX] + margin) + 2, len(curve)))
    precision, target, baseline_error = np.empty(stop - start), np.empty(stop - start), 0.0
    signal, fitted, shape_error = problem.signal[start:], curve[start:], problem.shape_error[start:]
    for j in range(len(target)):
        zone = np.uintp((start + j) // ZONE)
        precision[j] = floor[zone] + gain[zone] * max(fitted[j], 0.0) + shape_error[j] ** 2
        baseline_error += problem.baseline_error[zone]
    draw(unknowns, -1.0, curve, plain(0), problem.profile)
    draw(unknowns, -1.0, problem.shape_error, plain(0), problem.error_profile)
    for j in range(len(target)):
        target[j], precision[j] = signal[j] - fitted[j], 1 / math.sqrt(precision[j])
    return Window(
        start, target, precision, problem.law, problem.widest, problem.scatter, baseline_error / len(target),
        problem.profile, spans,
    )  # fmt: skip


@subkernel
def _split(whole: Fit, window: Window, threshold: float) -> Floats:
    """A start with two components of the law's width in place of the one that fits worst, if any fits badly."""
    worst, most = -1, threshold**2 / 2
    for at in range(0, len(whole.unknowns) - BASELINE_TERMS, 3):
        misfit = _misfit(whole, window, at)
        is_wide = whole.unknowns[at + LOG_FWHM] > law_at(window, whole.unknowns[at + APEX]) + 0.3
        if misfit > most and (is_wide or window.baseline_error < 0.05 * whole.unknowns[at + HEIGHT]):
            worst, most = at, misfit
    if worst < 0:
        return whole.unknowns
    start = np.empty(len(whole.unknowns) + 3)
    for a in range(len(start)):
        start[a] = whole.unknowns[a if a < worst + 3 else a - 3]
    log_law = law_at(window, start[worst + APEX])
    fwhm, law = math.exp(start[worst + LOG_FWHM]), math.exp(log_law)
    # The pair keeps the variance of the whole, but starts far enough apart to be told from it.
    offset = max(math.sqrt(_VARIANCE_PER_FWHM * max(fwhm**2 - law**2, 0.0)), law / 5)
    for at in (worst, worst + 3):
        start[at + HEIGHT] *= fwhm / (2 * law)
        start[at + APEX] = inside(window, start[at + APEX] + (offset if at > worst else -offset))
        start[at + LOG_FWHM] = log_law
    return start


@leaf
def _misfit(fit: Fit, window: Window, at: int) -> float:
    """Roughly what a split could gain: the width's excess over the law, and the smooth residual under the peak."""
    apex, log_fwhm, residual = fit.unknowns[at + APEX], fit.unknowns[at + LOG_FWHM], fit.residual
    misfit, reach = width_cost(max(log_fwhm - law_at(window, apex), 0.0), window.scatter), 1.2 * math.exp(log_fwhm)
    for j in range(max(int(apex - reach) - window.start, 1), min(int(apex + reach) - window.start, len(residual) - 1)):
        misfit += (window.precision[j] * (residual[j - 1] + residual[j] + residual[j + 1]) / 3) ** 2
    return misfit


@subkernel
def _prune(fit: Fit, window: Window, problem: Problem, rows: Components) -> Fit:
    """Drop components, the most doubtful first, until all reach the threshold; their z go to `rows`."""
    while True:
        count = len(fit.unknowns) // 3
        margin, misfit = np.empty(count), np.empty(count)
        for k in range(count):
            at = 3 * k
            misfit[k] = _excess_misfit(fit, window, at)
            rows[k].z = fit.unknowns[at + HEIGHT] / math.sqrt(misfit[k] * variance_of_sum(fit.lower, at, at, 0.0))
            margin[k] = rows[k].z / problem.threshold[int(fit.unknowns[at + APEX] + 0.5)]
        for _ in range(count):
            k = argmin(margin)
            at, least, margin[k] = 3 * k, margin[k], np.inf
            j, gap = int(fit.unknowns[at + APEX] + 0.5), _gap_to_heir(fit.unknowns, at)
            if gap > 1.5 * _UNRESOLVABLE and fit.unknowns[at + HEIGHT] > problem.summit[j] / 2:
                rows[k].z = max(rows[k].z, problem.threshold[j])
            elif gap < _UNRESOLVABLE or least < (_BEYOND_DOUBT_BESIDE if gap < 1 else _BEYOND_DOUBT):
                without = solve(_without(fit.unknowns, at), window, len(window.target), *CONVERGENCE)
                rows[k].z = math.sqrt(max(_evidence(fit, without, window, problem), 0.0) / misfit[k])
                if gap < _UNRESOLVABLE or rows[k].z < problem.threshold[j]:
                    fit = without
                    break
        else:
            return fit


@leaf
def _excess_misfit(fit: Fit, window: Window, at: int) -> float:
    """At least 1. Where the model is wrong, as at the rim of a dip, its residual is the noise that counts."""
    apex, reach = fit.unknowns[at + APEX] - window.start, BEARING * math.exp(fit.unknowns[at + LOG_FWHM])
    first, stop, total = max(int(apex - reach), 0), min(int(apex + reach) + 2, len(fit.residual)), 0.0
    for j in range(first, stop):
        total += (window.precision[j] * fit.residual[j]) ** 2
    return max(total / (stop - first) - _CHANCE_MISFIT + 1, 1.0)


@leaf
def _gap_to_heir(unknowns: Floats, own: int) -> float:
    """In the FWHM of the narrower one; infinite without an heir."""
    heir = _heir(unknowns, own)
    if heir < 0:
        return np.inf
    fwhm = math.exp(min(unknowns[own + LOG_FWHM], unknowns[heir + LOG_FWHM]))
    return abs(unknowns[own + APEX] - unknowns[heir + APEX]) / fwhm


@leaf
def _heir(unknowns: Floats, own: int) -> int:
    """Where the nearest component within one FWHM starts among the unknowns, or -1."""
    heir, nearest = -1, math.exp(unknowns[own + LOG_FWHM])
    for at in range(0, len(unknowns) - BASELINE_TERMS, 3):
        if at != own and abs(unknowns[at + APEX] - unknowns[own + APEX]) < nearest:
            heir, nearest = at, abs(unknowns[at + APEX] - unknowns[own + APEX])
    return heir


@subkernel
def _without(unknowns: Floats, dropped: int) -> Floats:
    """A start for the fit without one component. A close neighbour inherits its area, so a wider peak can compete."""
    rest = np.empty(len(unknowns) - 3)
    for a in range(len(rest)):
        rest[a] = unknowns[a if a < dropped else a + 3]
    apex, other_fwhm = unknowns[dropped + APEX], math.exp(unknowns[dropped + LOG_FWHM])
    heir = _heir(unknowns, dropped)
    if heir >= 0:
        heir -= 3 * (heir > dropped)
        own_fwhm = math.exp(rest[heir + LOG_FWHM])
        own, other = rest[heir + HEIGHT] * own_fwhm, unknowns[dropped + HEIGHT] * other_fwhm
        share = other / (own + other)
        between = share * (1 - share) * (apex - rest[heir + APEX]) ** 2 / _VARIANCE_PER_FWHM
        fwhm = math.sqrt((1 - share) * own_fwhm**2 + share * other_fwhm**2 + between)
        rest[heir + HEIGHT], rest[heir + LOG_FWHM] = (own + other) / fwhm, math.log(fwhm)
        rest[heir + APEX] += share * (apex - rest[heir + APEX])
    return rest


@subkernel
def _evidence(full: Fit, reduced: Fit, window: Window, problem: Problem) -> float:
    """The misfit that a component removes. As in `noise.deviate`, the noise is the mean of that with and without it."""
    evidence, shape_error = reduced.cost - full.cost, filled(len(window.target), 0.0)
    draw(reduced.unknowns, 1.0, shape_error, window.start, problem.error_profile)
    for j in range(len(window.target)):
        at, deviation = window.start + j, 0.0
        floor = problem.floor[at // ZONE] + (problem.shape_error[at] + shape_error[j]) ** 2
        for residual in (full.residual[j], reduced.residual[j]):
            deviation += math.sqrt(floor + problem.gain[at // ZONE] * max(problem.signal[at] - residual, 0.0)) / 2
        evidence += (reduced.residual[j] ** 2 - full.residual[j] ** 2) * (deviation**-2 - window.precision[j] ** 2)
    return evidence


@subkernel
def _record(fit: Fit, window: Window, rows: Components) -> int:
    """Write the values and their standard errors. The width's is that of the data alone."""
    count = len(fit.unknowns) // 3
    for k in range(count):
        row, at = rows[k], 3 * k
        apex, width = at + APEX, at + LOG_FWHM
        row.height, row.apex, row.fwhm = fit.unknowns[at], fit.unknowns[apex], math.exp(fit.unknowns[width])
        row.apex_error = math.sqrt(variance_of_sum(fit.lower, apex, apex, 0.0))
        row.area_error = math.sqrt(variance_of_sum(fit.lower, at, width, row.height)) / row.height
        from_law = width_precision(fit.unknowns[width] - law_at(window, row.apex), window.scatter)
        row.width_error = 1 / math.sqrt(max(1 / variance_of_sum(fit.lower, width, width, 0.0) - from_law, 1e-2))
    return count
