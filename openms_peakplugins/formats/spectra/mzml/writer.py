"""Writes valid, indexed mzML in constant memory."""

import gzip
import hashlib
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from pathlib import Path

from pyopenms import MSChromatogram, MSExperiment, MSSpectrum

from ...common.atomic import Outputs, writing
from ...common.options import WriteOptions
from ...common.sink import Sink, without_extra_arrays
from .batch import Batch
from .encoder import Encoder
from .spool import Spool

DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'
ENDING = b"\t</run>\n</mzML>\n"
_WRAPPER = (
    b'<indexedmzML xmlns="http://psi.hupo.org/ms/mzml" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
    b'xsi:schemaLocation="http://psi.hupo.org/ms/mzml http://psidev.info/files/ms/mzML/xsd/mzML1.1.0_idx.xsd">\n'
)
_BATCH_POINTS = 200_000
_POINTS_PER_ELEMENT = 400  # what the XML around the arrays weighs


class MzMLSink(Sink):
    def __init__(self, path: Path, settings: MSExperiment | None, outputs: Outputs, options: WriteOptions) -> None:
        self._options = options
        self._path, self._temporary = path, outputs.stage(path)
        self._batch = Batch(settings)
        self._encoder = Encoder(self._batch.settings)
        self._chromatograms: list[MSChromatogram] = []
        self._waiting_points = 0
        with writing(path):
            self._spectrum_spool = Spool(b"spectrum", self._temporary.parent)
            self._chromatogram_spool = Spool(b"chromatogram", self._temporary.parent)

    def add_spectrum(self, spectrum: MSSpectrum) -> None:
        if not self._options.extra_arrays:
            spectrum = without_extra_arrays(spectrum)
        self._batch.add_spectrum(spectrum)
        self._count_points(spectrum.size())

    def add_chromatogram(self, chromatogram: MSChromatogram) -> None:
        self._chromatograms.append(MSChromatogram(chromatogram))
        self._count_points(chromatogram.size())

    def finish(self) -> None:
        self._flush()
        is_gzipped = self._path.suffix.lower() == ".gz"
        with (
            writing(self._path),
            self._temporary.open("wb") as file,
            gzip.GzipFile("", "wb", 6, file, mtime=0) if is_gzipped else nullcontext(file) as stream,
        ):
            if not self._spectrum_spool and not self._chromatogram_spool:  # the schema allows no empty index
                stream.write(DECLARATION + self._encoder.header.to_xml() + ENDING)
                return
            checksum = hashlib.sha1(usedforsecurity=False)
            for piece in self._indexed_xml(stream.tell):
                checksum.update(piece)
                stream.write(piece)
            stream.write(checksum.hexdigest().encode() + b"</fileChecksum>\n</indexedmzML>\n")

    def close(self) -> None:
        self._spectrum_spool.close()
        self._chromatogram_spool.close()

    def _count_points(self, points: int) -> None:
        self._waiting_points += points + _POINTS_PER_ELEMENT
        if self._waiting_points >= _BATCH_POINTS:
            self._flush()

    def _flush(self) -> None:
        with writing(self._path):
            for element in self._encoder.spectra(self._batch):
                self._spectrum_spool.add(element)
            if self._chromatograms:
                for element in self._encoder.chromatograms(self._chromatograms):
                    self._chromatogram_spool.add(element)
        self._chromatograms, self._waiting_points = [], 0

    def _indexed_xml(self, position: Callable[[], int]) -> Iterator[bytes]:
        """All that the checksum covers. `position` tells how much of it has been written."""
        yield DECLARATION + _WRAPPER + self._encoder.header.to_xml()
        lists = []
        for spool in filter(None, (self._spectrum_spool, self._chromatogram_spool)):
            lists.append((spool, position()))
            yield from spool.list_xml()
        yield ENDING
        index_offset = position()
        yield b'<indexList count="%d">\n' % len(lists)
        for spool, offset in lists:
            yield from spool.index_xml(offset)
        yield b"</indexList>\n<indexListOffset>%d</indexListOffset>\n<fileChecksum>" % index_offset
