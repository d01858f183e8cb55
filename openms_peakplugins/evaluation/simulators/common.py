"""What the simulators share."""

import math

import numpy as np

from ...errors import ParameterError
from ...methods.settings import Parameter
from ...numerics.arrays import Floats

FWHM_PER_SD = math.sqrt(8 * math.log(2))
MOST_POINTS = 20_000_000

COUNT = Parameter("spectra", int, 5, "The number of spectra.", low=1, high=10_000_000)
SEED = Parameter("seed", int, 0, "The same seed and parameters give the same spectra.", low=0)


def shared_random(seed: int) -> np.random.Generator:
    """For what the spectra of a run have in common."""
    return np.random.default_rng(SEED.check(seed))


def own_random(seed: int, spectrum: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(SEED.check(seed), spawn_key=(spectrum,)))


def matched_filter_snr(energy: Floats, noise: float) -> Floats:
    """The S/N of peaks with these sums of squared intensities, in white noise."""
    return np.sqrt(energy) / noise if noise else np.full(len(energy), np.inf)


def check_range(name: str, low: float, high: float) -> None:
    if low >= high:
        raise ParameterError(f"parameter '{name}_min' ({low:g}) must be below '{name}_max' ({high:g})")


def check_points(points: float, remedy: str) -> None:
    if not 2 <= points <= MOST_POINTS:
        raise ParameterError(f"a spectrum would have {points:,.0f} points, not 2 to {MOST_POINTS:,}; change {remedy}")
