"""Peaks recur in the next scan, and have isotopes. Single ions do neither."""

import numpy as np

from ..numerics.arrays import Floats, Indices, Records
from ..numerics.nearest import distance_to_nearest
from .scale_space import largest

ISOTOPE_SPACING = 1.003
# In ln(FWHM): widths within one step of the scales count as one.
SAME_WIDTH = 0.35
# The share of a scale's 20 largest features that must recur. Chance gives up to 0.27.
_RECURRING = 0.6
# A gap is known to about 4%, which tells no higher charge from the next.
_HIGHEST_CHARGE = 6
# The survey sees the tips of overlapping Gaussians further apart than they are, by 1 to 7%.
_CROWDED_GAP = 1.04
# About one simulated TOF or trap in 500 has a higher z at a scale far below that of its peaks.
_ISOTOPIC_Z = 3.0


def narrowest_partnered(features: Records, neighbour: Records, narrowest_isotope: float) -> Records:
    """Some features of the finest scale that has partners; none if no scale has. Widths are in points."""
    for scale in np.unique(features["scale"]):
        own = largest(features[features["scale"] == scale], 20)
        later, fwhm = np.sort(neighbour["mz"][np.abs(neighbour["scale"] - scale) <= 1]), np.median(own["fwhm"])
        if len(own) >= 8 and np.mean(distance_to_nearest(later, own["mz"]) < own["width"] / 5) > _RECURRING:
            return own
        alike = features[np.abs(np.log(features["fwhm"] / fwhm)) < SAME_WIDTH]
        isotopes = alike[find_isotopes(alike["mz"], alike["width"], alike["size"])]
        if len(isotopes) and fwhm > narrowest_isotope:
            return isotopes
    return features[:0]


def find_isotopes(mz: Floats, width: Floats, size: Floats) -> Indices:
    """Those of the larger maxima that lie an isotope apart, if more do than by chance.

    Between isotopes, spacing / gap is a whole number, the charge. Between single ions its cosine has a mean of 0.
    """
    best = np.argsort(-size, kind="stable")[:120]
    best = best[size[best] > size[best[:3]].min(initial=np.inf) / 30]
    best = best[np.argsort(mz[best])]
    gaps = np.diff(mz[best])
    is_resolved = gaps > np.maximum(width[best[1:]], ISOTOPE_SPACING / (_HIGHEST_CHARGE + 0.5))
    first = np.flatnonzero(is_resolved & (gaps < 2 * ISOTOPE_SPACING))
    spacing = ISOTOPE_SPACING * np.where(gaps[first] < 2.4 * width[best[first]], _CROWDED_GAP, 1.0)
    agreement = np.cos(2 * np.pi * spacing / gaps[first])
    if agreement.sum() <= _ISOTOPIC_Z * np.sqrt(len(first) / 2):
        return best[:0]
    return best[np.union1d(first[agreement > 0.5], first[agreement > 0.5] + 1)]
