"""What imzML adds to the header of mzML."""

import re
from uuid import UUID

from pyopenms import MSExperiment

from ..markup import cv_param
from . import terms

_VOCABULARY = (
    b'<cv id="IMS" fullName="Imaging MS Ontology" version="1.1.0" '
    b'URI="https://raw.githubusercontent.com/imzML/imzML/master/imagingMS.obo"/>'
)
_MZ_UNIT = b' unitCvRef="MS" unitAccession="MS:1000040" unitName="m/z"'
_COUNTS_UNIT = b' unitCvRef="MS" unitAccession="MS:1000131" unitName="number of detector counts"'
_MICROMETRES = b' unitCvRef="UO" unitAccession="UO:0000017" unitName="micrometer"'
_FLOAT = cv_param("MS:1000521", "32-bit float")
_ARRAY_GROUPS = {
    b"mzArray": [cv_param(terms.MZ_ARRAY, "m/z array", unit=_MZ_UNIT), cv_param("MS:1000523", "64-bit float")],
    b"intensityArray": [cv_param(terms.INTENSITY_ARRAY, "intensity array", unit=_COUNTS_UNIT), _FLOAT],
    b"floatArray": [_FLOAT],
    b"integerArray": [cv_param("MS:1000519", "32-bit integer")],
}


def file_content(identifier: UUID, sha1: str, is_continuous: bool, representation: bytes) -> list[bytes]:
    layout = cv_param("IMS:1000030", "continuous") if is_continuous else cv_param("IMS:1000031", "processed")
    identity = cv_param(terms.UUID, "universally unique identifier", f"{{{identifier}}}")
    return [representation, layout, identity, cv_param("IMS:1000091", "ibd SHA-1", sha1)]


def scan_settings(settings: MSExperiment, extent: tuple[int, int]) -> list[bytes]:
    """The geometry that was read, if any. The grid is at least as large as the pixels that were written."""

    def stated(key: str) -> object:
        return settings.getMetaValue(key) if settings.metaValueExists(key) else None

    found = [cv_param(term, name) for term, (key, value, name) in terms.SCAN_ORDER.items() if stated(key) == value]
    for (term, (key, name)), reached in zip(terms.PIXEL_COUNTS.items(), extent, strict=True):
        count = stated(key)
        found.append(cv_param(term, name, max(reached, count) if isinstance(count, int) else reached))
    lengths = ((term, name, stated(key)) for term, (key, name) in terms.LENGTHS.items())
    return found + [cv_param(term, name, value, _MICROMETRES) for term, name, value in lengths if value is not None]


def for_imaging(header: bytes, content: list[bytes], geometry: list[bytes]) -> bytes:
    external = [cv_param(terms.NO_COMPRESSION, "no compression"), cv_param("IMS:1000101", "external data", "true")]
    groups = {name: own + external for name, own in _ARRAY_GROUPS.items()}
    header = re.sub(rb'<cvList count="(\d+)">', lambda tag: b'<cvList count="%d">' % (int(tag[1]) + 1), header)
    header = re.sub(rb'\s*<userParam name="imzml:[^>]*>', b"", header)
    for closing, replacement in (
        (b"</cvList>", b"\t" + _VOCABULARY + b"\n\t</cvList>"),
        (b"\n\t\t</fileContent>", _lines(content) + b"\n\t\t</fileContent>"),
        (b"</fileDescription>", b"</fileDescription>" + _list(b"referenceableParamGroup", groups)),
        (b"</softwareList>", b"</softwareList>" + _list(b"scanSettings", {b"scanSettings": geometry})),
    ):
        header = header.replace(closing, replacement, 1)
    return header


def _list(name: bytes, members: dict[bytes, list[bytes]]) -> bytes:
    items = (b'\n\t\t<%s id="%s">%s\n\t\t</%s>' % (name, key, _lines(own), name) for key, own in members.items())
    return b'\n\t<%sList count="%d">%s\n\t</%sList>' % (name, len(members), b"".join(items), name)


def _lines(parameters: list[bytes]) -> bytes:
    return b"".join(b"\n\t\t\t" + parameter for parameter in parameters if parameter)
