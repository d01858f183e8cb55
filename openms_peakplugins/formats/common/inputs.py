"""Opening an input file, compressed or not, so that every fault names the file and the cause."""

import bz2
import codecs
import gzip
import lzma
import math
import re
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from ...errors import (
    InputCorruptError,
    InputNotFoundError,
    InputNotReadableError,
    PeakPluginsError,
    PeakPluginsWarning,
)

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_COMPRESSIONS: dict[str, tuple[re.Pattern[bytes], Callable[..., Any]]] = {
    "gzip": (re.compile(rb"\x1f\x8b"), gzip.open),
    "bzip2": (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), bz2.open),
    "xz": (re.compile(rb"\xfd7zXZ\0"), lzma.open),
}
_UNDECODED = re.compile("[\udc80-\udcff]+")
_MOST_NOTES = 10
_MOST_LISTED = 20

# For each temporary folder that holds an unpacked archive, that archive.
UNPACKED: dict[str, str] = {}


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the faults of the system into ours."""
    try:
        yield
    except PeakPluginsError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputNotFoundError(f"{path}: no such file or folder") from None
    except OSError as error:
        raise InputNotReadableError(f"{path}: cannot be read: {error.strerror or error}") from None


@contextmanager
def open_input(path: Path) -> Iterator[BinaryIO]:
    """The bytes of a file, decompressed if its content (not its name) is gzip, bzip2 or xz."""
    with reading(path), path.open("rb") as stream:
        compression = compression_of(stream.peek(16))
        if compression is None:
            yield stream
            return
        try:
            with _COMPRESSIONS[compression][1](stream) as decompressed:
                yield decompressed
        except EOFError:
            raise InputCorruptError(f"{path}: the file is truncated: its {compression} data end early") from None
        except (OSError, zlib.error, lzma.LZMAError) as error:
            if isinstance(error, PeakPluginsError) or getattr(error, "errno", None):
                raise
            raise InputCorruptError(f"{path}: the {compression} data are damaged: {error}") from None


def compression_of(head: bytes) -> str | None:
    return next((name for name, (signature, _) in _COMPRESSIONS.items() if signature.match(head)), None)


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if the first bytes show it by a byte-order mark or by zeros in every other place."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:4096:2], head[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def as_text(data: bytes | bytearray) -> str:
    """UTF-8, and Windows-1252 wherever it is not. Digits and delimiters are the same in every code page."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="surrogateescape")
    return _UNDECODED.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text)


def as_number(text: str | None) -> float | None:
    """A finite number, with a decimal point or comma; else None."""
    try:
        value = float((text or "").replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def as_integer(text: str | None) -> int | None:
    """One that fits OpenMS's 32 bits; else None."""
    value = as_number(text)
    return int(value) if value is not None and value.is_integer() and abs(value) < 2**31 else None


def as_given(text: str) -> str:
    """`text`, with each unpacked file named by its place in its archive."""
    for folder, archive in list(UNPACKED.items()):
        text = text.replace(folder, archive)
    return text


def warn(path: Path, message: str) -> None:
    warnings.warn(as_given(f"{path}: {message}"), PeakPluginsWarning, stacklevel=2)


class Notes:
    """Warnings about one file. Each is given once, however many of its spectra earn it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._given: set[str] = set()

    def add(self, message: str) -> None:
        if message not in self._given and len(self._given) < _MOST_NOTES:
            self._given.add(message)
            warn(self.path, message)


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f", and {more:,} more" if more > 0 else "")


def quoted(text: str, longest: int = 60) -> str:
    """A file's text, made short and harmless for a message of one line."""
    return repr(text if len(text) <= longest else text[:longest] + "...")
