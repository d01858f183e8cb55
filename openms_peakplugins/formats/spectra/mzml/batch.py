"""Has pyOpenMS write some spectra as XML."""

import re
from typing import NamedTuple

from pyopenms import Acquisition, DriftTimeUnit, MSExperiment, MSSpectrum, MzMLFile

from ....openms.run_settings import settings_of
from ...common.making import SPOT_KEY, label_source_files
from ...common.markup import encoded, escaped
from ...common.processing import share_processing
from .array_xml import COUNTS_UNIT, MZ_UNIT, array_list

# pyOpenMS writes the names of arrays and the versions of software as they are.
_LEFT_UNESCAPED = (
    re.compile(r'(name="non-standard data array" value=")(.*?)("(?: unit[^<\n]*)? ?/>\n\t)', re.DOTALL),
    re.compile(r'(<software id="\w+" version=")(.*?)(" >\n\t)', re.DOTALL),
)
# PSI-MS demands a unit for these terms, and pyOpenMS drops it whenever the value is set anew.
_UNITS = {b"504": MZ_UNIT, b"505": COUNTS_UNIT, b"527": MZ_UNIT, b"528": MZ_UNIT}
_WITHOUT_UNIT = re.compile(rb'accession="MS:1000(%s)" name="[^"]*" value="[^"]*"(?= ?/>)' % b"|".join(_UNITS))


class Addition(NamedTuple):
    """What pyOpenMS's XML of a spectrum lacks or alters. `spot` is None if the spectrum has none."""

    points: int
    arrays: bytes
    native_id: str
    name: str
    spot: str | None


class Batch:
    def __init__(self, settings: MSExperiment | None) -> None:
        self.settings = settings_of(settings) if settings is not None else MSExperiment()
        label_source_files(self.settings)
        self._spectra = MSExperiment(self.settings)
        self._additions: list[Addition] = []

    def add_spectrum(self, spectrum: MSSpectrum) -> None:
        """Copy a spectrum into the batch."""
        arrays = array_list(spectrum)
        if arrays is None:
            self._add(spectrum, spectrum.size(), b"")
        else:
            self.add_metadata(spectrum, spectrum.size(), arrays)

    def add_metadata(self, spectrum: MSSpectrum, points: int, arrays: bytes) -> MSSpectrum:
        """As `add_spectrum`, with the XML of the arrays given. Returns the copy, which is valid until the next call."""
        copy = self._add(spectrum, points, arrays)
        copy.clear(False)
        return copy

    def stored(self) -> tuple[bytes, list[Addition]]:
        """A whole mzML document, and an addition for each of its spectra. The batch then starts anew."""
        spectra, additions = self._spectra, self._additions
        self._spectra, self._additions = MSExperiment(self.settings), []
        xml = as_xml(spectra) if additions else b""
        return _WITHOUT_UNIT.sub(lambda term: b"%s %s" % (term[0], _UNITS[term[1]]), xml), additions

    def _add(self, spectrum: MSSpectrum, points: int, arrays: bytes) -> MSSpectrum:
        self._spectra.addSpectrum(spectrum)
        copy = self._spectra.spectrum_view(len(self._additions))
        spot = str(copy.getMetaValue(SPOT_KEY)) if copy.metaValueExists(SPOT_KEY) else None
        self._additions.append(Addition(points, arrays, copy.getNativeID(), copy.getName(), spot))
        if copy.getDriftTimeUnit() != DriftTimeUnit.NONE and not (scans := copy.getAcquisitionInfo()).size():
            scans.push_back(Acquisition())  # pyOpenMS writes a drift time only into a scan that it already has
            copy.setAcquisitionInfo(scans)
        return copy


def as_xml(experiment: MSExperiment) -> bytes:
    writer = MzMLFile()
    options = writer.getOptions()
    options.setWriteIndex(False)
    writer.setOptions(options)
    share_processing(experiment)
    xml = writer.storeBuffer(experiment)
    for pattern in _LEFT_UNESCAPED:
        xml = pattern.sub(lambda found: found[1] + escaped(found[2]).decode() + found[3], xml)
    return encoded(xml)
