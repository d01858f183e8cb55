"""Reads mzML, plain or gzipped, indexed or not."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pyopenms import MSChromatogram, MSSpectrum

from ...errors import InputCorruptError
from ..markup import attributes
from ..pixels import POSITION_KEYS
from ..source import Source
from .decoder import Decoder
from .document import Document
from .scanner import Record
from .sizes import check_sizes

_POSITION = re.compile(rb"<cvParam\s[^>]*IMS:100005[012][^>]*>")


class MzMLSource(Source):
    def __init__(self, path: Path) -> None:
        self._document = Document(path)
        self._decoder = Decoder(self._document)
        self.path, self.files = path, (path,)
        self.settings = self._decoder.settings()
        self.random_access = self._document.is_indexed

    @property
    def spectrum_count(self) -> int:
        return len(self._document.spectrum_offsets)

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        for batch in self._decoder.batches(map(self._checked, self._document.spectra(start, stop))):
            for record, spectrum in zip(batch, self._decoder.spectra(batch), strict=True):
                _keep_position(record, spectrum)
                yield spectrum

    def chromatograms(self) -> Iterator[MSChromatogram]:
        for batch in self._decoder.batches(map(self._checked, self._document.chromatograms())):
            yield from self._decoder.decode(batch).getChromatograms()

    def _checked(self, record: Record) -> Record:
        if b"IMS:1000102" in _metadata(record):  # an offset into an .ibd: pyOpenMS would find no points
            raise InputCorruptError(f"{self.path}: is not mzML: it holds imzML")
        check_sizes(self.path, record)
        return record


def _metadata(record: Record) -> bytes:
    """What stands before the content of the first array."""
    end = record.content.find(b"<binary>")
    return record.content if end < 0 else record.content[:end]


def _keep_position(record: Record, spectrum: MSSpectrum) -> None:
    """pyOpenMS drops the pixel coordinates of an image that was converted to mzML."""
    for tag in _POSITION.findall(_metadata(record)):
        found = attributes(tag)
        with suppress(KeyError, ValueError):
            spectrum.setMetaValue(POSITION_KEYS[found[b"accession"].decode()], int(found[b"value"]))
