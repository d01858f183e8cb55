"""How the step between points grows with m/z. It tells analysers and resolutions apart where labels do not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..numerics.arrays import Floats, brief_kernel
from ..numerics.ranks import quantile
from ..numerics.sampling import GAP_RATIO

# A majority of so many places outvotes the gaps of a stripped scan.
_PROBES = 7
# The mean of so many steps is good to 1%, even where an export has rounded m/z.
_STEPS_PER_PROBE = 32
# Where a model's file gives the step.
_REFERENCE_MZ = 1000.0
# Steps within this ratio are equal. The settings of an instrument differ by more, mostly by factors of two.
_SAME_STEP = math.log(1.15)
# Of the steps between centroids, under this share are as short as their profile's, on the runs of docs/accuracy.md.
_SOME_STEPS = 0.05
_ANALYSERS = {0.0: "even, as in an ion trap", 0.5: "as in a TOF", 1.5: "as in an Orbitrap", 2.0: "as in an FT-ICR"}


@brief_kernel
def probe(mz: Floats) -> Floats:
    """At some places of a sorted axis, rows of ln(m/z / 1000) and ln(step); none where the steps are irregular."""
    size = min(_STEPS_PER_PROBE, len(mz) - 1)
    probes, steps, count = np.empty((_PROBES, 2)), np.empty(max(size, 0)), 0
    for k in range(_PROBES if size > 2 else 0):
        start = int((k + 0.5) / _PROBES * (len(mz) - 1 - size))
        for i in range(size):
            steps[i] = mz[start + i + 1] - mz[start + i]
        usual, total, short, equal = quantile(steps, 0.25), 0.0, 0, 0
        for step in steps:
            if step < GAP_RATIO * usual:
                total, short = total + step, short + 1
                equal += int(abs(step - usual) < _SAME_STEP * usual)
        if 5 * equal >= 2 * size and mz[start] > 0 and total > 0:
            probes[count, 0] = math.log((mz[start] + mz[start + size]) / (2 * _REFERENCE_MZ))
            probes[count, 1], count = math.log(total / short), count + 1
    # A peak list is regular in places by chance.
    return probes[: count if 2 * count > _PROBES else 0]


@brief_kernel
def _share_of_steps(mz: Floats, step: float, exponent: float) -> float:
    equal = 0
    for i in range(len(mz) - 1):
        steps = (mz[i + 1] - mz[i]) / (step * (abs(mz[i]) / _REFERENCE_MZ) ** exponent)
        equal += min(abs(steps - 1), abs(steps - 2)) < _SAME_STEP
    return equal / max(len(mz) - 1, 1)


@brief_kernel
def _most_agree(probes: Floats, step: float, exponent: float) -> bool:
    agreeing = 0
    for k in range(len(probes)):
        agreeing += abs(math.log(step) + exponent * probes[k, 0] - probes[k, 1]) < _SAME_STEP
    return 2 * agreeing > len(probes)


@dataclass(frozen=True)
class SamplingLaw:
    """The step at m/z 1000, and the power of m/z that it grows with."""

    step: float
    exponent: float

    @classmethod
    def through(cls, probes: Sequence[Floats]) -> Self:
        """Over less than a hundredth of m/z, the exponent is drawn towards 0."""
        place, step = np.vstack(probes).T
        offset = place - place.mean()
        exponent = offset @ step / (offset @ offset + 0.01**2 * len(place))
        return cls(float(np.exp(step.mean() - exponent * place.mean())), float(exponent))

    def fits(self, probes: Floats) -> bool:
        return _most_agree(probes, self.step, self.exponent)

    def shows_in(self, mz: Floats) -> bool:
        """Whether a spectrum with too many gaps for probes has one or two steps between some of its points."""
        return _share_of_steps(mz, self.step, self.exponent) > _SOME_STEPS

    def step_at(self, mz: float) -> float:
        return float(self.step * (abs(mz) / _REFERENCE_MZ) ** self.exponent)

    @property
    def likeness(self) -> str:
        """The analyser that samples so, if any."""
        return next((words for power, words in _ANALYSERS.items() if abs(self.exponent - power) < 0.1), "")
