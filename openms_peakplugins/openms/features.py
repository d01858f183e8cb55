"""Peaks as the features of a FeatureMap."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

import numpy as np
from pyopenms import ConvexHull2D, Feature, FeatureMap, MSExperiment

from ..errors import ParameterError
from ..methods.peaks import Peaks
from .spectra import single_precision
from .steps import Result, Step

FeatureRT = Literal["auto", "spectrum", "zero"]

_PIXEL_KEYS = ("imzml:x", "imzml:y", "imzml:z")
_ELECTROSPRAY = ("ESI", "NESI", "MESI")
# Where a picker gives no quality, a peak at the customary detection limit gets one half.
_SNR_OF_HALF_QUALITY = 3.0


@dataclass(frozen=True, eq=False)
class _Picked:
    """What features need of a picked spectrum."""

    peaks: Peaks
    rt: float
    origin: dict[str, Any]

    @classmethod
    def of(cls, result: Result, peaks: Peaks) -> Self:
        spectrum = result.spectrum
        origin = {
            "spectrum_index": result.index,
            "spectrum_native_id": spectrum.getNativeID(),
            "spectrum_name": spectrum.getName(),
            "ms_level": max(spectrum.getMSLevel(), 1),
        }
        origin |= {key: spectrum.getMetaValue(key) for key in _PIXEL_KEYS if spectrum.metaValueExists(key)}
        return cls(peaks, spectrum.getRT(), {key: value for key, value in origin.items() if value != ""})


class FeatureCollector:
    """Gathers the results of a run, and then makes a feature of each peak.

    Args:
        run: the experiment, of which only the settings are used.
        path: its file, which names its column when maps are linked.
        rt: `zero` puts every feature at RT 0. `auto` does so for a lone spectrum that is not from electrospray: the
            time of a MALDI shot says nothing about the analyte, and features that differ in RT do not link.
    """

    def __init__(self, step: Step, run: MSExperiment, path: str, rt: FeatureRT = "auto") -> None:
        if rt not in get_args(FeatureRT):
            raise ParameterError(f"parameter 'feature_rt' must be one of {', '.join(get_args(FeatureRT))}, not {rt!r}")
        self._step, self._path, self._rt = step, path, rt
        sources = run.getInstrument().getIonSources()
        self._is_electrospray = any(source.getIonizationMethod().name in _ELECTROSPRAY for source in sources)
        self._spectra = 0
        self._picked: list[_Picked] = []

    def add(self, result: Result) -> None:
        self._spectra += 1
        if result.finding.peaks is not None:
            self._picked.append(_Picked.of(result, result.finding.peaks))

    def feature_map(self) -> FeatureMap:
        is_timeless = self._rt == "zero" or (self._rt == "auto" and self._spectra == 1 and not self._is_electrospray)
        ids = self._unique_ids()
        features = FeatureMap()
        features.setUniqueId(next(ids))
        for picked in self._picked:
            for feature in _features(picked, 0.0 if is_timeless else max(picked.rt, 0.0)):
                feature.setUniqueId(next(ids))
                features.push_back(feature)
        features.setDataProcessing([self._step.processing])
        if self._path:
            features.setMetaValue("spectra_data", [self._path])  # setPrimaryMSRunPath complains of all but mzML
        features.updateRanges()
        return features

    def _unique_ids(self) -> Iterator[int]:
        """Not from OpenMS's generator: its seed is global, so files on several threads would not repeat in a test."""
        random = np.random.default_rng(zlib.crc32(self._path.encode()) if self._step.test else None)
        count = 1 + sum(len(picked.peaks) for picked in self._picked)
        return iter(random.integers(1, 2**63, count).tolist())


def _features(picked: _Picked, rt: float) -> Iterator[Feature]:
    peaks, extra = picked.peaks, dict(picked.peaks.extra)
    quality = extra.pop("quality", peaks.snr / (peaks.snr + _SNR_OF_HALF_QUALITY))
    meta = {"height": peaks.height, "SNR": peaks.snr, **extra}
    areas = single_precision(peaks.area)
    rows = np.column_stack([peaks.mz, areas, peaks.fwhm, quality, peaks.start, peaks.end, *meta.values()])
    origin = picked.origin if picked.rt in (rt, -1) else picked.origin | {"spectrum_rt": picked.rt}
    for mz, area, fwhm, overall, start, end, *values in rows.tolist():
        feature, hull = Feature(), ConvexHull2D()
        feature.setRT(rt)
        feature.setMZ(mz)
        feature.setIntensity(area)
        feature.setWidth(fwhm)
        feature.setOverallQuality(overall)
        hull.addPointXY(rt, start)
        hull.addPointXY(rt, end)
        feature.setConvexHulls([hull])
        for key, value in (*zip(meta, values, strict=True), *origin.items()):
            feature.setMetaValue(key, value)
        yield feature
