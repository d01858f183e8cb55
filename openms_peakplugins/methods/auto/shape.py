"""The one shape that the peaks of a spectrum share, and how far single peaks stray from it.

The shape is a Gaussian plus a sum of smooth modes: a skew, a tail on each side, Lorentzian wings, and small bumps
that take up what no formula foresees, such as the side lobes of a Fourier transform or the ringing of a detector.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from ...numerics.shapes import LN2, mapv_area
from .components import APEX, HEIGHT, LOG_FWHM, TABLE_REACH, TABLE_STEPS, Profile
from .grid import ZONE

AXIS = np.arange(-TABLE_REACH * TABLE_STEPS, (TABLE_REACH + 1) * TABLE_STEPS) / TABLE_STEPS
_GAUSSIAN = np.exp(-np.minimum(4 * LN2 * AXIS**2, 100))
_NEGLIGIBLE = 2e-4
_BUMP_PLACES = np.arange(-8, 9) * 0.27
_BROAD_MODES = 4
# In FWHM from the apex: the core of a peak, where its tail is read, and the part of it that is learned.
_CORE, _TAIL, _REACH = 0.9, 3.0, 3.5
_CORE_SHADOW = np.exp(-np.minimum((AXIS / _CORE) ** 4, 100))
_WING_SHADOW = (1 - _CORE_SHADOW) * np.exp(-np.maximum(np.abs(AXIS) / 1.2 - 1, 0))
_TAIL_SHADOW = 0.5 * (1 - _CORE_SHADOW) / (1 + (AXIS / _TAIL) ** 2)
_BUMP_SIZES = np.array([3e-4, 3e-3, 2e-2])
_NO_DATA = 1e30


@cache
def _modes() -> Floats:
    """One column per mode, free of any change of height, place or width."""
    lorentzian = 1 / (1 + 4 * AXIS**2) - _GAUSSIAN
    tail = lorentzian / (1 + (AXIS / 4) ** 4)
    lorentzian /= 1 + (AXIS / 9) ** 10  # ends softly within the table
    right = (1 + np.tanh(3 * AXIS)) / 2
    bumps = np.exp(-np.minimum(((np.arcsinh(AXIS) - _BUMP_PLACES[:, None]) / 0.22) ** 2 / 2, 100))
    modes = np.vstack(
        [0.6 * AXIS**3 * _GAUSSIAN, 0.3 * tail * (1 - right), 0.3 * tail * right, 0.2 * lorentzian, bumps]
    )
    own = np.vstack([_GAUSSIAN, AXIS * _GAUSSIAN, AXIS**2 * _GAUSSIAN])
    return np.ascontiguousarray(modes.T - own.T @ np.linalg.solve(own @ own.T, own @ modes.T))


def tabulate(value: Floats) -> Profile:
    left, right = np.minimum(np.abs(AXIS[value > _NEGLIGIBLE][[0, -1]]), TABLE_REACH - 1)
    slope = np.zeros(len(value))
    slope[1:-1] = (value[2:] - value[:-2]) * (TABLE_STEPS / 2)
    return Profile(value, slope, float(left), float(right))


def shadow_profile(core: float, wing: float, shape: Profile) -> Profile:
    """How far the signal may stray from a peak's model, as a share of its height. Long tails are the least sure."""
    tail = float(shape.value[np.abs(AXIS) == _TAIL].mean())
    return tabulate(core * _CORE_SHADOW + wing * _WING_SHADOW + tail * _TAIL_SHADOW)


class Shape(NamedTuple):
    """The amounts of the modes, their covariance, and the profile that they give."""

    amounts: Floats
    covariance: Floats
    profile: Profile

    @classmethod
    def gaussian(cls) -> "Shape":
        count = _modes().shape[1]
        return cls(np.zeros(count), np.diag(1.0 * (np.arange(count) < _BROAD_MODES)), tabulate(_GAUSSIAN))


class Sample(NamedTuple):
    """The bins around some peaks, a row for each; `u` is the distance from the apex in FWHM."""

    u: Floats
    height: Floats
    residual: Floats
    variance: Floats
    slack: Floats


def sample_peaks(peaks: Floats, residual: Floats, model: Floats, floor: Floats, gain: Floats, slack: Floats) -> Sample:
    fwhm = np.exp(peaks[:, LOG_FWHM, None])
    reach = int(_REACH * min(_median(fwhm.ravel()), 15.0)) + 1
    middle = np.rint(peaks[:, APEX, None]).astype(np.intp)
    wanted = middle + np.arange(-reach, reach + 1)
    at = np.clip(wanted, 0, len(residual) - 1)
    u = np.clip((at - peaks[:, APEX, None]) / fwhm, -TABLE_REACH, TABLE_REACH)
    variance = floor[at // ZONE] + gain[at // ZONE] * model[at]
    return Sample(
        u, peaks[:, HEIGHT, None], residual[at], np.where(at == wanted, variance, _NO_DATA), slack[middle // ZONE]
    )


def learn_shape(shape: Shape, sample: Sample, shadow: Profile) -> tuple[Shape, Sample]:
    """Fit the modes to the residuals, each peak's own terms being free. Peaks that fit badly count less.

    Also returns the sample with the residuals that remain.
    """
    cell = np.rint((sample.u + TABLE_REACH) * TABLE_STEPS).astype(np.intp)
    root = 1 / np.sqrt(sample.variance + (0.5 * sample.height * shadow.value[cell]) ** 2)
    slope = shape.profile.slope[cell] * sample.height
    level = np.broadcast_to(sample.slack, cell.shape)
    own = np.stack(
        [shape.profile.value[cell] * sample.height, slope, slope * sample.u, level, level * sample.u / 2], axis=1
    )
    own *= root[:, None]
    modes = _modes().take(cell, axis=0) * (sample.height * root)[..., None]
    columns = np.concatenate([modes, (sample.residual * root + modes @ shape.amounts)[..., None]], axis=2)
    own_system = own @ own.transpose(0, 2, 1) + np.diag([1e-6, 1e-6, 1e-6, 1, 1])
    columns -= own.transpose(0, 2, 1) @ (np.linalg.inv(own_system) @ (own @ columns))
    design, target = columns[..., :-1].reshape(-1, len(shape.amounts)), columns[..., -1]

    amounts, left = shape.amounts, target - (design @ shape.amounts).reshape(target.shape)
    for _ in range(2):
        misfit = np.mean(left**2, axis=1, keepdims=True)
        typical = max(_median(misfit.ravel()), 0.3)
        trust = 1 / (1 + (misfit / (2.5 * typical)) ** 2) / (1 + left**2 / (12 * typical)) / max(typical, 1)
        weighted = design.T * trust.ravel()
        amounts, covariance = _solve_modes(weighted @ design, weighted @ target.ravel())
        left = target - (design @ amounts).reshape(target.shape)
    profile = tabulate(np.maximum(_GAUSSIAN + _modes() @ amounts, 0))
    return Shape(amounts, covariance, profile), sample._replace(residual=left / root * (sample.variance < _NO_DATA))


def _solve_modes(curvature: Floats, gradient: Floats) -> tuple[Floats, Floats]:
    """Bumps are allowed to be as large as gives the data the highest evidence."""
    prior = np.where(np.arange(len(gradient)) < _BROAD_MODES, 1.0, _BUMP_SIZES[:, None] ** -2.0)
    systems = curvature + prior[:, :, None] * np.eye(len(gradient))
    covariances = np.linalg.inv(systems)
    solutions = covariances @ gradient
    evidence = solutions @ gradient + np.log(prior).sum(axis=1) - np.linalg.slogdet(systems)[1]
    best = np.argmax(evidence - 4 * np.arange(len(_BUMP_SIZES)))
    return solutions[best], covariances[best]


def strays(sample: Sample) -> tuple[float, float]:
    """The typical residual that noise does not explain, as a share of the height, in the core and in the wings."""
    distance = np.abs(sample.u[:, 1:-1])
    smooth = (sample.residual[:, :-2] + sample.residual[:, 1:-1] + sample.residual[:, 2:]) / 3
    variance = sample.variance[:, 1:-1]
    excess = (smooth**2 - variance / 3) / sample.height**2
    tallest = np.argsort(np.min(variance, axis=1) / sample.height[:, 0] ** 2)[: max(5, len(excess) // 2)]
    found = []
    for part in (distance <= _CORE, (distance > _CORE) & (distance < 2)):
        inside = part & (variance < _NO_DATA)
        means = (excess * inside).sum(axis=1) / np.maximum(inside.sum(axis=1), 1)
        found.append(math.sqrt(max(_median(means[tallest]), 0)))
    return found[0], found[1]


def _median(values: Floats) -> float:
    """For a few values; np.median takes ten times as long."""
    ranked = sorted(values.tolist())
    return (ranked[len(ranked) // 2] + ranked[(len(ranked) - 1) // 2]) / 2


class Outline(NamedTuple):
    """A shape measured in the units of its table, with the mAPV halves of the same widths and areas."""

    summit: float
    top: float
    sigma_left: float
    sigma_right: float
    beta_left: float
    beta_right: float
    area: float
    summit_error: float
    relative_area_error: float


def outline(shape: Shape, main_lobe_only: bool) -> Outline:
    value, slope = shape.profile.value, shape.profile.slope
    k = int(np.argmax(value * (np.abs(AXIS) < 0.5)))
    bend = max((slope[k - 1] - slope[k + 1]) * TABLE_STEPS / 2, 1.0)
    summit, top = AXIS[k] + np.clip(slope[k] / bend, -1 / TABLE_STEPS, 1 / TABLE_STEPS), value[k]
    reach = TABLE_STEPS if main_lobe_only else k
    sigmas, betas, areas = [], [], []
    for side in (value[k::-1][: reach + 1], value[k:][: reach + 1]):
        below = int(np.argmax(side < top / 2)) or len(side) - 1
        sigma = (below - (top / 2 - side[below]) / max(side[below - 1] - side[below], 1e-3)) / TABLE_STEPS
        area = (side.sum() - top / 2) / TABLE_STEPS
        gaussian, lorentzian = (mapv_area(top, sigma, 0.0, beta, 0.0) for beta in (0.0, 1.0))
        sigmas.append(max(sigma, 0.1))
        betas.append(min(max((area - gaussian) / (lorentzian - gaussian), 0.0), 1.0))
        areas.append(area)
    moves = (_modes()[k + 1] - _modes()[k - 1]) * TABLE_STEPS / 2 / bend
    adds = _modes()[k - reach : k + reach + 1].sum(axis=0) / TABLE_STEPS / sum(areas)
    summit_error, area_error = (math.sqrt(row @ shape.covariance @ row) for row in (moves, adds))
    return Outline(summit, top, sigmas[0], sigmas[1], betas[0], betas[1], sum(areas), summit_error, area_error)
