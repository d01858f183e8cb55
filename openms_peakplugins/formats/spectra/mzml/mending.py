"""Supplies what pyOpenMS insists on and picking does not need: required attributes, and the targets of references."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from ...common.inputs import Notes, as_integer, quoted

_UNKNOWN = "unknown"
_REQUIRED = {
    "mzML": {"version": "1.1.0"},
    "sourceFile": {"id": _UNKNOWN, "name": "", "location": ""},
    "referenceableParamGroup": {"id": _UNKNOWN},
    "sample": {"id": _UNKNOWN},
    "software": {"id": _UNKNOWN, "version": ""},
    "instrumentConfiguration": {"id": _UNKNOWN},
    "dataProcessing": {"id": _UNKNOWN},
    "processingMethod": {"softwareRef": _UNKNOWN},
    "run": {"id": _UNKNOWN},
    "cvParam": {"name": ""},
}
_NUMBERED = dict.fromkeys(("source", "analyzer", "detector"), "order") | dict.fromkeys(
    ("binaryDataArrayList", "selectedIonList"), "count"
)
_NUMERIC_TYPE = re.compile(r"(?i)xsd:(double|float|decimal|\w*(int|integer|long|short|byte))")
# Without this attribute the element says nothing.
_ESSENTIAL = {"cvParam": "accession", "userParam": "name", "referenceableParamGroupRef": "ref", "softwareRef": "ref"}
# Attribute: the element that it refers to.
_REFERENCES = {
    "dataProcessingRef": "dataProcessing",
    "sourceFileRef": "sourceFile",
    "defaultSourceFileRef": "sourceFile",
    "instrumentConfigurationRef": "instrumentConfiguration",
    "sampleRef": "sample",
}
_REFERENCE_PATTERNS = {
    kind: re.compile(start + rb"""\s*=\s*["']([^"']*)""")
    for kind, start in (
        ("dataProcessing", rb"dataProcessingRef"),
        ("sourceFile", rb"sourceFileRef"),
        ("instrumentConfiguration", rb"instrumentConfigurationRef"),
        ("referenceableParamGroup", rb"ParamGroupRef\s+ref"),
    )
}


class Mender:
    """Mends the header of a file in place, and then such records as need it."""

    def __init__(self, header: Element, notes: Notes) -> None:
        self._notes = notes
        self._ids: dict[str, list[str]] = defaultdict(list)
        for element in header.iter():
            if "id" in element.attrib:
                self._ids[element.tag].append(element.attrib["id"])
        self._known = {kind: {name.encode() for name in self._ids[kind]} for kind in _REFERENCE_PATTERNS}
        self.mend(header)
        for run in header.iter("run"):
            key = "defaultInstrumentConfigurationRef"
            configurations = self._ids["instrumentConfiguration"]
            if not self.refers_to("instrumentConfiguration", key, run.get(key)):
                run.set(key, configurations[0] if len(configurations) == 1 else _UNKNOWN)

    def refers_to(self, kind: str, key: str, stated: str | None) -> bool:
        """Whether a reference has a target. If not, that is noted."""
        if stated not in self._ids[kind]:
            fault = "is missing" if stated is None else f"{quoted(stated)} refers to nothing"
            self._notes.add(f"{key} {fault}; the spectra do not depend on it")
        return stated in self._ids[kind]

    def has_dangling_reference(self, xml: bytes) -> bool:
        """A quick look, without parsing."""
        return not all(self._known[kind].issuperset(each.findall(xml)) for kind, each in _REFERENCE_PATTERNS.items())

    def mend(self, element: Element) -> None:
        element[:] = [child for child in element if self._says_something(child)]
        for key, default in _REQUIRED.get(element.tag, {}).items():
            if key not in element.attrib:
                self._note_missing(element.tag, key)
                element.set(key, default)
        for key in _REFERENCES.keys() & element.attrib.keys():
            if not self.refers_to(_REFERENCES[key], key, element.attrib[key]):
                del element.attrib[key]
        if element.tag == "userParam" and not _fits_its_type(element):
            self._notes.add(f"the value of {quoted(element.attrib['name'])} is not of its type; it was kept as text")
            del element.attrib["type"]
        for place, child in enumerate(element, 1):
            if (counter := _NUMBERED.get(child.tag)) and not 0 <= _integer(child, counter) <= max(len(child), 1000):
                self._note_missing(child.tag, counter)
                child.set(counter, str(len(child) if counter == "count" else place))
            self.mend(child)

    def _says_something(self, element: Element) -> bool:
        key = _ESSENTIAL.get(element.tag)
        if key is None:
            return True
        if not element.get(key):
            if key not in element.attrib:
                self._note_missing(element.tag, key)
            return False
        return key != "ref" or self.refers_to(element.tag.removesuffix("Ref"), element.tag, element.attrib[key])

    def _note_missing(self, tag: str, key: str) -> None:
        self._notes.add(f"<{tag}> lacks a valid '{key}'; the spectra do not depend on it")


def _integer(element: Element, key: str) -> int:
    value = as_integer(element.get(key))
    return value if value is not None and element.attrib[key].strip().isdigit() else -1


def _fits_its_type(parameter: Element) -> bool:
    stated = _NUMERIC_TYPE.fullmatch(parameter.get("type", ""))
    if stated is None:
        return True
    try:
        (int if stated[2] else float)(parameter.get("value", ""))
    except ValueError:
        return False
    return True
