"""The arrays of a record.

Most spectra have just m/z and intensity, plain or in zlib. Those are decoded here, three times as fast as by pyOpenMS.
All other arrays (numpress, zstd, further ones, those of chromatograms) are left to it, once they are fit for it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from xml.etree.ElementTree import Element, SubElement
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from ....errors import IncompatibleDataError
from ...common import binary, limits
from ...common.binary import DamagedArrayError
from ...common.inputs import Notes, quoted
from ...common.units import MILLISECOND, SECOND, converted
from ...common.xml_input import parsed
from . import terms
from .quantities import spelled_unit
from .sizes import check_size
from .terms import ParamGroups, Terms

_BINARY = re.compile(rb"<binary(?:\s[^>]*)?(?<!/)>")
_ENCODED_LENGTH = re.compile(rb' encodedLength="\d+"')
_POINT_ARRAYS = (terms.MZ_ARRAY, terms.INTENSITY_ARRAY)
_MAIN_ARRAYS = (*_POINT_ARRAYS, terms.TIME_ARRAY)
_KNOWN_TERMS = {*_POINT_ARRAYS, *terms.NUMBER_TYPES, terms.NO_COMPRESSION, terms.ZLIB, *terms.TRUNCATIONS}
_DRIFT_TIME_ARRAYS = ("MS:1002477", "MS:1002816", "MS:1002893", "MS:1003007", "MS:1003153", "MS:1003154", "MS:1003156")
_ASSUMED_UNITS = {terms.TIME_ARRAY: SECOND} | dict.fromkeys(_DRIFT_TIME_ARRAYS, MILLISECOND)
CACHED_OUTLINES = 64


def hollowed(content: bytes) -> tuple[bytes, list[memoryview]]:
    """A record with a `=` for each piece of base64, which is most of its size and none of its structure; and those."""
    pieces, texts, end = [], [], 0
    while opening := _BINARY.search(content, end):
        pieces += [content[end : opening.end()], b"="]
        end = content.index(b"<", opening.end())
        texts.append(memoryview(content)[opening.end() : end])
    return b"".join([*pieces, content[end:]]), texts


def outline_of(array_list: bytes, declared: int) -> bytes:
    """A hollow list of arrays without their lengths. A file has few outlines, so each is examined once."""
    return _ENCODED_LENGTH.sub(b"", array_list).replace(b' arrayLength="%d"' % declared, b"")


@dataclass(frozen=True)
class Encoding:
    """How one array is stored. `points` is None unless it declares a length of its own."""

    kind: np.dtype
    is_zlib: bool
    points: int | None
    prediction_order: int

    def decode(self, text: binary.Bytes, default_points: int) -> NDArray:
        values = binary.decoded(text, self.kind, self.is_zlib, self.points or default_points)
        return _unpredicted(values, self.prediction_order) if self.prediction_order else values


def _unpredicted(stored: NDArray, order: int) -> NDArray:
    """Bhamber et al. 2021: from the third value on, each is its error of prediction plus the first or second value.

    The writer has allowed for each rounding, so the sums must be made in turn, and in the array's own precision.
    """
    values = list(stored[:2])
    for error in stored[2:]:
        if order == 1:
            values.append(error + values[-1] - values[0])
        else:
            values.append(error + 2 * values[-1] - values[-2] - values[1])
    return np.array(values, stored.dtype)


class Arrays:
    """Raises DamagedArrayError, which names the cause alone."""

    def __init__(self, groups: ParamGroups, notes: Notes) -> None:
        self._groups, self._notes = groups, notes
        self.plain_pair = lru_cache(CACHED_OUTLINES)(self._find_plain_pair)

    def points(self, pair: dict[str, Encoding], texts: Sequence[memoryview], declared: int) -> tuple[NDArray, NDArray]:
        found = {name: each.decode(text, declared) for (name, each), text in zip(pair.items(), texts, strict=True)}
        mz, intensity = found[terms.MZ_ARRAY], found[terms.INTENSITY_ARRAY]
        declared = pair[terms.MZ_ARRAY].points or declared
        if len(mz) == len(intensity) == declared:
            return mz, intensity
        is_padded = not (mz[declared:].any() or intensity[declared:].any())
        if is_padded and 0 < declared <= min(len(mz), len(intensity)):  # MZmine 2 writes its whole buffer
            return mz[:declared], intensity[:declared]
        lengths = (
            f"its m/z array has length {len(mz):,} and its intensities {len(intensity):,}, for {declared:,} points"
        )
        if all(values.nbytes in (4 * declared, 8 * declared) for values in (mz, intensity)):
            raise DamagedArrayError(f"{lengths}; it seems to declare 32 bits for 64, or the reverse")
        if len(mz) != len(intensity) or not len(mz):
            raise DamagedArrayError(lengths)
        self._notes.add("a spectrum declares another number of points than its arrays hold; the arrays were believed")
        return mz, intensity

    def fit_for_pyopenms(self, record: Element, texts: Sequence[binary.Bytes], declared: int) -> list[binary.Bytes]:
        """The base64 of a hollow record, in a form that pyOpenMS reads rightly and in bounded memory.

        The record's terms are changed to match.
        """
        arrays = list(record.iter("binaryDataArray"))
        places = [array for array in arrays if array.findtext("binary") == "="]
        if len(places) != len(texts):
            raise DamagedArrayError("its base64 does not stand in arrays")
        if record.tag == "spectrum" and self._are_unnamed(arrays):
            for array, name in zip(arrays, _POINT_ARRAYS, strict=True):
                _add_term(array, name, "m/z array" if name == terms.MZ_ARRAY else "intensity array")
        elif not self._groups.terms(*arrays).keys() >= set(_POINT_ARRAYS) and not all(map(self._is_named, places)):
            raise DamagedArrayError("an array does not say what it holds")
        return [self._fit(array, text, declared) for array, text in zip(places, texts, strict=True)]

    def _fit(self, array: Element, text: binary.Bytes, declared: int) -> binary.Bytes:
        """pyOpenMS refuses integer intensities and truncation, and takes times as they stand."""
        found = self._groups.terms(array)
        encoding = self._encoding(array, found)
        timed = next((name for name in found if name in _ASSUMED_UNITS), None)
        factor = converted(1.0, _ASSUMED_UNITS[timed], *spelled_unit(found[timed])) if timed else None
        if timed == terms.TIME_ARRAY and factor is None:
            self._notes.add("the times of a chromatogram have an unknown unit, and were taken as seconds")
        is_of_points = not found.keys().isdisjoint(_MAIN_ARRAYS)
        for name in found.keys() - _KNOWN_TERMS - terms.LEFT_TO_PYOPENMS:
            if re.search("compression|encoding", stated := found[name].get("name", "")):
                raise IncompatibleDataError(
                    f"{self._notes.path}: the compression {quoted(stated)} is not supported; save it with zlib"
                )
        is_simple, is_truncated = terms.LEFT_TO_PYOPENMS.isdisjoint(found), bool(found.keys() & terms.TRUNCATIONS)
        if is_of_points and is_simple and encoding is None:
            raise DamagedArrayError("an array does not state one number type, such as 64-bit float")
        is_of_integers = is_of_points and encoding is not None and encoding.kind.char not in "fd"
        if encoding is None or not is_simple or not (is_of_integers or is_truncated or factor not in (1, None)):
            check_size(text, (encoding and encoding.points) or declared)
            return text
        values = encoding.decode(text, declared).astype(np.float64) * (factor or 1)
        array[:] = [child for child in array if child.tag in ("userParam", "binary")]
        for name, term in found.items():
            if name == timed and factor:
                term = term | {"unitAccession": _ASSUMED_UNITS[name].accession, "unitName": _ASSUMED_UNITS[name].name}
            if name not in (*terms.NUMBER_TYPES, terms.ZLIB, *terms.TRUNCATIONS):
                SubElement(array, "cvParam", term)
        _add_term(array, terms.FLOAT64, "64-bit float")
        return binary.to_base64(values)

    def _find_plain_pair(self, array_list: bytes) -> dict[str, Encoding] | None:
        """The encodings of m/z and intensity in the file's order, if a list has only those, and plainly."""
        try:
            arrays = parsed(array_list).findall("binaryDataArray")
        except expat.ExpatError:
            return None
        pair, are_unnamed = {}, self._are_unnamed(arrays)
        for place, array in enumerate(arrays):
            found = self._groups.terms(array)
            names = [_POINT_ARRAYS[place]] if are_unnamed else [name for name in found if name in _POINT_ARRAYS]
            encoding = self._encoding(array, found)
            if array.findtext("binary") != "=":
                return None
            if len(names) != 1 or found.keys() - _KNOWN_TERMS or encoding is None or array.findall("userParam"):
                return None
            pair[names[0]] = encoding
        return pair if len(pair) == len(arrays) == 2 else None

    def _are_unnamed(self, arrays: list[Element]) -> bool:
        """As MZmine 2 writes them."""
        if len(arrays) != 2 or any(map(self._is_named, arrays)):
            return False
        self._notes.add("its arrays do not say what they hold; the first was taken for m/z, the second for intensity")
        return True

    def _is_named(self, array: Element) -> bool:
        found = self._groups.terms(array)
        return any(name in _MAIN_ARRAYS or "array" in term.get("name", "") for name, term in found.items())

    def _encoding(self, array: Element, found: Terms) -> Encoding | None:
        length = array.get("arrayLength")
        points = None if length is None else limits.declared_points(self._notes.path, length)
        kinds = [terms.NUMBER_TYPES[name] for name in found if name in terms.NUMBER_TYPES]
        orders = [terms.TRUNCATIONS[name] for name in found if name in terms.TRUNCATIONS]
        is_zlib = terms.ZLIB in found or bool(orders)
        return Encoding(np.dtype(kinds[0]), is_zlib, points, max(orders, default=0)) if len(kinds) == 1 else None


def _add_term(array: Element, accession: str, name: str) -> None:
    array.insert(0, Element("cvParam", cvRef="MS", accession=accession, name=name))
