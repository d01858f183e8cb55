"""mzXML, a scan at a time. pyOpenMS would load it whole, and trust its lengths; it is given only the header."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from numpy.typing import NDArray
from pyopenms import DriftTimeUnit, InstrumentSettings, MSSpectrum, MzXMLFile, Precursor, SpectrumSettings

from ...errors import InputCorruptError
from ..common import binary, limits
from ..common.inputs import Notes, as_integer, as_number, quoted
from ..common.making import SPOT_KEY, new_precursor, set_activation, set_points, set_polarity, set_scan_window
from ..common.source import StreamedSource
from ..common.xml_input import elements
from .mzml.quantities import ms_level
from .xml_header import read_header

# The first value is the default.
_PEAK_ATTRIBUTES = {
    "precision": ("32", "64"),
    "byteOrder": ("network",),
    "pairOrder": ("m/z-int",),
    "contentType": ("m/z-int",),
    "compressionType": ("none", "zlib"),
}
_REQUIRED = {
    "parentFile": {"fileName": "", "fileType": "RAWData", "fileSha1": ""},
    "software": {"type": "conversion", "name": "", "version": ""},
    "operator": {"first": "", "last": ""},
    "processingOperation": {"name": ""},
    **{name: {"value": ""} for name in ("msManufacturer", "msModel", "msIonisation", "msMassAnalyzer", "msDetector")},
}
_DURATION = re.compile(r"(-?)P?(?:([\d.]+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+(?:E[+-]?\d+)?)S?)?")
_SECONDS = (86400, 3600, 60, 1)
_MODES = InstrumentSettings.ScanMode
_SCAN_MODES = {"SIM": _MODES.SIM, "SRM": _MODES.SRM, "MRM": _MODES.SRM, "CRM": _MODES.CRM}
_TYPES = SpectrumSettings.SpectrumType
_CENTROIDED = {"0": _TYPES.PROFILE, "false": _TYPES.PROFILE, "1": _TYPES.CENTROID, "true": _TYPES.CENTROID}
# Attributes of a scan that PSI-MS has a term for.
_NUMBERS = {
    "lowMz": "lowest observed m/z",
    "highMz": "highest observed m/z",
    "basePeakMz": "base peak m/z",
    "basePeakIntensity": "base peak intensity",
    "totIonCurrent": "total ion current",
}
# And those that become meta values under their own names, as do all attributes of <maldi>.
_OTHERS = ("deisotoped", "chargeDeconvoluted", "ionisationEnergy", "cidGasPressure", "msInstrumentID")


class MzXMLSource(StreamedSource[Element]):
    def __init__(self, path: Path) -> None:
        self._notes = Notes(path)
        settings, self._processing = read_header(_header(path, self._notes), MzXMLFile(), self._notes)
        super().__init__(path, settings)

    def _items(self) -> Iterator[Element]:
        """Fragment scans may stand inside their parent, which is then complete where the first of them starts."""
        parents: list[Element] = []
        waiting = None
        for event, element in elements(self.path, self._notes, ("msRun", "scan"), ("scan", "offset")):
            if element.tag == "offset":
                element.clear()
                continue
            if waiting is not None:
                yield waiting
            waiting = element if (event, element.tag) == ("start", "scan") else None
            if event == "start":
                parents.append(element)
            elif parents.pop() is element and parents and element in parents[-1]:
                parents[-1].remove(element)

    def _spectrum(self, scan: Element) -> MSSpectrum:
        spectrum = MSSpectrum()
        set_points(spectrum, *self._points(scan))
        precursors = [_precursor(element, scan) for element in scan.findall("precursorMz")]
        spectrum.setNativeID(f"scan={scan.get('num')}" if scan.get("num") else "")
        spectrum.setPrecursors(precursors)
        spectrum.setMSLevel(ms_level(scan.get("msLevel"), bool(precursors), self._notes))
        spectrum.setRT(self._seconds(scan.get("retentionTime", "")))
        spectrum.setType(_CENTROIDED.get(scan.get("centroided", ""), _TYPES.UNKNOWN))
        spectrum.setDataProcessing(self._processing)
        spectrum.setComment(scan.findtext("comment", ""))
        _set_scan_type(spectrum, scan.get("scanType", ""))
        set_polarity(spectrum, scan.get("polarity", ""))
        set_scan_window(spectrum, scan.get("startMz"), scan.get("endMz"))
        if (voltage := as_number(scan.get("compensationVoltage"))) is not None:
            spectrum.setDriftTime(voltage)
            spectrum.setDriftTimeUnit(DriftTimeUnit.FAIMS_COMPENSATION_VOLTAGE)
        for key, value in _meta_values(scan).items():
            if key and value not in (None, ""):
                spectrum.setMetaValue(key, value)
        return spectrum

    def _points(self, scan: Element) -> tuple[NDArray, NDArray]:
        where = f"{self.path}: scan {quoted(scan.get('num', ''))}"
        declared = limits.declared_points(self.path, scan.attrib["peaksCount"]) if scan.get("peaksCount") else None
        peaks = next(iter(scan.findall("peaks")), Element("peaks"))
        stated = {key: peaks.get(key, "").strip() or known[0] for key, known in _PEAK_ATTRIBUTES.items()}
        for key, known in _PEAK_ATTRIBUTES.items():
            if stated[key] not in known:
                raise InputCorruptError(f"{where} has {key} {quoted(stated[key])}, not {' or '.join(known)}")
        pair = np.dtype((f">f{int(stated['precision']) // 8}", 2))
        try:
            pairs = binary.decoded(peaks.text or "", pair, stated["compressionType"] == "zlib", declared).reshape(-1, 2)
        except binary.DamagedArrayError as error:
            raise InputCorruptError(f"{where} is damaged: {error}") from None
        if declared == 0 and len(pairs) == 1:  # converters give an empty scan one point of zeros
            pairs = pairs[:0]
        if declared not in (None, len(pairs)):
            raise InputCorruptError(f"{where} declares {declared:,} points but holds {len(pairs):,}")
        return pairs[:, 0], pairs[:, 1]

    def _seconds(self, duration: str) -> float:
        """From an XML duration, such as PT1M2.5S."""
        found = _DURATION.fullmatch(duration.strip().upper().replace(",", "."))
        parts = [as_number(part or "0") for part in found.groups()[1:]] if found else [None]
        if found is None or None in parts:
            self._notes.add("a retention time is not a duration such as PT12.5S; it was left out")
            return -1.0
        return (-1 if found[1] else 1) * sum(size * (part or 0) for size, part in zip(_SECONDS, parts, strict=True))


def _header(path: Path, notes: Notes) -> Element:
    """The file up to its first scan, with one empty scan to receive the data processing."""
    root = Element("mzXML")
    run = SubElement(root, "msRun", scanCount="1")
    for event, element in elements(
        path, notes, ("scan",), ("parentFile", "msInstrument", "instrument", "dataProcessing")
    ):
        if event == "start":
            break
        run.append(element)
    for element in run.iter():
        for key, default in _REQUIRED.get(element.tag, {}).items():
            if key not in element.attrib:
                notes.add(f"<{element.tag}> lacks a valid '{key}'; the spectra do not depend on it")
                element.set(key, default)
    SubElement(run, "scan", num="1", msLevel="1", peaksCount="0")
    return root


def _precursor(element: Element, scan: Element) -> Precursor:
    precursor = new_precursor(as_number(element.text) or 0.0, as_integer(element.get("precursorCharge")))
    precursor.setIntensity(as_number(element.get("precursorIntensity")) or 0.0)
    reach = max(as_number(element.get("windowWideness")) or 0.0, 0.0) / 2
    precursor.setIsolationWindowLowerOffset(reach)
    precursor.setIsolationWindowUpperOffset(reach)
    precursor.setPossibleChargeStates(
        list(filter(None, map(as_integer, element.get("possibleCharges", "").split(","))))
    )
    set_activation(precursor, element.get("activationMethod", ""), scan.get("collisionEnergy"))
    if parent := element.get("precursorScanNum"):
        precursor.setMetaValue("spectrum_ref", f"scan={parent}")
    return precursor


def _meta_values(scan: Element) -> dict[str, str | float | None]:
    values: dict[str, str | float | None] = {name: as_number(scan.get(key)) for key, name in _NUMBERS.items()}
    values |= {key: scan.get(key) for key in _OTHERS} | {"filter string": scan.get("filterLine")}
    values |= {each.get("name", ""): each.get("value") for each in scan.findall("nameValue")}
    for target in scan.findall("maldi"):
        values |= {SPOT_KEY if key == "spotID" else key: value for key, value in target.items()}
    return values


def _set_scan_type(spectrum: MSSpectrum, scan_type: str) -> None:
    """As OpenMS reads it. EPI and ER are Sciex's product-ion and zoom scans."""
    if not scan_type:
        return
    if scan_type == "EPI":
        spectrum.setMSLevel(2)
    is_of_fragments = scan_type == "Full" and spectrum.getMSLevel() > 1
    settings = InstrumentSettings()
    settings.setScanMode(_MODES.MSNSPECTRUM if is_of_fragments else _SCAN_MODES.get(scan_type, _MODES.MASSSPECTRUM))
    settings.setZoomScan(scan_type in ("zoom", "ER"))
    spectrum.setInstrumentSettings(settings)
