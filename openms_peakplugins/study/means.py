"""The means of aligned spectra, and the scatter of like spectra about them, which shows the means' noise.

Both are sums over the spectra, so their order does not matter.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..numerics.arrays import Floats, Indices
from .grid import BINS_PER_FWHM
from .landmarks import Preview
from .noise import BROAD, filtered, local_noise, noise_floor, roughness
from .warps import Binned

# The largest groups get a mean of their own, more on a short grid. Others' peaks are found in the spectra themselves.
_MOST_GROUPS, _MOST_BINS_OF_GROUPS = (12, 48), 1_000_000
# In FWHM: the noise of two spectra is known to 5% within this distance, and that of more within a shorter one.
_NOISE_REACH = 80.0
_SHORTEST_NOISE_REACH = 20.0
# An ion weighs as white noise of about so many times its height, since it raises neighbouring bins together.
_BINS_OF_ION = 4.0


@dataclass(frozen=True, eq=False)
class Summand:
    """A spectrum's part in the means. It is in units of its noise, so that a poor one cannot drown a good one.

    Attributes:
        response: its values after the filter `BROAD`.
        noise: that of the response in each bin, in which crowded peaks count too.
        floor: the least noise that it has.
    """

    binned: Binned
    response: Floats
    noise: Floats
    preview: Preview
    floor: float

    @classmethod
    def of(cls, binned: Binned, preview: Preview) -> Self | None:
        """None for a spectrum without any signal."""
        if preview.noise == 0 or len(binned.bins) == 0:
            return None
        scaled = Binned(binned.bins, binned.values / preview.noise, binned.covered)
        response = filtered(scaled.values, BROAD)
        return cls(scaled, response, local_noise(response, _NOISE_REACH), preview, noise_floor(scaled))


@dataclass(frozen=True, eq=False)
class Mean:
    """The mean of `count` spectra. Its noise is `scale` times that of a single `Summand`."""

    values: Floats
    count: int
    scale: float


class Means:
    """Making one prepares for spectra whose `groups` are numbered from 0, or are -1.

    Attributes:
        tallest: along the grid, the highest S/N that any one spectrum has.
    """

    def __init__(self, size: int, groups: Indices) -> None:
        sizes = np.bincount(groups[groups >= 0])
        most = int(np.clip(_MOST_BINS_OF_GROUPS // size, *_MOST_GROUPS))
        too_small = np.sort(sizes)[-most - 1] if len(sizes) > most else 0
        self._groups = [*np.flatnonzero(sizes > too_small).tolist(), -1]
        self._slots = [self._groups.index(group if group in self._groups else -1) for group in groups.tolist()]
        self._sums, self._responses = np.zeros((2, len(self._groups), size))
        self._weights, self._counts = np.zeros((2, len(self._groups)))
        self._squares, self._own_variances, self.tallest = np.zeros((3, size))
        self._traits: list[tuple[float, float, bool]] = []

    def add(self, row: int, summand: Summand) -> None:
        """Beyond its ends a spectrum is continued level, so that the mean has no step there."""
        slot, binned, end = self._slots[row], summand.binned, 2 * BINS_PER_FWHM
        self._sums[slot, binned.bins] += binned.values
        self._sums[slot, : binned.covered.start] += binned.values[:end].mean()
        self._sums[slot, binned.covered.stop :] += binned.values[-end:].mean()
        self._responses[slot, binned.bins] += summand.response
        self._squares[binned.bins] += summand.response**2
        self._own_variances[binned.bins] += summand.noise**2
        self.tallest[binned.bins] = np.maximum(self.tallest[binned.bins], summand.response)
        self._weights[slot] += 1 / summand.preview.noise
        self._counts[slot] += 1
        self._traits.append((summand.floor, roughness(binned.values), binned.is_sparse))

    @property
    def count(self) -> int:
        return len(self._traits)

    @property
    def overall(self) -> Mean:
        return _mean(self._sums.sum(axis=0), self._weights.sum() or 1.0, self._counts.sum())

    @property
    def groups(self) -> dict[int, Mean]:
        """By the numbers of the groups; -1 has all other spectra."""
        parts = zip(self._groups, self._sums, self._weights, self._counts, strict=True)
        return {group: _mean(total, weight, count) for group, total, weight, count in parts if count}

    @property
    def distinct(self) -> list[Mean]:
        """The overall mean, and then those of the groups if there are several."""
        groups = list(self.groups.values())
        return [self.overall, *(groups if len(groups) > 1 else [])]

    @property
    def roughness(self) -> float:
        """That of one spectrum; see `noise.roughness`."""
        return float(np.sqrt(np.mean([each**2 for _, each, _ in self._traits])))

    @property
    def are_sparse(self) -> bool:
        return sum(is_sparse for _, _, is_sparse in self._traits) > self.count / 2

    def noise(self) -> tuple[Floats, float]:
        """The noise of one `Summand` along the grid, and the variance that a unit of its signal adds if it is sparse.

        Spectra also differ in their peaks, so the bins count most in which the mean is flat. In sparse spectra the
        typical bin that is not zero has only single ions, and the ratio of its variance to its mean is their size.
        Where most spectra have signal, that ratio shows only how they differ.
        """
        floor = np.sqrt(np.mean([floor**2 for floor, _, _ in self._traits]))
        filled, total = self._counts > 0, self._responses.sum(axis=0)
        own = np.sqrt(self._own_variances / self.count)
        if np.allclose(total**2, self.count * self._squares):  # one spectrum, or copies of it
            return np.maximum(own, floor), 0.0
        sums, counts = self._responses[filled], self._counts[filled]
        if len(counts) > self.count / 2:
            sums, counts = total[None], np.array([self.count])
        freedom = self.count - len(counts)
        variance = np.maximum(self._squares - (1 / counts) @ sums**2, 0) / freedom
        activity = filtered((1 / counts) @ sums**2 / self.count, BROAD**2)
        reach = max(_NOISE_REACH / freedom, _SHORTEST_NOISE_REACH)
        # The estimator makes up for tails that it clips, which the mean of several squares does not have.
        allowance = local_noise(np.ones(BINS_PER_FWHM), reach)[0] if freedom > 1 else 1.0
        noise = np.maximum(local_noise(np.sqrt(variance), reach, (1 + activity) ** -2, 1) / allowance, floor)
        if not self.are_sparse:  # many kinds of spectra differ everywhere, while each has quiet stretches
            return np.maximum(np.minimum(noise, own), floor), 0.0
        signal = filtered(np.abs(self._sums.sum(axis=0)), BROAD**2) / self.count
        hit = self._sums.any(axis=0) & (signal > 0)
        ratio = variance[hit] / signal[hit]
        return noise, float(np.median(ratio * (ratio > _BINS_OF_ION * signal[hit])))


def _mean(total: Floats, weight: float, count: float) -> Mean:
    return Mean(total / weight, int(count), float(np.sqrt(count) / weight))
