"""Smoothers. Windows are odd numbers of points, the ends are mirrored, and a constant stays what it is."""

import numpy as np
import scipy

from .arrays import Floats, Indices, kernel
from .cwt import cwt_at, mexican_hat

# From here on a convolution is faster by FFT.
_LONGEST_DIRECT_WINDOW = 400
# A Gaussian window covers this many standard deviations, as that of OpenMS's GaussFilter does.
SIGMAS_PER_WINDOW = 8
_LOESS_FITS_PER_WINDOW = 16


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
    """Smooth with Gaussian weights. The ends are mirrored.

    Args:
        y: intensities.
        sigma: the weights' standard deviation, in points.

    Returns:
        The smoothed intensities.

    Example:
        >>> import numpy as np
        >>> from openms_peakplugins import gaussian
        >>> gaussian(np.array([0.0, 0, 0, 10, 0, 0, 0]), sigma=1).round(1).tolist()
        [0.0, 0.5, 2.4, 4.0, 2.4, 0.5, 0.0]
    """
    reach = int(np.ceil(sigma * SIGMAS_PER_WINDOW / 2))
    return weighted_average(y, np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)) if reach else y.copy()


def kaiser(y: Floats, window: int, alpha: float) -> Floats:
    """Kaiser weights: `alpha` 0 is the moving average, and larger values weigh the middle more."""
    return weighted_average(y, np.kaiser(window, alpha))


def wavelet_response(y: Floats, scale: float) -> Floats:
    """The Mexican hat's coefficients, scaled so that a Gaussian whose sigma is `scale` keeps its height.

    Unlike the other smoothers it removes a constant, and it leaves a trough on each side of a peak.
    """
    hat = mexican_hat(scale)
    bell = np.exp(-0.5 * ((np.arange(len(hat)) - len(hat) // 2) / scale) ** 2)
    return cwt_at(y, scale) / float(hat @ bell)


def whittaker(y: Floats, penalty: float, order: int = 2) -> Floats:
    """The z that minimises |y - z|^2 + penalty * |differences of z|^2, for `order` 1 or 2 (Eilers 2003)."""
    if len(y) <= order or penalty == 0:
        return y.copy()
    # The system is solved here because importing pybaselines for it would take longer than a whole run.
    stencil = {1: (1.0, -1.0, 0.0), 2: (1.0, -2.0, 1.0)}[order]
    level = y.mean()
    return level + weighted_whittaker(y - level, np.ones(len(y)), float(penalty), stencil)


@kernel
def weighted_whittaker(y: Floats, weight: Floats, penalty: float, stencil: tuple[float, float, float]) -> Floats:
    """As `whittaker`, for the difference `stencil` (the last 0 if it has two taps), by L D L' of the five bands."""
    (a, b, c), n = stencil, len(y)
    differences = n - 1 if c == 0 else n - 2
    # The factors of each point, and of the two before it. Those stay in registers, since each step waits for the last.
    near, far, z = np.empty(n), np.empty(n), np.empty(n)
    near_1 = far_1 = far_2 = near_band_1 = far_band_1 = far_band_2 = z_1 = z_2 = 0.0
    for i in range(n):
        # The penalty of the differences that start two points before this one, one before, and here.
        first, second = penalty * (0 <= i - 2 < differences), penalty * (0 <= i - 1 < differences)
        third = penalty * (i < differences)
        diagonal = weight[i] + c * c * first + b * b * second + a * a * third
        share = 1 / max(diagonal - far_2 * far_band_2 - near_1 * near_band_1, 1e-15 * diagonal)
        near_band_1 = b * c * second + a * b * third - far_1 * near_band_1
        z_1, z_2 = weight[i] * y[i] - near_1 * z_1 - far_2 * z_2, z_1
        far_2, far_band_2, far_band_1 = far_1, far_band_1, a * c * third
        near_1, far_1 = near_band_1 * share, far_band_1 * share
        near[i], far[i], z[i] = near_1, far_1, z_1 * share
    z_1 = z_2 = 0.0
    for i in range(n - 1, -1, -1):
        z_1, z_2 = z[i] - far[i] * z_2 - near[i] * z_1, z_1
        z[i] = z_1
    return z


def loess(x: Floats, y: Floats, neighbours: int, at: Floats) -> Floats:
    """Lines fitted to the nearest `neighbours` of increasing `x`, with tricube weights, and read at increasing `at`.

    As in R, the fit is made at some places and interpolated in between, so that time does not grow with `neighbours`.
    """
    neighbours = min(neighbours, len(x))
    inner = x[:: max(1, neighbours // _LOESS_FITS_PER_WINDOW)]
    places = np.unique(np.concatenate((at[:1], inner, x[-1:], at[-1:])))
    # The run of nearest neighbours moves on when a place passes the middle between its first point and the next one.
    starts = np.searchsorted((x[: len(x) - neighbours] + x[neighbours:]) / 2, places)
    return np.interp(at, places, _local_lines(x, y, places, starts, neighbours))


@kernel
def _local_lines(x: Floats, y: Floats, places: Floats, starts: Indices, neighbours: int) -> Floats:
    fitted = np.empty(len(places))
    for row in range(len(places)):
        first, place = starts[row], places[row]
        # A little more than the farthest distance, so that some point always has weight.
        radius = 1.001 * max(place - x[first], x[first + neighbours - 1] - place, 1e-300)
        total = sum_u = sum_uu = sum_y = sum_uy = 0.0
        for point in range(first, first + neighbours):
            u = (x[point] - place) / radius
            weight = (1 - abs(u) ** 3) ** 3
            total += weight
            sum_u += weight * u
            sum_uu += weight * u * u
            sum_y += weight * y[point]
            sum_uy += weight * u * y[point]
        spread = total * sum_uu - sum_u * sum_u
        slope = (total * sum_uy - sum_u * sum_y) / spread if spread > 1e-6 * total * total else 0.0
        fitted[row] = (sum_y - slope * sum_u) / total
    return fitted
