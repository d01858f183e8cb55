"""Isotope-resolved spectra of peptides and proteins in several charge states, as electrospray gives them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...errors import ParameterError
from ...methods.settings import Settings, setting
from ...numerics.arrays import Floats
from ..proteins import isotope_mz, isotope_shares
from ..truth import KnownSpectrum, Truth, pairs_within
from .common import COUNT, FWHM_PER_SD, check_points, check_range, matched_filter_snr, own_random, shared_random

_REFERENCE_MZ = 400.0
_WIDTH_EXPONENTS = {"tof": 1.0, "orbitrap": 1.5, "fticr": 2.0}
_CHARGE_SPREAD = 0.2
_FAINTEST_SHARE = 1e-3
_REACH_FWHM = 3
# Of the gamma distribution of the ions' areas, which then scatter by half, as in an electron multiplier.
_ION_AREA_SHAPE = 4.0


@dataclass(frozen=True)
class IsotopeSettings(Settings):
    species: int = setting(30, "Molecules, each with the isotopes of an average peptide.", low=0, high=5000)
    mass_min: float = setting(1000.0, "The lowest monoisotopic mass.", unit="Da", low=200, high=100_000)
    mass_max: float = setting(12000.0, "The highest monoisotopic mass.", unit="Da", low=200, high=100_000)
    max_charge: int = setting(12, "The highest charge.", low=1, high=100)
    mz_min: float = setting(600.0, "Where a spectrum starts.", unit="m/z", low=50, high=100_000)
    mz_max: float = setting(1600.0, "Where a spectrum ends.", unit="m/z", low=50, high=100_000)
    analyser: Literal["tof", "orbitrap", "fticr"] = setting(
        "orbitrap", "Resolving power is constant (tof), or falls with the root of m/z (orbitrap) or with m/z (fticr)."
    )
    resolution: float = setting(60000.0, "The resolving power, m/z over FWHM, at m/z 400.", low=1000, high=1e7)
    points_per_fwhm: float = setting(4.0, "How densely peaks are sampled.", low=1, high=50)
    height: float = setting(5000.0, "The median height of a molecule's tallest peak.", low=1e-9, high=1e12)
    log2_height_sd: float = setting(1.5, "The standard deviation of log2 height between molecules.", low=0, high=5)
    variability: float = setting(
        0.5, "The standard deviation of a molecule's log2 height between spectra.", low=0, high=5
    )
    noise: float = setting(100.0, "The standard deviation of the white noise.", low=0, high=1e12)
    ion_intensity: float = setting(
        0.0, "The summed intensity of one ion's pulse; 0 for no counting noise.", low=0, high=1e12
    )
    pulse_points: float = setting(1.0, "The FWHM of one ion's pulse.", unit="points", low=0.1, high=50)
    background: float = setting(0.0, "Stray ions in one FWHM, if ions are counted.", low=0, high=1e6)

    def check_together(self) -> None:
        check_range("mass", self.mass_min, self.mass_max)
        check_range("mz", self.mz_min, self.mz_max)

    def fwhm(self, mz: Floats) -> Floats:
        return _REFERENCE_MZ / self.resolution * (mz / _REFERENCE_MZ) ** _WIDTH_EXPONENTS[self.analyser]

    def axis(self) -> Floats:
        """Points that are the same share of the FWHM apart everywhere."""
        power = 1 - _WIDTH_EXPONENTS[self.analyser]
        ends = np.array([self.mz_min, self.mz_max]) / _REFERENCE_MZ
        low, high = ends**power / power if power else np.log(ends)
        step = 1 / (self.resolution * self.points_per_fwhm)
        check_points((high - low) / step, "the m/z range, resolution or points_per_fwhm")
        even = np.arange(low, high, step)
        return _REFERENCE_MZ * ((power * even) ** (1 / power) if power else np.exp(even))


def simulate_isotopes(count: int = 1, seed: int = 0, **parameters: Any) -> Iterator[KnownSpectrum]:
    """Simulate isotope-resolved spectra of one mixture of molecules.

    Args:
        count: how many spectra.
        seed: draws the mixture and each spectrum.
        parameters: those of `SpectrumSimulator -model isotopes`, such as `analyser`, `resolution` and `species`.

    Returns:
        The spectra, with a true peak for each isotopologue and charge.

    Example:
        >>> import numpy as np
        >>> from openms_peakplugins.evaluation import simulate_isotopes
        >>> spectrum = next(simulate_isotopes(species=1, mass_max=1100, max_charge=1, resolution=10_000))
        >>> np.diff(spectrum.truth.mz[:3]).round(3).tolist()
        [1.002, 1.002]
    """
    settings, random = IsotopeSettings().updated(parameters), shared_random(seed)
    mz = settings.axis()
    masses = np.exp(random.uniform(math.log(settings.mass_min), math.log(settings.mass_max), settings.species))
    mixture = [_molecule(mass, settings, random) for mass in masses]
    if mixture and not any(map(len, mixture)):
        raise ParameterError("no ion falls in the m/z range; change it, the masses or 'max_charge'")
    return (spectrum_of(mz, mixture, settings, own_random(seed, index)) for index in range(COUNT.check(count)))


def _molecule(mass: float, settings: IsotopeSettings, random: np.random.Generator) -> Floats:
    favoured = np.clip(mass / random.uniform(settings.mz_min, settings.mz_max), 1, settings.max_charge)
    return lines_of(mass, isotope_shares(mass), favoured, settings, random)


def lines_of(
    mass: float, shares: Floats, favoured_charge: float, settings: IsotopeSettings, random: np.random.Generator
) -> Floats:
    """A row of m/z and height for each isotopologue and charge of a molecule."""
    charges = np.arange(1, settings.max_charge + 1)
    envelope = np.exp(-(((charges - favoured_charge) / (0.5 + _CHARGE_SPREAD * favoured_charge)) ** 2) / 2)
    mz = isotope_mz(mass, len(shares), charges)
    relative = np.outer(envelope / envelope.max(), shares)
    shown = (relative >= _FAINTEST_SHARE) & (mz > settings.mz_min) & (mz < settings.mz_max)
    tallest = settings.height * 2 ** random.normal(0, settings.log2_height_sd)
    return np.column_stack((mz[shown], tallest * relative[shown]))


def spectrum_of(
    mz: Floats, mixture: list[Floats], settings: IsotopeSettings, random: np.random.Generator
) -> KnownSpectrum:
    varied = [lines * [1, 2 ** random.normal(0, settings.variability)] for lines in mixture]
    apex, height = np.vstack([np.empty((0, 2)), *varied]).T
    fwhm = settings.fwhm(apex)
    line, point = pairs_within(apex, _REACH_FWHM * fwhm, mz)
    values = height[line] * np.exp2(-4 * ((mz[point] - apex[line]) / fwhm[line]) ** 2)
    intensity = _counted(np.bincount(point, values, len(mz)).astype(float), settings, random) + random.normal(
        0, settings.noise, len(mz)
    )
    snr = matched_filter_snr(np.bincount(line, values**2, len(apex)).astype(float), settings.noise)
    area = height * fwhm / FWHM_PER_SD * math.sqrt(2 * math.pi)
    return KnownSpectrum(mz.copy(), intensity, Truth.of(apex, fwhm, height, area, snr))


def _counted(ideal: Floats, settings: IsotopeSettings, random: np.random.Generator) -> Floats:
    """As a detector records it: ions come by chance, and each leaves a pulse of its own area."""
    if not settings.ion_intensity:
        return ideal
    expected = np.minimum(ideal / settings.ion_intensity + settings.background / settings.points_per_fwhm, 1e15)
    areas = random.gamma(_ION_AREA_SHAPE * random.poisson(expected), settings.ion_intensity / _ION_AREA_SHAPE)
    reach = math.ceil(2 * settings.pulse_points)
    pulse = np.exp2(-4 * (np.arange(-reach, reach + 1) / settings.pulse_points) ** 2)
    return np.convolve(areas, pulse / pulse.sum())[reach:-reach]
