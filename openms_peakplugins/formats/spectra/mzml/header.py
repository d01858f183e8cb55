"""One header for all batches.

pyOpenMS numbers the software, data processing and source files of each batch anew. Here they are named by content, in
the order of first use, so that no reference dangles and the file does not depend on where batches end.
"""

import html
import re
from collections.abc import Iterable
from urllib.parse import quote

from ...common.markup import as_user_params, escaped

_DEFINITION = re.compile(rb'<(software|dataProcessing|sourceFile) id="([^"]*)"(.*?</\1>)', re.DOTALL)
_REFERENCE = re.compile(rb' (software|dataProcessing|sourceFile)Ref="([^"]*)"')
_FILE_CONTENT = re.compile(rb"<fileContent>(.*?)</fileContent>", re.DOTALL)
_LOCATION = re.compile(rb'(?<= location=")[^"]*')
_TERM = re.compile(rb"<cvParam [^>]*>")
# Matrix and laser settings. PSI-MS demands a unit, and imaging files state none.
_WITHOUT_UNIT = re.compile(
    rb'\s*<cvParam cvRef="MS" accession="MS:10008(?:35|4[4-8])" (name="[^"]*" value="[^"]*") ?/>'
)
_RUN_SOURCE_FILE = b"sf_ru_"

Definitions = dict[bytes, bytes]


class Header:
    def __init__(self, settings_xml: bytes) -> None:
        """`settings_xml` is pyOpenMS's mzML of an experiment without spectra."""
        self._template = settings_xml[settings_xml.index(b"<mzML") : settings_xml.rindex(b"</run>")].rstrip()
        self._names: dict[bytes, dict[bytes, bytes]] = {b"software": {}, b"dataProcessing": {}, b"sourceFile": {}}
        self._contents: set[bytes] = set()

    @staticmethod
    def definitions(batch_header: bytes) -> Definitions:
        return {name: body for _, name, body in _DEFINITION.findall(batch_header)}

    def note_contents(self, batch_header: bytes) -> None:
        self._contents.update(_TERM.findall(b"".join(_FILE_CONTENT.findall(batch_header))))

    def adopt(self, xml: bytes, definitions: Definitions) -> bytes:
        """`xml` with its references renamed, and what they refer to taken into this header."""

        def renamed(reference: re.Match[bytes]) -> bytes:
            kind, name = reference.groups()
            if name not in definitions or name.startswith(_RUN_SOURCE_FILE):
                return reference[0]
            names = self._names[kind]
            body = self.adopt(definitions[name], definitions)
            return b' %sRef="%s"' % (kind, names.setdefault(body, b"%s_%d" % (kind, len(names))))

        return _REFERENCE.sub(renamed, xml)

    def to_xml(self) -> bytes:
        """From the opening tag of `mzML` up to where the list of spectra belongs."""
        xml = as_user_params(self._template, b"source", _WITHOUT_UNIT)
        if self._names[b"dataProcessing"]:  # drop the placeholder that stands in an empty experiment
            xml = re.sub(rb"\s*<dataProcessing .*</dataProcessing>", b"", xml, flags=re.DOTALL)
        if self._names[b"sourceFile"] and b"<sourceFileList" not in xml:
            xml = xml.replace(
                b"</fileContent>", b'</fileContent>\n\t\t<sourceFileList count="0">\n\t\t</sourceFileList>'
            )
        for kind, names in self._names.items():
            xml = _extended(xml, kind, (b'<%s id="%s"%s' % (kind, name, body) for body, name in names.items()))
        if self._contents:
            terms = b"".join(b"\n\t\t\t" + term for term in sorted(self._contents))
            xml = _FILE_CONTENT.sub(lambda _: b"<fileContent>%s\n\t\t</fileContent>" % terms, xml)
        return _LOCATION.sub(_as_uri, xml) + b"\n"


def _as_uri(location: re.Match[bytes]) -> bytes:
    """Converters on Windows write `file://C:\\data`, which is no URI and fails the schema."""
    text = html.unescape(location[0].decode()).replace("\\", "/")
    text = re.sub(r"^file://(?=[A-Za-z]:)", "file:///", text)
    return escaped(quote(re.sub(r"%(?![0-9A-Fa-f]{2})", "%25", text), safe="%/:@!$&'()*+,;=?"))


def _extended(xml: bytes, kind: bytes, additions: Iterable[bytes]) -> bytes:
    def with_additions(found: re.Match[bytes]) -> bytes:
        items = found[1] + b"".join(b"\n\t\t" + addition for addition in additions)
        return b'<%sList count="%d">%s\n\t</%sList>' % (kind, items.count(b"<%s " % kind), items, kind)

    return re.sub(rb'<%sList count="\d+">(.*?)\s*</%sList>' % (kind, kind), with_additions, xml, flags=re.DOTALL)
