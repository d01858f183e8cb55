"""Small symmetric systems, solved inside kernels.

A system of n unknowns is an array of shape (n + 1, n): the matrix's lower triangle, then the right-hand side.
"""

import math

import numpy as np

from ...numerics.arrays import Floats, subkernel


@subkernel
def factorise(system: Floats, damping: float, lower: Floats) -> None:
    """Cholesky factor of the matrix, its diagonal raised by the share `damping`; the last row, forward-substituted."""
    size = system.shape[1]
    for a in range(size + 1):
        for b in range(min(a + 1, size)):
            total = system[a, b] * (1 + damping) if a == b else system[a, b]
            for c in range(b):
                total -= lower[a, c] * lower[b, c]
            lower[a, b] = math.sqrt(max(total, 1e-12 * system[a, a] + 1e-200)) if a == b else total / lower[b, b]


@subkernel
def back_substitute(lower: Floats, solution: Floats) -> None:
    size = lower.shape[1]
    for a in range(size - 1, -1, -1):
        total = lower[size, a]
        for b in range(a + 1, size):
            total -= lower[b, a] * solution[b]
        solution[a] = total / lower[a, a]


@subkernel
def variance_of_sum(lower: Floats, first: int, second: int, second_factor: float) -> float:
    """The variance of unknown `first` plus `second_factor` times unknown `second`, which must not come before it."""
    size = lower.shape[1]
    solved = np.zeros(size)
    solved[first] = 1.0
    solved[second] += second_factor
    variance = 0.0
    for a in range(first, size):
        for b in range(first, a):
            solved[a] -= lower[a, b] * solved[b]
        solved[a] /= lower[a, a]
        variance += solved[a] ** 2
    return variance
