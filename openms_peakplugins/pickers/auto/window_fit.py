"""The least-squares fit of a few components in a window of bins, their widths tied softly to the law."""

import math
from typing import NamedTuple

import numpy as np

from ...estimation.shape import Profile
from ...estimation.zones import ZONE
from ...numerics.arrays import Floats, Indices, leaf, plain
from ...numerics.least_squares import levenberg_marquardt
from .components import add_peak, read_table, table_place, table_stride

# A window's unknowns are these three for each component, then a level and a tilt of the baseline.
BASELINE_TERMS = 2
HEIGHT, APEX, LOG_FWHM = range(3)
# Degrees of freedom of the Student prior on ln(width): the usual choice for robust fits.
PRIOR_FREEDOM = 4.0
# The least width of a component over the law's: a bin and a half.
NARROWEST = 0.25
# One step moves an apex by at most this many FWHM, and ln(width) by as much; beyond that a peak is far from linear.
_LONGEST_STEP = 0.45
# In FWHM: the bins this near a component bear on it. A Gaussian has fallen to 1e-4 there.
BEARING = 1.8


class Window(NamedTuple):
    """Bins from `start` on, with what the free components have to explain.

    Attributes:
        precision: one over each bin's standard deviation.
        law: ln(FWHM) that is expected in each zone of the spectrum, give or take `scatter`.
        widest: the largest ln(FWHM) in each zone.
        baseline_error: how far the baseline may move here.
        spans: room for the bins that each component bears on.
    """

    start: int
    target: Floats
    precision: Floats
    law: Floats
    widest: Floats
    scatter: float
    baseline_error: float
    profile: Profile
    spans: Indices


@leaf
def inside(window: Window, apex: float) -> float:
    return min(max(apex, float(window.start)), window.start + len(window.target) - 1.0)


@leaf
def law_at(window: Window, apex: float) -> float:
    return window.law[int(apex) // ZONE]


@leaf
def width_cost(deviation: float, scatter: float) -> float:
    return (PRIOR_FREEDOM + 1) * math.log1p(deviation**2 / (PRIOR_FREEDOM * scatter**2))


@leaf
def width_precision(deviation: float, scatter: float) -> float:
    return (PRIOR_FREEDOM + 1) / (PRIOR_FREEDOM * scatter**2 + deviation**2)


@leaf
def _evaluate(unknowns: Floats, window: Window, residual: Floats) -> float:
    """Fill in the residual, and return the weighted misfit plus the priors."""
    count, cost = len(residual), unknowns[-2] ** 2 + unknowns[-1] ** 2
    for j in range(count):
        residual[j] = window.target[j] - window.baseline_error * (unknowns[-2] + unknowns[-1] * _tilt(j, count))
    draw(unknowns, -1.0, residual, window.start, window.profile)
    for at in range(0, len(unknowns) - BASELINE_TERMS, 3):
        cost += width_cost(unknowns[at + LOG_FWHM] - law_at(window, unknowns[at + APEX]), window.scatter)
    for j in range(count):
        cost += (window.precision[j] * residual[j]) ** 2
    return cost


@leaf
def _tilt(j: int, count: int) -> float:
    return (2 * j + 1 - count) / count


@leaf
def draw(unknowns: Floats, sign: float, into: Floats, start: int, profile: Profile) -> None:
    for at in range(0, len(unknowns) - BASELINE_TERMS, 3):
        fwhm = math.exp(unknowns[at + LOG_FWHM])
        add_peak(into, start, sign * unknowns[at + HEIGHT], unknowns[at + APEX], fwhm, profile)


@leaf
def _differentiate(unknowns: Floats, at: int, window: Window, rows: Floats) -> tuple[int, int]:
    """Fill a component's three rows with the model's weighted derivatives. Returns the bins that it bears on."""
    apex, fwhm = unknowns[at + APEX] - window.start, math.exp(unknowns[at + LOG_FWHM])
    first, stop = max(int(apex - BEARING * fwhm), 0), min(int(apex + BEARING * fwhm) + 2, len(window.target))
    height, narrowness = unknowns[at + HEIGHT], 1 / fwhm
    distance = (first - apex) * narrowness
    place, stride = table_place(distance), table_stride(fwhm)
    for j in range(np.uintp(first), np.uintp(stop)):
        value, slope = read_table(window.profile, place)
        slope *= -height * window.precision[j]
        rows[HEIGHT, j] = value * window.precision[j]
        rows[APEX, j], rows[LOG_FWHM, j] = slope * narrowness, slope * distance
        place, distance = place + stride, distance + narrowness
    return first, stop


@leaf
def _multiply(jacobian: Floats, a: int, b: int, first: int, stop: int, system: Floats) -> None:
    """The products of three rows from `a` on with three from `b` on. Windows are too short to take them one by one."""
    s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = 0.0
    for j in range(np.uintp(first), np.uintp(stop)):
        x0, x1, x2 = jacobian[a, j], jacobian[a + 1, j], jacobian[a + 2, j]
        y0, y1, y2 = jacobian[b, j], jacobian[b + 1, j], jacobian[b + 2, j]
        s00, s01, s02 = s00 + x0 * y0, s01 + x0 * y1, s02 + x0 * y2
        s10, s11, s12 = s10 + x1 * y0, s11 + x1 * y1, s12 + x1 * y2
        s20, s21, s22 = s20 + x2 * y0, s21 + x2 * y1, s22 + x2 * y2
    for k, (left, middle, right) in enumerate(((s00, s01, s02), (s10, s11, s12), (s20, s21, s22))):
        system[a + k, b], system[a + k, b + 1], system[a + k, b + 2] = left, middle, right


@leaf
def _linearise(unknowns: Floats, window: Window, residual: Floats, jacobian: Floats, system: Floats) -> None:
    """Fill the lower triangle of `system` with the curvature, and its last row with the downhill gradient."""
    count, size = len(residual), len(unknowns)
    level, spans = size - BASELINE_TERMS, window.spans
    # The baseline's two rows and the residual make a last three.
    for j in range(count):
        jacobian[level, j] = window.baseline_error * window.precision[j]
        jacobian[level + 1, j] = window.baseline_error * window.precision[j] * _tilt(j, count)
        jacobian[size, j] = residual[j] * window.precision[j]
    _multiply(jacobian, level, level, plain(0), count, system)
    for at in range(0, level, 3):
        first, stop = _differentiate(unknowns, at, window, jacobian[at:])
        spans[at], spans[at + 1] = first, stop
        _multiply(jacobian, level, at, first, stop, system)
        for other in range(0, at + 1, 3):
            _multiply(jacobian, at, other, max(first, spans[other]), min(stop, spans[other + 1]), system)
    for a in range(level, size):
        system[a, a] += 1.0
        system[size, a] -= unknowns[a]
    for at in range(0, level, 3):
        deviation = unknowns[at + LOG_FWHM] - law_at(window, unknowns[at + APEX])
        precision = width_precision(deviation, window.scatter)
        system[at + LOG_FWHM, at + LOG_FWHM] += precision
        system[size, at + LOG_FWHM] -= precision * deviation
        # Keeps the place of a vanishing component determined.
        system[at + APEX, at + APEX] += 1 / len(residual) ** 2


@leaf
def _move(unknowns: Floats, window: Window, step: Floats) -> None:
    """Keep each component positive, in the window and of a credible width."""
    for a in range(len(unknowns) - BASELINE_TERMS, len(unknowns)):
        step[a] += unknowns[a]
    for at in range(0, len(unknowns) - BASELINE_TERMS, 3):
        stride = _LONGEST_STEP * math.exp(unknowns[at + LOG_FWHM])
        apex = inside(window, unknowns[at + APEX] + min(max(step[at + APEX], -stride), stride))
        log_fwhm = unknowns[at + LOG_FWHM] + min(max(step[at + LOG_FWHM], -_LONGEST_STEP), _LONGEST_STEP)
        law = law_at(window, apex)
        step[at + HEIGHT] = max(unknowns[at + HEIGHT] + step[at + HEIGHT], unknowns[at + HEIGHT] / 10)
        step[at + APEX] = apex
        step[at + LOG_FWHM] = max(min(max(log_fwhm, law + math.log(NARROWEST)), window.widest[int(apex) // ZONE]), 0.0)


solve = levenberg_marquardt(_evaluate, _linearise, _move)
# Steps at most, and the gain in chi-square that ends a fit: a third of a standard deviation, or a share of the misfit.
CONVERGENCE = (6, 0.09, 1e-2)
