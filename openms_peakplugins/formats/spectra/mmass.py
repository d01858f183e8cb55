"""An mMass document (`.msd`): one profile, or else its peak list."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray
from pyopenms import MSSpectrum, SpectrumSettings

from ...errors import InputCorruptError, InputEmptyError
from ..common import binary, limits
from ..common.inputs import Notes, as_integer, as_number, quoted
from ..common.making import lone_spectrum, new_precursor, set_polarity
from ..common.xml_input import whole_document


def read_mmass(path: Path) -> MSSpectrum:
    root = whole_document(path, "mSD", Notes(path))
    scan = next(root.iter("spectrum"), Element("spectrum"))
    try:
        mz, intensity = (_array(path, scan, name) for name in ("mzArray", "intArray"))
        if len(mz) != len(intensity):
            raise binary.DamagedArrayError(f"it has {len(mz):,} m/z values and {len(intensity):,} intensities")
    except binary.DamagedArrayError as error:
        raise InputCorruptError(f"{path}: the spectrum is damaged: {error}") from None
    kind = SpectrumSettings.SpectrumType.PROFILE
    if not len(mz):
        (mz, intensity), kind = _peak_list(path, root), SpectrumSettings.SpectrumType.CENTROID
    spectrum = lone_spectrum(path, mz, intensity)
    spectrum.setType(kind)
    spectrum.setMSLevel(max(as_integer(scan.get("msLevel")) or 1, 1))
    set_polarity(spectrum, scan.get("polarity", ""))
    if (seconds := as_number(scan.get("retentionTime"))) is not None:
        spectrum.setRT(seconds)
    if precursor_mz := as_number(scan.get("precursorMZ")):
        spectrum.setPrecursors([new_precursor(precursor_mz, as_integer(scan.get("precursorCharge")))])
    if title := root.findtext("description/title", "").strip():
        spectrum.setMetaValue("spectrum title", title)
    return spectrum


def _array(path: Path, scan: Element, name: str) -> NDArray:
    """Early versions state no precision, which is then 32 bits, and call zlib `gz`."""
    array = next(scan.iter(name), Element(name))
    compression = array.get("compression", "").strip().lower()
    if compression not in ("", "none", "zlib", "gz"):
        raise binary.DamagedArrayError(f"an array has the compression {quoted(compression)}, not zlib")
    kind = binary.float_type(array.get("precision") or "32", array.get("endian") or "little")
    declared = limits.declared_points(path, scan.attrib["points"]) if scan.get("points") else None
    values = binary.decoded(array.text or "", kind, compression in ("zlib", "gz"), declared)
    if declared and len(values) != declared:
        raise binary.DamagedArrayError(f"it declares {declared:,} points, but an array has length {len(values):,}")
    return values


def _peak_list(path: Path, root: Element) -> NDArray:
    peaks = [[as_number(peak.get(key)) for key in ("mz", "intensity")] for peak in root.iterfind("peaklist/peak")]
    if not peaks:
        raise InputEmptyError(f"{path}: the document is empty: it holds neither a profile nor peaks")
    if any(None in peak for peak in peaks):
        raise InputCorruptError(f"{path}: the peak list is damaged: a peak lacks its m/z or intensity")
    return np.array(peaks).T
