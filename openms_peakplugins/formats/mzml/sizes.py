"""Checks what the arrays of a record would decompress to, before pyOpenMS allocates for them."""

import binascii
import re
import zlib
from pathlib import Path

from ...errors import InputCorruptError
from .. import limits
from .decoder import described
from .scanner import Record, declared_points

_BINARY = re.compile(rb"<binary(?:\s[^>]*)?>\s*")
_ARRAY_LENGTH = re.compile(rb"""arrayLength\s*=\s*["']([^"']*)""")
_ZSTD_START = b"KLUv/"  # its magic number, in base64
_ZSTD_BLOCK_BYTES = 1 << 17
_BEST_DEFLATION = 1032
_MOST_BYTES_PER_POINT = 16
# pyOpenMS forgives a wrongly declared length, and so do we, up to this size.
_TOLERATED_BYTES = 64_000_000


def check_sizes(path: Path, record: Record) -> None:
    content, end = record.content, 0
    while opening := _BINARY.search(content, end):
        lengths = _ARRAY_LENGTH.findall(content, end, opening.start())
        points = declared_points(path, lengths[-1]) if lengths else record.points
        start, end = opening.end(), content.index(b"<", opening.end())
        expected = _MOST_BYTES_PER_POINT * points
        allowed = min(expected + _TOLERATED_BYTES, limits.MAX_ARRAY_BYTES)
        is_zstd = content.startswith(_ZSTD_START, start)
        # Counting costs as much as decompressing, so it is spared where an array is plausible and cannot harm.
        if is_zstd or (end - start) * _BEST_DEFLATION > (allowed if end - start > expected else limits.MAX_ARRAY_BYTES):
            size = _decompressed_size(content[start:end], is_zstd, allowed)
            limits.check(path, f"a decompressed array of {described(record)}", size, limits.MAX_ARRAY_BYTES, "bytes")
            if size > allowed:
                raise InputCorruptError(
                    f"{path}: {described(record)} declares {points:,} points, but an array of it decompresses beyond "
                    f"the limit of {allowed:,} bytes for so many"
                )


def _decompressed_size(text: bytes, is_zstd: bool, limit: int) -> int:
    try:
        data = binascii.a2b_base64(text)
        return _zstd_size(data, limit) if is_zstd else limits.inflated_size(data, limit)
    except (binascii.Error, zlib.error, IndexError):  # not compressed, or damage that pyOpenMS will name
        return 0


def _zstd_size(frame: bytes, limit: int) -> int:
    """The size that a frame states or, without one, the most that its blocks can hold (RFC 8878, section 3.1.1)."""
    descriptor = frame[4]
    is_single_segment = descriptor >> 5 & 1
    position = 6 - is_single_segment + (0, 1, 2, 4)[descriptor & 3]
    if width := (is_single_segment, 2, 4, 8)[descriptor >> 6]:
        return int.from_bytes(frame[position : position + width], "little")
    size = 0
    while position < len(frame) and size <= limit:
        block = int.from_bytes(frame[position : position + 3], "little")
        position += 3 + (1 if block >> 1 & 3 == 1 else block >> 3)
        size += _ZSTD_BLOCK_BYTES
    return size
