"""The shape that all peaks of a study share, as the tables that its fits read."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..estimation.shape import AXIS, PeakShape
from ..numerics.arrays import Floats

# In FWHM. What lies further from the apex belongs to the baseline.
LONGEST_REACH = 4.0
_SHORTEST_REACH = 2.0
POINTS = 321


@dataclass(frozen=True, eq=False)
class Shape:
    """A curve of height 1 and FWHM 1 at even steps, which falls to zero `reach` FWHM to each side of its apex."""

    values: Floats
    reach: float

    @classmethod
    def of(cls, shape: PeakShape) -> Self:
        profile = shape.profile
        reach = float(np.clip(max(profile.left, profile.right), _SHORTEST_REACH, LONGEST_REACH))
        offsets = np.linspace(-reach, reach, POINTS)
        taper = np.minimum(LONGEST_REACH - np.abs(offsets), 1)
        return cls(np.interp(offsets, AXIS, profile.value) * taper, reach)

    @cached_property
    def offsets(self) -> Floats:
        return np.linspace(-self.reach, self.reach, POINTS)

    @cached_property
    def tables(self) -> Floats:
        """The curve; how it changes when it moves up by a FWHM; and how it changes with ln(width)."""
        slope = -np.gradient(self.values, self.offsets)
        return np.array([self.values, slope, self.offsets * slope])

    @cached_property
    def area(self) -> float:
        return float(np.trapezoid(self.values, self.offsets))
