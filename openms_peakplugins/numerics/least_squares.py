"""Small least-squares problems, solved inside kernels.

A system of n unknowns is an array of n + 1 rows: the matrix's lower triangle, then the right-hand side.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats, leaf, subkernel

# A pivot keeps this share of its diagonal element, so that an unknown without effect leaves the others solvable.
_LEAST_PIVOT = 1e-12
# Marquardt's damping: at first, its factors after a good and a bad step, and its least value after a bad one.
_FIRST_DAMPING, _EASING, _TIGHTENING, _AFTER_FAILURE = 1e-4, 0.2, 8.0, 0.01


@leaf
def factorise(system: Floats, damping: float, lower: Floats) -> None:
    """Cholesky factor of the matrix, its diagonal raised by the share `damping`; the last row, forward-substituted."""
    size = lower.shape[1]
    for b in range(size):
        own, square = lower[b], system[b, b] * (1 + damping)
        for c in range(b):
            square -= own[c] ** 2
        own[b] = math.sqrt(max(square, _LEAST_PIVOT * system[b, b] + 1e-200))
        share = 1 / own[b]
        # Column by column and two rows at a time, since those sums do not wait for each other.
        for a in range(b + 1, size + 1, 2):
            row, next_row = np.uintp(a), np.uintp(min(a + 1, size))
            total, next_total = system[row, b], system[next_row, b]
            for c in range(b):
                total -= lower[row, c] * own[c]
                next_total -= lower[next_row, c] * own[c]
            lower[row, b], lower[next_row, b] = total * share, next_total * share


@leaf
def back_substitute(lower: Floats, solution: Floats) -> None:
    size = lower.shape[1]
    for a in range(size - 1, -1, -1):
        total = lower[size, a]
        for b in range(a + 1, size):
            total -= lower[b, a] * solution[b]
        solution[a] = total / lower[a, a]


@leaf
def variance_of_sum(lower: Floats, first: int, second: int, second_factor: float) -> float:
    """The variance of unknown `first` plus `second_factor` times unknown `second`, which comes no earlier.

    The last row of `lower` is overwritten.
    """
    solved, variance = lower[-1], 0.0
    for a in range(first, lower.shape[1]):
        total = (a == first) + second_factor * (a == second)
        for b in range(first, a):
            total -= lower[a, np.uintp(b)] * solved[np.uintp(b)]
        solved[a] = total / lower[a, a]
        variance += solved[a] ** 2
    return variance


class Fit(NamedTuple):
    """`lower` is the Cholesky factor of the curvature at `unknowns`."""

    unknowns: Floats
    residual: Floats
    lower: Floats
    cost: float


def levenberg_marquardt(
    evaluate: Callable[[Floats, Any, Floats], float],
    linearise: Callable[[Floats, Any, Floats, Floats, Floats], None],
    move: Callable[[Floats, Any, Floats], None],
) -> Callable[[Floats, Any, int, int, float, float], Fit]:
    """The solver, as a subkernel, for the kind of problem that three subkernels define.

    Args:
        evaluate: (unknowns, problem, residual) fills the last and returns the cost.
        linearise: (unknowns, problem, residual, jacobian, system) fills the normal equations, of which only the lower
            triangle counts. `jacobian` is room for its work: a row for each unknown, and one more.
        move: (unknowns, problem, step) turns the step into new unknowns that are within their bounds.
    """

    @subkernel
    def solve(start: Floats, problem: Any, points: int, steps: int, least_gain: float, least_share: float) -> Fit:
        """Descend, in `start`'s memory, until a step gains less than `least_gain` plus `least_share` of the cost."""
        size = len(start)
        unknowns, trial = start, np.empty(size)
        residual, trial_residual, jacobian = np.empty(points), np.empty(points), np.empty((size + 1, points))
        system, lower = np.empty((size + 1, size + 1)), np.empty((size + 1, size))
        cost = evaluate(unknowns, problem, residual)
        linearise(unknowns, problem, residual, jacobian, system)
        damping = _FIRST_DAMPING
        for _ in range(steps):
            factorise(system, damping, lower)
            promised = 0.0
            for a in range(size):
                promised += lower[size, a] ** 2
            if promised < least_gain + least_share * cost:
                if damping <= _FIRST_DAMPING:
                    return Fit(unknowns, residual, lower, cost)
                break
            back_substitute(lower, trial)
            move(unknowns, problem, trial)
            trial_cost = evaluate(trial, problem, trial_residual)
            if trial_cost < cost:
                unknowns, trial, residual, trial_residual = trial, unknowns, trial_residual, residual
                gain, cost, damping = cost - trial_cost, trial_cost, damping * _EASING
                linearise(unknowns, problem, residual, jacobian, system)
                if gain < least_gain + least_share * cost:
                    break
            else:
                damping = max(_TIGHTENING * damping, _AFTER_FAILURE)
        factorise(system, 0.0, lower)
        return Fit(unknowns, residual, lower, cost)

    return solve
