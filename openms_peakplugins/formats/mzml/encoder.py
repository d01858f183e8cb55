"""Has pyOpenMS write batches of spectra and chromatograms as XML, and restores what it would drop or rename."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pyopenms import MSChromatogram, MSExperiment, MSSpectrum, MzMLFile

from ..markup import attributes, encoded, escaped, user_param
from ..processing import share_processing
from ..spectra import SPOT_KEY, id_pair
from . import NAME_KEY, NATIVE_ID_KEY
from .header import Definitions, Header

_VALID_NATIVE_ID = re.compile(r"(?=\S+=\S)\S+(?: (?=\S+=\S)\S+)*")
# pyOpenMS writes the names of arrays and the versions of software as they are.
_LEFT_UNESCAPED = (
    re.compile(r'(name="non-standard data array" value=")(.*?)("(?: unit[^<\n]*)? ?/>\n\t)', re.DOTALL),
    re.compile(r'(<software id="\w+" version=")(.*?)(" >\n\t)', re.DOTALL),
)
_SETTINGS = (
    "Sample", "SourceFiles", "Contacts", "Instrument", "InstrumentConfigurations", "HPLC", "DateTime", "Comment",
    "FractionIdentifier", "Identifier",
)  # fmt: skip


@dataclass(frozen=True)
class Element:
    """A spectrum or chromatogram as XML, and its escaped id."""

    id: bytes
    xml: bytes


class Encoder:
    def __init__(self, settings: MSExperiment | None) -> None:
        self._settings = settings_of(settings) if settings is not None else MSExperiment()
        self.header = Header(_stored(self._settings))
        self._spectrum_ids: set[bytes] = set()
        self._chromatogram_ids: set[bytes] = set()

    def new_batch(self) -> MSExperiment:
        return MSExperiment(self._settings)

    def spectra(self, batch: MSExperiment) -> Iterator[Element]:
        xml = _stored(batch)
        header = xml[: xml.index(b"<run ")]
        self.header.note_contents(header)
        definitions = self.header.definitions(header)
        for spectrum, (tag, content) in zip(batch.iter_spectrum_views(), _elements(xml, b"spectrum"), strict=True):
            number, native_id = len(self._spectrum_ids), spectrum.getNativeID()
            name = _unique(_valid_id(native_id, number), self._spectrum_ids)
            kept = {NAME_KEY: spectrum.getName(), NATIVE_ID_KEY: native_id if escaped(native_id) != name else ""}
            parameters = b"".join(user_param(key, value) + b"\n\t\t\t\t" for key, value in kept.items() if value)
            if spectrum.metaValueExists(SPOT_KEY):
                tag[b"spotID"] = escaped(str(spectrum.getMetaValue(SPOT_KEY)))
            tag |= {b"id": name, b"index": b"%d" % number}
            yield self._element(
                b"spectrum", tag, content.replace(b"<scanList", parameters + b"<scanList", 1), definitions
            )

    def chromatograms(self, chromatograms: list[MSChromatogram]) -> Iterator[Element]:
        # pyOpenMS writes the data processing of spectra only, so an empty spectrum carries that of each chromatogram.
        batch = self.new_batch()
        for chromatogram in chromatograms:
            carrier = MSSpectrum()
            carrier.setDataProcessing(chromatogram.getDataProcessing())
            batch.addSpectrum(carrier)
            batch.addChromatogram(chromatogram)
        xml = _stored(batch)
        definitions = self.header.definitions(xml[: xml.index(b"<run ")])
        pairs = zip(chromatograms, _elements(xml, b"spectrum"), _elements(xml, b"chromatogram"), strict=True)
        for chromatogram, (carrier_tag, _), (tag, content) in pairs:
            number = len(self._chromatogram_ids)
            name = _unique(chromatogram.getNativeID() or f"chromatogram={number}", self._chromatogram_ids)
            tag = carrier_tag | {
                b"id": name,
                b"index": b"%d" % number,
                b"defaultArrayLength": tag[b"defaultArrayLength"],
            }
            yield self._element(b"chromatogram", tag, content, definitions)

    def _element(self, name: bytes, tag: dict[bytes, bytes], content: bytes, definitions: Definitions) -> Element:
        tag[b"dataProcessingRef"] = tag.pop(b"dataProcessingRef", b"dp_sp_0")
        xml = b"<%s %s>%s" % (name, b" ".join(b'%s="%s"' % pair for pair in tag.items()), content)
        return Element(tag[b"id"], self.header.adopt(xml, definitions))


def settings_of(experiment: MSExperiment) -> MSExperiment:
    """An experiment's settings, without the cost of copying its spectra."""
    settings = MSExperiment()
    for name in _SETTINGS:
        getattr(settings, f"set{name}")(getattr(experiment, f"get{name}")())
    keys: list[str] = []
    experiment.getKeys(keys)
    for key in keys:
        settings.setMetaValue(key, experiment.getMetaValue(key))
    return settings


def _stored(experiment: MSExperiment) -> bytes:
    writer = MzMLFile()
    options = writer.getOptions()
    options.setWriteIndex(False)
    writer.setOptions(options)
    share_processing(experiment)
    xml = writer.storeBuffer(experiment)
    for pattern in _LEFT_UNESCAPED:
        xml = pattern.sub(lambda found: found[1] + escaped(found[2]).decode() + found[3], xml)
    return encoded(xml)


def _elements(xml: bytes, name: bytes) -> Iterator[tuple[dict[bytes, bytes], bytes]]:
    """The attributes of each element, and what follows its opening tag."""
    end, closing = 0, b"</%s>" % name
    while (start := xml.find(b"<%s " % name, end)) >= 0:
        middle = xml.index(b">\n", start)
        end = xml.index(closing, middle) + len(closing)
        yield attributes(xml[start:middle]), xml[middle + 1 : end]


def _valid_id(native_id: str, number: int) -> str:
    """The schema wants `key=value` pairs."""
    if _VALID_NATIVE_ID.fullmatch(native_id):
        return native_id
    return id_pair("name", native_id) if native_id else f"spectrum={number}"


def _unique(wanted: str, taken: set[bytes]) -> bytes:
    name = escaped(wanted)
    while name in taken:
        name += b" index=%d" % len(taken)
    taken.add(name)
    return name
