"""Opening an input file, gzipped or not, so that every fault names the file and the cause."""

import codecs
import gzip
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from ..errors import (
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


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the faults of the system and of gzip into ours."""
    try:
        yield
    except PeakPluginsError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputNotFoundError(f"{path}: no such file or folder") from None
    except EOFError:
        raise InputCorruptError(f"{path}: the file is truncated: its gzip data end early") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputCorruptError(f"{path}: the gzip data are damaged: {error}") from None
    except OSError as error:
        raise InputNotReadableError(f"{path}: cannot be read: {error.strerror or error}") from None


@contextmanager
def open_input(path: Path) -> Iterator[BinaryIO]:
    """The bytes of a file, decompressed if its content (not its name) is gzip."""
    with reading(path), path.open("rb") as stream:
        if stream.peek(2).startswith(b"\x1f\x8b"):
            with gzip.GzipFile(fileobj=stream) as decompressed:
                yield cast(BinaryIO, decompressed)
        else:
            yield stream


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


def warn(path: Path, message: str) -> None:
    warnings.warn(f"{path}: {message}", PeakPluginsWarning, stacklevel=2)


def quoted(text: str, longest: int = 60) -> str:
    """A file's text, made short and harmless for a message of one line."""
    return repr(text if len(text) <= longest else text[:longest] + "...")
