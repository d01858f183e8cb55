"""Peaks that were measured in many spectra, as a ConsensusMap."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pyopenms import ColumnHeader, ConsensusFeature, ConsensusMap, DataProcessing, Peak2D

from ...methods.peaks import Peaks
from ..spectra import single_precision
from .samples import Sample

_META_VALUES = {
    "height": "height",
    "area": "area",
    "snr": "SNR",
    "mz_error": "mz_error",
    "neutral_mass": "neutral_mass",
}


def consensus_map(
    peaks: Peaks,
    kind: str,
    samples: Sequence[Sample],
    apexes: NDArray,
    intensities: NDArray,
    processing: DataProcessing,
    test: bool = False,
) -> ConsensusMap:
    """All at RT 0. A feature's intensity is its peak's column `kind`. It has an element for each sample with a value.

    Args:
        apexes, intensities: samples by peaks.
        test: give the same unique IDs every time.
    """
    random = np.random.default_rng(0 if test else None)
    ids = iter(random.integers(1, 2**63, 1 + len(samples) + len(peaks)).tolist())
    consensus = ConsensusMap()
    consensus.setUniqueId(next(ids))
    consensus.setExperimentType("label-free")
    consensus.setDataProcessing([processing])
    has_value = np.isfinite(intensities)
    sizes = has_value.sum(axis=1).tolist()
    consensus.setColumnHeaders({row: _header(sample, sizes[row], next(ids)) for row, sample in enumerate(samples)})

    polarity = ";".join(sorted({sample.polarity for sample in samples} - {""}, reverse=True))
    for number in range(len(peaks)):
        feature = _feature({name: float(column[number]) for name, column in peaks.columns().items()}, kind, polarity)
        feature.setUniqueId(next(ids))
        element, intensity = Peak2D(), single_precision(intensities[:, number])
        for row in np.flatnonzero(has_value[:, number]).tolist():
            element.setMZ(float(apexes[row, number]))
            element.setIntensity(float(intensity[row]))
            feature.insert(row, element, number + 1)
        consensus.push_back(feature)
    consensus.updateRanges()
    return consensus


def _header(sample: Sample, size: int, unique_id: int) -> ColumnHeader:
    header = ColumnHeader()
    header.filename, header.label, header.size, header.unique_id = sample.file, sample.name, size, unique_id
    header.setMetaValue("sample_name", sample.name)  # without it, OpenMS counts one sample for each file
    header.setMetaValue("spectrum_index", sample.index)
    header.setMetaValue("spectrum_native_id", sample.native_id)
    if sample.group:
        header.setMetaValue("group", sample.group)
    if sample.specimen != sample.name:
        header.setMetaValue("specimen", sample.specimen)
    for name, text in sample.annotations.items():
        header.setMetaValue(f"sheet:{name}", text)
    for axis, position in zip("xyz", sample.pixel, strict=False):
        header.setMetaValue(f"imzml:{axis}", position)
    return header


def _feature(values: dict[str, float], kind: str, polarity: str) -> ConsensusFeature:
    feature = ConsensusFeature()
    feature.setRT(0.0)
    feature.setMZ(values["mz"])
    feature.setIntensity(float(single_precision(np.array(values[kind]))))
    feature.setWidth(values["fwhm"])
    feature.setCharge(int(values.get("charge", 0)))
    for name, key in _META_VALUES.items():
        if np.isfinite(values.get(name, np.nan)):
            feature.setMetaValue(key, values[name])
    if polarity:
        feature.setMetaValue("scan_polarity", polarity)
    return feature
