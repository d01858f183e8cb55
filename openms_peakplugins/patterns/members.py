"""The isotopes that a search has placed in peaks, and what follows from them for each pattern."""

from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats, Mask, Records
from .candidate import REFERENCE_MASS
from .records import MOST_CLAIMS, Search
from .search import EXCESS

# In Da², at 1 kDa: how far a molecule's mean step between isotopes is from the table's. One sulfur makes about this.
_MEAN_STEP_VARIANCE = 0.0015**2


class Members(NamedTuple):
    """Isotopes in the order of pattern and number.

    Attributes:
        areas: each one's part of its peak.
        is_alone: whether it has all of its peak.
        left: for each peak, the area that is in no pattern.
    """

    isotopes: Records
    areas: Floats
    is_alone: Mask
    left: Floats


def members_of(state: Search) -> Members:
    """Patterns divide a peak as their fits do. A peak that they explain less than half of keeps the rest."""
    peaks = state.peaks
    peak, place = np.nonzero(np.arange(MOST_CLAIMS) < peaks["claims"][:, None])
    order = np.argsort(state.claims["pattern"][peak, place], kind="stable")
    peak = peak[order]
    isotopes = state.claims.ravel().take(peak * MOST_CLAIMS + place[order])
    free = peaks["area"] - peaks["claimed"]
    is_clear = free**2 > EXCESS**2 * (peaks["area_variance"] + peaks["claimed_variance"])
    is_seen = np.bincount(peak, isotopes["is_seen"], len(peaks)) > 0
    left = np.where((free > peaks["claimed"]) & (is_clear | ~is_seen), free, 0.0)
    areas = isotopes["expected"] * (peaks["area"] - left)[peak] / peaks["claimed"][peak]
    return Members(isotopes, areas, (peaks["claims"][peak] == 1) & (left[peak] == 0), left)


def monoisotopic_mz(state: Search, members: Members) -> tuple[Floats, Floats]:
    """For each pattern the weighted mean of what its isotopes say, and its standard error; NaN if it has none."""
    isotopes, peaks, count = members.isotopes, state.peaks, len(state.patterns)
    peak, pattern = isotopes["peak"], isotopes["pattern"]
    foreign = 1 - members.areas / peaks["area"][peak]
    variances = peaks["mz_variance"][peak] + (foreign * peaks["fwhm"][peak]) ** 2
    step_variance = _MEAN_STEP_VARIANCE * REFERENCE_MASS / state.patterns["mass"][pattern]
    variances += step_variance * (isotopes["number"] / state.patterns["charge"][pattern]) ** 2
    weights = np.where(isotopes["is_fine"], 0.0, 1 / variances)
    total = np.bincount(pattern, weights, count).astype(float)
    total[total == 0] = np.nan
    return np.bincount(pattern, weights * (peaks["mz"][peak] - isotopes["offset"]), count) / total, total**-0.5
