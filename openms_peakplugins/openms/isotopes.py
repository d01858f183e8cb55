"""Isotope tables for a composition, from pyOpenMS's elements.

Its coarse generator spaces all isotopes as carbon's, which is 10 mDa off at the tenth isotope of a protein, and its
fine one is too slow for proteins. So the elements' distributions are multiplied here, with their exact masses.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyopenms import EmpiricalFormula, FineIsotopePatternGenerator

from ..errors import ParameterError
from ..numerics.arrays import Floats
from ..patterns.table import CARBON_STEP, HETEROATOMS, IsotopeTable

COMPOSITIONS: dict[str, dict[str, float]] = {
    # Averagine: Senko, Beu and McLafferty 1995.
    "peptide": {"C": 4.9384, "H": 7.7583, "N": 1.3577, "O": 1.4773, "S": 0.0417},
    # The residues of a complex N-glycan: Hex5 HexNAc4 Fuc NeuAc.
    "glycan": {"C": 79, "H": 129, "N": 5, "O": 57},
    # One residue of each of DNA's and RNA's four bases.
    "nucleotide": {"C": 77, "H": 96, "N": 30, "O": 52, "P": 8},
    # Phosphatidylcholine 36:2, whose share of carbon lies between those of sulfatides and of triglycerides.
    "lipid": {"C": 44, "H": 84, "N": 1, "O": 8, "P": 1},
    # About two thirds carbon by mass, as drugs are.
    "small_molecule": {"C": 18, "H": 22, "N": 2.5, "O": 4},
}
# Proteins differ most in their sulfur, which widens a pattern: its amount over averagine's, and the share with about
# that. In E. coli 90% have 0.42 to 1.83; the last level stands for secreted proteins with many disulfides.
_SULFUR_LEVELS = {1.0: 0.7, 0.45: 0.14, 1.8: 0.13, 4.0: 0.03}
# What a small molecule may have besides: up to so many atoms of one element, or one of the mixtures.
_MOST_ATOMS = {"Cl": 6, "Br": 6, "S": 4, "Si": 8}
_MIXTURES = ("ClBr", "Cl2Br", "ClBr2", "ClS", "Cl2S", "BrS")
# Rough odds of having one such atom against none, and of each further one. A clear pattern outweighs them.
_FIRST_ATOM = 0.1
_NEXT_ATOM = 0.5
# In Da: the range of a table.
_LIGHTEST = 30.0
_HEAVIEST = 200_000.0
_HEAVIEST_SMALL = 3000.0
_MASS_RATIO = 1.04
# A table ends at the mass whose distribution no longer fits into this many columns.
_COLUMNS = 256
# Over the tallest isotope. Below it, the rounding errors of the Fourier transform would show in the masses.
_FAINTEST = 1e-7
_VISIBLE = 0.01


class _Variant(NamedTuple):
    """Atoms in a ratio, which are scaled to each mass; those that any molecule has besides; and the prior odds."""

    scaled: dict[str, float]
    fixed: dict[str, float]
    odds: float


@lru_cache(maxsize=8)
def isotope_table(composition: str) -> IsotopeTable:
    """For a name in `COMPOSITIONS`, or a formula, which is scaled to each mass and is exact at its own."""
    masses, variants = _row_masses(composition), _variants(composition)
    heights, offsets, levers = map(np.array, zip(*(_distributions(each, masses) for each in variants), strict=True))
    numbers, shares = np.arange(_COLUMNS), heights / np.maximum(heights.sum(axis=-1, keepdims=True), 1)
    spread = np.sqrt(np.maximum(shares @ numbers**2 - (shares @ numbers) ** 2, 0))
    steps = np.r_[CARBON_STEP, np.diff(offsets)[np.minimum(heights[..., 1:], heights[..., :-1]) > _VISIBLE]]
    odds = np.array([each.odds for each in variants])
    tried = HETEROATOMS if any(each.fixed for each in variants) else {}
    heteroatoms = np.array([[each.fixed.get(symbol, 0) for symbol in tried] for each in variants], np.intp)
    tallest = heights.argmax(axis=-1)
    return IsotopeTable(
        masses,
        np.log(odds / odds.sum()),
        heteroatoms,
        heights,
        offsets,
        levers,
        tallest,
        spread,
        steps.min(),
        steps.max(),
    )


def _variants(composition: str) -> list[_Variant]:
    """The commonest comes first."""
    atoms = _atoms(composition)
    if composition == "peptide":
        return [_Variant(atoms | {"S": level * atoms["S"]}, {}, share) for level, share in _SULFUR_LEVELS.items()]
    variants = [_Variant(atoms, {}, 1.0)]
    if composition == "small_molecule":
        alone = (f"{symbol}{count + 1}" for symbol, most in _MOST_ATOMS.items() for count in range(most))
        for fixed in map(_atoms, (*alone, *_MIXTURES)):
            variants.append(_Variant(atoms, fixed, _FIRST_ATOM * _NEXT_ATOM ** (sum(fixed.values()) - 1)))
    return variants


def _row_masses(composition: str) -> Floats:
    atoms = _atoms(composition)
    unit_mass = _mass(atoms)
    mean_offset = sum(count * np.dot(*_isotopes(symbol)[1:]) for symbol, count in atoms.items())
    if mean_offset == 0:
        raise ParameterError(f"the composition {composition!r} has only one isotope, and so no pattern")
    heaviest = min(
        _HEAVIEST_SMALL if composition == "small_molecule" else _HEAVIEST, unit_mass * (_COLUMNS / 2) / mean_offset
    )
    first, last = (math.floor(math.log(mass / unit_mass, _MASS_RATIO)) for mass in (_LIGHTEST, heaviest))
    return unit_mass * _MASS_RATIO ** np.arange(first, max(last, first + 1) + 1)


def _mass(atoms: dict[str, float]) -> float:
    return sum(count * _isotopes(symbol)[0] for symbol, count in atoms.items())


def _atoms(composition: str) -> dict[str, float]:
    if composition in COMPOSITIONS:
        return COMPOSITIONS[composition]
    try:
        atoms = EmpiricalFormula(composition).getElementalComposition()
    except RuntimeError:
        atoms = {}
    if not atoms or min(atoms.values()) < 0:
        names = ", ".join(COMPOSITIONS)
        raise ParameterError(f"parameter 'composition' must be {names} or a formula such as C2H4O, not {composition!r}")
    return atoms


@cache
def _isotopes(symbol: str) -> tuple[float, Floats, Floats]:
    """The mass of an element's lightest isotope, how much heavier each one is, and their shares."""
    found = EmpiricalFormula(symbol).getIsotopeDistribution(FineIsotopePatternGenerator(1e-9, False, True))
    masses, shares = np.array(sorted((each.getMZ(), each.getIntensity()) for each in found.getContainer())).T
    return masses[0], masses - masses[0], shares / shares.sum()


def _distributions(variant: _Variant, masses: Floats) -> tuple[Floats, Floats, Floats]:
    """The heights, mean offsets and levers of the isotopes for each mass; no heights if the fixed atoms outweigh it.

    A molecule's distribution is the convolution of its atoms', and so a product of Fourier transforms. The transforms
    of share times offset or lever follow by the product rule. A fraction of an atom is one in that share of molecules.
    """
    units = np.maximum(masses - _mass(variant.fixed), 0)[:, None] / _mass(variant.scaled)
    counts = [(symbol, count * units) for symbol, count in variant.scaled.items()] + list(variant.fixed.items())
    total = np.ones((len(masses), _COLUMNS // 2 + 1), complex)
    weighted = np.zeros((2, *total.shape), complex)
    for symbol, count in counts:
        _, offsets, shares = _isotopes(symbol)
        levers = np.zeros(len(offsets)) if symbol in variant.fixed else np.rint(offsets)
        one, *one_weighted = (_transform(offsets, shares * each) for each in (1, offsets, levers))
        whole, fraction = np.divmod(count, 1.0)
        power, last = one**whole, 1 - fraction + fraction * one
        derivative = whole * one ** np.maximum(whole - 1, 0) * last + power * fraction
        weighted = weighted * power * last + total * derivative * np.array(one_weighted)[:, None]
        total = total * power * last
    shares = np.fft.irfft(total)
    heights = shares / shares.max(axis=1, keepdims=True)
    is_there = (heights > _FAINTEST) & (units > 0)
    offsets, levers = np.where(is_there, np.fft.irfft(weighted) / np.where(is_there, shares, 1), np.arange(_COLUMNS))
    return np.where(is_there, heights, 0.0), offsets, levers


def _transform(offsets: Floats, values: Floats) -> NDArray[np.complex128]:
    return np.fft.rfft(np.bincount(np.rint(offsets).astype(int), values, _COLUMNS))
