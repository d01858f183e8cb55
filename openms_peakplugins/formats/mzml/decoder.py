"""Has pyOpenMS parse batches of records, and finds the true cause where it fails."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from xml.parsers import expat

from pyopenms import MSExperiment, MSSpectrum, MzMLFile

from ...errors import InputCorruptError
from ..console import PARSE_ERRORS, captured_console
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
        return self.decode([])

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
        """The file's settings, with just these spectra or chromatograms."""
        xml, experiment = self._document.around(batch), MSExperiment()
        if malformed := _malformation(xml):  # a lost tag can crash pyOpenMS before its parser notices
            raise self.fault(batch, malformed)
        try:
            with captured_console() as console:
                MzMLFile().loadBuffer(xml, experiment)
        except PARSE_ERRORS as error:
            raise self.fault(batch, console.cause_of(error)) from None
        for complaint in console.complaints:
            if complaint not in self._complaints and len(self._complaints) < _MOST_WARNINGS:
                self._complaints.add(complaint)
                warn(self._document.path, f"pyOpenMS notes: {complaint}")
        return experiment

    def spectra(self, batch: Sequence[Record]) -> list[MSSpectrum]:
        spectra = self.decode(batch).getSpectra()
        if len(spectra) != len(batch):
            raise self.fault(batch, "it holds another spectrum")
        for spectrum in spectra:
            for key, restore in ((NAME_KEY, spectrum.setName), (NATIVE_ID_KEY, spectrum.setNativeID)):
                if spectrum.metaValueExists(key):
                    restore(str(spectrum.getMetaValue(key)))
                    spectrum.removeMetaValue(key)
        return spectra

    def fault(self, batch: Sequence[Record], cause: str) -> InputCorruptError:
        """Narrows a failure down to one record, and to its true cause, as far as that can be done."""
        for suspects in [[record] for record in batch] or [[]]:
            if malformed := _malformation(self._document.around(suspects)):
                batch, cause = suspects, malformed
                break
        if not cause:
            cause = _cause_from_file(self._document.around(batch))
        where = described(batch[0]) if batch else "the header"
        if len(batch) > 1:
            where += f" or one of the {len(batch) - 1} after it"
        return InputCorruptError(f"{self._document.path}: {where} is damaged or not valid mzML: {cause}")


def described(record: Record) -> str:
    return f"{record.name.decode()} {quoted(record.attributes.get(b'id', b'').decode(errors='replace'))}"


def _malformation(xml: bytes) -> str | None:
    try:
        expat.ParserCreate().Parse(b"".join(_between_arrays(xml)), True)
    except expat.ExpatError as error:
        return f"XML error: {expat.ErrorString(error.code)}"
    except (LookupError, ValueError) as error:
        return str(error)
    return None


def _between_arrays(xml: bytes) -> Iterator[bytes]:
    """Base64 is most of a file, and none of its structure."""
    start = 0
    while (tag := xml.find(b"<binary>", start)) >= 0:
        yield xml[start : tag + len(b"<binary>")]
        start = xml.index(b"<", tag + 1)
    yield xml[start:]


def _cause_from_file(xml: bytes) -> str:
    with suppress(OSError), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.mzML")
        copy.write_bytes(xml)
        try:
            with captured_console() as console:
                MzMLFile().load(str(copy), MSExperiment())
        except PARSE_ERRORS as error:
            return console.cause_of(error)
    return "pyOpenMS cannot parse it"
