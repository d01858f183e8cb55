"""The m/z windows that each get one threshold."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...numerics.arrays import Floats, Indices

# The sigmoid's argument runs from -6 to 6 over the two quarter windows that meet.
_SIGMOID_RANGE = 6.0
_JOINED_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Windows:
    """Those windows of an axis that hold points. They start at multiples of the width, so all spectra share them.

    Attributes:
        number: each window's lowest m/z, divided by the width.
        first, size: each window's first point and its number of points.
    """

    width: float
    number: Floats
    first: Indices
    size: Indices

    @classmethod
    def over(cls, mz: Floats, width: float) -> Self:
        number = np.floor(mz / width)
        first = np.flatnonzero(np.diff(number, prepend=-np.inf))
        return cls(width, number[first], first, np.diff(first, append=len(mz)))

    def __len__(self) -> int:
        return len(self.first)

    @property
    def start(self) -> Floats:
        return self.number * self.width

    def sum(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.first)

    def mean(self, values: Floats) -> Floats:
        return self.sum(values) / self.size

    def steps(self, levels: Floats) -> Floats:
        """Each window's level at each of its points."""
        return np.repeat(levels, self.size)

    def joined(self, levels: Floats, mz: Floats) -> Floats:
        """As `steps`, with a sigmoid from the last quarter of a window to the first of the next (equation 1)."""
        curve = self.steps(levels)
        offset = mz / self.width - self.steps(self.number)
        rise = np.where(np.diff(self.number) == 1, np.diff(levels), 0)
        for distance, towards_neighbour in ((offset, np.r_[0, -rise]), (1 - offset, np.r_[rise, 0])):
            near = distance < _JOINED_SHARE
            share = 1 / (1 + np.exp(_SIGMOID_RANGE / _JOINED_SHARE * distance[near]))
            curve[near] += share * self.steps(towards_neighbour)[near]
        return curve
