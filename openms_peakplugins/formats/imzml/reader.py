"""Reads imzML, continuous or processed. pyOpenMS's reader holds the whole image, so only its mzML parser is used."""

import os
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from pyopenms import FloatDataArray, IntegerDataArray, MSSpectrum

from ...errors import IncompatibleDataError, InputCorruptError, InputEmptyError, InputNotFoundError
from .. import limits
from ..inputs import quoted, reading, warn
from ..kinds import ibd_beside
from ..mzml.decoder import Decoder, described
from ..mzml.document import Document
from ..mzml.scanner import Record, declared_points
from ..pixels import POSITION_KEYS
from ..source import Source
from ..spectra import set_points
from . import terms

_ARRAY_LIST = re.compile(rb"<binaryDataArrayList\b.*</binaryDataArrayList\s*>", re.DOTALL)
_DEFAULT_LENGTH = re.compile(rb"""defaultArrayLength\s*=\s*["'][^"']*["']""")

# The attributes of each cvParam, by accession.
Terms = dict[str, dict[str, str]]


class ImzMLSource(Source):
    def __init__(self, path: Path) -> None:
        self._document = Document(path)
        if not re.search(rb"IMS|imzML", self._document.header):
            raise InputCorruptError(f"{path}: is not imzML: it holds mzML")
        self._decoder = Decoder(self._document)
        self._ibd = ibd_beside(path)
        self.path, self.files, self.random_access = path, (path, self._ibd), self._document.is_plain
        self.settings = self._decoder.settings()
        header = self._parsed([])
        self._groups: dict[str, Terms] = {}
        for group in header.iterfind(".//{*}referenceableParamGroup"):
            self._groups[group.get("id", "")] = self._terms(group)
        self._keep_geometry(self._terms(*header.iterfind(".//{*}scanSettings")))
        self._check_ibd(self._terms(*header.iterfind(".//{*}fileContent")))

    @property
    def spectrum_count(self) -> int:
        return len(self._document.spectrum_offsets)

    def spectra(self, start: int = 0, stop: int | None = None) -> Iterator[MSSpectrum]:
        with reading(self._ibd), self._ibd.open("rb") as ibd:
            for batch in self._decoder.batches(self._document.spectra(start, stop)):
                spectra = self._decoder.spectra([_without_arrays(record) for record in batch])[::-1]
                for record, element in zip(batch, self._parsed(batch).iterfind(".//{*}spectrum"), strict=True):
                    yield self._completed(spectra.pop(), element, ibd, described(record))

    def _parsed(self, batch: Sequence[Record]) -> ElementTree.Element:
        try:
            return ElementTree.fromstring(self._document.around(batch))
        except (ElementTree.ParseError, LookupError, ValueError) as error:
            raise self._decoder.fault(batch, str(error)) from None

    def _terms(self, *elements: ElementTree.Element) -> Terms:
        """The terms that stand in these elements, or in the groups that they refer to."""
        found: Terms = {}
        for element in elements:
            for child in element:
                if accession := child.get("accession"):
                    found[accession] = child.attrib
                elif child.tag.endswith("referenceableParamGroupRef"):
                    found |= self._groups.get(child.get("ref", ""), {})
        return found

    def _keep_geometry(self, found: Terms) -> None:
        for accession, term in found.items():
            with suppress(ValueError, OverflowError, TypeError):  # TypeError: too large for a meta value
                if accession in terms.PIXEL_COUNTS:
                    self.settings.setMetaValue(terms.PIXEL_COUNTS[accession][0], int(float(term.get("value", ""))))
                elif accession in terms.LENGTHS:
                    self.settings.setMetaValue(terms.LENGTHS[accession][0], float(term.get("value", "")))
                elif accession in terms.SCAN_ORDER:
                    self.settings.setMetaValue(*terms.SCAN_ORDER[accession][:2])

    def _check_ibd(self, content: Terms) -> None:
        if not self._ibd.is_file():
            raise InputNotFoundError(f"{self.path}: its arrays are in {self._ibd.name}, which is missing beside it")
        with reading(self._ibd), self._ibd.open("rb") as ibd:
            found = ibd.read(16)
        if not found:
            raise InputEmptyError(f"{self._ibd}: the file is empty")
        if len(found) < 16:
            raise InputCorruptError(f"{self._ibd}: the file is truncated: it ends within its identifier")
        stated = re.sub("[^0-9a-f]", "", content.get(terms.UUID, {}).get("value", "").lower())
        as_on_windows = found[3::-1] + found[5:3:-1] + found[7:5:-1] + found[8:]
        if stated and stated not in (found.hex(), as_on_windows.hex()):
            warn(self.path, f"its identifier is not that of {self._ibd.name}; the two files may not belong together")

    def _completed(self, spectrum: MSSpectrum, element: ElementTree.Element, ibd: BinaryIO, where: str) -> MSSpectrum:
        position = self._terms(element, *element.iterfind("{*}scanList/{*}scan"))
        position.setdefault("IMS:1000052", {"value": "1"})
        for accession, key in POSITION_KEYS.items():
            spectrum.setMetaValue(key, self._integer(position, accession, f"pixel position {key[-1]} of {where}"))
        spectrum.setMSLevel(max(1, spectrum.getMSLevel()))  # many writers say 0
        arrays = {}
        for array in element.iterfind("{*}binaryDataArrayList/{*}binaryDataArray"):
            found = self._terms(array)
            arrays[_array_name(found)] = self._array(found, ibd, where)
        mz, intensity = arrays.pop(terms.MZ_ARRAY, None), arrays.pop(terms.INTENSITY_ARRAY, None)
        if mz is None or intensity is None or any(len(other) != len(mz) for other in (intensity, *arrays.values())):
            raise InputCorruptError(f"{self.path}: {where} needs an m/z and an intensity array, all equally long")
        order = set_points(spectrum, mz, intensity)
        if arrays:
            _attach(spectrum, {name: values[order] for name, values in arrays.items()})
        return spectrum

    def _array(self, found: Terms, ibd: BinaryIO, where: str) -> NDArray:
        kind = next((np.dtype(terms.NUMBER_TYPES[key]) for key in found if key in terms.NUMBER_TYPES), None)
        if kind is None:
            raise InputCorruptError(f"{self.path}: an array of {where} has no known number type")
        for accession, term in found.items():
            if "compression" in term.get("name", "") and accession not in (terms.NO_COMPRESSION, terms.ZLIB):
                raise IncompatibleDataError(f"{self.path}: {quoted(term['name'])} is not supported; zlib is")
        size = kind.itemsize * declared_points(self.path, found.get(terms.LENGTH, {}).get("value", ""))
        offset = self._integer(found, terms.OFFSET, f"array offset of {where}")
        stored = self._integer(found, terms.ENCODED_LENGTH, f"array size of {where}") if terms.ZLIB in found else size
        if size == 0:
            return np.empty(0, kind)
        limits.check(self.path, f"an array of {where}", stored, limits.MAX_ARRAY_BYTES, "bytes")
        if min(offset, stored) < 0 or offset + stored > os.fstat(ibd.fileno()).st_size:
            raise InputCorruptError(f"{self._ibd}: the file is truncated: it lacks the arrays of {where}")
        ibd.seek(offset)
        data = ibd.read(stored)
        if terms.ZLIB in found:
            try:
                data = zlib.decompressobj().decompress(data, size + 1)
            except zlib.error:
                data = b""
        if len(data) != size:
            raise InputCorruptError(f"{self._ibd}: a compressed array of {where} is damaged")
        return np.frombuffer(data, kind)

    def _integer(self, found: Terms, accession: str, what: str) -> int:
        text = found.get(accession, {}).get("value", "")
        if not re.fullmatch(r"\s*[+-]?[0-9]{1,18}(\.0*)?\s*", text):
            raise InputCorruptError(
                f"{self.path}: the {what} is {quoted(text) + ', no integer' if text else 'missing'}"
            )
        return int(text.partition(".")[0])


def _without_arrays(record: Record) -> Record:
    content = _DEFAULT_LENGTH.sub(b'defaultArrayLength="0"', _ARRAY_LIST.sub(b"", record.content), count=1)
    return replace(record, content=content)


def _array_name(found: Terms) -> str:
    """The accession for m/z and intensity; for any other array, the name that pyOpenMS would give it."""
    for accession, term in found.items():
        if accession in (terms.MZ_ARRAY, terms.INTENSITY_ARRAY):
            return accession
        if accession == terms.NAMED_ARRAY:
            return term.get("value", "")
    return next((term["name"] for term in found.values() if term.get("name", "").endswith(" array")), "")


def _attach(spectrum: MSSpectrum, arrays: dict[str, NDArray]) -> None:
    floats: list[FloatDataArray] = []
    integers: list[IntegerDataArray] = []
    for name, values in arrays.items():
        is_float = values.dtype.kind == "f"
        array = FloatDataArray() if is_float else IntegerDataArray()
        array.setName(name)
        array.set_data(values.astype(np.float32 if is_float else np.int32))
        (floats if is_float else integers).append(array)
    spectrum.setFloatDataArrays(floats)
    spectrum.setIntegerDataArrays(integers)
