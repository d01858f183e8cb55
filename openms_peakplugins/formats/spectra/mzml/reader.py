"""Reads mzML, plain or compressed, indexed or not."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from html import unescape
from operator import is_
from pathlib import Path
from xml.etree.ElementTree import Element

from numpy.typing import NDArray
from pyopenms import MSChromatogram, MSSpectrum

from ....errors import InputCorruptError
from ...common import limits
from ...common.binary import DamagedArrayError
from ...common.inputs import Notes
from ...common.making import SPOT_KEY, set_points, set_polarity
from ...common.markup import attributes
from ...common.pixels import POSITION_KEYS
from ...common.source import Source
from .arrays import CACHED_OUTLINES, Arrays, hollowed, outline_of
from .decoder import Decoder, split_off_arrays
from .document import Document
from .scanner import Record
from .sizes import check_size

_POSITION = re.compile(rb"<cvParam\s[^>]*IMS:100005[012][^>]*>")
_SPOT = re.compile(rb"<cvParam\s[^>]*MS:1000552[^>]*>")
_POLARITY = re.compile(rb"MS:10001(29|30)")


class MzMLSource(Source):
    def __init__(self, path: Path) -> None:
        notes = Notes(path)
        self._document = Document(path)
        self._decoder = Decoder(self._document.header, notes)
        self._arrays = Arrays(self._decoder.groups, notes)
        self._fit_outlines: dict[bytes, int] = {}  # with the number of arrays in each
        self.path, self.files = path, (path,)
        self.settings = self._decoder.settings()
        self.random_access = self._document.is_indexed

    @property
    def spectrum_count(self) -> int:
        return len(self._document.spectrum_offsets)

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        return self._decoded(self._document.spectra(start, stop))

    def spectra_at(self, indices: Iterable[int]) -> Iterator[MSSpectrum]:
        return self._decoded(self._document.spectra_at(indices))

    def chromatograms(self) -> Iterator[MSChromatogram]:
        for batch in self._decoder.batches(self._document.chromatograms()):
            yield from self._decoder.chromatograms([self._prepared(record)[0] for record in batch])

    def _decoded(self, records: Iterable[Record]) -> Iterator[MSSpectrum]:
        for batch in self._decoder.batches(records):
            prepared = [self._prepared(record) for record in batch]
            spectra = self._decoder.spectra([record for record, _ in prepared])[::-1]
            for record, points in prepared:
                spectrum = spectra.pop()
                if points:
                    with self._naming(record):
                        set_points(spectrum, *points())
                _keep_position(record, spectrum)
                _keep_polarity(record, spectrum)
                yield spectrum

    def _prepared(self, record: Record) -> tuple[Record, Callable[[], tuple[NDArray, NDArray]] | None]:
        """The record for pyOpenMS: without arrays if they are decoded here, and then the call that does so."""
        hollow, texts = hollowed(record.content)
        if b"IMS:1000102" in hollow:  # an offset into an .ibd: pyOpenMS would find no points
            raise InputCorruptError(f"{self.path}: is not mzML: it holds imzML")
        hollow = self._decoder.normalised(hollow)
        length = record.attributes.get(b"defaultArrayLength") or b"0"
        declared = limits.declared_points(self.path, length.decode(errors="replace"))
        metadata, array_list = split_off_arrays(hollow)
        outline = outline_of(array_list, declared)
        if record.name == b"spectrum" and len(texts) == 2 and (pair := self._arrays.plain_pair(outline)):
            return record.with_content(metadata), partial(self._arrays.points, pair, texts, declared)
        with self._naming(record):
            return self._with_arrays(replace(record, content=hollow, base64=texts), outline, declared), None

    def _with_arrays(self, record: Record, outline: bytes, declared: int) -> Record:
        """Parsing is spared where arrays of this outline have been fit for pyOpenMS before."""
        if self._fit_outlines.get(outline) == len(record.base64):
            for text in record.base64:
                check_size(text, declared)
            return record
        tree = self._decoder.tree(record)
        before = _accessions(tree)
        texts = self._arrays.fit_for_pyopenms(tree, record.base64, declared)
        if _accessions(tree) != before or not all(map(is_, texts, record.base64)):
            return self._decoder.mended(replace(record, base64=texts), tree)
        if b"arrayLength" not in outline and len(self._fit_outlines) < CACHED_OUTLINES:
            self._fit_outlines[outline] = len(texts)
        return record

    @contextmanager
    def _naming(self, record: Record) -> Iterator[None]:
        try:
            yield
        except DamagedArrayError as error:
            raise self._decoder.fault([record], str(error)) from None


def _accessions(record: Element) -> list[str | None]:
    return [term.get("accession") for term in record.iter("cvParam")]


def _keep_position(record: Record, spectrum: MSSpectrum) -> None:
    """pyOpenMS drops the pixel coordinates of an image that was converted to mzML, and TIMSCONVERT's spot."""
    for tag in _POSITION.findall(record.content) if b"IMS:" in record.content else ():
        found = attributes(tag)
        with suppress(KeyError, ValueError):
            spectrum.setMetaValue(POSITION_KEYS[found[b"accession"].decode()], int(found[b"value"]))
    if b"MS:1000552" in record.content and (spot := _SPOT.search(record.content)):
        spectrum.setMetaValue(SPOT_KEY, unescape(attributes(spot[0]).get(b"value", b"").decode()))


def _keep_polarity(record: Record, spectrum: MSSpectrum) -> None:
    """MZmine and older converters state it with the scan, where pyOpenMS does not look."""
    scans = record.content.find(b"<scan")
    if scans >= 0 and (term := _POLARITY.search(record.content, scans)):
        set_polarity(spectrum, "-" if term[1] == b"29" else "+")
