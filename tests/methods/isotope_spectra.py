"""A magnitude-mode FT spectrum whose noise is Rayleigh with a mode of 1."""

import numpy as np
import scipy.ndimage

from tests.support import Known, gaussian

FWHM = 0.005
PATTERN = np.array([0.6, 1.0, 0.8, 0.45, 0.25])


def ft_spectrum(clusters=((610.1, 2, 60), (625.3, 1, 40), (641.7, 5, 90)), seed=0):
    """`clusters` are (first m/z, charge, height)."""
    mz = 600 + 0.001 * np.arange(60_000)
    real, imaginary = scipy.ndimage.gaussian_filter1d(np.random.default_rng(seed).normal(size=(2, len(mz))), 1.5)
    real, imaginary = real / real.std(), imaginary / imaginary.std()
    apexes = np.ravel([first + 1.00235 * np.arange(5) / charge for first, charge, _ in clusters])
    heights = np.ravel([height * PATTERN for *_, height in clusters])
    for apex, height in zip(apexes, heights, strict=True):
        near = slice(*np.searchsorted(mz, [apex - 5 * FWHM, apex + 5 * FWHM]))
        real[near] += gaussian(mz[near], apex, FWHM, height)
    return Known(mz, np.hypot(real, imaginary), apexes, heights, FWHM)
