"""Smooth curves through points of which some are wrong."""

import numpy as np

from ..numerics.arrays import Floats, kernel
from ..numerics.noise import MAD_TO_SIGMA

_ROUNDS = 6
# Cauchy weights of this scale keep 95% of the efficiency of least squares on normal errors.
_CAUCHY_SCALE = 2.385


def robust_fit(basis: Floats, values: Floats, errors: Floats, prior: Floats) -> Floats:
    """The coefficients of the columns of `basis` that fit the values.

    Args:
        errors: the values' standard errors. If they scatter more, that scatter is added to all of them.
        prior: how far from zero each coefficient is expected to be. So terms that the values say little of stay small.
    """
    if len(values) == 0:
        return np.zeros(len(prior))
    return prior * _reweighted_fit(np.ascontiguousarray(basis * prior), values.astype(float), errors**2.0)


def median(values: Floats) -> float:
    """The upper one of an even number. On short arrays `numpy.median` takes five times as long."""
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


def spread(values: Floats) -> float:
    """The standard deviation that the bulk of the values has about zero."""
    return MAD_TO_SIGMA * median(np.abs(values)) if len(values) else 0.0


@kernel
def _reweighted_fit(basis: Floats, values: Floats, variances: Floats) -> Floats:
    """Each coefficient has a standard normal prior. Coordinates are solved for by Gaussian elimination."""
    count, terms = basis.shape
    weights = np.full(count, 1 / np.partition(variances, count // 2)[count // 2])
    coefficients, squares = np.zeros(terms), np.zeros(count)
    for _ in range(_ROUNDS):
        system = np.zeros((terms, terms + 1))
        for i in range(terms):
            system[i, i] = 1.0
            for k in range(count):
                system[i, terms] += weights[k] * basis[k, i] * values[k]
                for j in range(terms):
                    system[i, j] += weights[k] * basis[k, i] * basis[k, j]
        for i in range(terms):
            for other in range(terms):
                factor = system[other, i] / system[i, i] if other != i else 0.0
                for j in range(terms + 1):
                    system[other, j] -= factor * system[i, j]
        for i in range(terms):
            coefficients[i] = system[i, terms] / system[i, i]
        for k in range(count):
            residual = values[k]
            for i in range(terms):
                residual -= basis[k, i] * coefficients[i]
            squares[k] = residual * residual
        scatter = max(np.partition(MAD_TO_SIGMA**2 * squares - variances, count // 2)[count // 2], 0.0)
        for k in range(count):
            weights[k] = 1 / (variances[k] + scatter + squares[k] / _CAUCHY_SCALE**2)
    return coefficients
