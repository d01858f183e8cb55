"""The XML export of Ciphergen's ProteinChip software: SELDI counts, and the constants that give their m/z."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
from pyopenms import MSSpectrum, SpectrumSettings

from ...errors import IncompatibleDataError, InputCorruptError, InputEmptyError
from ...numerics.arrays import Floats
from ..common import limits
from ..common.inputs import Notes, as_number, quoted
from ..common.making import lone_spectrum
from ..common.units import HERTZ, SECOND, VOLT, Unit, converted
from ..common.xml_input import whole_document


def read_ciphergen(path: Path) -> MSSpectrum:
    root = whole_document(path, "spectrum", Notes(path))
    words = root.findtext("tofData/tofDataSamples", "").split()
    if not words:
        raise InputEmptyError(f"{path}: the spectrum is empty: it has no tofDataSamples")
    limits.check_points(path, len(words))
    if (declared := as_number(root.findtext("tofData/tofDataNumSamples"))) not in (None, len(words)):
        raise InputCorruptError(f"{path}: declares {declared:,.0f} points but holds {len(words):,}")
    counts = np.array([as_number(word) for word in words], dtype=np.float64)
    if np.isnan(counts).any():
        raise InputCorruptError(f"{path}: tofDataSamples has {quoted(words[np.isnan(counts).argmax()])}, not a number")
    spectrum = lone_spectrum(path, _mz_axis(path, root, len(counts)), counts)
    spectrum.setType(SpectrumSettings.SpectrumType.PROFILE)
    if title := root.findtext("spectrumName", "").strip():
        spectrum.setMetaValue("spectrum title", title)
    return spectrum


def _mz_axis(path: Path, root: Element, points: int) -> Floats:
    """m/z = U (A t |t| + B), where t is the time since T0, and U the voltage at which the spectrum was taken."""

    def constant(name: str, unit: Unit | None = None) -> float:
        element = next(root.iter(name), Element(name))
        value = as_number(element.text)
        if value is not None and unit is not None:
            value = converted(value, unit, element.get("units", ""))
        if value is None:
            raise InputCorruptError(f"{path}: its calibration needs {name}, as a number in a known unit")
        return value

    equation = root.findtext(".//massCalibrationEquation", "").strip()
    if equation.lower() not in ("", "quadratic"):
        raise IncompatibleDataError(f"{path}: the calibration {quoted(equation)} is not supported; Quadratic is")
    is_corrected = root.findtext(".//spotCorrectionEnabled", "").strip().lower() != "false"
    correction = constant("spotCorrectionFactor") if is_corrected and root.findtext(".//spotCorrectionFactor") else 1.0
    voltage, rate, a = (
        constant("ionSourceVoltage", VOLT),
        constant("digitizerRate", HERTZ),
        constant("massCalibrationA"),
    )
    if min(voltage, rate, a, correction) <= 0:
        raise InputCorruptError(f"{path}: its constants are not a valid calibration: m/z does not rise")
    first = constant("tofDataTimeZero", SECOND) if root.findtext(".//tofDataTimeZero", "").strip() else 0.0
    time = correction * (first + np.arange(points) / rate) - constant("massCalibrationT0", SECOND)
    return voltage * (a * time * np.abs(time) + constant("massCalibrationB"))
