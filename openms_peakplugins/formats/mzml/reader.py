"""Reads mzML, plain or gzipped, indexed or not."""

import binascii
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pyopenms import MSChromatogram, MSSpectrum

from .. import limits
from ..markup import attributes
from ..pixels import POSITION_KEYS
from ..source import Source
from .decoder import Decoder, described
from .document import Document
from .scanner import Record, declared_points

# Deflate shrinks at most 1032-fold, so a smaller record cannot hold an array beyond the limit.
_BEST_DEFLATION = 1032
_BINARY = re.compile(rb"<binary(?:\s[^>]*)?>([^<]*)<")
_ARRAY_LENGTH = re.compile(rb"""arrayLength\s*=\s*["']([^"']*)""")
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
        for batch in self._decoder.batches(map(self._within_limits, self._document.spectra(start, stop))):
            for record, spectrum in zip(batch, self._decoder.spectra(batch), strict=True):
                _keep_position(record, spectrum)
                yield spectrum

    def chromatograms(self) -> Iterator[MSChromatogram]:
        for batch in self._decoder.batches(map(self._within_limits, self._document.chromatograms())):
            yield from self._decoder.decode(batch).getChromatograms()

    def _within_limits(self, record: Record) -> Record:
        for length in _ARRAY_LENGTH.findall(record.content):
            declared_points(self.path, length)
        if len(record.content) * _BEST_DEFLATION > limits.MAX_ARRAY_BYTES:
            for binary in _BINARY.finditer(record.content):
                with suppress(binascii.Error, zlib.error):  # not compressed, or damage that pyOpenMS will name
                    size = limits.inflated_size(binascii.a2b_base64(binary[1]), limits.MAX_ARRAY_BYTES)
                    what = f"a decompressed array of {described(record)}"
                    limits.check(self.path, what, size, limits.MAX_ARRAY_BYTES, "bytes")
        return record


def _keep_position(record: Record, spectrum: MSSpectrum) -> None:
    """pyOpenMS drops the pixel coordinates of an image that was converted to mzML."""
    for tag in _POSITION.findall(record.content, 0, max(0, record.content.find(b"<binaryDataArrayList"))):
        found = attributes(tag)
        with suppress(KeyError, ValueError):
            spectrum.setMetaValue(POSITION_KEYS[found[b"accession"].decode()], int(found[b"value"]))
