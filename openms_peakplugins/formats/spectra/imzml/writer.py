"""Writes imzML in constant memory: continuous if all spectra are on one m/z axis, else processed."""

import hashlib
import re
from contextlib import suppress
from pathlib import Path
from uuid import UUID

from numpy.typing import NDArray
from pyopenms import MSChromatogram, MSExperiment, MSSpectrum, SpectrumSettings

from ....errors import IncompatibleDataError
from ...common.atomic import Outputs, writing
from ...common.inputs import quoted, warn
from ...common.kinds import ibd_beside
from ...common.markup import cv_param, escaped
from ...common.options import WriteOptions
from ...common.pixels import POSITION_KEYS, pixel_of
from ...common.sink import Sink, without_extra_arrays
from ..mzml.batch import Batch
from ..mzml.encoder import Element, Encoder
from ..mzml.spool import Spool
from ..mzml.terms import NAMED_ARRAY
from ..mzml.writer import DECLARATION, ENDING
from . import header, terms

_BATCH_SPECTRA = 500
_FIRST_SCAN = re.compile(rb"(<scan\b[^>]*>)")
_REPRESENTATIONS = {
    SpectrumSettings.SpectrumType.CENTROID: cv_param("MS:1000127", "centroid spectrum"),
    SpectrumSettings.SpectrumType.PROFILE: cv_param("MS:1000128", "profile spectrum"),
}
_ARRAY = (
    '<binaryDataArray encodedLength="0"><referenceableParamGroupRef ref="%s"/>%s'
    f'<cvParam cvRef="IMS" accession="{terms.LENGTH}" name="external array length" value="%d"/>'
    f'<cvParam cvRef="IMS" accession="{terms.OFFSET}" name="external offset" value="%d"/>'
    f'<cvParam cvRef="IMS" accession="{terms.ENCODED_LENGTH}" name="external encoded length" value="%d"/>'
    "<binary/></binaryDataArray>\n"
).encode()
_ARRAY_NAME = f'<cvParam cvRef="MS" accession="{NAMED_ARRAY}" name="non-standard data array" value="%s"/>'.encode()


class ImzMLSink(Sink):
    def __init__(self, path: Path, settings: MSExperiment | None, outputs: Outputs, options: WriteOptions) -> None:
        self._options = options
        self._path, self._ibd_path = path, ibd_beside(path)
        self._temporary = outputs.stage(path)
        self._batch = Batch(settings)
        self._encoder = Encoder(self._batch.settings)
        self._positions: list[bytes] = []
        self._first_axis: tuple[bytes, bytes] | None = None
        self._is_continuous = True
        self._types: set[object] = set()
        self._extent = (0, 0)
        self._left_out: set[str] = set()
        with writing(self._ibd_path):
            self._ibd = outputs.stage(self._ibd_path).open("w+b")
            self._ibd.write(bytes(terms.IDENTIFIER_BYTES))
            self._spool = Spool(b"spectrum", self._temporary.parent)

    def add_spectrum(self, spectrum: MSSpectrum) -> None:
        if not self._options.extra_arrays:
            spectrum = without_extra_arrays(spectrum)
        pixel = pixel_of(spectrum)
        if pixel is None:
            raise IncompatibleDataError(
                f"{self._path}: imzML needs pixel coordinates, and spectrum {quoted(spectrum.getNativeID())} has none "
                "(meta values imzml:x and imzml:y); write mzML instead"
            )
        self._extent = (max(self._extent[0], pixel[0]), max(self._extent[1], pixel[1]))
        self._types.add(spectrum.getType())
        places = zip(POSITION_KEYS, "xyz", pixel, strict=True)
        self._positions.append(b"".join(cv_param(term, f"position {axis}", value) for term, axis, value in places))
        with writing(self._ibd_path):
            copy = self._batch.add_metadata(spectrum, 0, self._write_arrays(spectrum))
        for key in POSITION_KEYS.values():
            copy.removeMetaValue(key)
        if len(self._positions) >= _BATCH_SPECTRA:
            self._flush()

    def add_chromatogram(self, chromatogram: MSChromatogram) -> None:
        self._left_out.add("chromatograms")

    def finish(self) -> None:
        self._flush()
        with writing(self._ibd_path):
            # An identifier that follows from the content makes the same result the same file. It is marked as
            # random (version 4), which is all that MALDIquantForeign accepts.
            identifier = UUID(bytes=self._ibd_digest()[: terms.IDENTIFIER_BYTES], version=4)
            self._ibd.seek(0)
            self._ibd.write(identifier.bytes)
            sha1 = self._ibd_digest().hex()
            self._ibd.close()
        representation = _REPRESENTATIONS.get(self._types.pop(), b"") if len(self._types) == 1 else b""
        content = header.file_content(identifier, sha1, self._is_continuous, representation)
        geometry = header.scan_settings(self._batch.settings, self._extent)
        with writing(self._path), self._temporary.open("wb") as stream:
            stream.write(DECLARATION + header.for_imaging(self._encoder.header.to_xml(), content, geometry))
            stream.writelines(self._spool.list_xml() if self._spool else ())
            stream.write(ENDING)
        if self._left_out:
            warn(self._path, f"imzML has no place for {' or '.join(sorted(self._left_out))}; they were left out")

    def close(self) -> None:
        self._spool.close()
        with suppress(OSError):  # a full disk has been reported already
            self._ibd.close()

    def _write_arrays(self, spectrum: MSSpectrum) -> bytes:
        mz, intensity = spectrum.get_peaks()
        arrays = [self._write_axis(mz), self._write(b"intensityArray", intensity.astype("<f4"))]
        for group, kind, attached in (
            (b"floatArray", "<f4", spectrum.getFloatDataArrays()),
            (b"integerArray", "<i4", spectrum.getIntegerDataArrays()),
        ):
            for array in attached:
                if array.size() == len(mz):
                    arrays.append(
                        self._write(group, array.get_data().astype(kind), _ARRAY_NAME % escaped(array.getName()))
                    )
                else:
                    self._left_out.add("arrays of another length than their spectrum")
        if spectrum.getStringDataArrays():
            self._left_out.add("arrays of text")
        return b'<binaryDataArrayList count="%d">\n%s</binaryDataArrayList>\n' % (len(arrays), b"".join(arrays))

    def _write_axis(self, mz: NDArray) -> bytes:
        """Spectra share the first axis for as long as they all have it."""
        if self._is_continuous:
            if self._first_axis is None:
                self._first_axis = (mz.tobytes(), self._write(b"mzArray", mz.astype("<f8")))
            if mz.tobytes() == self._first_axis[0]:
                return self._first_axis[1]
        self._is_continuous = False
        return self._write(b"mzArray", mz.astype("<f8"))

    def _write(self, group: bytes, values: NDArray, name: bytes = b"") -> bytes:
        offset = self._ibd.tell()
        self._ibd.write(values.data)
        return _ARRAY % (group, name, len(values), offset, values.nbytes)

    def _flush(self) -> None:
        with writing(self._path):
            for element, position in zip(self._encoder.spectra(self._batch), self._positions, strict=True):
                opening, scan, rest = _FIRST_SCAN.split(element.xml, maxsplit=1)
                self._spool.add(Element(element.id, opening + scan + position + rest))
        self._positions = []

    def _ibd_digest(self) -> bytes:
        self._ibd.seek(0)
        return hashlib.file_digest(self._ibd, lambda: hashlib.sha1(usedforsecurity=False)).digest()
