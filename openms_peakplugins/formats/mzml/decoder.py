"""Has pyOpenMS parse batches of records, and finds the true cause where it fails."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from xml.parsers import expat

from pyopenms import MSExperiment, MSSpectrum, MzMLFile

from ...errors import InputCorruptError
from ..console import captured_console
from ..inputs import quoted, warn
from . import NAME_KEY, NATIVE_ID_KEY
from .document import Document
from .scanner import Record

_BATCH_BYTES = 1 << 21
_MOST_WARNINGS = 3


class Decoder:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._complaints: set[str] = set()

    def settings(self) -> MSExperiment:
        try:
            return self._parse(self._document.around())
        except RuntimeError:
            raise self._fault("the header", self._document.around()) from None

    def batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        """Small enough for constant memory, and large enough to repay parsing the header once more."""
        enough = max(_BATCH_BYTES, 4 * len(self._document.header))
        batch, size = [], 0
        for record in records:
            batch.append(record)
            size += max(len(record.content), 4 * record.points)
            if size >= enough:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def decode(self, batch: Sequence[Record]) -> MSExperiment:
        xml = self._document.around(batch[0].name, [record.content for record in batch])
        try:
            return self._parse(xml)
        except RuntimeError:
            if len(batch) > 1:  # halve it until one record is to blame
                self.decode(batch[: len(batch) // 2])
                self.decode(batch[len(batch) // 2 :])
            raise self._fault(described(batch[0]), xml) from None

    def spectra(self, batch: Sequence[Record]) -> list[MSSpectrum]:
        spectra = self.decode(batch).getSpectra()
        if len(spectra) != len(batch):
            raise InputCorruptError(f"{self._document.path}: the XML is damaged near {described(batch[0])}")
        for spectrum in spectra:
            for key, restore in ((NAME_KEY, spectrum.setName), (NATIVE_ID_KEY, spectrum.setNativeID)):
                if spectrum.metaValueExists(key):
                    restore(str(spectrum.getMetaValue(key)))
                    spectrum.removeMetaValue(key)
        return spectra

    def _parse(self, xml: bytes) -> MSExperiment:
        experiment = MSExperiment()
        with captured_console() as console:
            MzMLFile().loadBuffer(xml, experiment)
        for complaint in console.complaints:
            if complaint not in self._complaints and len(self._complaints) < _MOST_WARNINGS:
                self._complaints.add(complaint)
                warn(self._document.path, f"pyOpenMS notes: {complaint}")
        return experiment

    def _fault(self, where: str, xml: bytes) -> InputCorruptError:
        return InputCorruptError(f"{self._document.path}: {where} is damaged or not valid mzML: {_cause(xml)}")


def described(record: Record) -> str:
    return f"{record.name.decode()} {quoted(record.attributes.get(b'id', b'').decode(errors='replace'))}"


def _cause(xml: bytes) -> str:
    try:
        expat.ParserCreate().Parse(xml, True)
    except expat.ExpatError as error:
        return f"XML error: {expat.ErrorString(error.code)}"
    except (LookupError, ValueError) as error:
        return str(error)
    # Of a buffer, pyOpenMS only says that "the file 'memory' could not be found".
    with suppress(OSError), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.mzML")
        copy.write_bytes(xml)
        try:
            with captured_console() as console:
                MzMLFile().load(str(copy), MSExperiment())
        except RuntimeError as error:
            return cause_of(error, console.complaints)
    return "pyOpenMS cannot parse it"


def cause_of(error: RuntimeError, complaints: Sequence[str]) -> str:
    """One line, from pyOpenMS's last complaint if it made one."""
    cause = complaints[-1] if complaints else re.sub(r" in: .*", "", str(error), flags=re.DOTALL)
    return " ".join(cause.split())[:300]
