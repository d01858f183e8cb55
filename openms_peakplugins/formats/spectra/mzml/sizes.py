"""Checks what an array would decompress to, before pyOpenMS allocates for it."""

import zlib

from ...common import binary, limits

_ZSTD_MAGIC = bytes.fromhex("28b52ffd")
_ZSTD_BLOCK_BYTES = 1 << 17


def check_size(text: binary.Bytes, points: int) -> None:
    """Raises DamagedArrayError, also for what is not base64: pyOpenMS would decode that to noise."""
    data, allowed = binary.from_base64(text), binary.room_for(points)
    # Counting costs as much as decompressing, so it is spared where an array is plausible and cannot harm.
    harmless = allowed if len(data) > binary.MOST_BYTES_PER_POINT * points else limits.MAX_ARRAY_BYTES
    try:
        if data[:4] == _ZSTD_MAGIC:
            size = _zstd_size(data, allowed)
        else:
            size = limits.inflated_size(data, allowed) if len(data) * binary.BEST_DEFLATION > harmless else 0
    except (zlib.error, IndexError):  # not compressed, or damage that pyOpenMS will name
        return
    if size > allowed:
        raise binary.beyond(allowed)


def _zstd_size(frame: binary.Bytes, limit: int) -> int:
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
