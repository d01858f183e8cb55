"""The features of one spectrum, as columns. A FeatureMap and a featureXML file are both made from these."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..methods.peaks import Peaks
from ..numerics.arrays import Floats, Indices
from ..patterns.result import PEAK_COLUMNS, Patterns
from ..patterns.table import HETEROATOMS
from .mobility import MOBILITY_COLUMN
from .spectra import single_precision

# Where a picker gives no quality, a peak at the customary detection limit gets one half.
_SNR_OF_HALF_QUALITY = 3.0


@dataclass(frozen=True, eq=False)
class FeatureRows:
    """Features that have the same meta values.

    Attributes:
        hull_counts: how many hulls each feature has.
        hull_start, hull_end: the m/z ranges of all hulls, feature after feature.
        values: meta values by name: an array of numbers, or for each feature a list of floats. `FWHM` is also
            the width, which OpenMS holds at single precision.
    """

    mz: Floats
    intensity: NDArray[np.float32]
    quality: NDArray[np.float32]
    charge: Indices
    hull_counts: Indices
    hull_start: Floats
    hull_end: Floats
    values: Mapping[str, NDArray[Any] | list[list[float]]]

    def __len__(self) -> int:
        return len(self.mz)


def peak_rows(peaks: Peaks) -> FeatureRows:
    """A feature of unknown charge for each peak."""
    of_patterns = {*PEAK_COLUMNS, *HETEROATOMS.values()}
    extra = {name: column for name, column in peaks.extra.items() if name not in of_patterns}
    quality = extra.pop("quality", peaks.snr / (peaks.snr + _SNR_OF_HALF_QUALITY))
    values = {"FWHM": single_precision(peaks.fwhm), "height": peaks.height, "SNR": peaks.snr, **extra}
    return FeatureRows(
        mz=peaks.mz,
        intensity=single_precision(peaks.area),
        quality=single_precision(quality),
        charge=np.zeros(len(peaks), np.intp),
        hull_counts=np.ones(len(peaks), np.intp),
        hull_start=peaks.start,
        hull_end=peaks.end,
        values={name: np.asarray(column, np.float64) for name, column in values.items()},
    )


def lone_rows(peaks: Peaks, patterns: Patterns) -> FeatureRows:
    """A feature of unknown charge for each peak that is in no pattern, without what patterns hide in it."""
    is_lone = (patterns.unexplained > 0) | (np.bincount(patterns.isotopes.peak, minlength=len(peaks)) == 0)
    return peak_rows(replace(peaks, area=patterns.unexplained).select(is_lone))


def pattern_rows(peaks: Peaks, patterns: Patterns) -> FeatureRows:
    """A feature for each pattern, with the meta values of OpenMS's own feature finders."""
    isotopes = patterns.isotopes
    by_area = np.lexsort((isotopes.area, isotopes.pattern))[np.cumsum(np.bincount(isotopes.pattern)) - 1]
    main = isotopes.peak[by_area]
    counts, mz, start, end, areas = _traces(peaks, patterns, main)
    firsts = np.cumsum(counts) - counts
    share = isotopes.area[by_area] / peaks.area[main]
    values: dict[str, NDArray[Any] | list[list[float]]] = {
        "FWHM": single_precision(peaks.fwhm[main]).astype(float),
        "height": peaks.height[main] * share,
        "SNR": peaks.snr[main] * share,
        "neutral_mass": patterns.neutral_mass,
        "mz_error": patterns.mz_error,
        **patterns.heteroatoms,
        "pattern": np.arange(len(patterns)),
        "num_of_masstraces": counts,
        "masstrace_centroid_mz": [each.tolist() for each in np.split(mz, firsts[1:])],
        "masstrace_intensity": [each.tolist() for each in np.split(areas, firsts[1:])],
    }
    if MOBILITY_COLUMN in peaks.extra:
        values[MOBILITY_COLUMN] = peaks.extra[MOBILITY_COLUMN][main]
    intensity, quality = single_precision(patterns.area), single_precision(patterns.quality)
    return FeatureRows(patterns.mz, intensity, quality, patterns.charge, counts, start, end, values)


def _traces(peaks: Peaks, patterns: Patterns, main: Indices) -> tuple[Indices, Floats, Floats, Floats, Floats]:
    """How many isotopes each pattern has, and the m/z, start, end and area of them all.

    OpenMS takes hull k for isotope k, so those that were not seen have one too, as wide as the `main` peak's.
    """
    isotopes, counts = patterns.isotopes, np.zeros(len(patterns), np.intp)
    np.maximum.at(counts, isotopes.pattern, isotopes.number + 1)
    firsts, pattern = np.cumsum(counts) - counts, np.repeat(np.arange(len(patterns)), counts)
    trace = firsts[isotopes.pattern] + isotopes.number
    areas = np.bincount(trace, isotopes.area).astype(float)
    is_seen = areas > 0
    mz = np.bincount(trace, isotopes.area * peaks.mz[isotopes.peak]) / np.where(is_seen, areas, 1)
    steps = (mz[firsts + counts - 1] - patterns.mz) / np.maximum(counts - 1, 1)
    mz = np.where(is_seen, mz, patterns.mz[pattern] + steps[pattern] * (np.arange(len(mz)) - firsts[pattern]))
    start = np.where(is_seen, np.inf, mz + (peaks.start - peaks.mz)[main][pattern])
    end = np.where(is_seen, -np.inf, mz + (peaks.end - peaks.mz)[main][pattern])
    np.minimum.at(start, trace, peaks.start[isotopes.peak])
    np.maximum.at(end, trace, peaks.end[isotopes.peak])
    return counts, mz, start, end, areas
