"""Spectra with known content, and the way to data that is not part of the project."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from openms_peakplugins.numerics.arrays import kernel

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared(relative):
    """A path under ../shared; skips the test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}, which is not part of the repository")
    return path


def gaussian(x, apex, fwhm, height):
    return height * np.exp(-4 * np.log(2) * ((x - apex) / fwhm) ** 2)


@dataclass(frozen=True)
class Known:
    """A profile and the Gaussian peaks in it."""

    mz: np.ndarray
    intensity: np.ndarray
    apexes: np.ndarray
    heights: np.ndarray
    fwhm: float

    @property
    def areas(self):
        return self.heights * self.fwhm * np.sqrt(np.pi / (4 * np.log(2)))


def known_spectrum(apexes, heights, *, fwhm=0.25, start=1000.0, step=0.02, points=6000, noise=2.0, level=0.0, seed=1):
    mz = start + step * np.arange(points)
    intensity = level + np.random.default_rng(seed).normal(0, noise, points)
    for apex, height in zip(apexes, heights, strict=True):
        intensity += gaussian(mz, apex, fwhm, height)
    return Known(mz, intensity, np.array(apexes, dtype=float), np.array(heights, dtype=float), fwhm)


def nearest(found, wanted):
    """For each wanted position, the index of the nearest found one."""
    return np.abs(np.asarray(found)[None, :] - np.asarray(wanted)[:, None]).argmin(axis=1)


def callable_from_python(subkernel):
    """The same function compiled with an entry, which subkernels lack."""
    return kernel(subkernel.__wrapped__)


def counted(rate, pulse=1.0, seed=0):
    """`rate` ions a point, each a Gaussian pulse of FWHM `pulse`, whose areas have mean 1 and mean square 1.25."""
    random = np.random.default_rng(seed)
    taps = gaussian(np.arange(-20, 21), 0, pulse, 1.0)
    return np.convolve(random.gamma(4 * random.poisson(rate), 0.25), taps * (taps > 1e-4) / taps.sum(), "same")
