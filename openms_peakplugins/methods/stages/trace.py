"""A spectrum after smoothing and baseline correction, as the criteria see it."""

from dataclasses import dataclass

import numpy as np

from ...numerics.arrays import Floats, Indices
from ...numerics.measures import local_maxima
from ...numerics.noise import MAD_TO_SIGMA, rolling_mad
from ..maxima import peaks_at
from ..peaks import Curves, Peaks
from ..signal import Signal

# Thresholded and simulated spectra can have no noise at all. It is then taken as this share of the intensity range.
_LEAST_NOISE = 1e-6
# A maximum may lie on a point that was put back, if an intensity was lost there or the apex is beside a gap.
_FARTHEST_FROM_DATA = 4


@dataclass(frozen=True, eq=False)
class Trace:
    """`corrected` is smoothed and has `baseline` subtracted. It and `noise` have a value per point."""

    signal: Signal
    corrected: Floats
    baseline: Floats
    noise: Floats

    def __post_init__(self) -> None:
        object.__setattr__(self, "noise", np.maximum(self.noise, _LEAST_NOISE * np.ptp(self.signal.intensity)))

    def maxima(self, reach: int | Indices = 1) -> Indices:
        """The local maxima above the baseline, but not those that smoothing has left in a gap."""
        found = local_maxima(self.corrected, reach)
        measured = self.signal.measured
        near_data = measured.copy()
        for shift in range(1, _FARTHEST_FROM_DATA + 1):
            near_data[shift:] |= measured[:-shift]
            near_data[:-shift] |= measured[shift:]
        return found[(self.corrected[found] > 0) & near_data[found]]

    def snr(self, maxima: Indices) -> Floats:
        return self.corrected[maxima] / self.noise[maxima]

    def curves(self, least_height: Floats) -> Curves:
        return Curves(self.signal.mz, self.baseline, self.baseline + least_height)

    def peaks(self, maxima: Indices, least_height: Floats) -> Peaks:
        """Measure `maxima`. `least_height`, above the baseline, is the threshold that plots show."""
        return peaks_at(self.signal, self.corrected, maxima, self.snr(maxima), curves=self.curves(least_height))


def mad_noise(y: Floats, window: int) -> Floats:
    """The local standard deviation, from the median absolute deviation."""
    return MAD_TO_SIGMA * rolling_mad(y, window)
