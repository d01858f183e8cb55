"""Spectra that wait in a temporary file, since a study reads each several times and decoding is most of the cost."""

import tempfile
from contextlib import suppress
from typing import IO

import numpy as np
from numpy.typing import NDArray

MOST_BYTES = 1 << 30


class Spool:
    """Holds the first rows, up to `MOST_BYTES` or until the disk is full. One thread uses it."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._places: list[tuple[int, int, int]] = []  # of m/z and of intensity, and the number of points
        self._size, self._is_full = 0, False
        self._axis: tuple[int, NDArray] = (-1, np.empty(0))

    def __len__(self) -> int:
        return len(self._places)

    def add(self, mz: NDArray[np.float64], intensity: NDArray[np.float32]) -> None:
        """A spectrum with the axis of the one before does not repeat it."""
        self._is_full |= self._size + mz.nbytes + intensity.nbytes > MOST_BYTES
        if self._is_full:
            return
        try:
            if not np.array_equal(mz, self._axis[1]):
                self._axis = (self._append(mz), mz)
            self._places.append((self._axis[0], self._append(intensity), len(mz)))
        except OSError:
            self._is_full = True

    def read(self, row: int) -> tuple[NDArray[np.float64], NDArray[np.float32]]:
        mz_place, intensity_place, points = self._places[row]
        if mz_place != self._axis[0] or points != len(self._axis[1]):
            self._axis = (mz_place, self._array(mz_place, points, np.float64))
        return self._axis[1], self._array(intensity_place, points, np.float32)

    def close(self) -> None:
        self._places, self._is_full = [], True
        if self._file is not None:
            with suppress(OSError):
                self._file.close()

    def _append(self, values: NDArray) -> int:
        self._file = self._file or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - `close` does
        if self._file.write(values.tobytes()) != values.nbytes:
            raise OSError("the disk is full")
        self._size += values.nbytes
        return self._size - values.nbytes

    def _array(self, place: int, points: int, kind: type) -> NDArray:
        assert self._file is not None
        self._file.seek(max(place, 0))
        return np.frombuffer(self._file.read(points * np.dtype(kind).itemsize), kind)
