"""The columns of a table: the peaks as a user sees them, targets, isotope patterns, and their names."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..methods.peaks import Peaks
from ..numerics.arrays import Floats, Indices, Mask
from ..numerics.nearest import nearest
from ..patterns.result import Patterns
from .calibration import Calibration
from .clusters import leaders
from .finding import Found
from .grid import BINS_PER_FWHM
from .model import PeakModel

# The standard error of an apex is about this many FWHM over the S/N, and never less than this share of the FWHM.
_APEX_ERROR, _LEAST_APEX_ERROR = 0.6, 0.01
_MOST_DECIMALS = 8
# In bins: a peak this near to a target is the target's.
_SAME_PEAK = 0.5 * BINS_PER_FWHM
# What an isotope's share of its pattern differs by from spectrum to spectrum, relative to that share.
_SHARE_ERROR = 0.05


@dataclass(frozen=True, eq=False)
class MassList:
    """m/z values that a user has listed, each with a label, which may be empty."""

    mz: Floats
    labels: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of a table, each a weighted sum of the peaks of the fit.

    Attributes:
        column, peak, weight: for each term of those sums. A column without any is empty.
    """

    peaks: Peaks
    names: tuple[str, ...]
    labels: tuple[str, ...]
    column: Indices
    peak: Indices
    weight: Floats

    @classmethod
    def of_peaks(cls, peaks: Peaks) -> Self:
        every = np.arange(len(peaks))
        return cls(peaks, rounded_names(peaks), ("",) * len(peaks), every, every, np.ones(len(peaks)))

    @classmethod
    def of_targets(cls, peaks: Peaks, targets: MassList, chosen: Indices) -> Self:
        """In the order of the list, under the m/z that it gives. A target that is listed twice has one column."""
        listed = np.sort(np.unique(targets.mz, return_index=True)[1])
        mz, chosen = targets.mz[listed], chosen[listed]
        facts = {name: np.where(chosen < 0, np.nan, column[chosen]) for name, column in peaks.columns().items()}
        facts["mz"] = np.where(chosen < 0, mz, facts["mz"])
        names, labels = tuple(map(spelled, mz)), tuple(targets.labels[place] for place in listed)
        inside = np.flatnonzero(chosen >= 0)
        return cls(Peaks.from_columns(facts), names, labels, inside, chosen[inside], np.ones(len(inside)))

    @classmethod
    def of_patterns(cls, peaks: Peaks, patterns: Patterns, errors: Floats) -> Self:
        """A column for each pattern, and one of charge 0 for each peak that is in none.

        The mean spectrum tells how each pattern is spread over its peaks. The weights are those of the least-squares
        fit of these spreads to one spectrum's peaks, whose typical standard `errors` are given.
        """
        parts, lone = patterns.isotopes, np.flatnonzero((patterns.unexplained > 0) | (peaks.area <= 0))
        column, peak = np.r_[parts.pattern, len(patterns) + np.arange(len(lone))], np.r_[parts.peak, lone]
        area = np.r_[parts.area, np.where(peaks.area > 0, patterns.unexplained, peaks.area)[lone]]
        merged = _described_patterns(peaks, patterns, lone, column, peak, area)
        shares = np.divide(area, merged.area[column], out=np.ones(len(area)), where=merged.area[column] > 0)
        order = np.argsort(merged.mz, kind="stable")
        terms = _unmixing(np.argsort(order)[column], peak, shares, np.hypot(errors, _SHARE_ERROR * peaks.area))
        return cls(merged.select(order), rounded_names(merged.select(order)), ("",) * len(order), *terms)

    def cells(self, areas: NDArray, errors: NDArray) -> tuple[NDArray, NDArray]:
        """Areas and standard errors of the columns, from those of the peaks; rows by either."""
        every = np.arange(areas.shape[1])
        if len(self.names) == len(every) and np.array_equal([self.column, self.peak], [every, every]):
            return areas, errors  # each column is one peak, and an image's cells are too large to copy
        sums, variances = np.full((2, len(self.names), len(areas)), np.nan, areas.dtype)
        sums[self.column] = variances[self.column] = 0
        for column, peak, weight in zip(self.column, self.peak, self.weight, strict=True):
            sums[column] += weight * areas[:, peak]
            variances[column] += (weight * errors[:, peak]) ** 2
        return sums.T, np.sqrt(variances, out=variances).T


def described(found: Found, calibration: Calibration) -> Peaks:
    """With the heights and areas of the mean spectrum."""
    model = found.model
    mz, fwhm, snr = calibration.true(model.mz), model.fwhm, np.maximum(found.snr, 0)
    # A target that no spectrum shows has no S/N, and is where it was said to be.
    mz_error = fwhm * np.hypot(_APEX_ERROR / np.maximum(snr, 1), _LEAST_APEX_ERROR)
    area = found.height * model.unit_area
    return Peaks(mz, found.height, area, fwhm, snr, mz - fwhm, mz + fwhm, {"mz_error": mz_error})


def with_areas(peaks: Peaks, model: PeakModel, areas: Floats) -> Peaks:
    """With these areas, and the heights that go with them."""
    areas = np.nan_to_num(areas)
    return replace(peaks, area=areas, height=areas / model.unit_area)


def mean_of_rows(cells: NDArray, rows: Mask | None = None) -> Floats:
    """Each column's mean over the cells that have a value."""
    counted = np.isfinite(cells) if rows is None else np.isfinite(cells) & rows[:, None]
    counts = np.where(counted.any(axis=0), counted.sum(axis=0), np.nan)
    return np.add.reduce(cells, axis=0, dtype=float, where=counted) / counts


def rounded_names(peaks: Peaks) -> tuple[str, ...]:
    """Each m/z up to the first digit of its error, or further where two would be alike."""
    decimals = np.clip(-np.floor(np.log10(peaks["mz_error"])), 0, _MOST_DECIMALS).astype(int)
    while True:
        names = [f"{mz:.{places}f}" for mz, places in zip(peaks.mz, decimals, strict=True)]
        _, which, counts = np.unique(np.array(names, float), return_inverse=True, return_counts=True)
        is_shared = (counts[which] > 1) & (decimals < _MOST_DECIMALS)
        if not is_shared.any():
            return tuple(names)
        decimals += is_shared


def spelled(mz: float) -> str:
    return np.format_float_positional(mz, trim="-")


def with_targets(found: Found, observed: Floats) -> tuple[Found, Indices, Mask]:
    """The peaks with one at each target that has none; each target's peak, or -1 outside the grid; and which had none.

    The others stay in the fit, so that they take their own share of any overlap.
    """
    grid = found.model.grid
    inside, position = (observed > grid.nodes[0]) & (observed < grid.nodes[-1]), grid.position_of(observed)
    had_none = inside & found.model.is_clear(position, _SAME_PEAK)
    missing = position[had_none][leaders(position[had_none], np.zeros(had_none.sum()), _SAME_PEAK)]
    found = found.with_peaks(missing, np.zeros(len(missing)))
    return found, np.where(inside, nearest(found.model.position, position), -1), had_none


def _unmixing(column: Indices, peak: Indices, shares: Floats, errors: Floats) -> tuple[Indices, Indices, Floats]:
    """The pseudo-inverse of the shares, for each set of columns that are linked by the peaks which they share."""
    from scipy.sparse import csgraph, csr_array

    mixing = csr_array((shares, (column, peak)), (column.max() + 1, len(errors)))
    _, sets = csgraph.connected_components(mixing @ mixing.T)
    terms = []
    for columns in np.split(np.argsort(sets, kind="stable"), np.cumsum(np.bincount(sets))[:-1]):
        peaks = np.unique(mixing[columns].indices)
        weights = np.linalg.pinv((mixing[columns][:, peaks].toarray() / errors[peaks]).T) / errors[peaks]
        terms.append([np.repeat(columns, len(peaks)), np.tile(peaks, len(columns)), weights.ravel()])
    column, peak, weight = map(np.concatenate, zip(*terms, strict=True))
    return column, peak, weight


def _described_patterns(
    peaks: Peaks, patterns: Patterns, lone: Indices, column: Indices, peak: Indices, area: Floats
) -> Peaks:
    """The patterns and then the `lone` peaks, each like the peak in which it has its largest `area`."""

    def joined(of_patterns: Floats, of_lone: Floats | float) -> Floats:
        return np.r_[of_patterns, np.broadcast_to(of_lone, len(lone))].astype(float)

    by_area = np.argsort(-area, kind="stable")
    tallest = peak[by_area[np.unique(column[by_area], return_index=True)[1]]]
    start, end = np.full(len(tallest), np.inf), np.full(len(tallest), -np.inf)
    np.minimum.at(start, column, peaks.start[peak])
    np.maximum.at(end, column, peaks.end[peak])
    extra = {
        "mz_error": np.maximum(joined(patterns.mz_error, peaks["mz_error"][lone]), peaks["mz_error"][tallest]),
        "charge": joined(patterns.charge.astype(float), 0),
        "neutral_mass": joined(patterns.neutral_mass, np.nan),
        "quality": joined(patterns.quality, np.nan),
        **{element: joined(counts.astype(float), np.nan) for element, counts in patterns.heteroatoms.items()},
    }
    mz, area = joined(patterns.mz, peaks.mz[lone]), np.bincount(column, area).astype(float)
    return replace(peaks.select(tallest), mz=mz, area=area, start=start, end=end, extra=extra)
