"""Has pyOpenMS parse the header with batches of records, and finds the true cause where it fails."""

import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from html import unescape
from pathlib import Path
from xml.etree.ElementTree import Element, tostring
from xml.parsers import expat

from pyopenms import MSChromatogram, MSExperiment, MSSpectrum, MzMLFile, OpenMSBuildInfo

from ....errors import InputCorruptError
from ...common.console import PARSE_ERRORS, captured_console
from ...common.inputs import Notes, as_integer
from ...common.xml_input import TextMender, parsed, without_declaration
from . import NAME_KEY, NATIVE_ID_KEY
from .mending import Mender
from .quantities import in_assumed_units
from .scanner import Record
from .terms import ParamGroups

_BATCH_BYTES = 1 << 21
_RUN_END = b"</run></mzML>"
_ARRAY_LIST = re.compile(rb"<binaryDataArrayList\b.*</binaryDataArrayList\s*>", re.DOTALL)
_DEFAULT_LENGTH = re.compile(rb"""\sdefaultArrayLength\s*=\s*["'][^"']*["']""")


class Decoder:
    """Knows a file by its header alone.

    Attributes:
        header: the mended header, as a tree.
    """

    def __init__(self, header: bytes, notes: Notes) -> None:
        self._notes = notes
        self._mend_text = TextMender(header, notes)
        self.header = self._header_tree(in_assumed_units(self._mend_text(without_declaration(header)), notes))
        self.groups = ParamGroups(self.header)
        self._mender = Mender(self.header, notes)
        self._opening = tostring(self.header, short_empty_elements=False).removesuffix(_RUN_END)

    def settings(self) -> MSExperiment:
        return self._load([])

    def batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        """Small enough for constant memory, and large enough to repay parsing the header once more."""
        enough = max(_BATCH_BYTES, 4 * len(self._opening))
        batch, size = [], 0
        for record in records:
            batch.append(record)
            points = record.attributes.get(b"defaultArrayLength", b"")[:18]
            size += max(len(record.content), 4 * int(points) if points.isdigit() else 0)
            if size >= enough:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def normalised(self, xml: bytes) -> bytes:
        """The XML of a record in UTF-8, and in the units that pyOpenMS assumes."""
        return in_assumed_units(self._mend_text(xml), self._notes)

    def tree(self, record: Record) -> Element:
        try:
            return parsed(record.content)
        except expat.ExpatError as error:
            raise self.fault([record], f"XML error: {expat.ErrorString(error.code)}") from None

    def mended(self, record: Record, tree: Element) -> Record:
        """`record`, with the content of `tree` and all that pyOpenMS requires."""
        if "id" not in tree.attrib:
            self._notes.add(f"<{tree.tag}> lacks a valid 'id'; the spectra do not depend on it")
            tree.set("id", f"index={tree.get('index', '')}" if tree.get("index") else f"offset={record.offset}")
        tree.set("defaultArrayLength", str(as_integer(tree.get("defaultArrayLength")) or 0))
        self._mender.mend(tree)
        return record.with_content(tostring(tree))

    def spectra(self, batch: Sequence[Record]) -> list[MSSpectrum]:
        """The records are normalised."""
        spectra = self._load_or_mend(batch).getSpectra()
        if len(spectra) != len(batch):
            raise self.fault(batch, "it holds another spectrum")
        for spectrum in spectra:
            for key, restore in ((NAME_KEY, spectrum.setName), (NATIVE_ID_KEY, spectrum.setNativeID)):
                if spectrum.metaValueExists(key):
                    restore(str(spectrum.getMetaValue(key)))
                    spectrum.removeMetaValue(key)
        return spectra

    def chromatograms(self, batch: Sequence[Record]) -> list[MSChromatogram]:
        return self._load_or_mend(batch).getChromatograms()

    def fault(self, batch: Sequence[Record], cause: str) -> InputCorruptError:
        where = str(batch[0]) if batch else "the header"
        return InputCorruptError(f"{self._notes.path}: {where} is damaged or not valid mzML: {cause}")

    def _header_tree(self, header: bytes) -> Element:
        """Without the wrapper of an index, and ending with a run that has no lists."""
        has_run_open = re.search(rb"<run[\s>]", header) and not re.search(rb"</run\s*>|<run\b[^<]*/>", header)
        wrapper_end = b"</indexedmzML>" * (b"<indexedmzML" in header)
        try:
            root = parsed(header + (_RUN_END if has_run_open else b"</mzML>") + wrapper_end)
        except expat.ExpatError as error:
            raise self.fault([], f"XML error: {expat.ErrorString(error.code)}") from None
        root = next(root.iter("mzML"))
        if not len(root) or root[-1].tag != "run":
            root.append(Element("run", id="run"))
        root.tail = root[-1].tail = None
        return root

    def _load_or_mend(self, batch: Sequence[Record]) -> MSExperiment:
        """Mending costs more than all the rest, so records are first tried as they are."""
        if not self._needs_mending(b"".join(record.content for record in batch)):
            with suppress(*PARSE_ERRORS):
                return self._experiment(self._around(batch))
        return self._load([self.mended(record, self.tree(record)) for record in batch])

    def _needs_mending(self, xml: bytes) -> bool:
        try:  # a lost tag can crash pyOpenMS before its parser notices
            expat.ParserCreate().Parse(b"<list>%s</list>" % xml, True)
        except expat.ExpatError:
            return True
        return b'accession=""' in xml or self._mender.has_dangling_reference(xml)

    def _load(self, batch: Sequence[Record]) -> MSExperiment:
        """A failure is narrowed down to one record."""
        try:
            return self._experiment(self._around(batch))
        except PARSE_ERRORS:
            if len(batch) > 1:
                for record in batch:
                    self._load([record])
            raise self.fault(batch, _cause_of_failure(self._around(batch))) from None

    def _around(self, records: Sequence[Record]) -> bytes:
        """A complete mzML document with the file's header and just these spectra or chromatograms."""
        if not records:
            return self._opening + _RUN_END
        name, stated = records[0].name, records[0].processing
        processing = self._mend_text(stated or b"").replace(b'"', b"&quot;")
        self._mender.refers_to("dataProcessing", "defaultDataProcessingRef", unescape(processing.decode()) or None)
        opening = b'<%sList count="%d" defaultDataProcessingRef="%s">' % (name, len(records), processing)
        content = (piece for record in records for piece in record.filled())
        return b"".join([self._opening, opening, *content, b"</%sList>" % name, _RUN_END])

    def _experiment(self, xml: bytes) -> MSExperiment:
        experiment = MSExperiment()
        with captured_console() as console, _one_thread():
            MzMLFile().loadBuffer(xml, experiment)
        for complaint in console.complaints:
            self._notes.add(f"pyOpenMS notes: {complaint}")
        return experiment


def split_off_arrays(xml: bytes) -> tuple[bytes, bytes]:
    """The XML of a spectrum that has no points, and its list of arrays."""
    arrays = _ARRAY_LIST.search(xml)
    start, end = arrays.span() if arrays else (0, 0)
    return _DEFAULT_LENGTH.sub(b' defaultArrayLength="0"', xml[:start] + xml[end:], count=1), xml[start:end]


@contextmanager
def _one_thread() -> Iterator[None]:
    """Else OpenMP's idle threads spin for some 10 ms after each call. The setting is the calling thread's own."""
    before = OpenMSBuildInfo.getOpenMPMaxNumThreads()
    OpenMSBuildInfo.setOpenMPNumThreads(1)
    try:
        yield
    finally:
        OpenMSBuildInfo.setOpenMPNumThreads(before)


def _cause_of_failure(xml: bytes) -> str:
    """pyOpenMS names the cause for a file, but not for a buffer."""
    with suppress(OSError), tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.mzML")
        copy.write_bytes(xml)
        try:
            with captured_console() as console:
                MzMLFile().load(str(copy), MSExperiment())
        except PARSE_ERRORS as error:
            return console.cause_of(error)
    return "pyOpenMS cannot parse it"
