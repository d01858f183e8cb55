"""mzXML, plain or gzipped. pyOpenMS loads it whole, after a pass that checks what pyOpenMS would trust."""

import binascii
import zlib
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from pyopenms import MSExperiment, MzXMLFile

from ..errors import InputCorruptError, PeakPluginsError
from . import limits
from .console import PARSE_ERRORS, captured_console
from .inputs import open_input, quoted, warn
from .mzml.encoder import settings_of
from .mzml.scanner import declared_points, doctype_refusal, truncation
from .source import ListedSource, Source

_CHUNK_BYTES = 1 << 20
# Given any other value, pyOpenMS goes on and misreads the array.
_PEAK_ATTRIBUTES = {
    "precision": ("32", "64"),
    "byteOrder": ("network",),
    "pairOrder": ("m/z-int",),
    "contentType": ("m/z-int",),
    "compressionType": ("none", "zlib"),
}


def open_mzxml(path: Path) -> Source:
    _Inspection(path).run()
    experiment = MSExperiment()
    try:
        with captured_console() as console:
            MzXMLFile().load(str(path), experiment)
    except PARSE_ERRORS as error:
        raise InputCorruptError(f"{path}: is damaged or not valid mzXML: {console.cause_of(error)}") from None
    if console.complaints:
        warn(path, f"pyOpenMS notes: {console.complaints[0]}")
    return ListedSource(
        path, [path], settings_of(experiment), experiment.size(), experiment.getSpectrum, random_access=False
    )


class _Inspection:
    """pyOpenMS reads as many points as a scan declares, whether or not its array holds them."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._scan = ""
        self._points = 0
        self._peaks: dict[str, str] | None = None
        self._base64 = bytearray()

    def run(self) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        try:
            with open_input(self._path) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    parser.Parse(chunk, False)
        except PeakPluginsError:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            raise InputCorruptError(f"{self._path}: the XML is damaged: {error}") from None
        try:
            parser.Parse(b"", True)
        except expat.ExpatError:
            raise truncation(self._path) from None

    def _refuse_doctype(self, *_: object) -> NoReturn:
        raise doctype_refusal(self._path)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "scan":
            self._scan = f"scan {quoted(attributes.get('num', ''))}"
            self._points = declared_points(self._path, attributes.get("peaksCount", "0"))
        elif name == "peaks":
            self._peaks = attributes
            for key, known in _PEAK_ATTRIBUTES.items():
                if attributes.get(key, known[0]) not in known:
                    found = f"{key} {quoted(attributes[key])}"
                    raise InputCorruptError(f"{self._path}: {self._scan} has {found}, not {' or '.join(known)}")

    def _text(self, text: str) -> None:
        if self._peaks is not None:
            self._base64 += text.encode()
            limits.check(self._path, f"the XML of {self._scan}", len(self._base64), limits.MAX_RECORD_BYTES, "bytes")

    def _end(self, name: str) -> None:
        if name != "peaks" or self._peaks is None:
            return
        try:
            data = binascii.a2b_base64(self._base64)
            is_compressed = self._peaks.get("compressionType") == "zlib"
            size = limits.inflated_size(data, limits.MAX_ARRAY_BYTES) if is_compressed else len(data)
        except (binascii.Error, zlib.error) as error:
            raise InputCorruptError(f"{self._path}: the array of {self._scan} is damaged: {error}") from None
        limits.check(self._path, f"the decompressed array of {self._scan}", size, limits.MAX_ARRAY_BYTES, "bytes")
        held = size // (16 if self._peaks.get("precision") == "64" else 8)
        if held != self._points and (self._points or held > 1):  # converters give an empty scan one point of zeros
            raise InputCorruptError(f"{self._path}: {self._scan} declares {self._points:,} points but holds {held:,}")
        self._peaks, self._base64 = None, bytearray()
