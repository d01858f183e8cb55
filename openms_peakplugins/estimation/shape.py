"""The one shape that the peaks of an instrument share, as a table for kernels and as figures for people."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.shapes import mapv_area

# Cells to the FWHM: straight lines between them follow a Gaussian within 0.02%.
TABLE_STEPS = 64
# In FWHM: a Lorentzian has fallen to 0.2% here.
TABLE_REACH = 12
# The distance from the apex, in FWHM.
AXIS = np.arange(-TABLE_REACH * TABLE_STEPS, (TABLE_REACH + 1) * TABLE_STEPS) / TABLE_STEPS
_APEX = TABLE_REACH * TABLE_STEPS
# A table ends where it falls below this share of the height, a fiftieth of the least error of a shape.
_NEGLIGIBLE = 2e-4
# In FWHM: the core of a peak, at whose end a Gaussian has a tenth of its height.
CORE = 0.9
# In FWHM: the main lobe of a Hann window ends at 1, and that of stronger windows here.
_MAIN_LOBE = 1.25

# The terms of `tabulate` that are no bumps.
FORM_TERMS = 5
_BUMP_PLACES = 0.27 * np.r_[-8:-1, 2:9]
# Bumps grow wider with their distance, and leave the apex where it is.
BUMPS = np.exp(-np.minimum(((np.arcsinh(AXIS) - _BUMP_PLACES[:, None]) / 0.22) ** 2 / 2, 100)) * (
    1 - np.exp2(-np.minimum(16 * AXIS**2, 100))
)
_NEAR, _FAR = 1 / (1 + (AXIS / 4) ** 4), 1 / (1 + (AXIS / 9) ** 10)
_SIDE, _SMOOTH_SIDE = np.sign(AXIS), np.tanh(AXIS)
_IN_CORE = np.exp(-np.minimum((AXIS / CORE) ** 4, 100))
_IN_WINGS = (1 - _IN_CORE) * np.exp(-np.maximum(np.abs(AXIS) / 1.2 - 1, 0))
_IN_TAILS = (1 - _IN_CORE) / (1 + (AXIS / 3) ** 2)


class Profile(NamedTuple):
    """A function on `AXIS`. It is zero from `left` FWHM before the apex and `right` after it."""

    value: Floats
    left: float
    right: float


class Outline(NamedTuple):
    """The mAPV halves with the widths and areas of a shape of height and nominal FWHM 1, and how well it is known."""

    sigma_left: float
    sigma_right: float
    beta_left: float
    beta_right: float
    area: float
    apex_error: float
    area_error: float


def tabulate(terms: Floats) -> Floats:
    """The shape for rows of terms: kink, skew, left tail, right tail, Lorentzian share, and the heights of `BUMPS`.

    Kink and skew both widen one side. The kink does so abruptly at the apex, as in a peak of two halves.
    """
    kink, skew, left, right, wings = terms.T[:FORM_TERMS, ..., None]
    stretch = np.exp(kink * _SIDE + skew * _SMOOTH_SIDE) / np.cosh(kink + skew * math.tanh(0.5))
    squared = (2 * AXIS / stretch) ** 2
    gaussian = np.exp2(-np.minimum(squared, 100))
    tails = np.where(AXIS < 0, left, right) * _NEAR + wings * _FAR
    return gaussian + tails * (1 / (1 + squared) - gaussian) + terms[..., FORM_TERMS:] @ BUMPS


def _profile(value: Floats) -> Profile:
    reach = AXIS[value > _NEGLIGIBLE]
    left, right = np.clip([-reach.min(initial=0), reach.max(initial=0)], 1, TABLE_REACH - 1).tolist()
    return Profile(value, left, right)


@dataclass(frozen=True)
class PeakShape:
    """By default a Gaussian that little is known of.

    Attributes:
        terms: see `tabulate`.
        core_error, wing_error: how far a single peak may stray from the shape, as shares of its height.
        apex_error, area_error: the standard errors that the terms give all peaks, as shares of FWHM and area.
    """

    terms: tuple[float, ...] = (0.0,) * (FORM_TERMS + len(BUMPS))
    core_error: float = 0.04
    wing_error: float = 0.04
    apex_error: float = 0.0
    area_error: float = 0.0

    @cached_property
    def profile(self) -> Profile:
        return _profile(np.maximum(tabulate(np.array(self.terms)), 0))

    @cached_property
    def error_profile(self) -> Profile:
        """How far the signal may stray from a peak of height 1. Long tails vary most from peak to peak."""
        tail = float(self.profile.value[[_APEX - 3 * TABLE_STEPS, _APEX + 3 * TABLE_STEPS]].mean())
        return _profile(self.core_error * _IN_CORE + (self.wing_error + 2 * tail) * _IN_WINGS + tail / 2 * _IN_TAILS)

    def outline(self, main_lobe_only: bool) -> Outline:
        value, reach = self.profile.value, int(_MAIN_LOBE * TABLE_STEPS) if main_lobe_only else _APEX
        sigmas, betas, areas = [], [], []
        for side in (value[_APEX::-1][: reach + 1], value[_APEX:][: reach + 1]):
            falling = np.minimum.accumulate(side)
            sigma = float(np.interp(-0.5, -falling, np.arange(len(side)))) / TABLE_STEPS
            area = float(side.sum() - 0.5) / TABLE_STEPS
            gaussian, lorentzian = (mapv_area(1.0, sigma, 0.0, beta, 0.0) for beta in (0.0, 1.0))
            sigmas.append(sigma)
            betas.append(float(np.clip((area - gaussian) / (lorentzian - gaussian), 0, 1)))
            areas.append(area)
        area_error = math.hypot(self.area_error, self.core_error / 4)
        return Outline(sigmas[0], sigmas[1], betas[0], betas[1], sum(areas), self.apex_error, area_error)
