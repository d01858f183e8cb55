"""Arrays of numbers as XML formats hold them: in base64, often after zlib. Decoding releases the GIL."""

import binascii
import zlib

import deflate
import numpy as np
import pybase64
from numpy.typing import DTypeLike, NDArray

from . import limits

Bytes = bytes | bytearray | memoryview

BEST_DEFLATION = 1032
MOST_BYTES_PER_POINT = 16
# Writers do get a declared length wrong. That is forgiven up to this size.
_TOLERATED_BYTES = 64_000_000
_BYTE_ORDERS = {"little": "<", "big": ">", "network": ">"}


class DamagedArrayError(ValueError):
    """Its message is the cause alone; the reader adds the file and the spectrum."""


def decoded(text: Bytes | str, kind: DTypeLike, is_zlib: bool, points: int | None) -> NDArray:
    """The numbers in base64 text. `points` is how many are declared, which bounds what zlib may inflate to."""
    data, width = from_base64(text), np.dtype(kind).itemsize
    if is_zlib and data:
        data = inflated(data, width * (points or 0), limits.MAX_ARRAY_BYTES if points is None else room_for(points))
    if len(data) % width and len(data) // width != points:  # some of OpenMS's files have a spare byte
        raise DamagedArrayError(f"the length of an array, {len(data):,} bytes, is no multiple of {width}")
    return np.frombuffer(data, kind, len(data) // width)


def float_type(precision: str | None, endian: str | None) -> str:
    """From the attributes of mzData and mMass."""
    bits, order = (precision or "").strip(), _BYTE_ORDERS.get((endian or "").strip().lower())
    if bits not in ("32", "64") or order is None:
        raise DamagedArrayError("an array states no precision of 32 or 64, or no byte order of little or big")
    return f"{order}f{int(bits) // 8}"


def room_for(points: int) -> int:
    """The most bytes that an array of so many declared points may hold."""
    return min(MOST_BYTES_PER_POINT * points + _TOLERATED_BYTES, limits.MAX_ARRAY_BYTES)


def from_base64(text: Bytes | str) -> Bytes:
    """As a bytearray, since pyOpenMS takes only arrays that can be written to."""
    try:
        return pybase64.b64decode_as_bytearray(text, validate=True)
    except ValueError:  # perhaps only broken into lines, or without padding
        joined = b"".join((text.encode() if isinstance(text, str) else bytes(text)).split())
    try:
        return pybase64.b64decode_as_bytearray(joined + b"=" * (-len(joined) % 4), validate=True)
    except binascii.Error:
        raise DamagedArrayError("an array is not valid base64") from None


def inflated(data: Bytes, expected: int, limit: int) -> Bytes:
    """libdeflate is twice as fast as zlib, but must know the size, and does not say why it failed."""
    if 0 < expected <= min(limit, BEST_DEFLATION * len(data)):
        try:
            return deflate.zlib_decompress(data, expected)
        except deflate.DeflateError:
            pass
    try:
        if limits.inflated_size(data, limit) > limit:
            raise beyond(limit)
        return zlib.decompress(data)
    except zlib.error as error:
        raise DamagedArrayError(f"zlib cannot decompress an array: {str(error).rpartition(': ')[2]}") from None


def beyond(limit: int) -> DamagedArrayError:
    return DamagedArrayError(f"an array decompresses beyond the limit of {limit:,} bytes for its declared length")


def to_base64(values: NDArray) -> bytes:
    """Little-endian, as is every machine that pyOpenMS runs on."""
    return binascii.b2a_base64(values.data, newline=False)
