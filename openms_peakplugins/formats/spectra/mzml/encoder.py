"""Turns batches into the elements of one file, and restores what pyOpenMS would drop or rename."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pyopenms import MSChromatogram, MSExperiment, MSSpectrum

from ...common.making import id_pair
from ...common.markup import attributes, escaped, user_param
from . import NAME_KEY, NATIVE_ID_KEY
from .batch import Batch, as_xml
from .header import Definitions, Header

_VALID_NATIVE_ID = re.compile(r"(?=\S+=\S)\S+(?: (?=\S+=\S)\S+)*")
_PARENT_REFERENCE = re.compile(rb'(?s)(<precursor[^>]*?) spectrumRef="([^"]*)"(.*?)(\s*</activation>)')
_SPECTRUM_END = b"</spectrum>"


@dataclass(frozen=True)
class Element:
    """A spectrum or chromatogram as XML, and its escaped id."""

    id: bytes
    xml: bytes


class Encoder:
    """`settings` are those of a `Batch`."""

    def __init__(self, settings: MSExperiment) -> None:
        self._settings = settings
        self.header = Header(as_xml(settings))
        self._spectrum_ids: set[bytes] = set()
        self._chromatogram_ids: set[bytes] = set()

    def spectra(self, batch: Batch) -> Iterator[Element]:
        xml, additions = batch.stored()
        if not additions:
            return
        header = xml[: xml.index(b"<run ")]
        self.header.note_contents(header)
        definitions = self.header.definitions(header)
        for (tag, content), own in zip(_elements(xml, b"spectrum"), additions, strict=True):
            number = len(self._spectrum_ids)
            name = _unique(_valid_id(own.native_id, number), self._spectrum_ids)
            kept = {NAME_KEY: own.name, NATIVE_ID_KEY: own.native_id if escaped(own.native_id) != name else ""}
            if parameters := b"".join(user_param(key, value) + b"\n\t\t\t\t" for key, value in kept.items() if value):
                content = content.replace(b"<scanList", parameters + b"<scanList", 1)
            if own.spot is not None:
                tag[b"spotID"] = escaped(own.spot)
            tag |= {b"id": name, b"index": b"%d" % number, b"defaultArrayLength": b"%d" % own.points}
            if b"spectrumRef" in content:
                content = _PARENT_REFERENCE.sub(self._with_valid_reference, content)
            metadata = self._xml(b"spectrum", tag, content, definitions).removesuffix(_SPECTRUM_END)
            yield Element(name, b"".join((metadata, own.arrays, _SPECTRUM_END)))

    def chromatograms(self, chromatograms: list[MSChromatogram]) -> Iterator[Element]:
        # pyOpenMS writes the data processing of spectra only, so an empty spectrum carries that of each chromatogram.
        batch = MSExperiment(self._settings)
        for chromatogram in chromatograms:
            carrier = MSSpectrum()
            carrier.setDataProcessing(chromatogram.getDataProcessing())
            batch.addSpectrum(carrier)
            batch.addChromatogram(chromatogram)
        xml = as_xml(batch)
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
            yield Element(name, self._xml(b"chromatogram", tag, content, definitions))

    def _with_valid_reference(self, precursor: re.Match[bytes]) -> bytes:
        """A parent that is absent or renamed becomes a user parameter, which pyOpenMS reads as the reference."""
        opening, parent, content, closing = precursor.groups()
        if parent in self._spectrum_ids:
            return precursor[0]
        return b'%s%s<userParam name="spectrum_ref" value="%s"/>%s' % (opening, content, parent, closing)

    def _xml(self, name: bytes, tag: dict[bytes, bytes], content: bytes, definitions: Definitions) -> bytes:
        tag[b"dataProcessingRef"] = tag.pop(b"dataProcessingRef", b"dp_sp_0")
        xml = b"<%s %s>%s" % (name, b" ".join(b'%s="%s"' % pair for pair in tag.items()), content)
        return self.header.adopt(xml, definitions)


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
