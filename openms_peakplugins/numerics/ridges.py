"""Ridge lines: the maxima of a wavelet transform, linked from scale to scale."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Indices, Mask, kernel
from .cwt import cwt_rows, rounding_error

_SMALLEST_WINDOW = 5
# Below this scale maxima are mostly noise: they may continue a ridge, but neither start one nor end one by absence.
_FINEST_START = 2


@dataclass(frozen=True, eq=False)
class Ridges:
    """Lines in wavelet space. The points of a line are consecutive and go from fine to coarse.

    Attributes:
        offsets: line k has the points from `offsets[k]` to just before `offsets[k + 1]`.
        scale, position, coefficient: one value per point; the position is a point number of the signal.
    """

    offsets: Indices
    scale: Floats
    position: Indices
    coefficient: Floats

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def finest(self) -> Indices:
        """Each line's first point."""
        return self.offsets[:-1]

    @property
    def coarsest(self) -> Indices:
        """Each line's last point."""
        return self.offsets[1:] - 1

    @cached_property
    def line(self) -> Indices:
        """Each point's line."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def best(self, score: Floats) -> Indices:
        """Each line's point of highest score; the first, of equals."""
        return _best_of_each(score, self.offsets)

    def strongest(self, from_scale: float = 0.0) -> tuple[Indices, Floats]:
        """Each line's point of largest coefficient at `from_scale` or above, and that coefficient (0 if none)."""
        counted = np.where(self.scale >= from_scale, self.coefficient, 0.0)
        points = self.best(counted)
        return points, counted[points]

    def select_points(self, points: Mask) -> "Ridges":
        """Lines that keep none of their points go."""
        counts = np.bincount(self.line[points])
        offsets = np.cumsum(np.r_[0, counts[counts > 0]])
        return Ridges(offsets, self.scale[points], self.position[points], self.coefficient[points])


def ridge_lines(y: Floats, scales: ArrayLike, min_amplitude: float = 0.0, max_gap: int = 3) -> Ridges:
    """The ridges of Du, Kibbe and Lin (2006), followed from the coarsest scale to the finest.

    Args:
        scales: in points. Scale 0 is the signal itself, in which a ridge then ends.
        min_amplitude: maxima below this share of the largest coefficient are ignored.
        max_gap: how many scales in a row a ridge may skip.
    """
    falling = np.unique(np.asarray(scales, dtype=float))[::-1]
    maxima, largest, floor = [], 0.0, rounding_error(y)
    for scale, row in zip(falling, cwt_rows(y, falling), strict=True):
        largest = max(largest, float(row.max()))
        floor = max(floor, min_amplitude * largest)
        positions = _window_maxima(row, _window(scale), floor)
        maxima.append((positions, row[positions]))

    tips = _Tips(max_gap)
    lines, positions_by_scale, values_by_scale = [], [], []
    for scale, (positions, values) in zip(falling, maxima, strict=True):
        positions, values = positions[values > floor], values[values > floor]
        line = tips.advance(positions, _window(scale), is_coarse=bool(scale >= _FINEST_START))
        lines.append(line[line >= 0])
        positions_by_scale.append(positions[line >= 0])
        values_by_scale.append(values[line >= 0])
    del maxima
    line = np.concatenate(lines[::-1])
    order = np.argsort(line, kind="stable")
    return Ridges(
        offsets=np.cumsum(np.r_[0, np.bincount(line, minlength=tips.started)]),
        scale=np.repeat(falling[::-1], [len(members) for members in lines[::-1]])[order],
        position=np.concatenate(positions_by_scale[::-1])[order],
        coefficient=np.concatenate(values_by_scale[::-1])[order],
    )


def _window(scale: float) -> int:
    return max(2 * int(scale) + 1, _SMALLEST_WINDOW)


class _Tips:
    """The growing ends of the ridges, oldest first."""

    def __init__(self, max_gap: int) -> None:
        self.max_gap = max_gap
        self.started = 0
        self.line, self.position, self.gap = np.empty((3, 0), np.intp)

    def advance(self, maxima: Indices, reach: int, is_coarse: bool) -> Indices:
        """Move on to the maxima of the next scale, and return the line of each (-1 for none)."""
        owner = np.full(len(maxima), -1, np.intp)
        alive = _claim_nearest(self.line, self.position, self.gap, maxima, reach, owner)
        if is_coarse:
            alive &= self.gap <= self.max_gap
        fresh = np.flatnonzero((owner < 0) & is_coarse)
        owner[fresh] = self.started + np.arange(len(fresh))
        self.started += len(fresh)
        self.line = np.concatenate((self.line[alive], owner[fresh]))
        self.position = np.concatenate((self.position[alive], maxima[fresh]))
        self.gap = np.concatenate((self.gap[alive], np.zeros(len(fresh), np.intp)))
        return owner


@kernel
def _claim_nearest(line: Indices, position: Indices, gap: Indices, maxima: Indices, reach: int, owner: Indices) -> Mask:
    """Move each tip to its nearest maximum within reach. Where two meet, the older goes on; returns which do."""
    alive = np.ones(len(line), np.bool_)
    for tip in range(len(line)):
        nearest = _nearest(maxima, position[tip])
        if nearest < 0 or abs(maxima[nearest] - position[tip]) > reach:
            gap[tip] += 1
        elif owner[nearest] >= 0:
            alive[tip] = False
        else:
            owner[nearest], position[tip], gap[tip] = line[tip], maxima[nearest], 0
    return alive


@kernel
def _nearest(rising: Indices, value: int) -> int:
    low, high = 0, len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        if value - rising[middle] <= rising[middle + 1] - value:
            high = middle
        else:
            low = middle + 1
    return high


@kernel
def _window_maxima(row: Floats, window: int, floor: float) -> Indices:
    """Points above `floor` that top the window around them; of two that are less than a window apart, the higher."""
    found = np.empty(len(row) // 2 + 1, np.intp)
    count, previous = 0, -window
    for point in range(1, len(row) - 1):
        value = row[point]
        if not ((value > floor) & (value > row[point - 1]) & (value >= row[point + 1])):
            continue
        if not _tops(row, point, window // 2):
            continue
        is_close = point - previous < window
        if not is_close or value >= row[previous]:
            if is_close and count > 0 and found[count - 1] == previous:
                count -= 1
            found[count] = point
            count += 1
        previous = point
    return found[:count].copy()


@kernel
def _tops(row: Floats, point: int, reach: int) -> bool:
    for other in range(max(point - reach, 0), min(point + reach + 1, len(row))):  # noqa: SIM110 (compiled)
        if row[other] > row[point]:
            return False
    return True


@kernel
def _best_of_each(score: Floats, offsets: Indices) -> Indices:
    best = offsets[:-1].copy()
    for line in range(len(best)):
        for point in range(offsets[line] + 1, offsets[line + 1]):
            if score[point] > score[best[line]]:
                best[line] = point
    return best
