"""Levenberg-Marquardt within bounds: an unknown that presses on a bound is held, and each step is clipped."""

import math

import numpy as np

from ..arrays import Floats, kernel
from ..shapes import APEX, SIGMA_LEFT, SIGMA_RIGHT
from .objective import Batch, Layout, jacobian, sum_of_squares

_FIRST_DAMPING = 3e-3
_LEAST_DAMPING = 1e-9
_MOST_DAMPING = 1e8
# A step that gains less than this share of the sum of squares is the last.
_TOLERANCE = 2e-4
# Keeps the equations solvable when an unknown has no effect, as the width of a peak of height zero.
_RIDGE = 1e-12
_LEAN = 0.6


@kernel
def descend_all(batch: Batch, layout: Layout, iterations: int, restarts: bool, unknowns: Floats) -> Floats:
    """Improve `unknowns` in place, and return each fit's sum of squares."""
    costs = np.zeros(len(batch.first))
    for fit in range(len(costs)):
        first, stop, low, high = batch.first[fit], batch.stop[fit], batch.offsets[fit], batch.offsets[fit + 1]
        x, y = batch.x[first:stop], batch.y[first:stop]
        lower, upper = batch.lower[low:high], batch.upper[low:high]
        costs[fit] = _descend(x, y, unknowns[low:high], lower, upper, layout, iterations)
        for side in range(2 if restarts else 0):
            rival = _leant(unknowns[low:high], lower, upper, layout, side)
            cost = _descend(x, y, rival, lower, upper, layout, iterations)
            if cost < costs[fit]:
                costs[fit] = cost
                for i in range(high - low):
                    unknowns[low + i] = rival[i]
    return costs


@kernel
def _leant(unknowns: Floats, lower: Floats, upper: Floats, layout: Layout, side: int) -> Floats:
    """Move each apex towards one side's half-maximum point, and leave both of those in place."""
    leant = unknowns.copy()
    for base in range(0, len(unknowns) - layout.background_terms, layout.per_peak):
        near, far = base + layout.ties[SIGMA_LEFT + side], base + layout.ties[SIGMA_RIGHT - side]
        shift = _LEAN * unknowns[near]
        leant[base + APEX] += shift if side else -shift
        leant[near] -= shift
        leant[far] += shift
    for i in range(len(leant)):
        leant[i] = min(max(leant[i], lower[i]), upper[i])
    return leant


@kernel
def _descend(
    x: Floats, y: Floats, unknowns: Floats, lower: Floats, upper: Floats, layout: Layout, iterations: int
) -> float:
    residuals, trial = np.zeros(len(x)), np.zeros(len(unknowns))
    cost = sum_of_squares(x, y, unknowns, layout, residuals)
    damping = _FIRST_DAMPING
    for _ in range(iterations):
        curvature, downhill = _normal_equations(jacobian(x, unknowns, layout), residuals, unknowns, lower, upper)
        gain = 0.0
        while not gain > 0:
            if damping > _MOST_DAMPING:
                return cost
            step = _solve_damped(curvature, downhill, damping)
            for i in range(len(unknowns)):
                trial[i] = min(max(unknowns[i] + step[i] * (upper[i] - lower[i]), lower[i]), upper[i])
            trial_cost = sum_of_squares(x, y, trial, layout, residuals)
            gain = cost - trial_cost
            damping = max(damping / 5, _LEAST_DAMPING) if gain > 0 else damping * 8
        cost = trial_cost
        for i in range(len(unknowns)):
            unknowns[i] = trial[i]
        if gain < _TOLERANCE * cost and damping < 1:
            break
    return cost


@kernel
def _normal_equations(
    derivatives: Floats, residuals: Floats, unknowns: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The lower triangle of J'J, and J'r, with each unknown in units of its range. Held unknowns get zeros."""
    count = len(unknowns)
    curvature, downhill, unit = np.zeros((count, count)), np.zeros(count), np.zeros(count)
    for i in range(count):
        pull = _dot(derivatives[i], residuals)
        if (pull < 0 and unknowns[i] <= lower[i]) or (pull > 0 and unknowns[i] >= upper[i]):
            continue
        unit[i] = upper[i] - lower[i]
        downhill[i] = pull * unit[i]
        for j in range(i + 1):
            curvature[i, j] = _dot(derivatives[i], derivatives[j]) * unit[i] * unit[j]
    return curvature, downhill


@kernel
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def _solve_damped(curvature: Floats, downhill: Floats, damping: float) -> Floats:
    """By Cholesky's method. The step is zero if the matrix is not positive definite."""
    count = len(downhill)
    factor, step = np.zeros((count, count)), np.zeros(count)
    ridge = 0.0
    for i in range(count):
        ridge += _RIDGE * curvature[i, i]
    for i in range(count):
        for j in range(i):
            factor[i, j] = (curvature[i, j] - _dot(factor[i], factor[j])) / factor[j, j]
        pivot = curvature[i, i] * (1 + damping) + ridge - _dot(factor[i], factor[i])
        if not pivot > 0:
            return np.zeros(count)
        factor[i, i] = math.sqrt(pivot)
        step[i] = (downhill[i] - _dot(factor[i], step)) / factor[i, i]
    for i in range(count - 1, -1, -1):
        for j in range(i + 1, count):
            step[i] -= factor[j, i] * step[j]
        step[i] /= factor[i, i]
    return step
