"""Smoothers. Windows are odd numbers of points, the ends are mirrored, and a constant stays what it is."""

import numpy as np
import scipy

from .arrays import Floats

# From here on a convolution is faster by FFT.
_LONGEST_DIRECT_WINDOW = 400
# A Gaussian window covers this many standard deviations, as that of OpenMS's GaussFilter does.
SIGMAS_PER_WINDOW = 8


def weighted_average(y: Floats, weights: Floats) -> Floats:
    """Convolve with an odd number of symmetric weights, scaled to a sum of one."""
    padded = np.pad(y, len(weights) // 2, mode="symmetric")
    convolve = np.convolve if len(weights) <= _LONGEST_DIRECT_WINDOW else scipy.signal.oaconvolve
    return np.asarray(convolve(padded, weights / weights.sum(), mode="valid"))


def moving_average(y: Floats, window: int) -> Floats:
    """The mean around each point."""
    return np.asarray(scipy.ndimage.uniform_filter1d(y, window, mode="reflect"))


def savitzky_golay(y: Floats, window: int, order: int = 2) -> Floats:
    """The middle of a least-squares polynomial around each point. A window too short for `order` changes nothing."""
    if window <= order + 1:
        return y.copy()
    # Legendre polynomials keep the fit well conditioned in long windows, where powers do not.
    basis = np.polynomial.legendre.legvander(np.linspace(-1, 1, window), order)
    return weighted_average(y, basis[window // 2] @ np.linalg.pinv(basis))


def gaussian(y: Floats, sigma: float) -> Floats:
    """Gaussian weights with a standard deviation of `sigma` points."""
    reach = int(np.ceil(sigma * SIGMAS_PER_WINDOW / 2))
    return weighted_average(y, np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)) if reach else y.copy()


def kaiser(y: Floats, window: int, alpha: float) -> Floats:
    """Kaiser weights: `alpha` 0 is the moving average, and larger values weigh the middle more."""
    return weighted_average(y, np.kaiser(window, alpha))


def whittaker(y: Floats, penalty: float, order: int = 2) -> Floats:
    """The z that minimises |y - z|^2 + penalty * |differences of z of this order|^2 (Eilers 2003)."""
    if len(y) <= order or penalty == 0:
        return y.copy()
    # The system is solved here because importing pybaselines for it would take longer than a whole run.
    stencil = np.diff(np.eye(order + 1), order)[:, 0]
    bands = np.zeros((order + 1, len(y)))
    for offset in range(order + 1):
        products = stencil[: order + 1 - offset] * stencil[offset:]
        bands[offset, : len(y) - offset] = penalty * np.convolve(np.ones(len(y) - order), products)
    bands[0] += 1
    level = y.mean()
    return np.asarray(level + scipy.linalg.solveh_banded(bands, y - level, lower=True, check_finite=False))
