"""The isotope distributions that patterns are compared with."""

import math
from typing import NamedTuple

from ..numerics.arrays import Floats, Indices, leaf

# In Da for each unit of nominal mass: the steps of 30Si and of 13C. Those of 15N, 18O, 34S, 37Cl and 81Br lie between.
LIGHTEST_STEP = 0.9968
CARBON_STEP = 1.003355
HETEROATOMS = {"Cl": "chlorine", "Br": "bromine", "S": "sulfur", "Si": "silicon"}


class IsotopeTable(NamedTuple):
    """Arrays by variant of the composition, by mass (the row), and by isotope from the monoisotopic one on.

    Attributes:
        masses: the monoisotopic mass of each row, in Da: a geometric series.
        log_priors: the log of each variant's share of the molecules.
        heteroatoms: for each variant, how many atoms of each of `HETEROATOMS` it has. No columns if none is tried.
        heights: each isotope's abundance over that of the row's tallest.
        offsets: how much heavier each isotope is than the monoisotopic one, in Da.
        levers: how much of each isotope's number a tilt acts on: all but what the heteroatoms add.
        tallest: the column of each row's tallest isotope.
        spread: the standard deviation of each row's isotope numbers.
        least_step, largest_step: the range of the distances between neighbouring isotopes, in Da.
    """

    masses: Floats
    log_priors: Floats
    heteroatoms: Indices
    heights: Floats
    offsets: Floats
    levers: Floats
    tallest: Indices
    spread: Floats
    least_step: float
    largest_step: float

    def heteroatoms_of(self, variants: Indices) -> dict[str, Indices]:
        return dict(zip(HETEROATOMS.values(), self.heteroatoms[variants].T, strict=False))


@leaf
def nearest_row(masses: Floats, mass: float) -> int:
    place = math.log(max(mass, masses[0]) / masses[0]) / math.log(masses[1] / masses[0])
    return min(int(place + 0.5), len(masses) - 1)
