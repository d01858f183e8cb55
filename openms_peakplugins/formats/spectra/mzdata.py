"""mzData 1.05, a spectrum at a time. As for mzXML, pyOpenMS is given only the header."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from numpy.typing import NDArray
from pyopenms import MSSpectrum, MzDataFile, Precursor, SpectrumSettings

from ...errors import InputCorruptError
from ..common import binary, limits
from ..common.inputs import Notes, as_integer, as_number, quoted
from ..common.making import attach_arrays, new_precursor, set_activation, set_points, set_polarity, set_scan_window
from ..common.source import StreamedSource
from ..common.xml_input import elements
from .mzml.quantities import ms_level
from .xml_header import read_header

_POINT_ARRAYS = ("mzArrayBinary", "intenArrayBinary")
_TYPES = {"discrete": SpectrumSettings.SpectrumType.CENTROID, "continuous": SpectrumSettings.SpectrumType.PROFILE}
# By accession. Writers spell the names in several ways, so those count only where the accession is unknown.
_NAMES = {
    "1000037": "polarity",
    "1000038": "timeinminutes",
    "1000039": "timeinseconds",
    "1000040": "masstochargeratio",
    "1000041": "chargestate",
    "1000042": "intensity",
    "1000044": "method",
    "1000045": "collisionenergy",
}


class MzDataSource(StreamedSource[Element]):
    def __init__(self, path: Path) -> None:
        self._notes = Notes(path)
        settings, self._processing = read_header(_header(path, self._notes), MzDataFile(), self._notes)
        super().__init__(path, settings)

    def _items(self) -> Iterator[Element]:
        spectrum_list = Element("spectrumList")
        for event, element in elements(self.path, self._notes, ("spectrumList",), ("spectrum",)):
            if event == "start":
                spectrum_list = element
            else:
                yield element
                if element in spectrum_list:
                    spectrum_list.remove(element)

    def _spectrum(self, element: Element) -> MSSpectrum:
        spectrum = MSSpectrum()
        self._set_arrays(spectrum, element)
        instrument = next(element.iter("spectrumInstrument"), Element("spectrumInstrument"))
        values, precursors = _values(instrument), [_precursor(each) for each in element.iter("precursor")]
        spectrum.setNativeID(f"spectrum={element.get('id')}" if element.get("id") else "")
        spectrum.setPrecursors(precursors)
        spectrum.setMSLevel(ms_level(instrument.get("msLevel"), bool(precursors), self._notes))
        for name, seconds in (("timeinminutes", 60), ("timeinseconds", 1)):
            if (time := as_number(values.get(name))) is not None:
                spectrum.setRT(seconds * time)
        for stated in element.iter("acqSpecification"):
            spectrum.setType(_TYPES.get(stated.get("spectrumType", ""), SpectrumSettings.SpectrumType.UNKNOWN))
        spectrum.setDataProcessing(self._processing)
        set_polarity(spectrum, values.get("polarity", ""))
        set_scan_window(spectrum, instrument.get("mzRangeStart"), instrument.get("mzRangeStop"))
        spectrum.setComment(element.findtext("spectrumDesc/comments", ""))
        for term in instrument:
            if term.get("name") and _name(term) not in _NAMES.values():
                spectrum.setMetaValue(term.get("name"), term.get("value", ""))
        return spectrum

    def _set_arrays(self, spectrum: MSSpectrum, element: Element) -> None:
        try:
            mz, intensity = (self._array(element.find(f"{name}/data")) for name in _POINT_ARRAYS)
            if len(mz) != len(intensity):
                raise binary.DamagedArrayError(f"it has {len(mz):,} m/z values and {len(intensity):,} intensities")
            others = {
                each.findtext("arrayName", ""): self._array(each.find("data"))
                for each in element.findall("supDataArrayBinary")
            }
        except binary.DamagedArrayError as error:
            raise InputCorruptError(
                f"{self.path}: spectrum {quoted(element.get('id', ''))} is damaged: {error}"
            ) from None
        order = set_points(spectrum, mz, intensity)
        attach_arrays(spectrum, {name: values[order] for name, values in others.items() if len(values) == len(mz)})

    def _array(self, data: Element | None) -> NDArray:
        if data is None:
            raise binary.DamagedArrayError("an array is missing")
        declared = limits.declared_points(self.path, data.attrib["length"]) if data.get("length") else None
        values = binary.decoded(
            data.text or "", binary.float_type(data.get("precision"), data.get("endian")), False, declared
        )
        if declared not in (None, len(values)):
            raise binary.DamagedArrayError(f"an array declares a length of {declared:,} but holds {len(values):,}")
        return values


def _header(path: Path, notes: Notes) -> Element:
    root = Element("mzData", version="1.05", accessionNumber="")
    for event, element in elements(path, notes, ("spectrumList",), ("description",)):
        if event == "end":
            root.append(element)
        break
    empty = SubElement(SubElement(root, "spectrumList", count="1"), "spectrum", id="1")
    for name in _POINT_ARRAYS:  # pyOpenMS crashes without them
        SubElement(SubElement(empty, name), "data", precision="32", endian="little", length="0")
    return root


def _values(element: Element) -> dict[str, str]:
    """The cvParams below an element, by their names in lower case."""
    return {_name(term): term.get("value", "") for term in element.iter("cvParam")}


def _name(term: Element) -> str:
    return _NAMES.get(term.get("accession", "")[-7:], term.get("name", "").lower().replace(" ", ""))


def _precursor(element: Element) -> Precursor:
    values = _values(element)
    precursor = new_precursor(as_number(values.get("masstochargeratio")) or 0.0, as_integer(values.get("chargestate")))
    precursor.setIntensity(as_number(values.get("intensity")) or 0.0)
    precursor.setActivationEnergy(as_number(values.get("collisionenergy")) or 0.0)
    set_activation(precursor, values.get("method", ""), values.get("collisionenergy"))
    if parent := as_integer(element.get("spectrumRef")):
        precursor.setMetaValue("spectrum_ref", f"spectrum={parent}")
    return precursor
