"""The controlled vocabulary of arrays, and how an element's terms are found."""

from xml.etree.ElementTree import Element

MZ_ARRAY = "MS:1000514"
INTENSITY_ARRAY = "MS:1000515"
TIME_ARRAY = "MS:1000595"
NAMED_ARRAY = "MS:1000786"
NO_COMPRESSION = "MS:1000576"
ZLIB = "MS:1000574"
# zlib after truncation, which needs no undoing, and after a prediction from this many earlier values.
TRUNCATIONS = {"MS:1003088": 0, "MS:1003089": 1, "MS:1003090": 2}
# Numpress and zstd, alone and combined.
LEFT_TO_PYOPENMS = {f"MS:{number}" for number in (1002312, 1002313, 1002314, 1002746, 1002747, 1002748)} | {
    f"MS:{number}" for number in range(1003780, 1003786)
}
FLOAT32 = "MS:1000521"
FLOAT64 = "MS:1000523"
NUMBER_TYPES = {FLOAT32: "<f4", FLOAT64: "<f8", "MS:1000520": "<f2", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_BY_NAME = {
    "m/z array": MZ_ARRAY,
    "intensity array": INTENSITY_ARRAY,
    "time array": TIME_ARRAY,
    "no compression": NO_COMPRESSION,
    "zlib compression": ZLIB,
    "32-bit float": FLOAT32,
    "64-bit float": FLOAT64,
    "32-bit integer": "MS:1000519",
    "64-bit integer": "MS:1000522",
}

# The attributes of each cvParam, by accession.
Terms = dict[str, dict[str, str]]


class ParamGroups:
    """The referenceable groups of terms in a header."""

    def __init__(self, header: Element) -> None:
        self._groups: dict[str, Terms] = {}
        for group in header.iter("referenceableParamGroup"):
            self._groups[group.get("id", "")] = self.terms(group)

    def terms(self, *elements: Element) -> Terms:
        """The terms that stand in these elements, or in the groups that they refer to.

        A term of arrays that has lost its accession gets it back, by its name.
        """
        found: Terms = {}
        for element in elements:
            for child in element:
                if ":" not in child.get("accession", "") and child.tag == "cvParam" and child.get("name") in _BY_NAME:
                    child.set("accession", _BY_NAME[child.attrib["name"]])
                if accession := child.get("accession"):
                    found[accession] = child.attrib
                elif child.tag == "referenceableParamGroupRef":
                    found |= self._groups.get(child.get("ref", ""), {})
        return found
