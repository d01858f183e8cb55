"""What imzML adds to the header of mzML."""

import re
from uuid import UUID

from pyopenms import MSExperiment

from ...common.markup import as_user_params, cv_param
from ..mzml.array_xml import COUNTS_UNIT, MZ_UNIT
from ..mzml.terms import INTENSITY_ARRAY, MZ_ARRAY, NO_COMPRESSION
from . import terms

_VOCABULARY = (
    b'<cv id="IMS" fullName="Imaging MS Ontology" version="1.1.0" '
    b'URI="https://raw.githubusercontent.com/imzML/imzML/master/imagingMS.obo"/>'
)
_MICROMETRES = b'unitCvRef="UO" unitAccession="UO:0000017" unitName="micrometer"'
_WHOLE_LENGTHS = ("IMS:1000044", "IMS:1000045")  # the image's dimensions, which the vocabulary makes integers
# pyimzML fails on any term whose value is a date.
_COMPLETION_TIME = re.compile(rb'\s*<cvParam cvRef="MS" accession="MS:1000747" (name="[^"]*" value="[^"]*") ?/>')
_FLOAT = cv_param("MS:1000521", "32-bit float")
_ARRAY_GROUPS = {
    b"mzArray": [cv_param(MZ_ARRAY, "m/z array", unit=MZ_UNIT), cv_param("MS:1000523", "64-bit float")],
    b"intensityArray": [cv_param(INTENSITY_ARRAY, "intensity array", unit=COUNTS_UNIT), _FLOAT],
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
    for term, (key, name) in terms.LENGTHS.items():
        if isinstance(length := stated(key), int | float):
            found.append(cv_param(term, name, round(length) if term in _WHOLE_LENGTHS else length, _MICROMETRES))
    return found


def for_imaging(header: bytes, content: list[bytes], geometry: list[bytes]) -> bytes:
    external = [cv_param(NO_COMPRESSION, "no compression"), cv_param("IMS:1000101", "external data", "true")]
    groups = {name: own + external for name, own in _ARRAY_GROUPS.items()}
    header = re.sub(rb'<cvList count="(\d+)">', lambda tag: b'<cvList count="%d">' % (int(tag[1]) + 1), header)
    header = re.sub(rb'\s*<userParam name="imzml:[^>]*>', b"", header)
    header = as_user_params(header, b"processingMethod", _COMPLETION_TIME)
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
