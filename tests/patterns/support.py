"""Peak lists of real molecules, whose isotopes come from pyOpenMS's generator and not from our tables."""

from typing import NamedTuple

import numpy as np
import pyopenms
import scipy.stats

from openms_peakplugins import Peaks
from tests import toys

PROTON = 1.007276467
# Residues about as often as in proteins.
RESIDUES = list("AAAAAAAACDDDDDEEEEEEEFFFFGGGGGGGHHIIIIIIKKKKKKLLLLLLLLLLMMNNNNPPPPPQQQQRRRRRRSSSSSSSTTTTTVVVVVVVWYYY")


class Ion(NamedTuple):
    formula: str
    charge: int
    top: float = 1000.0
    shift: float = 0.0

    @property
    def mass(self):
        return pyopenms.EmpiricalFormula(self.formula).getMonoWeight() + self.shift

    @property
    def mz(self):
        return self.mass / abs(self.charge) + PROTON * np.sign(self.charge)

    def fine_structure(self):
        """Each isotopologue's distance from the monoisotopic mass, and its share."""
        formula = pyopenms.EmpiricalFormula(self.formula)
        fine = formula.getIsotopeDistribution(pyopenms.FineIsotopePatternGenerator(1e-5, False, True)).getContainer()
        return np.array([(each.getMZ() - formula.getMonoWeight(), each.getIntensity()) for each in fine]).T

    def lines(self):
        """m/z and height of each isotope."""
        formula = pyopenms.EmpiricalFormula(self.formula)
        if self.mass < 1000:  # where chlorine or bromine make the steps uneven
            offsets, shares = self.fine_structure()
            numbers = np.unique(np.rint(offsets), return_inverse=True)[1]
            shares, moments = np.bincount(numbers, shares), np.bincount(numbers, shares * offsets)
            return np.column_stack([self.mz + moments / shares / abs(self.charge), self.top * shares / shares.max()])
        generator = pyopenms.CoarseIsotopePatternGenerator(15 + int(self.mass / 700))
        shares = np.array([each.getIntensity() for each in formula.getIsotopeDistribution(generator).getContainer()])
        numbers = np.arange(len(shares))
        step = (formula.getAverageWeight() - formula.getMonoWeight()) / (shares @ numbers)
        return np.column_stack([self.mz + step * numbers / abs(self.charge), self.top * shares / shares.max()])


class FineIon(Ion):
    def lines(self):
        offsets, shares = self.fine_structure()
        return np.column_stack([self.mz + offsets / abs(self.charge), self.top * shares / shares.max()])


class LabelledIon(Ion):
    """A fifth of its carbon is 13C."""

    def lines(self):
        carbons = pyopenms.EmpiricalFormula(self.formula).getElementalComposition()["C"]
        shares = scipy.stats.binom.pmf(numbers := np.arange(carbons + 1), carbons, 0.2)
        return np.column_stack([self.mz + 1.003355 * numbers / self.charge, self.top * shares / shares.max()])


def peptide(sequence):
    return pyopenms.AASequence.fromString(sequence).getFormula().toString()


def random_ions(count, charges, mz_range, seed, tops=(8, 1000)):
    random, ions = np.random.default_rng(seed), []
    for charge in random.choice(charges, count).tolist():
        length = int(random.uniform(*mz_range) * charge / 111)
        top = float(np.exp(random.uniform(*np.log(tops))))
        ions.append(Ion(peptide("".join(random.choice(RESIDUES, length))), charge, top))
    return ions


def picked(ions, resolving_power=40_000, seed=0, false_peaks=0, area_error=0.02):
    """What a picker finds in noise of 1: lines within a FWHM merge, and those under S/N 3.5 are lost."""
    random = np.random.default_rng(seed)
    mz, height = np.vstack([ion.lines() for ion in ions]).T
    height = height * random.lognormal(0, area_error, len(mz))
    mz = np.r_[mz, random.uniform(mz.min(), mz.max(), false_peaks)]
    height = np.r_[height, 3.5 + random.exponential(0.7, false_peaks)]
    order = np.flatnonzero(height > 0.5)
    order = order[np.argsort(mz[order])]
    group = np.cumsum(np.diff(mz[order], prepend=0) > mz[order] / resolving_power) - 1
    total = np.bincount(group, height[order])
    mz, height = np.bincount(group, (mz * height)[order]) / total, total + random.normal(0, 1, len(total))
    mz, height = mz[height > 3.5], height[height > 3.5]
    fwhm = mz / resolving_power
    mz = mz + fwhm * random.normal(0, np.hypot(0.6 / height, 0.01))
    return Peaks(mz, height, height * fwhm, fwhm, height, mz - fwhm, mz + fwhm).select(np.argsort(mz))


def matches(patterns, ions, ppm=15):
    """For each pattern and ion, whether they have one charge and monoisotopic m/z."""
    mz, charge = np.array([(ion.mz, abs(ion.charge)) for ion in ions]).T
    return (patterns.charge[:, None] == charge) & (abs(patterns.mz[:, None] / mz - 1) < ppm / 1e6)


def profile_of(ions, resolving_power=30_000, seed=0):
    """Gaussian peaks in white noise of 1, on a level of 10."""
    apex, height = np.vstack([ion.lines() for ion in ions]).T
    mz = np.exp(np.arange(np.log(apex.min() - 10), np.log(apex.max() + 10), 0.2 / resolving_power))
    intensity = np.random.default_rng(seed).normal(10, 1, len(mz))
    for centre, top in zip(apex[height > 0.1], height[height > 0.1], strict=True):
        intensity += top * np.exp2(-4 * np.minimum(abs(mz / centre - 1) * resolving_power, 10) ** 2)
    return toys.spectrum_of(mz, intensity)
