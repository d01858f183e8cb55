"""Putting a method's result into a spectrum, whose metadata stay."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from pyopenms import FloatDataArray, MSSpectrum, PeakPickerHiRes

from ..methods.method import Profile
from ..methods.peaks import Peaks
from ..numerics.arrays import Floats
from .mobility import MOBILITY_COLUMN, mobility_array_name
from .selection import CENTROID, PROFILE

_LARGEST_FLOAT32 = float(np.finfo(np.float32).max)


def set_centroids(spectrum: MSSpectrum, peaks: Peaks, intensity_type: str, fwhm_first: bool = False) -> None:
    """Replace the points and their arrays by peaks and their columns.

    OpenMS's mass-trace detection takes widths only from a first array named FWHM_ppm.
    """
    widths = {"FWHM_ppm": 1e6 * peaks.fwhm / np.maximum(np.abs(peaks.mz), peaks.fwhm), "FWHM": peaks.fwhm}
    columns = (dict(reversed(widths.items())) if fwhm_first else widths) | {"area": peaks.area, "SNR": peaks.snr}
    if intensity_type == "area":
        columns["height"] = peaks.height
    columns |= peaks.extra
    if MOBILITY_COLUMN in columns:
        columns[mobility_array_name(spectrum) or MOBILITY_COLUMN] = columns.pop(MOBILITY_COLUMN)
    intensity, *values = single_precision([getattr(peaks, intensity_type), *columns.values()])
    spectrum.clear(False)
    spectrum.set_peaks((peaks.mz, intensity))
    spectrum.setFloatDataArrays(list(map(_float_array, columns, values)))
    spectrum.setType(CENTROID)
    _update_statistics(spectrum, peaks.mz, intensity)


def set_profile(spectrum: MSSpectrum, profile: Profile) -> None:
    """Replace the points. Each keeps its values in the attached arrays."""
    if not np.array_equal(profile.source, np.arange(spectrum.size())):
        _drop_arrays_of_other_lengths(spectrum)
        spectrum.select(profile.source.tolist())
    intensity = single_precision(profile.intensity)
    spectrum.set_peaks((profile.mz, intensity))
    spectrum.setType(PROFILE)
    _update_statistics(spectrum, profile.mz, intensity)


def set_learned(spectrum: MSSpectrum, tool: str, learned: Mapping[str, float | str]) -> None:
    prefix = f"{tool}:"
    for key, value in learned.items():
        spectrum.setMetaValue(prefix + key, value if isinstance(value, str) else float(value))


def assign(target: MSSpectrum, source: MSSpectrum) -> None:
    """`target = source` in C++, which pyOpenMS lacks. Given no points, PeakPickerHiRes copies just the metadata."""
    metadata = MSSpectrum(source)
    metadata.clear(False)
    PeakPickerHiRes().pick(metadata, target)
    target.set_peaks(source.get_peaks())
    target.setFloatDataArrays(source.getFloatDataArrays())
    target.updateRanges()


def label(spectrum: MSSpectrum, index: int | None = None) -> str:
    """How messages name a spectrum."""
    name = spectrum.getName() or spectrum.getNativeID()
    return f"spectrum {name!r}" if name else "the spectrum" if index is None else f"spectrum at index {index}"


def single_precision(values: Floats | list[Floats]) -> NDArray[np.float32]:
    """OpenMS stores intensities so. What is too large stays finite, as the S/N of a noise-free peak must."""
    return np.clip(values, -_LARGEST_FLOAT32, _LARGEST_FLOAT32).astype(np.float32)


def _float_array(name: str, values: NDArray[np.float32]) -> FloatDataArray:
    array = FloatDataArray()
    array.setName(name)
    array.set_data(values)
    return array


def _drop_arrays_of_other_lengths(spectrum: MSSpectrum) -> None:
    """They belong to no points, and `select` refuses them."""
    for kind in ("Float", "Integer", "String"):
        arrays = getattr(spectrum, f"get{kind}DataArrays")()
        getattr(spectrum, f"set{kind}DataArrays")([array for array in arrays if array.size() == spectrum.size()])


def _update_statistics(spectrum: MSSpectrum, mz: Floats, intensity: NDArray[np.floating]) -> None:
    spectrum.updateRanges()
    if len(mz) == 0:
        mz = intensity = np.zeros(1)
    tallest = intensity.argmax()
    spectrum.setMetaValue("total ion current", float(np.add.reduce(intensity, dtype=float)))
    spectrum.setMetaValue("base peak m/z", float(mz[tallest]))
    spectrum.setMetaValue("base peak intensity", float(intensity[tallest]))
    for key, value in (("lowest observed m/z", mz[0]), ("highest observed m/z", mz[-1])):
        if spectrum.metaValueExists(key):
            spectrum.setMetaValue(key, float(value))
