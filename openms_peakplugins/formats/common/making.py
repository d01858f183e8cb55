"""Spectra made from plain arrays and values."""

import hashlib
import re
from pathlib import Path
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray
from pyopenms import (
    FloatDataArray,
    IntegerDataArray,
    IonSource,
    MSExperiment,
    MSSpectrum,
    Precursor,
    ScanWindow,
    SourceFile,
)

from .inputs import as_given, as_number, reading
from .kinds import stem
from .source import printable

SPOT_KEY = "maldi_spot_id"
NO_NATIVE_ID_FORMAT = "no nativeID format"

_POLARITIES = {
    **dict.fromkeys(("+", "1", "+1", "positive"), IonSource.Polarity.POSITIVE),
    **dict.fromkeys(("-", "-1", "negative"), IonSource.Polarity.NEGATIVE),
}
# How a file's name ends, and the term of PSI-MS for its format.
_FORMAT_TERMS = {
    r"(^|[/\\])fid": "Bruker FID format",
    r"\.baf": "Bruker BAF format",
    r"\.yep": "Bruker/Agilent YEP format",
    r"_func\d+\.dat": "Waters raw format",
    r"\.wiff": "ABI WIFF format",
    r"\.mzxml": "ISB mzXML format",
    r"\.mzdata": "PSI mzData format",
    r"\.mzml": "mzML format",
    r"\.(txt|csv|tsv)": "text format",
}


def set_points(spectrum: MSSpectrum, mz: NDArray, intensity: NDArray) -> NDArray | slice:
    """Sorts by m/z, as pyOpenMS's readers do, and returns the order for other arrays to follow."""
    mz = _writable(mz.astype(np.float64, copy=False))
    if intensity.dtype != np.float32:
        with np.errstate(over="ignore"):  # what becomes infinite is counted, and dropped, with the other such points
            intensity = intensity.astype(np.float32)
    spectrum.set_peaks(mz, _writable(intensity))
    if spectrum.isSorted():  # NumPy would release the GIL for this, and handing it over costs more than the look
        return slice(None)
    order = np.argsort(mz, kind="stable")
    spectrum.set_peaks(mz[order], intensity[order])
    return order


def _writable(values: NDArray) -> NDArray:
    """pyOpenMS takes no other arrays."""
    return values if values.flags.carray else values.copy()


def attach_arrays(spectrum: MSSpectrum, arrays: dict[str, NDArray]) -> None:
    floats: list[FloatDataArray] = []
    integers: list[IntegerDataArray] = []
    for name, values in arrays.items():
        is_float = values.dtype.kind == "f"
        array = FloatDataArray() if is_float else IntegerDataArray()
        array.setName(name)
        array.set_data(values.astype(np.float32 if is_float else np.int32))
        (floats if is_float else integers).append(array)
    spectrum.setFloatDataArrays(floats)
    spectrum.setIntegerDataArrays(integers)


def source_file(path: Path) -> SourceFile:
    origin, place = SourceFile(), Path(as_given(str(path))).absolute()
    origin.setNameOfFile(printable(place.name))
    origin.setPathToFile(place.parent.as_uri())
    origin.setFileType(_format_term(path.name) or "text format")  # PSI-MS has none for JCAMP-DX, mMass or Ciphergen
    origin.setNativeIDType(NO_NATIVE_ID_FORMAT)
    with reading(path), path.open("rb") as stream:
        checksum = hashlib.file_digest(stream, lambda: hashlib.sha1(usedforsecurity=False))
    origin.setChecksum(checksum.hexdigest(), SourceFile.ChecksumType.SHA1)
    return origin


def label_source_files(settings: MSExperiment) -> None:
    """For a source whose formats it does not know, pyOpenMS would write that it is mzData, with IDs `spectrum=N`."""
    files = settings.getSourceFiles()
    for file in files:
        if not file.getFileType().endswith(("format", "file")):
            file.setFileType(_format_term(file.getNameOfFile()) or file.getFileType())
        file.setNativeIDType(file.getNativeIDType() or NO_NATIVE_ID_FORMAT)
    settings.setSourceFiles(files)


def _format_term(name: str) -> str:
    return next((term for ending, term in _FORMAT_TERMS.items() if re.search(rf"(?i){ending}(\.gz)?$", name)), "")


def new_spectrum(origin: SourceFile, name: str, native_id: str, mz: NDArray, intensity: NDArray) -> MSSpectrum:
    spectrum = MSSpectrum()
    spectrum.setSourceFile(origin)
    spectrum.setName(printable(name))
    spectrum.setNativeID(printable(native_id))
    set_points(spectrum, mz, intensity)
    return spectrum


def lone_spectrum(path: Path, mz: NDArray, intensity: NDArray) -> MSSpectrum:
    """The one spectrum that a file holds, named after it."""
    return new_spectrum(source_file(path), stem(path), id_pair("file", path.name), mz, intensity)


def set_polarity(spectrum: MSSpectrum, sign: str) -> None:
    """`sign` is +, -, 1, -1, positive or negative. Anything else leaves the polarity unknown."""
    settings = spectrum.getInstrumentSettings()
    settings.setPolarity(_POLARITIES.get(sign.strip().lower(), IonSource.Polarity.POLNULL))
    spectrum.setInstrumentSettings(settings)


def set_scan_window(spectrum: MSSpectrum, lowest_mz: str | None, highest_mz: str | None) -> None:
    window, settings = ScanWindow(), spectrum.getInstrumentSettings()
    window.begin, window.end = as_number(lowest_mz) or 0.0, as_number(highest_mz) or 0.0
    if window.begin or window.end:
        settings.setScanWindows([window])
        spectrum.setInstrumentSettings(settings)


def new_precursor(mz: float, charge: int | None = None) -> Precursor:
    precursor = Precursor()
    precursor.setMZ(mz)
    precursor.setCharge(charge or 0)
    return precursor


def set_activation(precursor: Precursor, methods: str, collision_energy: str | None) -> None:
    """`methods` are OpenMS's short names, as in `CID` or `ETD+SA`."""
    known = Precursor.ActivationMethod.__members__
    precursor.setActivationMethods({known[name] for name in known.keys() & methods.split("+")})
    if (energy := as_number(collision_energy)) is not None:
        precursor.setMetaValue("collision energy", energy)


def id_pair(key: str, value: str) -> str:
    """A native ID that mzML allows, and that still shows `value`."""
    return f"{key}=" + re.sub(r"\s", lambda blank: quote(blank[0]), value)
