"""The modified asymmetric pseudo-Voigt (mAPV) peak of Wijetunge 2015, equation 4.

Each half has its own half width at half maximum, `sigma`, and its own Lorentzian share, `beta`.
"""

import math

import numpy as np

from .arrays import Floats

LN2 = math.log(2.0)
_GAUSSIAN_HALF_AREA = math.sqrt(math.pi / LN2) / 2
_LORENTZIAN_HALF_AREA = math.pi / 2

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
