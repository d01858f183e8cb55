"""Which charges are worth trying for a seed, and how likely each is beforehand. The earlier seeds tell."""

import math

from ..numerics.arrays import Floats, Records, leaf
from .candidate import GATE, RESOLVED, STEP_VARIANCE, position_variance, t_density
from .table import IsotopeTable

HIGHEST_CHARGE = 100
# The prior of each charge is its share among about this many earlier patterns.
_CHARGE_MEMORY = 100.0
# Before any, charge z has 1 / z (z + 1) of this many votes, which sums to 1 over all charges.
_START = 2.0
# The odds of a pattern against a lone peak are those among about this many earlier seeds, which were a little taller.
_SEED_MEMORY = 30.0
# A pattern stays possible, however many seeds were alone.
_LEAST_ODDS = 0.01
# Tall seeds that were all patterns say little of the weak ones that follow.
_HIGHEST_ODDS = 1.0
# A charge is tried if its prior odds times those of the seed's two neighbours being isotopes reach this.
_WORTH_TRYING = 1e-3
# In isotope steps: neighbours are looked for up to half way between the places of charges 2 and 1.
_REACH = 0.75


@leaf
def vote(votes: Floats, charge: int) -> None:
    """Count what became of a seed, and forget a little of the earlier ones. Place 0 has the share of lone peaks."""
    votes[0] += ((charge == 0) - votes[0]) / _SEED_MEMORY
    if charge:
        for each in range(1, len(votes)):
            votes[each] *= 1 - 1 / _CHARGE_MEMORY
        votes[charge] += 1


@leaf
def weigh_charges(peaks: Records, seed: int, table: IsotopeTable, votes: Floats, sides: Floats, priors: Floats) -> int:
    """Fill in the prior odds of each charge, or 0 if it is not worth trying. Returns the highest resolved charge.

    `sides` is scratch.
    """
    highest = _weigh_neighbours(peaks, seed, table, sides)
    odds = min(max(1 / votes[0] - 1, _LEAST_ODDS), _HIGHEST_ODDS) / (votes[1:].sum() + _START)
    for charge in range(1, highest + 1):
        prior = odds * (votes[charge] + _START / (charge * (charge + 1)))
        left, right = sides[0, charge], sides[1, charge]
        is_worth_trying = left + right > 0 and prior * max(left, 1.0) * max(right, 1.0) >= _WORTH_TRYING
        # Charge 1 is always tried: with chlorine or bromine, only the next isotope but one may show.
        priors[charge] = prior if is_worth_trying or charge == 1 else 0.0
    return highest


@leaf
def _weigh_neighbours(peaks: Records, index: int, table: IsotopeTable, odds: Floats) -> int:
    """For each side and charge, the odds that a peak is the next isotope. Returns the highest resolved charge."""
    seed = peaks[index]
    highest = int(min(HIGHEST_CHARGE, table.largest_step / (RESOLVED * seed.fwhm), table.masses[-1] / seed.mz))
    odds[:] = 0.0
    for side, direction in enumerate((-1, 1)):
        other = index + direction
        while 0 <= other < len(peaks) and abs(peaks[other].mz - seed.mz) < _REACH * table.largest_step:
            distance = abs(peaks[other].mz - seed.mz)
            variance = position_variance(seed) + position_variance(peaks[other]) + STEP_VARIANCE * distance**2
            tolerance = GATE * math.sqrt(variance)
            first = math.ceil(min(table.least_step / (distance + tolerance), highest + 1))
            last = int(min(table.largest_step / max(distance - tolerance, 0.5 * distance), highest))
            for charge in range(first, last + 1):
                residual = max(table.least_step / charge - distance, distance - table.largest_step / charge, 0.0)
                odds[side, charge] = max(odds[side, charge], t_density(residual, variance) / peaks[other].mz_density)
            other += direction
    return highest
