"""Sizes far above real use, beyond which a file is refused before memory is spent on it."""

import zlib
from pathlib import Path

from ...errors import IncompatibleDataError, InputCorruptError
from ...methods.signal import MAX_POINTS
from .inputs import as_number, quoted

MAX_ARRAY_BYTES = 8 * MAX_POINTS
MAX_RECORD_BYTES = 2_000_000_000
MAX_HEADER_BYTES = 200_000_000
MAX_TEXT_BYTES = 1_000_000_000
MAX_WORKBOOK_BYTES = 200_000_000
MAX_FOLDER_DEPTH = 100
MAX_LINES = 50_000_000
MAX_LINE_CHARACTERS = 1_000_000
# Repeat counts in JCAMP-DX may give this many points, and this many more for each character of the file.
MAX_REPEATS = 10_000_000
MAX_REPEATS_PER_CHARACTER = 100
MAX_ARCHIVE_ENTRIES = 500_000
MAX_ARCHIVE_BYTES = 100_000_000_000
# An archive may always unpack to this size, and beyond it to this multiple of its own.
SMALL_ARCHIVE_BYTES = 1_000_000_000
MAX_ARCHIVE_RATIO = 200

_PIECE_BYTES = 1 << 22


def check(path: Path, what: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise IncompatibleDataError(f"{path}: {what} exceeds the limit of {limit:,} {unit}")


def check_points(path: Path, points: int) -> None:
    check(path, f"a spectrum of {points:,} points", points, MAX_POINTS, "points")


def declared_points(path: Path, length: str) -> int:
    """A declared array length, checked before anything is allocated for it."""
    points = as_number(length)
    if points is None or points < 0 or not points.is_integer():
        raise InputCorruptError(f"{path}: the file is damaged: {quoted(length)} is not an array length")
    check_points(path, int(points))
    return int(points)


def inflated_size(compressed: bytes | bytearray | memoryview, limit: int) -> int:
    """The size of zlib data, counted piece by piece and no further than just past `limit`. Raises `zlib.error`."""
    inflater, size = zlib.decompressobj(), 0
    for start in range(0, len(compressed), _PIECE_BYTES):
        pending = compressed[start : start + _PIECE_BYTES]
        while size <= limit and (piece := inflater.decompress(pending, _PIECE_BYTES)):
            size, pending = size + len(piece), inflater.unconsumed_tail
    return size
