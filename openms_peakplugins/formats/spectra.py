"""Spectra made from plain arrays, for the formats that pyOpenMS does not read for us."""

import re
from pathlib import Path
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray
from pyopenms import MSSpectrum, SourceFile

from .source import printable

SPOT_KEY = "maldi_spot_id"


def set_points(spectrum: MSSpectrum, mz: NDArray, intensity: NDArray) -> NDArray | slice:
    """Sorts by m/z, as pyOpenMS's readers do, and returns the order for other arrays to follow."""
    order = slice(None) if np.all(mz[1:] >= mz[:-1]) else np.argsort(mz, kind="stable")
    with np.errstate(over="ignore"):  # what becomes infinite is counted, and dropped, with the other such points
        spectrum.set_peaks((mz[order].astype(np.float64), intensity[order].astype(np.float32)))
    return order


def from_file(path: Path, name: str, native_id: str, mz: NDArray, intensity: NDArray) -> MSSpectrum:
    """The one spectrum that a file holds."""
    origin = SourceFile()
    origin.setNameOfFile(printable(path.name))
    origin.setPathToFile(path.absolute().parent.as_uri())
    spectrum = MSSpectrum()
    spectrum.setSourceFile(origin)
    spectrum.setName(printable(name))
    spectrum.setNativeID(printable(native_id))
    set_points(spectrum, mz, intensity)
    return spectrum


def id_pair(key: str, value: str) -> str:
    """A native ID that mzML allows, and that still shows `value`."""
    return f"{key}=" + re.sub(r"\s", lambda blank: quote(blank[0]), value)
