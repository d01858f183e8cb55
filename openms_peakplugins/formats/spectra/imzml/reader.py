"""Reads imzML, continuous or processed. pyOpenMS's reader holds the whole image, so only its mzML parser is used."""

import re
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import BinaryIO
from xml.etree.ElementTree import Element

from numpy.typing import NDArray
from pyopenms import MSSpectrum

from ....errors import InputCorruptError
from ...common.inputs import Notes, as_integer, as_number, reading
from ...common.kinds import ibd_beside
from ...common.making import attach_arrays, set_points
from ...common.pixels import POSITION_KEYS
from ...common.source import Source
from ...common.units import MICROMETER
from ..mzml.decoder import Decoder, split_off_arrays
from ..mzml.document import Document
from ..mzml.quantities import stated_in
from ..mzml.scanner import Record
from ..mzml.terms import INTENSITY_ARRAY, MZ_ARRAY, NAMED_ARRAY, Terms
from . import terms
from .ibd import Ibd, integer


class ImzMLSource(Source):
    def __init__(self, path: Path) -> None:
        self._notes = Notes(path)
        self._document = Document(path)
        if not re.search(rb"IMS|imzML", self._document.header):
            raise InputCorruptError(f"{path}: is not imzML: it holds mzML")
        self._decoder = Decoder(self._document.header, self._notes)
        self._terms = self._decoder.groups.terms
        self._ibd = Ibd(ibd_beside(path), self._layout, self._notes)
        self.path, self.files, self.random_access = path, (path, self._ibd.path), self._document.is_plain
        self.settings = self._decoder.settings()
        self._keep_geometry(self._terms(*self._decoder.header.iter("scanSettings")))
        self._check_identifier(self._terms(*self._decoder.header.iter("fileContent")))

    @property
    def spectrum_count(self) -> int:
        return len(self._document.spectrum_offsets)

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        return self._decoded(self._document.spectra(start, stop), count(start))

    def spectra_at(self, indices: Iterable[int]) -> Iterator[MSSpectrum]:
        indices = list(indices)
        return self._decoded(self._document.spectra_at(indices), iter(indices))

    def _decoded(self, records: Iterable[Record], indices: Iterator[int]) -> Iterator[MSSpectrum]:
        with reading(self._ibd.path), self._ibd.path.open("rb") as stream:
            for batch in self._decoder.batches(map(self._normalised, records)):
                spectra = self._decoder.spectra(
                    [each.with_content(split_off_arrays(each.content)[0]) for each in batch]
                )
                spectra.reverse()
                for record in batch:
                    yield self._completed(spectra.pop(), record, next(indices), stream)

    def _normalised(self, record: Record) -> Record:
        return record.with_content(self._decoder.normalised(record.content))

    def _layout(self, start: int, stop: int | None) -> Iterator[list[Terms]]:
        for record in self._document.spectra(start, stop):
            yield self._array_terms(self._decoder.tree(self._normalised(record)))

    def _array_terms(self, spectrum: Element) -> list[Terms]:
        return [self._terms(array) for array in spectrum.iter("binaryDataArray")]

    def _keep_geometry(self, found: Terms) -> None:
        for accession, term in found.items():
            if accession in terms.PIXEL_COUNTS and (pixels := as_integer(term.get("value"))) is not None:
                self.settings.setMetaValue(terms.PIXEL_COUNTS[accession][0], pixels)
            elif accession in terms.LENGTHS and (stated := as_number(term.get("value"))) is not None:
                if (length := stated_in(MICROMETER, stated, term, self._notes)) is not None:
                    self.settings.setMetaValue(terms.LENGTHS[accession][0], length)
            elif accession in terms.SCAN_ORDER:
                self.settings.setMetaValue(*terms.SCAN_ORDER[accession][:2])

    def _check_identifier(self, content: Terms) -> None:
        stated, found = (
            re.sub("[^0-9a-f]", "", content.get(terms.UUID, {}).get("value", "").lower()),
            self._ibd.identifier,
        )
        as_on_windows = found[3::-1] + found[5:3:-1] + found[7:5:-1] + found[8:]
        if stated and stated not in (found.hex(), as_on_windows.hex()):
            self._notes.add(f"its identifier is not that of {self._ibd.path.name}; the two may not belong together")

    def _completed(self, spectrum: MSSpectrum, record: Record, index: int, stream: BinaryIO) -> MSSpectrum:
        element, where = self._decoder.tree(record), str(record)
        position = self._terms(element, *element.iter("scan"))
        position.setdefault("IMS:1000052", {"value": "1"})
        for accession, key in POSITION_KEYS.items():
            spectrum.setMetaValue(key, integer(self.path, position, accession, f"pixel position {key[-1]} of {where}"))
        spectrum.setMSLevel(max(1, spectrum.getMSLevel()))  # many writers say 0
        arrays: dict[str, NDArray] = {
            _array_name(found): self._ibd.array(stream, found, index, place, where)
            for place, found in enumerate(self._array_terms(element))
        }
        mz, intensity = arrays.pop(MZ_ARRAY, None), arrays.pop(INTENSITY_ARRAY, None)
        if mz is None or intensity is None or any(len(other) != len(mz) for other in (intensity, *arrays.values())):
            raise InputCorruptError(f"{self.path}: {where} needs an m/z and an intensity array, all equally long")
        order = set_points(spectrum, mz, intensity)
        if arrays:
            attach_arrays(spectrum, {name: values[order] for name, values in arrays.items()})
        return spectrum


def _array_name(found: Terms) -> str:
    """The accession for m/z and intensity; for any other array, the name that pyOpenMS would give it."""
    for accession, term in found.items():
        if accession in (MZ_ARRAY, INTENSITY_ARRAY):
            return accession
        if accession == NAMED_ARRAY:
            return term.get("value", "")
    return next((term["name"] for term in found.values() if term.get("name", "").endswith(" array")), "")
