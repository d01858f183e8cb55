"""Tolerances from the data: how closely the sure patterns of a first search follow the table."""

import numpy as np

from ..numerics.arrays import Floats, Records
from .candidate import DEGREES_OF_FREEDOM, REFERENCE_MASS, STEP_VARIANCE
from .charge_states import probabilities
from .members import members_of
from .observed import Observed
from .records import MOST_SHIFT, Calibration, Search

_SURE = 0.9
# The wide defaults count as much as this many observations, so a spectrum with few patterns keeps them.
_WEIGHT_OF_DEFAULTS = 3.0
_ROUNDS = 8
# Area and tilt are fitted to each pattern.
_FITTED = 2


def calibrate(observed: Observed, first: Search) -> Calibration:
    """The errors of peaks come from patterns of sure charge, and the tilt from those of sure mass too."""
    wide, patterns, members, chances = Calibration(), first.patterns, members_of(first), probabilities(first.patterns)
    is_sure = chances.sum(axis=1)[members.isotopes["pattern"]] > _SURE
    isotopes = members.isotopes[is_sure & members.is_alone & members.isotopes["is_seen"]]
    if len(isotopes) == 0:
        return wide
    mz_scale, mz_floor = _mz_variances(observed, patterns, isotopes, wide)
    area_scale, area_floor = _area_variances(observed, patterns, isotopes, wide)
    tilt = _tilt(patterns[chances[:, MOST_SHIFT] > _SURE], wide)
    return Calibration(mz_scale, mz_floor, area_scale, area_floor, *tilt)


def _mz_variances(observed: Observed, patterns: Records, isotopes: Records, wide: Calibration) -> list[float]:
    """From the distances between neighbouring isotopes."""
    peak, pattern = isotopes["peak"], isotopes["pattern"]
    low = np.flatnonzero(pattern[1:] == pattern[:-1])
    residuals = np.diff(observed.peaks["mz"][peak] - isotopes["offset"])[low]
    given = observed.mz_variance[peak[low]] + observed.mz_variance[peak[low + 1]]
    widths = 2 * observed.peaks["fwhm"][peak[low]] ** 2
    known = STEP_VARIANCE / patterns["charge"][pattern[low]] ** 2
    return _variance_factors(residuals, known, [given, widths], [wide.mz_scale, wide.mz_floor])


def _area_variances(observed: Observed, patterns: Records, isotopes: Records, wide: Calibration) -> list[float]:
    counts = np.bincount(isotopes["pattern"])[isotopes["pattern"]]
    isotopes, counts = isotopes[counts > _FITTED], counts[counts > _FITTED]
    peak, expected = isotopes["peak"], isotopes["expected"]
    residuals = (observed.peaks["area"][peak] - expected) * np.sqrt(counts / (counts - _FITTED))
    parts = [observed.area_variance[peak], expected * patterns["top"][isotopes["pattern"]]]
    return _variance_factors(residuals, 0.0, parts, [wide.area_scale, wide.area_floor])


def _tilt(patterns: Records, wide: Calibration) -> tuple[float, float, float]:
    """The mean tilt, its variance, and the scatter around it."""
    per_mass = REFERENCE_MASS / patterns["mass"]
    measured = patterns["tilt_variance"]
    # The fits were drawn towards no tilt by the wide prior, which is undone here.
    tilts = patterns["tilt"] * (1 + measured / (wide.tilt_doubt + wide.tilt_scatter * per_mass))
    mean, doubt, scatter = 0.0, wide.tilt_doubt, wide.tilt_scatter
    for _ in range(2):
        variances = measured + scatter * per_mass
        weights = _t_weights((tilts - mean) ** 2 / (variances + doubt)) / variances
        doubt = 1 / (weights.sum() + 1 / wide.tilt_doubt)
        mean = float(doubt * weights @ tilts)
        (scatter,) = _variance_factors(tilts - mean, measured + doubt, [per_mass], [wide.tilt_scatter])
    return mean, float(doubt), scatter


def _t_weights(squares: Floats) -> Floats:
    """The weights with which least squares maximises Student's t, for these squared standard scores."""
    return (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + squares)


def _variance_factors(residuals: Floats, known: Floats | float, parts: list[Floats], wide: list[float]) -> list[float]:
    """The factors at which `known + factors @ parts` is the likeliest variance of the residuals, by iteration."""
    factors = defaults = np.array(wide)
    for _ in range(_ROUNDS):
        terms = factors[:, None] * parts
        variances = known + terms.sum(axis=0)
        shares, squares = terms / variances, residuals**2 / variances
        found = factors * (shares @ (squares * _t_weights(squares)))
        factors = (found + _WEIGHT_OF_DEFAULTS * defaults) / (shares.sum(axis=1) + _WEIGHT_OF_DEFAULTS)
    return factors.tolist()
