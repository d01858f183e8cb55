"""The frame of an mzML or imzML file: its header, and where its spectra and chromatograms are."""

import os
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path

from ...common import limits
from ...common.inputs import compression_of, reading, warn, wide_encoding
from ...common.source import chosen
from ...common.xml_input import truncation
from .scanner import Record, open_scanner

_EDGE_BYTES = 4096
_INDEX_OFFSET = re.compile(rb"<indexListOffset>\s*(\d{1,18})\s*<")
_SPECTRUM_INDEX = re.compile(rb"""<index\s+name=["']spectrum["']\s*>(.*?)</index>""", re.DOTALL)
_OFFSET = re.compile(rb">\s*(\d{1,18})\s*</offset>")


class Document:
    """Finds records by the file's index where that proves right, and else by scanning.

    Attributes:
        header: all that stands before the first list of records.
        is_plain: neither compressed nor in a wide encoding, so that seeking costs nothing.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        with open_scanner(path) as scanner:
            header = scanner.header()
            first = next(scanner.records(), None)
        with reading(path), path.open("rb") as stream:
            head = stream.read(_EDGE_BYTES)
            stream.seek(max(0, stream.seek(0, os.SEEK_END) - _EDGE_BYTES))
            self._tail = stream.read()
        self.is_plain = not compression_of(head) and not wide_encoding(head)
        self.header = header
        self._body_offset = len(header)
        self._is_wrapped = b"<indexedmzML" in header
        self._lists = {first.name: first} if first else {}
        self._scanned_offsets: Sequence[int] | None = None
        if self.is_plain:
            self._check_ending(self._tail)

    @property
    def is_indexed(self) -> bool:
        return self._indexed_offsets is not None

    @property
    def spectrum_offsets(self) -> Sequence[int]:
        if self._scanned_offsets is None and self._indexed_offsets is not None:
            return self._indexed_offsets
        return self._scan()

    def spectra(self, start: int, stop: int | None) -> Iterator[Record]:
        if start == 0:
            return islice(self._all_spectra(), stop)
        if start < len(self.spectrum_offsets) and not self._starts_spectrum(self.spectrum_offsets[start], start):
            self._scan()
        return self._spectra_from(self.spectrum_offsets[start:stop])

    def spectra_at(self, indices: Iterable[int]) -> Iterator[Record]:
        """The indices ascend."""
        if not self.is_plain:
            return chosen(self._all_spectra(), indices)
        return (record for index in indices for record in self.spectra(index, index + 1))

    def chromatograms(self) -> Iterator[Record]:
        offsets = self.spectrum_offsets
        if known := self._lists.get(b"chromatogramList"):
            offset = known.offset
        elif self._scanned_offsets is None:
            offset = offsets[-1]
        else:
            return
        with open_scanner(self.path, offset) as scanner:
            for record in scanner.records():
                if record.name == b"chromatogramList":
                    self._lists[record.name] = record
                elif record.name == b"chromatogram":
                    yield record

    def _all_spectra(self) -> Iterator[Record]:
        """Goes on to the very end of the file, and notes on the way where everything is."""
        offsets = array("q")
        with open_scanner(self.path, self._body_offset) as scanner:
            for record in scanner.records():
                if record.name == b"spectrum":
                    offsets.append(record.offset)
                    yield record
                elif record.name != b"chromatogram":
                    self._lists[record.name] = record
            self._check_ending(scanner.tail())
        if self._scanned_offsets is None and len(offsets) < self._declared_count:
            warn(self.path, f"declares {self._declared_count:,} spectra but holds {len(offsets):,}")
        self._scanned_offsets = offsets

    def _spectra_from(self, offsets: Sequence[int]) -> Iterator[Record]:
        if offsets:
            with open_scanner(self.path, offsets[0], self._lists[b"spectrumList"].processing) as scanner:
                yield from islice((item for item in scanner.records() if item.name == b"spectrum"), len(offsets))

    def _scan(self) -> Sequence[int]:
        if self._scanned_offsets is None:
            self._scanned_offsets = array("q", (record.offset for record in self._all_spectra()))
        return self._scanned_offsets

    @property
    def _declared_count(self) -> int:
        opening = self._lists.get(b"spectrumList")
        count = opening.attributes.get(b"count", b"") if opening else b""
        return int(count[:18]) if count.isdigit() else 0

    @cached_property
    def _indexed_offsets(self) -> Sequence[int] | None:
        """None unless the index agrees with the file: an editor or a change of line ends leaves it stale."""
        pointer = _INDEX_OFFSET.search(self._tail) if self.is_plain else None
        if pointer is None:
            return None
        with reading(self.path), self.path.open("rb") as stream:
            size = stream.seek(0, os.SEEK_END) - int(pointer[1])
            if not 0 < size <= limits.MAX_HEADER_BYTES:
                return None
            stream.seek(int(pointer[1]))
            index = _SPECTRUM_INDEX.search(stream.read())
        offsets = array("q", map(int, _OFFSET.findall(index[1]) if index else ()))
        if not offsets or len(offsets) != self._declared_count:
            return None
        ends = (0, len(offsets) - 1)
        return offsets if all(self._starts_spectrum(offsets[number], number) for number in ends) else None

    def _starts_spectrum(self, offset: int, number: int) -> bool:
        if self._scanned_offsets is not None:
            return True
        with reading(self.path), self.path.open("rb") as stream:
            stream.seek(min(offset, stream.seek(0, os.SEEK_END)))
            return bool(re.match(rb"""\s*<spectrum\s[^<]*?\bindex=["']%d["']""" % number, stream.read(_EDGE_BYTES)))

    def _check_ending(self, tail: bytes) -> None:
        if (b"</indexedmzML" if self._is_wrapped else b"</mzML") not in tail:
            raise truncation(self.path)
