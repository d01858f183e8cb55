"""Spectra that need a second look."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Floats, Indices, Mask
from .landmarks import Preview
from .robust import spread
from .spectra import spread_over

EMPTY, FAILED, UNALIGNED, OTHER_WIDTH = "empty", "failed", "not aligned", "other peak width"
OUTLIER, UNSCALED, UNEXPLAINED = "outlier", "not normalised", "peaks without a column"
MEANINGS = {
    EMPTY: "no points, so the cells are empty",
    FAILED: "far fewer and weaker peaks than the rest; measured, but not normalised",
    UNALIGNED: "too few peaks in common with the rest, or beyond max_shift; measured unmoved",
    OTHER_WIDTH: "much broader or narrower peaks than the rest, so the areas are less sure",
    UNEXPLAINED: "much of the signal is in peaks that the model lacks",
    OUTLIER: "unlike the other spectra of the group",
    UNSCALED: "too few peaks in common with the rest to be normalised by",
}
# Of ln(width): one and a half times the study's.
OTHER_WIDENING = 0.4
# Of the summed height of a spectrum's peaks. The spectra of a real plate leave a few percent over.
MOST_UNEXPLAINED = 0.3

# A spot has failed if it has less than this share of the peaks of a good one: the study's upper quartile.
_FAILED_SHARE = 0.15
# Where a good spectrum's peaks have less than this summed S/N, chance alone may leave another with none.
_TELLING_SNR = 50.0
# Fewer masses make no calibration that can be checked.
_FEWEST_IN_STANDARD = 3
_COMPARED_PEAKS, _COMPARED_SPECTRA = 200, 500
# Technical replicates of a bad spot resemble each other, so the distance is that to the third nearest spectrum.
_NEIGHBOUR = 3
_FEWEST_IN_GROUP, _FEWEST_JUDGED = 3, 6
# An outlier lies this many robust standard deviations above the median distance, this many times as far, and this far.
_DEVIATIONS, _RATIO, _LEAST_DISTANCE = 5.0, 2.5, 0.1


@dataclass(frozen=True)
class GoodSpot:
    """The number of clear peaks of a good spectrum of this study, and the summed S/N of its landmarks."""

    peaks: float
    snr: float

    @classmethod
    def among(cls, previews: Sequence[Preview]) -> Self:
        figures = [[each.peaks, each.landmarks.snr.sum()] for each in previews]
        return cls(*np.quantile(figures, 0.75, axis=0, method="higher").tolist())

    def has_failed(self, preview: Preview) -> bool:
        """The spot of a standard has few peaks too, but each is as tall as a good spot's are on average, or taller."""
        if self.snr < _TELLING_SNR or preview.peaks >= _FAILED_SHARE * self.peaks:
            return preview.noise == 0
        return bool(np.count_nonzero(preview.landmarks.snr >= self.snr / self.peaks) < _FEWEST_IN_STANDARD)


def largest_columns(areas: NDArray, rows: Mask, most: int) -> Indices:
    """Those with the largest mean over the rows, in rising order. A missing cell counts as zero."""
    sums = np.add.reduce(areas, axis=0, dtype=float, where=rows[:, None] & np.isfinite(areas))
    return np.sort(np.argsort(-sums, kind="stable")[:most])


def profiles(areas: NDArray, rows: Mask) -> Floats:
    """Every row as a unit vector of the roots of its areas, in which neither scale nor a few tall peaks rule.

    Only peaks count that all of the `rows` have in their range, if there are such.
    """
    chosen = areas[:, largest_columns(areas, rows, _COMPARED_PEAKS)].astype(float)
    if (is_whole := np.isfinite(chosen[rows]).all(axis=0)).any():
        chosen = chosen[:, is_whole]
    roots = np.sqrt(np.maximum(np.nan_to_num(chosen), 0))
    return roots / np.maximum(np.linalg.norm(roots, axis=1, keepdims=True), np.finfo(float).tiny)


def outliers(areas: NDArray, usable: Mask, groups: Indices) -> Mask:
    """The usable rows that lie far further from their nearest neighbours in their group than rows usually do."""
    points, distance = profiles(areas, usable), np.full(len(areas), np.nan)
    for group in np.unique(groups[usable]):
        rows = np.flatnonzero(usable & (groups == group))
        if len(rows) >= _FEWEST_IN_GROUP:
            others = spread_over(rows, _COMPARED_SPECTRA)
            apart = np.sqrt(np.maximum(2 - 2 * points[rows] @ points[others].T, 0))
            apart[rows[:, None] == others] = np.inf
            distance[rows] = np.sort(apart, axis=1)[:, int(np.clip(len(rows) // 4, 1, _NEIGHBOUR)) - 1]
    judged = distance[np.isfinite(distance)]
    if len(judged) < _FEWEST_JUDGED:
        return np.zeros(len(areas), bool)
    usual = float(np.median(judged))
    return distance > max(usual + _DEVIATIONS * spread(judged - usual), _RATIO * usual, _LEAST_DISTANCE)
