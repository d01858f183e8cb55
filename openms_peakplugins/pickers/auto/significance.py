"""From a peak's z to the share of false peaks among those at least as strong."""

import numpy as np

from ...numerics.arrays import Floats

# Rice's formula for noise seen through a peak-shaped filter: maxima above z, per FWHM, are this times exp(-z^2 / 2).
_GAUSSIAN_RATE = 0.3
# For the magnitude of complex noise it is this, times z as well.
_MAGNITUDE_RATE = 0.71
# The formula holds from about here on, where it gives one maximum in 50 FWHM.
LOWEST_Z = 2.3


def false_per_fwhm(z: Floats, is_magnitude: bool) -> Floats:
    """How many maxima of this `z` or more noise alone gives."""
    rate = _MAGNITUDE_RATE * np.maximum(z, 1.0) if is_magnitude else _GAUSSIAN_RATE
    return np.asarray(rate * np.exp(-np.minimum(np.maximum(z, 0.0) ** 2 / 2, 200.0)))


_Z = np.linspace(20.0, LOWEST_Z, 400)
_LOG_RATES = {is_magnitude: np.log(false_per_fwhm(_Z, is_magnitude)) for is_magnitude in (False, True)}


def z_for(rate: float, is_magnitude: bool) -> float:
    """The inverse of `false_per_fwhm`."""
    return float(np.interp(np.log(rate), _LOG_RATES[is_magnitude], _Z))


def q_values(expected_false: Floats) -> Floats:
    """Benjamini and Hochberg's step-up, with expected counts of false peaks in place of p-values."""
    order, q = np.argsort(-expected_false), np.empty(len(expected_false))
    q[order] = np.minimum.accumulate(expected_false[order] / np.arange(len(order), 0, -1))
    return np.minimum(q, 1.0)
