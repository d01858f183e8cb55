"""The `.ascii` export of Bruker's DataAnalysis. A scan is one line, which some versions break at any character:

minutes,polarity,source,MS level,precursor,profile or line,m/z range,points,m/z intensity,m/z intensity,...
"""

import io
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pyopenms import MSExperiment, MSSpectrum, SpectrumSettings

from ...errors import InputCorruptError
from ...numerics.arrays import Floats
from ..common import limits
from ..common.inputs import Notes, as_number, open_input, quoted, wide_encoding
from ..common.kinds import DATAANALYSIS_SCAN
from ..common.making import new_precursor, new_spectrum, set_polarity, set_scan_window, source_file
from ..common.source import StreamedSource
from .mzml.quantities import ms_level

_TYPES = {"profile": SpectrumSettings.SpectrumType.PROFILE, "line": SpectrumSettings.SpectrumType.CENTROID}
_FIELDS = 8
_NUMBER = re.compile(r"\d+\.?\d*")
_PIECE_CHARACTERS = 1 << 22


class DataAnalysisSource(StreamedSource[tuple[int, str]]):
    def __init__(self, path: Path) -> None:
        super().__init__(path, MSExperiment())
        self._notes, self._origin = Notes(path), source_file(path)

    def _items(self) -> Iterator[tuple[int, str]]:
        return enumerate(self._scans(), 1)

    def _scans(self) -> Iterator[str]:
        with open_input(self.path) as stream:
            encoding = wide_encoding(stream.read(4096)) or "utf-8"
            stream.seek(0)
            text, pieces, size, starts_line = io.TextIOWrapper(stream, encoding, "replace"), list[str](), 0, True
            while line := text.readline(_PIECE_CHARACTERS):
                if starts_line and DATAANALYSIS_SCAN.match(line):
                    if size:
                        yield "".join(pieces)
                    pieces, size = [], 0
                starts_line = line.endswith("\n")
                pieces.append(line.strip("\n\ufeff\x1a"))
                size += len(pieces[-1].strip())
                limits.check(self.path, "one scan", size, limits.MAX_RECORD_BYTES, "characters")
            if size:
                yield "".join(pieces)

    def _spectrum(self, item: tuple[int, str]) -> MSSpectrum:
        number, scan = item
        fields = [field.strip() for field in scan.split(",", _FIELDS)]
        if len(fields) < _FIELDS:
            raise InputCorruptError(f"{self.path}: scan {number} is cut off, so the file is truncated")
        minutes, polarity, _, level, precursor, mode, scan_range, count, *points = fields
        mz, intensity = self._points(number, "".join(points), limits.declared_points(self.path, count))
        spectrum = new_spectrum(self._origin, "", f"scan={number}", mz, intensity)
        spectrum.setRT(60 * (as_number(minutes) or 0))
        spectrum.setType(_TYPES.get(mode.lower(), SpectrumSettings.SpectrumType.UNKNOWN))
        spectrum.setPrecursors([new_precursor(float(value)) for value in _NUMBER.findall(precursor)])
        spectrum.setMSLevel(ms_level(level[2:] or "1", bool(spectrum.getPrecursors()), self._notes))
        set_polarity(spectrum, polarity)
        set_scan_window(spectrum, *scan_range.partition("-")[::2])
        return spectrum

    def _points(self, number: int, text: str, declared: int) -> tuple[Floats, Floats]:
        try:
            values = np.array(text.replace(",", " ").split(), dtype=np.float64)
        except ValueError as error:
            stray = str(error).rpartition(": ")[2].strip("'")
            raise InputCorruptError(f"{self.path}: scan {number} has {quoted(stray)} where a number belongs") from None
        if len(values) != 2 * declared:
            held = f"declares {declared:,} points but holds {len(values) // 2:,}"
            raise InputCorruptError(f"{self.path}: scan {number} {held}; the file may be truncated")
        return values[0::2], values[1::2]
