"""Fitting the common shape to some strong peaks, each with a height, place, width and background of its own."""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from .shape import AXIS, BUMPS, CORE, FORM_TERMS, TABLE_REACH, TABLE_STEPS, PeakShape, tabulate

# In FWHM: how much of each peak is fitted. The last of the `BUMPS` is at 4.3.
REACH = 3.5
# Standard deviations, before any peak is seen, of the skew, the two tails and the Lorentzian share: about the spread of
# those terms over the spectra of docs/accuracy.md.
_FORM_PRIOR = (0.4, 0.3, 0.3, 0.2)
# Those that the bumps may have: none to speak of, a side lobe's, and a detector's ringing.
_BUMP_PRIORS = (3e-4, 3e-3, 2e-2)
# Each larger one must raise twice the log evidence by this, which is a z of 2.
_BUMP_COST = 4.0
# Beyond these the shape has a second summit, or falls below zero.
_LIMITS = np.array([0.8, 1.2, 1.5, 1.5, 1.2] + [0.3] * len(BUMPS))
# The worst peaks stray this much further than the median one, on the spectra of docs/accuracy.md.
_WORST_PER_TYPICAL = 2.5
# The least errors of core and wings, as shares of the height: those of the simulated ones among them.
_LEAST_ERROR = (0.02, 0.01)
# The largest ones, which still let a valley of 20% part two peaks.
_MOST_ERROR = (0.12, 0.06)
_FIRST_ERROR = (PeakShape().core_error, PeakShape().wing_error)


class Sample(NamedTuple):
    """The samples around some peaks, a row for each, in units of its height.

    Attributes:
        distance: from the apex, in FWHM.
        signal: above the baseline and the other peaks.
        variance: of the noise; infinite where there is no sample.
        baseline_error: one value in each row.
    """

    distance: Floats
    signal: Floats
    variance: Floats
    baseline_error: Floats


def fit_shape(sample: Sample, before: PeakShape) -> PeakShape:
    """Two Gauss-Newton steps from `before`, in which peaks and samples that fit badly count less."""
    terms = np.array(before.terms)
    weight = 1 / (sample.variance + (_read(before.error_profile.value[None], sample.distance)[..., 0] / 2) ** 2)
    for _ in range(2):
        tables = _tables(terms)
        columns, own = _beyond_own_terms(sample, tables, weight)
        step, covariance = _solve(columns, weight, terms)
        terms = np.clip(terms + step, -_LIMITS, _LIMITS)
        height, shift, widening = np.clip(own[:, :3, -1] - own[:, :3, :-1] @ step, -0.3, 0.3).T[..., None]
        distance = (sample.distance + shift) * np.exp(widening)
        sample = sample._replace(distance=distance, signal=sample.signal / (1 + height))
    remains = columns[..., -1] - columns[..., :-1] @ step
    strays = [_stray(sample, remains, *band) for band in ((0, CORE), (CORE, 2.0))]
    # Six peaks can be fitted by a wrong shape, and double the least errors.
    least = np.minimum(np.multiply(_LEAST_ERROR, 1 + 6 / len(remains)), _FIRST_ERROR)
    # And they may all be blends, whose misfit would excuse merging more.
    most = np.average([_FIRST_ERROR, _MOST_ERROR], axis=0, weights=[6, len(remains) - 1])
    core, wing = np.clip(_WORST_PER_TYPICAL * np.array(strays), least, most).tolist()
    height, shift, widening = np.median(own[:, :3, :-1], axis=0)
    area = tables[2:].sum(axis=1) / tables[0].sum() - height + widening
    apex_error, area_error = (float(np.sqrt(row @ covariance @ row)) for row in (shift, area))
    return PeakShape(tuple(terms.tolist()), core, wing, apex_error, area_error)


def _tables(terms: Floats) -> Floats:
    """The shape, its slope, and its derivative by each term."""
    nudge = 1e-4
    value, *nudged = tabulate(terms + nudge * np.eye(FORM_TERMS + 1, len(terms), -1))
    return np.vstack([value, np.gradient(value) * TABLE_STEPS, (np.array(nudged) - value) / nudge, BUMPS])


def _read(tables: Floats, distance: Floats) -> Floats:
    cell = np.clip((distance + TABLE_REACH) * TABLE_STEPS + 0.5, 0, len(AXIS) - 1).astype(np.intp)
    return np.ascontiguousarray(tables.T)[cell]


def _beyond_own_terms(sample: Sample, tables: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """What each peak's own terms leave of the derivatives and, last, of the residual; and what they take of them."""
    read, distance = _read(tables, sample.distance), sample.distance
    value, slope, level = read[..., 0], read[..., 1], np.broadcast_to(sample.baseline_error, distance.shape)
    own = np.stack([value, slope, slope * distance, level, level * distance / 2], axis=1)
    columns = np.dstack([read[..., 2:], sample.signal - np.interp(distance, AXIS, tables[0])])
    weighted = own * weight[:, None]
    taken = np.linalg.solve(weighted @ own.mT + np.eye(own.shape[1]), weighted @ columns)
    return columns - own.mT @ taken, np.asarray(taken, float)


def _solve(columns: Floats, weight: Floats, terms: Floats) -> tuple[Floats, Floats]:
    """The step and its covariance, under the size of bumps that has the highest evidence."""
    step, counted = np.zeros(len(terms)), np.count_nonzero(weight, axis=1)
    for _ in range(2):
        squares = weight * (columns[..., -1] - columns[..., :-1] @ step) ** 2
        misfit = squares.sum(axis=1) / counted
        typical = max(float(np.median(misfit)), 0.3)
        of_peak = 1 / (1 + (misfit / (_WORST_PER_TYPICAL * typical)) ** 2) / max(typical, 1)
        trust = weight * of_peak[:, None] / (1 + squares / (2 * _WORST_PER_TYPICAL**2 * typical))
        system = ((columns.mT * trust[:, None]) @ columns).sum(axis=0)
        _, step, curvature = max(
            (_with_prior(system, terms, bump, _BUMP_COST * k) for k, bump in enumerate(_BUMP_PRIORS)),
            key=lambda option: option[0],
        )
    return step, np.asarray(np.linalg.inv(curvature), float)


def _with_prior(system: Floats, terms: Floats, bump: float, cost: float) -> tuple[float, Floats, Floats]:
    """Twice the log evidence but for a constant, the step and its curvature."""
    # Only a lopsided peak may have a kink.
    kink = 0.005 + abs(terms[0] + terms[1] / 2)
    precision = np.array([kink, *_FORM_PRIOR] + [bump] * len(BUMPS)) ** -2.0
    curvature, pull = system[:-1, :-1] + np.diag(precision), system[:-1, -1] - precision * terms
    step = np.linalg.solve(curvature, pull)
    evidence = np.log(precision).sum() - precision @ terms**2 + pull @ step - np.linalg.slogdet(curvature)[1]
    return evidence - cost, step, curvature


def _stray(sample: Sample, remains: Floats, nearest: float, farthest: float) -> float:
    """Over the stronger half of the peaks, the median smooth residual that noise does not explain."""
    excess = ((remains[:, :-2] + remains[:, 1:-1] + remains[:, 2:]) / 3) ** 2 - sample.variance[:, 1:-1] / 3
    distance = np.abs(sample.distance[:, 1:-1])
    inside = (distance >= nearest) & (distance < farthest) & np.isfinite(excess)
    means = np.where(inside, excess, 0).sum(axis=1) / np.maximum(inside.sum(axis=1), 1)
    return float(np.sqrt(max(np.median(means[: max(5, len(means) // 2)]), 0)))
