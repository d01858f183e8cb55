"""The records that the compiled search works on."""

from typing import Any, NamedTuple

import numpy as np

from ..numerics.arrays import Floats, Records
from .table import IsotopeTable

NONE = -1
# No more patterns than this share one peak.
MOST_CLAIMS = 4
# The evidence is kept for the monoisotopic peak being up to this many isotopes lighter or heavier.
MOST_SHIFT = 3


def _record(fields: list[tuple[Any, ...]]) -> np.dtype:
    """As `np.record`, a row has its fields as attributes in plain Python too, for running without the compiler."""
    return np.dtype((np.record, np.dtype(fields, align=True)))


PEAK = _record(
    [
        ("mz", float),
        ("fwhm", float),
        ("area", float),
        ("mz_variance", float),
        ("area_variance", float),
        ("limit", float),  # the area at which half of the peaks here are found
        ("mz_density", float),  # peaks per unit of m/z around it
        ("area_density", float),  # the probability density of its area, if it is no isotope of anything
        ("claims", np.intp),  # how many patterns have an isotope in it; the next three sum them up
        ("claimed", float),
        ("claimed_variance", float),
        ("claimed_position_odds", float),
    ]
)

# An isotope of a candidate pattern, and the peak at its place.
ISOTOPE = _record(
    [
        ("pattern", np.intp),
        ("number", np.intp),
        ("peak", np.intp),
        ("height", float),  # as in the table
        ("offset", float),  # from the monoisotopic m/z
        ("lever", float),  # as in the table, less the seed's
        ("position_odds", float),  # how much likelier the peak's m/z is for this isotope than by chance
        ("other_lines", float),  # the area of its lines beside that peak, where fine structure is resolved
        ("is_covered", np.bool_),  # the peak is too near for the isotope to show beside it
        ("expected", float),  # the fitted area
        ("model_variance", float),
        ("is_fine", np.bool_),  # the peak is fine structure beside the isotope's main one
        ("is_seen", np.bool_),  # the peak is this isotope, wholly or in a part that shows
    ],
)

PATTERN = _record(
    [
        ("seed", np.intp),  # the peak that it was found from
        ("seed_number", np.intp),  # which isotope that is
        ("variant", np.intp),  # of the composition, in the table
        ("charge", np.intp),  # 0 once it is withdrawn
        ("first_peak", np.intp),
        ("last_peak", np.intp),
        ("mass", float),  # roughly
        ("top", float),  # the fitted area of the tallest isotope
        ("tilt", float),
        ("tilt_variance", float),
        ("log_prior", float),  # the odds of a pattern of this charge against a lone peak
        ("log_rivals", float),  # the summed odds of other charges and of no pattern
        ("log_odds", float, 2 * MOST_SHIFT + 1),  # for each shift of the monoisotopic peak; none is in the middle
    ]
)

# What speaks for the seed being one certain isotope: summed over the variants, and of the likeliest variant.
SEED_NUMBER = _record([("log_odds", float), ("best_log_odds", float), ("variant", np.intp)])


class Calibration(NamedTuple):
    """How closely the patterns of a spectrum follow the table. The defaults are wide, for the first look.

    Attributes:
        mz_scale, area_scale: factors on the variances that the picker gives.
        mz_floor: the variance of any peak's m/z, in squared FWHM.
        area_floor: the relative variance of a pattern's tallest isotope. It grows for the weaker ones as that of
            counted ions does.
        tilt: the mean of the patterns.
        tilt_doubt: the variance of that mean.
        tilt_scatter: the variance of the tilt among molecules of 1 kDa. It falls with the number of residues.
    """

    mz_scale: float = 1.0
    mz_floor: float = 0.05**2
    area_scale: float = 1.0
    area_floor: float = 0.06**2
    tilt: float = 0.0
    tilt_doubt: float = 0.05**2
    tilt_scatter: float = 0.1**2


class Search(NamedTuple):
    """The state of a search. `claims` has up to `MOST_CLAIMS` isotopes for each peak. The last three are scratch."""

    table: IsotopeTable
    calibration: Calibration
    peaks: Records
    claims: Records
    patterns: Records
    isotopes: Records
    numbers: Records
    template: Floats
