"""Ion images. Which ions are the strongest is known only at the end, so the pixels' peaks wait in a file."""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np

from ..methods.peaks import Peaks
from ..numerics.arrays import Floats

_MOST_CELLS = 256 * 256
_LONGEST_SIDE = 2048
_HEADER = struct.Struct("<qqq")  # x, y, number of peaks


@dataclass(frozen=True, eq=False)
class Images:
    """`values` has the shape (images, y, x). A cell is the mean of `binning` pixels squared, or NaN if it has none."""

    first_x: int
    first_y: int
    binning: int
    values: Floats


class PixelSpool:
    """The peaks of every pixel, at eight bytes each, in a binary scratch file that is open for writing and reading."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._lowest, self._highest = np.full(2, np.inf), np.full(2, -np.inf)
        self.count = 0

    def add(self, x: int, y: int, peaks: Peaks) -> None:
        self._lowest, self._highest = np.minimum(self._lowest, (x, y)), np.maximum(self._highest, (x, y))
        self._file.write(_HEADER.pack(x, y, len(peaks)) + np.array([peaks.mz, peaks.height], dtype="<f4").tobytes())
        self.count += 1

    def images(self, low: Floats, high: Floats) -> Images:
        """For each m/z range, the summed height of the peaks in it."""
        first_x, first_y = map(int, self._lowest)
        width, height = map(int, self._highest - self._lowest + 1)
        binning = math.ceil(max(math.sqrt(width * height / _MOST_CELLS), max(width, height) / _LONGEST_SIDE))
        counts = np.zeros((math.ceil(height / binning), math.ceil(width / binning)))
        sums = np.zeros((len(low), *counts.shape))
        for x, y, mz, heights in self._replay():
            row, column = (y - first_y) // binning, (x - first_x) // binning
            counts[row, column] += 1
            sums[:, row, column] += ((mz >= low[:, None]) & (mz <= high[:, None])) @ heights
        return Images(first_x, first_y, binning, sums / np.where(counts > 0, counts, np.nan))

    def _replay(self) -> Iterator[tuple[int, int, Floats, Floats]]:
        self._file.seek(0)
        for _ in range(self.count):
            x, y, count = _HEADER.unpack(self._file.read(_HEADER.size))
            mz, heights = np.frombuffer(self._file.read(8 * count), dtype="<f4").reshape(2, count).astype(float)
            yield x, y, mz, heights
