"""Sizes far above real use, beyond which a file is refused before memory is spent on it."""

import zlib
from pathlib import Path

from ..errors import IncompatibleDataError
from ..methods.signal import MAX_POINTS

MAX_ARRAY_BYTES = 8 * MAX_POINTS
MAX_RECORD_BYTES = 2_000_000_000
MAX_HEADER_BYTES = 200_000_000
MAX_TEXT_BYTES = 1_000_000_000
MAX_LINES = 50_000_000
MAX_LINE_CHARACTERS = 1_000_000

_PIECE_BYTES = 1 << 22


def check(path: Path, what: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise IncompatibleDataError(f"{path}: {what} exceeds the limit of {limit:,} {unit}")


def check_points(path: Path, points: int) -> None:
    check(path, f"a spectrum of {points:,} points", points, MAX_POINTS, "points")


def inflated_size(compressed: bytes, limit: int) -> int:
    """The size of zlib data, counted piece by piece and no further than just past `limit`. Raises `zlib.error`."""
    inflater, size = zlib.decompressobj(), 0
    for start in range(0, len(compressed), _PIECE_BYTES):
        pending = compressed[start : start + _PIECE_BYTES]
        while size <= limit and (piece := inflater.decompress(pending, _PIECE_BYTES)):
            size, pending = size + len(piece), inflater.unconsumed_tail
    return size
