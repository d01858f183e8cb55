"""Are the fitted peaks single ions after all? Those are narrow, alike in size and scattered, and have no partners."""

from collections.abc import Sequence

import numpy as np

from ...estimation.ions import FEWEST_FOR_VARIETY, RAW_PULSE, TALLEST_PULSE, variety
from ...estimation.partners import find_isotopes
from ...estimation.stripping import zero_share
from ...estimation.zones import quantile
from .background import Trace
from .fitting import SpectrumFit
from .grid import zone_of
from .neighbours import recurring

# In points: a Savitzky-Golay window of 45 points makes a pulse this wide.
_SMOOTHED_PULSE = 20.0
# Smoothed noise has over this many times its roughness at a peak's scale, where white noise has once.
_SMOOTHED_COLOUR = 4.0
# Most simulated blanks that pass the survey have less `variety` than this, and hardly any sample has.
_PLAINLY_ALIKE = 2 / 3


def may_be_ions(fits: Sequence[SpectrumFit]) -> bool:
    return _typical_variety(fits) < 1


def are_ions(fits: Sequence[SpectrumFit]) -> bool:
    """In a lone scan no neighbour can tell, so that takes a raw pulse's width and sizes that are plainly alike."""
    if len(fits) > 1:
        return may_be_ions(fits)
    return bool(np.median(fits[0].response.width.points) < RAW_PULSE and _typical_variety(fits) < _PLAINLY_ALIKE)


def _typical_variety(fits: Sequence[SpectrumFit]) -> float:
    """Infinite if the peaks are no single ions for another reason."""
    if recurring(fits, [fit.components for fit in fits])[1] > 0.5:
        return np.inf
    return quantile(np.array(list(map(_variety, fits))), 0.5)


def _variety(fit: SpectrumFit) -> float:
    grid, peaks = fit.grid, fit.components
    if not isinstance(fit.source, Trace) or len(peaks) < FEWEST_FOR_VARIETY:
        return np.inf
    zone, area = zone_of(peaks["apex"]), peaks["height"] * peaks["fwhm"]
    place, points = grid.point_at(peaks["apex"]), peaks["fwhm"] * grid.size[zone]
    is_smoothed = np.median(fit.background.noise.floor / fit.source.roughness) > _SMOOTHED_COLOUR
    are_wide = np.median(points) > (_SMOOTHED_PULSE if is_smoothed else RAW_PULSE)
    are_tall = not zero_share([grid.signal]) and np.median(peaks["height"] / fit.height_noise()[zone]) > TALLEST_PULSE
    if are_wide or are_tall or len(find_isotopes(grid.signal.mz_at(place), points * grid.signal.step_at(place), area)):
        return np.inf
    return variety(area, place)
