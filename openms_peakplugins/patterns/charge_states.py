"""The charge states of one molecule have one monoisotopic mass, so they choose it together."""

import numpy as np
import scipy

from ..numerics.arrays import Floats, Indices, Records
from ..numerics.ranges import members_of_ranges
from .records import MOST_SHIFT

# Two masses are those of one molecule if they differ by whole isotopes, within this many standard errors.
_GATE = 3.0
# No instrument's calibration is better than about this across its range.
_CALIBRATION_ERROR = 1e-6
# A pattern goes its own way if it gives the common choice less than this probability: it is another molecule.
_DISSENT = 1e-3
_SHIFTS = np.arange(-MOST_SHIFT, MOST_SHIFT + 1)


def probabilities(patterns: Records) -> Floats:
    """For each pattern and shift, the probability that charge and monoisotopic peak are these."""
    chances = scipy.special.softmax(np.c_[patterns["log_odds"], patterns["log_rivals"]], axis=1)[:, :-1]
    return np.where(patterns["charge"][:, None] > 0, chances, 0.0)


def agree(patterns: Records, mass: Floats, error: Floats, step: float) -> tuple[Indices, Floats]:
    """By how many isotopes of `step` Da each neutral mass is to move, and the pattern's quality then.

    The charge states of a molecule share the table's error, so together they are no surer than the surest of them.
    """
    own = probabilities(patterns)
    one, other, apart = _pairs(patterns["charge"], mass, np.hypot(error, _CALIBRATION_ERROR * mass), step)
    columns = np.arange(len(_SHIFTS)) - apart[:, None]
    theirs = np.where((columns >= 0) & (columns < len(_SHIFTS)), own[other[:, None], columns % len(_SHIFTS)], 0.0)
    votes, surest = np.log(own + _DISSENT), own.copy()
    np.add.at(votes, one, np.log(theirs + _DISSENT))
    np.maximum.at(surest, one, theirs)
    has_company = np.bincount(one, minlength=len(own)) > 0
    together = scipy.special.softmax(np.where((own > _DISSENT) | (_SHIFTS == 0), votes, -np.inf), axis=1)
    choice = np.where(has_company, together.argmax(axis=1), MOST_SHIFT)
    pooled = np.minimum(together * own.sum(axis=1, keepdims=True), surest)
    return _SHIFTS[choice], np.where(has_company[:, None], pooled, own)[np.arange(len(own)), choice]


def _pairs(charge: Indices, mass: Floats, error: Floats, step: float) -> tuple[Indices, Indices, Indices]:
    """Both ways, the patterns of different charge that may be one molecule, and how many isotopes lie between."""
    order = np.flatnonzero(charge > 0)
    order = order[np.argsort(mass[order])]
    reach = (MOST_SHIFT + 0.5) * step
    first, last = np.searchsorted(mass[order], mass[order] - reach), np.searchsorted(mass[order], mass[order] + reach)
    one, other = (order[each] for each in members_of_ranges(first, last))
    difference = mass[other] - mass[one]
    apart = np.rint(difference / step).astype(np.intp)
    is_whole = abs(difference - apart * step) < _GATE * np.hypot(error[one], error[other])
    is_pair = is_whole & (charge[one] != charge[other])
    return one[is_pair], other[is_pair], apart[is_pair]
