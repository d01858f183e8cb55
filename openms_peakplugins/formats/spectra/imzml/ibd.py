"""Where the arrays of a pixel are in the .ibd file and what type they have, despite what writers get wrong."""

import os
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ....errors import IncompatibleDataError, InputCorruptError, InputEmptyError, InputNotFoundError
from ...common import binary, limits
from ...common.inputs import Notes, as_number, quoted, reading
from ..mzml.terms import NO_COMPRESSION, ZLIB, Terms
from . import terms

_WRAP = 1 << 32
_NUMBER = re.compile(r"[+-]?[0-9]{1,18}(\.[0-9]{0,18})?([eE][+-]?0*1?[0-9])?")
_DIGITS_OF_A_ROUNDED_NUMBER = 6  # as C's %g prints; R uses an exponent only for round numbers, and then loses nothing
_WIDTHS = {"f": (4, 8), "i": (1, 2, 4, 8)}

# Gives the terms of each array of the spectra from one index up to another.
Layout = Callable[[int, int | None], Iterator[list[Terms]]]


class Ibd:
    def __init__(self, path: Path, layout: Layout, notes: Notes) -> None:
        if not path.is_file():
            raise InputNotFoundError(f"{notes.path}: its arrays are in {path.name}, which is missing beside it")
        with reading(path), path.open("rb") as stream:
            self.identifier, self._size = stream.read(terms.IDENTIFIER_BYTES), os.fstat(stream.fileno()).st_size
        if not self.identifier:
            raise InputEmptyError(f"{path}: the file is empty")
        if len(self.identifier) < terms.IDENTIFIER_BYTES:
            raise InputCorruptError(f"{path}: the file is truncated: it ends within its identifier")
        self.path, self._layout, self._notes, self._imzml = path, layout, notes, notes.path
        self._true_types: dict[tuple[int, np.dtype, int], np.dtype] = {}

    def array(self, stream: BinaryIO, found: Terms, index: int, place: int, where: str) -> NDArray:
        """The array at `place` in the list of the spectrum at `index`."""
        points = limits.declared_points(self._imzml, found.get(terms.LENGTH, {}).get("value", ""))
        kind = self._number_type(found, points, index, place, where)
        size = stored = kind.itemsize * points
        if size == 0:
            return np.empty(0, kind)
        offset = self._offset(found, index, place, where)
        if ZLIB in found:
            stored = integer(self._imzml, found, terms.ENCODED_LENGTH, f"array size of {where}")
        limits.check(self._imzml, f"an array of {where}", stored, limits.MAX_ARRAY_BYTES, "bytes")
        if stored < 0 or offset + stored > self._size:
            raise InputCorruptError(f"{self.path}: the file is truncated: it lacks the arrays of {where}")
        stream.seek(offset)
        data: binary.Bytes = stream.read(stored)
        if ZLIB in found:
            try:
                data = binary.inflated(data, size, binary.room_for(points))
            except binary.DamagedArrayError as error:
                raise InputCorruptError(f"{self.path}: {where} is damaged: {error}") from None
        if len(data) != size:
            raise self._contradiction(kind, points, len(data), where)
        return np.frombuffer(data, kind)

    def _number_type(self, found: Terms, points: int, index: int, place: int, where: str) -> np.dtype:
        kind = next((np.dtype(terms.NUMBER_TYPES[key]) for key in found if key in terms.NUMBER_TYPES), None)
        if kind is None:
            raise InputCorruptError(f"{self._imzml}: an array of {where} has no known number type")
        for accession, term in found.items():
            if "compression" in term.get("name", "") and accession not in (NO_COMPRESSION, ZLIB):
                raise IncompatibleDataError(f"{self._imzml}: {quoted(term['name'])} is not supported; zlib is")
        encoded = as_number(found.get(terms.ENCODED_LENGTH, {}).get("value"))
        if ZLIB in found or not points or not encoded or encoded == kind.itemsize * points:
            return kind
        key = (place, kind, round(encoded / points))
        if key not in self._true_types:
            self._true_types[key] = self._type_by_layout(kind, points, int(encoded), index, place, where)
        return self._true_types[key]

    def _type_by_layout(
        self, kind: np.dtype, points: int, encoded: int, index: int, place: int, where: str
    ) -> np.dtype:
        """Where type and encoded length disagree, the start of the next array tells which is right."""
        starts = {
            (number, each): self._offset(found, number, each, where)
            for number, arrays in enumerate(self._layout(index, index + 2), index)
            for each, found in enumerate(arrays)
        }
        start = starts[index, place]
        room = min(other for other in (*starts.values(), max(self._size, start + 1)) if other > start) - start
        if room == kind.itemsize * points:
            self._notes.add("the encoded length of an array is wrong; its number type fits the .ibd, and was believed")
            return kind
        if room != encoded or encoded / points not in _WIDTHS[kind.kind]:
            raise self._contradiction(kind, points, encoded, where)
        width = encoded // points
        self._notes.add(
            f"an array is declared as {8 * kind.itemsize}-bit, but its length and its place in the .ibd show "
            f"{8 * width}-bit numbers; it was read as such"
        )
        return np.dtype(f"<{kind.kind}{width}")

    def _contradiction(self, kind: np.dtype, points: int, size: int, where: str) -> InputCorruptError:
        return InputCorruptError(
            f"{self._imzml}: an array of {where} declares {points:,} numbers of {8 * kind.itemsize} bits, "
            f"but has a length of {size:,} bytes"
        )

    def _offset(self, found: Terms, index: int, place: int, where: str) -> int:
        """Some writers keep offsets in 32 bits, which turn negative beyond 2 GiB and start again beyond 4."""
        offset = integer(self._imzml, found, terms.OFFSET, f"array offset of {where}")
        laps = bisect_right(self._lap_starts[place], index) if self._size > _WRAP else 0
        if offset < 0 or laps:
            self._notes.add("its offsets have wrapped round at 32 bits; they were counted on")
            return offset % _WRAP + laps * _WRAP
        return offset

    @cached_property
    def _lap_starts(self) -> dict[int, list[int]]:
        """For each place in the list of arrays, the spectra at which its offset starts again. Costs one pass."""
        starts: dict[int, list[int]] = defaultdict(list)
        previous: dict[int, int] = {}
        for index, arrays in enumerate(self._layout(0, None)):
            for place, found in enumerate(arrays):
                offset = int(as_number(found.get(terms.OFFSET, {}).get("value")) or 0)
                if offset >= _WRAP:
                    return defaultdict(list)
                if not as_number(found.get(terms.LENGTH, {}).get("value")):  # an empty array may claim any offset
                    continue
                if offset % _WRAP < previous.get(place, 0) - _WRAP // 2:
                    starts[place].append(index)
                previous[place] = offset % _WRAP
        return starts


def integer(path: Path, found: Terms, accession: str, what: str) -> int:
    """The value of a term, which may be spelled `12.0` or `1e+05`."""
    text = found.get(accession, {}).get("value", "").strip()
    if text.isascii() and text.isdigit() and len(text) <= 18:
        return int(text)
    if not _NUMBER.fullmatch(text) or (value := Decimal(text)) != value.to_integral_value():
        raise InputCorruptError(f"{path}: the {what} is {quoted(text) + ', no integer' if text else 'missing'}")
    digits = value.normalize().as_tuple().digits
    if len(digits) >= _DIGITS_OF_A_ROUNDED_NUMBER and int(value.as_tuple().exponent) > 0:
        raise InputCorruptError(f"{path}: the {what} is {quoted(text)}, which has lost its last digits")
    return int(value)
