"""What the search's odds leave out: that no table has a molecule's own composition, and that some are far from all."""

import math

import numpy as np
import scipy

from ..numerics.arrays import Floats, Indices, Records
from .candidate import DEGREES_OF_FREEDOM, STEP_VARIANCE
from .table import CARBON_STEP, LIGHTEST_STEP

# The share by which a protein's mean isotope number stays unknown once its pattern's width is fitted. The proteins of
# E. coli differ by 2.1% to 3.6% before that.
_COMPOSITION_ERROR = 0.018
# In Da: the steps of 34S and of 81Br, between which those of 30Si and 37Cl lie.
_DOUBLE_STEPS = (1.9958, 1.9980)
# Without those isotopes, three neighbouring areas have y0 y2 < y1². This allows three times an error of 10% in that.
_CONVEXITY = 1.3
# In Da: a peak this near the place of an isotope is looked at.
_REACH = 0.01
# Per Da: how often a related molecule, such as one with a double bond more, puts a peak at a given place.
_RELATIVES = 1.0
# A pattern with this much more tilt than the others is as likely of a labelled molecule as of a natural one.
_LABELLED_TILT = 0.25
# Beforehand, 3% of the molecules are foreign to the table, and that counts as much as ten patterns.
_FOREIGN_SHARE = 0.03
_WEIGHT_OF_PRIOR = 10
_ROUNDS = 8


def highest_quality(mean_number: Floats) -> Floats:
    """The chance that the composition of a pattern with this mean isotope number moves it by under half an isotope."""
    return scipy.special.erf(0.5 / (math.sqrt(2) * _COMPOSITION_ERROR * np.maximum(mean_number, 1)))


def chance_of_foreign(mz: Floats, charge: Indices, excess_tilt: Floats, peaks: Records) -> Floats:
    """The probability that each pattern is only a piece of a molecule that is labelled, or has unforeseen elements.

    Such a piece is tilted, or continues a smooth envelope, or lies a double step after a peak. The share of such
    molecules is learned from the spectrum, by expectation maximisation.
    """
    places = mz - np.arange(3)[:, None] / charge * np.mean([LIGHTEST_STEP, CARBON_STEP])
    own, before, second = near = peaks[np.searchsorted((peaks["mz"][1:] + peaks["mz"][:-1]) / 2, places)]
    areas = np.where(abs(near["mz"] - places) < near["fwhm"] / 2 + _REACH / charge, near["area"], 0.0)
    # A peak under half of the monoisotopic one is as much less likely to be of the same molecule.
    sizes = np.minimum(2 * areas / np.where(areas[0] > 0, areas[0], np.inf), 1)
    is_smooth = areas[0] * areas[2] <= _CONVEXITY * areas[1] ** 2
    odds = np.where(is_smooth, sizes[1] * _odds_of_step(before, own, charge, LIGHTEST_STEP, CARBON_STEP), 0.0)
    odds += sizes[2] * _odds_of_step(second, own, charge, *_DOUBLE_STEPS)
    odds += (np.maximum(excess_tilt, 0) / _LABELLED_TILT) ** (DEGREES_OF_FREEDOM + 1)  # as the tail of Student's t
    share = _FOREIGN_SHARE
    for _ in range(_ROUNDS):
        chance = share * odds / (share * odds + 1 - share)
        share = (chance.sum() + _FOREIGN_SHARE * _WEIGHT_OF_PRIOR) / (len(chance) + _WEIGHT_OF_PRIOR)
    return chance


def _odds_of_step(lower: Records, upper: Records, charge: Indices, least: float, most: float) -> Floats:
    """How much likelier the distance of two peaks is for isotopes, from `least` to `most` Da apart, than by chance."""
    step = (upper["mz"] - lower["mz"]) * charge
    error = np.sqrt((lower["mz_variance"] + upper["mz_variance"]) * charge**2 + STEP_VARIANCE)
    within = scipy.special.ndtr((most - step) / error) - scipy.special.ndtr((least - step) / error)
    return np.maximum(within, 0) / (most - least) / (upper["mz_density"] / charge + _RELATIVES)
