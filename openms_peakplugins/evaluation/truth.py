"""The peaks that a spectrum is known to hold."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..errors import IncompatibleDataError
from ..numerics.arrays import Floats, Indices, Mask

COLUMNS = ("mz", "fwhm", "height", "area", "snr")
DETECTABLE_SNR = 4.0
RESOLVABLE_FWHM = 0.5


@dataclass(frozen=True, eq=False)
class Truth:
    """True peaks, in rising m/z. What is not known is NaN. Make one with `Truth.of`.

    Attributes:
        mz: apex position.
        snr: the S/N at which an ideal matched filter sees the peak against the background noise.
    """

    mz: Floats
    fwhm: Floats
    height: Floats
    area: Floats
    snr: Floats

    @classmethod
    def of(
        cls,
        mz: ArrayLike,
        fwhm: ArrayLike = np.nan,
        height: ArrayLike = np.nan,
        area: ArrayLike = np.nan,
        snr: ArrayLike = np.nan,
    ) -> Self:
        """From columns in any order of m/z; a single number holds for every peak."""
        positions = np.asarray(mz, dtype=float).ravel()
        if not np.isfinite(positions).all():
            raise IncompatibleDataError("every true m/z must be a finite number")
        order = np.argsort(positions, kind="stable")
        others = (np.broadcast_to(np.asarray(each, dtype=float), order.shape) for each in (fwhm, height, area, snr))
        return cls(positions[order], *(column[order] for column in others))

    def __len__(self) -> int:
        return len(self.mz)

    def columns(self) -> list[Floats]:
        """In the order of `COLUMNS`."""
        return [getattr(self, name) for name in COLUMNS]

    @cached_property
    def required(self) -> Mask:
        """The peaks that a picker must find: all but those known to be lost in the noise or under a taller one."""
        reach = RESOLVABLE_FWHM * np.nan_to_num(self.fwhm)
        peak, other = pairs_within(self.mz, reach, self.mz)
        is_over = (np.abs(self.mz[other] - self.mz[peak]) < reach[peak]) & (self.height[other] > self.height[peak])
        is_buried = np.bincount(peak[is_over], minlength=len(self)) > 0
        return ~(self.snr < DETECTABLE_SNR) & ~is_buried


@dataclass(frozen=True, eq=False)
class KnownSpectrum:
    """A profile and its true peaks."""

    mz: Floats
    intensity: Floats
    truth: Truth


def pairs_within(centres: Floats, reach: Floats, rising: Floats) -> tuple[Indices, Indices]:
    """Each index of a centre with each index of a value of `rising` that lies within the centre's reach."""
    first, stop = np.searchsorted(rising, centres - reach), np.searchsorted(rising, centres + reach, "right")
    counts = stop - first
    centre = np.repeat(np.arange(len(centres)), counts)
    return centre, np.arange(len(centre)) + (stop - np.cumsum(counts))[centre]
