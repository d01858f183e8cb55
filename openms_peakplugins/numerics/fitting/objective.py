"""The sum of squares that both optimisers minimise, and its derivatives.

A segment's unknowns are one vector: the free parameters of each peak in turn, then the background's terms.
"""

import math
from typing import NamedTuple

from ..arrays import Floats, Indices, leaf
from ..shapes import APEX, BETA_LEFT, FIXED, HEIGHT, LN2, SECH_HALF_WIDTH, SIGMA_LEFT

# Beyond this many squared half widths a Gaussian is below 1e-15, and not worth an exponential.
_GAUSSIAN_REACH = 50.0


class Layout(NamedTuple):
    """How to read a vector of unknowns: a `shapes.Model`, and 0, 1 or 2 background terms."""

    ties: Indices
    per_peak: int
    beta: float
    is_sech: bool
    background_terms: int


class Batch(NamedTuple):
    """Many fits. Fit `i` has the points `first[i]:stop[i]` and the unknowns `offsets[i]:offsets[i + 1]`."""

    x: Floats
    y: Floats
    first: Indices
    stop: Indices
    offsets: Indices
    lower: Floats
    upper: Floats


@leaf
def _flank(u: float, beta: float, is_sech: bool) -> tuple[float, float, float]:
    """A peak of height 1 at `u` half widths from its apex, and its derivatives by `u` and by `beta`."""
    if is_sech:
        tanh = math.tanh(SECH_HALF_WIDTH * u)
        value = 1 - tanh * tanh
        return value, -2 * SECH_HALF_WIDTH * tanh * value, 0.0
    squared = u * u
    lorentz = 1 / (1 + squared)
    gauss = math.exp(-LN2 * squared) if squared < _GAUSSIAN_REACH else 0.0
    slope = -2 * u * (beta * lorentz * lorentz + (1 - beta) * LN2 * gauss)
    return gauss + beta * (lorentz - gauss), slope, lorentz - gauss


@leaf
def sum_of_squares(x: Floats, y: Floats, unknowns: Floats, layout: Layout, residuals: Floats) -> float:
    """Also leaves data minus model in `residuals`."""
    peak_unknowns = len(unknowns) - layout.background_terms
    start = unknowns[peak_unknowns] if layout.background_terms > 0 else 0.0
    slope = (unknowns[-1] - start) / (x[-1] - x[0]) if layout.background_terms > 1 else 0.0
    for point in range(len(x)):
        residuals[point] = y[point] - start - slope * (x[point] - x[0])
    for base in range(0, peak_unknowns, layout.per_peak):
        height, apex = unknowns[base + HEIGHT], unknowns[base + APEX]
        point = 0
        for side in range(2):
            sigma, beta_tie = unknowns[base + layout.ties[SIGMA_LEFT + side]], layout.ties[BETA_LEFT + side]
            beta = layout.beta if beta_tie == FIXED else unknowns[base + beta_tie]
            while point < len(x) and (side == 1 or x[point] < apex):
                residuals[point] -= height * _flank((x[point] - apex) / sigma, beta, layout.is_sech)[0]
                point += 1
    total = 0.0
    for point in range(len(x)):
        total += residuals[point] ** 2
    return total


@leaf
def fill_jacobian(x: Floats, unknowns: Floats, layout: Layout, derivatives: Floats) -> None:
    """The model's derivatives, a row for each unknown."""
    for row in range(len(unknowns)):
        for point in range(len(x)):
            derivatives[row, point] = 0.0
    peak_unknowns = len(unknowns) - layout.background_terms
    for base in range(0, peak_unknowns, layout.per_peak):
        height, apex = unknowns[base + HEIGHT], unknowns[base + APEX]
        for point in range(len(x)):
            side = 0 if x[point] < apex else 1
            sigma_tie, beta_tie = layout.ties[SIGMA_LEFT + side], layout.ties[BETA_LEFT + side]
            sigma = unknowns[base + sigma_tie]
            beta = layout.beta if beta_tie == FIXED else unknowns[base + beta_tie]
            u = (x[point] - apex) / sigma
            value, by_u, by_beta = _flank(u, beta, layout.is_sech)
            derivatives[base + HEIGHT, point] = value
            derivatives[base + APEX, point] = -height * by_u / sigma
            derivatives[base + sigma_tie, point] = -height * by_u * u / sigma
            if beta_tie != FIXED:
                derivatives[base + beta_tie, point] = height * by_beta
    if layout.background_terms > 0:
        for point in range(len(x)):
            share = (x[point] - x[0]) / (x[-1] - x[0]) if layout.background_terms > 1 else 0.0
            derivatives[len(unknowns) - 1, point] = share
            derivatives[peak_unknowns, point] = 1 - share
