"""Peak shapes: the modified asymmetric pseudo-Voigt (mAPV) of Wijetunge 2015, equation 4, and its relatives.

Each half has its own half width at half maximum, `sigma`, and its own Lorentzian share, `beta`. A peak of any model
is a row of six numbers: height, apex, sigma_left, sigma_right, beta_left, beta_right.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Floats

LN2 = math.log(2.0)
_GAUSSIAN_HALF_AREA = math.sqrt(math.pi / LN2) / 2
_LORENTZIAN_HALF_AREA = math.pi / 2
# sech(u) squared is one half at this u.
SECH_HALF_WIDTH = math.acosh(math.sqrt(2.0))

HEIGHT, APEX, SIGMA_LEFT, SIGMA_RIGHT, BETA_LEFT, BETA_RIGHT = range(6)
FIXED = -1

Value = float | Floats


def mapv(
    x: Floats, height: Value, apex: Value, sigma_left: Value, sigma_right: Value, beta_left: Value, beta_right: Value
) -> Floats:
    """The peak's intensity at each `x`."""
    left = x < apex
    squared = ((x - apex) / np.where(left, sigma_left, sigma_right)) ** 2
    beta = np.where(left, beta_left, beta_right)
    return height * (beta / (1 + squared) + (1 - beta) * np.exp(-LN2 * squared))


def mapv_area(height: Value, sigma_left: Value, sigma_right: Value, beta_left: Value, beta_right: Value) -> Floats:
    """The peak's integral over the whole axis."""
    return np.asarray(height * (_half_area(sigma_left, beta_left) + _half_area(sigma_right, beta_right)))


def _half_area(sigma: Value, beta: Value) -> Value:
    return sigma * (beta * _LORENTZIAN_HALF_AREA + (1 - beta) * _GAUSSIAN_HALF_AREA)


@dataclass(frozen=True)
class Model:
    """A family of peaks.

    Attributes:
        ties: for each of the six numbers of a row, the free parameter that it takes its value from, or `FIXED`.
        beta: the Lorentzian share, where that is fixed.
        is_sech: whether the flanks are sech-squared. Such a peak is no special case of the mAPV.
    """

    ties: tuple[int, int, int, int, int, int]
    beta: float = 0.0
    is_sech: bool = False

    @property
    def free_parameters(self) -> int:
        return max(self.ties) + 1

    def curve(self, x: Floats, peak: Floats) -> Floats:
        """The intensity of one peak at each `x`."""
        if not self.is_sech:
            return mapv(x, *peak)
        sigma = np.where(x < peak[APEX], peak[SIGMA_LEFT], peak[SIGMA_RIGHT])
        decay = np.exp(-2 * SECH_HALF_WIDTH * np.abs(x - peak[APEX]) / sigma)
        return peak[HEIGHT] * 4 * decay / (1 + decay) ** 2

    def area(self, peaks: Floats) -> Floats:
        """The integral of each row over the whole axis."""
        height, _, sigma_left, sigma_right, beta_left, beta_right = peaks.T
        if self.is_sech:
            return height * (sigma_left + sigma_right) / SECH_HALF_WIDTH
        return mapv_area(height, sigma_left, sigma_right, beta_left, beta_right)


ModelName = Literal["mapv", "apv", "bigaussian", "gaussian", "lorentz", "asymmetric_lorentz", "sech2"]

_SYMMETRIC = (0, 1, 2, 2, FIXED, FIXED)
_TWO_WIDTHS = (0, 1, 2, 3, FIXED, FIXED)
MODELS: dict[ModelName, Model] = {
    "mapv": Model((0, 1, 2, 3, 4, 5)),
    "apv": Model((0, 1, 2, 3, 4, 4)),
    "bigaussian": Model(_TWO_WIDTHS),
    "gaussian": Model(_SYMMETRIC),
    "lorentz": Model(_SYMMETRIC, beta=1.0),
    "asymmetric_lorentz": Model(_TWO_WIDTHS, beta=1.0),
    "sech2": Model(_TWO_WIDTHS, is_sech=True),
}
