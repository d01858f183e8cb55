"""Peak fits by the solver of `least_squares`: an unknown that presses on a bound is held, and each step is clipped."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, kernel, leaf, subkernel
from ..least_squares import levenberg_marquardt
from ..shapes import APEX, SIGMA_LEFT, SIGMA_RIGHT
from .objective import Batch, Layout, fill_jacobian, sum_of_squares

# A step that gains less than this share of the sum of squares is the last.
_TOLERANCE = 1e-4
# This share of the whole curvature keeps the step short in an unknown with hardly any effect.
_RIDGE = 1e-12
# In half widths: how far a restart moves each apex.
_LEAN = 0.6


class _Segment(NamedTuple):
    x: Floats
    y: Floats
    lower: Floats
    upper: Floats
    layout: Layout


@kernel
def descend_all(batch: Batch, layout: Layout, iterations: int, restarts: bool, unknowns: Floats) -> Floats:
    """Improve `unknowns` in place, and return each fit's sum of squares."""
    costs = np.zeros(len(batch.first))
    for fit in range(len(costs)):
        first, stop, low, high = batch.first[fit], batch.stop[fit], batch.offsets[fit], batch.offsets[fit + 1]
        segment = _Segment(
            batch.x[first:stop], batch.y[first:stop], batch.lower[low:high], batch.upper[low:high], layout
        )
        best = _solve(unknowns[low:high].copy(), segment, stop - first, iterations, 0.0, _TOLERANCE)
        for side in range(2 if restarts else 0):
            rival = _solve(_leant(best.unknowns, segment, side), segment, stop - first, iterations, 0.0, _TOLERANCE)
            if rival.cost < best.cost:
                best = rival
        costs[fit] = best.cost
        for i in range(high - low):
            unknowns[low + i] = best.unknowns[i]
    return costs


@subkernel
def _leant(unknowns: Floats, segment: _Segment, side: int) -> Floats:
    """Move each apex towards one side's half-maximum point, and leave both of those in place."""
    leant, layout = unknowns.copy(), segment.layout
    for base in range(0, len(unknowns) - layout.background_terms, layout.per_peak):
        near, far = base + layout.ties[SIGMA_LEFT + side], base + layout.ties[SIGMA_RIGHT - side]
        shift = _LEAN * unknowns[near]
        leant[base + APEX] += shift if side else -shift
        leant[near] -= shift
        leant[far] += shift
    for i in range(len(leant)):
        leant[i] = min(max(leant[i], segment.lower[i]), segment.upper[i])
    return leant


@leaf
def _evaluate(unknowns: Floats, segment: _Segment, residual: Floats) -> float:
    return sum_of_squares(segment.x, segment.y, unknowns, segment.layout, residual)


@leaf
def _linearise(unknowns: Floats, segment: _Segment, residual: Floats, jacobian: Floats, system: Floats) -> None:
    """The normal equations, with each unknown in units of its range. Held unknowns get zeros."""
    fill_jacobian(segment.x, unknowns, segment.layout, jacobian)
    size, trace = len(unknowns), 0.0
    for i in range(size):
        pull = _dot(jacobian[i], residual)
        is_held = unknowns[i] <= segment.lower[i] if pull < 0 else unknowns[i] >= segment.upper[i]
        unit = 0.0 if is_held else segment.upper[i] - segment.lower[i]
        for point in range(len(residual)):
            jacobian[i, point] *= unit
        for j in range(i + 1):
            system[i, j] = _dot(jacobian[i], jacobian[j])
        system[size, i], trace = pull * unit, trace + system[i, i]
    for i in range(size):
        system[i, i] += _RIDGE * trace


@leaf
def _move(unknowns: Floats, segment: _Segment, step: Floats) -> None:
    for i in range(len(unknowns)):
        low, high = segment.lower[i], segment.upper[i]
        step[i] = min(max(unknowns[i] + step[i] * (high - low), low), high)


@leaf
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


_solve = levenberg_marquardt(_evaluate, _linearise, _move)
