"""Cuts an mzML or imzML file into its header and its spectrum and chromatogram elements, in constant memory."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ....errors import InputCorruptError
from ...common import limits
from ...common.binary import Bytes
from ...common.inputs import quoted
from ...common.markup import attributes
from ...common.xml_input import doctype_refusal, open_xml, truncation

_CHUNK_BYTES = 1 << 18
_LONGEST_TOKEN = 64
_TAIL_BYTES = 4096
_HEADER_END = re.compile(rb"<!--|<!DOCTYPE|<(?:spectrum|chromatogram)List[\s>/]|</mzML[\s>]")
_COMMENT_END = re.compile(rb"-->")
_NOT_SPACE = re.compile(rb"\S")
_TAG = re.compile(rb"""<([/?]?[\w:.-]+)(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+>""")
_END_OR_BASE64 = {name: re.compile(rb"<(?:/%s\s*|binary)>" % name) for name in (b"spectrum", b"chromatogram")}
_LISTS = (b"spectrumList", b"chromatogramList")
_CLOSING_TAGS = (b"/spectrumList", b"/chromatogramList", b"/run")


@dataclass(frozen=True)
class Record:
    """A whole spectrum or chromatogram element, or the opening tag of a list of them.

    Attributes:
        processing: the default data processing of the list that it is in, or that it opens.
        base64: what was taken out of `content`, which has `<binary>=</binary>` in the place of each piece.
    """

    name: bytes
    offset: int
    attributes: dict[bytes, bytes]
    content: bytes
    processing: bytes | None
    base64: Sequence[Bytes] = ()

    def with_content(self, content: bytes) -> "Record":
        return Record(self.name, self.offset, self.attributes, content, self.processing, self.base64)

    def filled(self) -> Iterator[Bytes]:
        """The pieces of the XML, with the base64 put back."""
        first, *others = self.content.split(b">=</binary") if self.base64 else [self.content]
        yield first
        for text, following in zip(self.base64, others, strict=True):
            yield from (b">", text, b"</binary", following)

    def __str__(self) -> str:
        """How messages name it."""
        name = self.attributes.get(b"id", b"").decode(errors="replace")
        return f"{self.name.decode()} {quoted(name) if name else f'at byte {self.offset:,}'}"


class Scanner:
    """Reads forward. Offsets count decompressed bytes."""

    def __init__(self, path: Path, stream: BinaryIO, offset: int, processing: bytes | None) -> None:
        self._path, self._stream, self._offset, self._processing = path, stream, offset, processing
        self._buffer = bytearray()

    def header(self) -> bytes:
        """All that stands before the first list of spectra or chromatograms."""
        position = 0
        while True:
            start, end = self._find(_HEADER_END, position, "the header", limits.MAX_HEADER_BYTES)
            token = self._buffer[start:end]
            if token == b"<!DOCTYPE":
                raise doctype_refusal(self._path)
            if token != b"<!--":
                return self._take(start)
            position = self._find(_COMMENT_END, end, "the header", limits.MAX_HEADER_BYTES)[1]

    def records(self) -> Iterator[Record]:
        """Every record up to the end of the mzML element. Anything else between them is damage."""
        while True:
            name, tag = self._next_tag()
            offset = self._offset
            if name == b"/mzML":
                return
            if name in _END_OR_BASE64:
                yield self._element(name, tag)
            elif name in _LISTS:
                self._processing = attributes(tag).get(b"defaultDataProcessingRef")
                yield Record(name, offset, attributes(tag), self._take(len(tag)), self._processing)
            elif name in _CLOSING_TAGS or name.startswith(b"?"):
                self._take(len(tag))
            else:
                raise self._damage()

    def tail(self) -> bytes:
        """The last bytes of the file. Reading up to them also makes gzip verify its checksum."""
        tail = bytes(self._buffer[-_TAIL_BYTES:])
        while chunk := self._stream.read(_CHUNK_BYTES):
            tail = (tail + chunk)[-_TAIL_BYTES:]
        return tail

    def _element(self, name: bytes, tag: bytes) -> Record:
        found, offset, end = attributes(tag), self._offset, len(tag)
        if not tag.endswith(b"/>"):
            end = self._end_of(name, end)
        return Record(name, offset, found, self._take(end), self._processing)

    def _end_of(self, name: bytes, position: int) -> int:
        """Base64 is skipped by looking for one byte, which is many times as fast as any pattern."""
        what = f"the XML of one {name.decode()}"
        while True:
            start, position = self._find(_END_OR_BASE64[name], position, what, limits.MAX_RECORD_BYTES)
            if self._buffer.startswith(b"</", start):
                return position
            while (bracket := self._buffer.find(b"<", position)) < 0:
                position = len(self._buffer)
                self._fill(what, limits.MAX_RECORD_BYTES)
            position = bracket

    def _next_tag(self) -> tuple[bytes, bytes]:
        """The name and text of the tag that then starts the buffer."""
        while True:
            self._take(self._find(_NOT_SPACE, 0, "a run of blanks", limits.MAX_HEADER_BYTES)[0])
            if self._buffer.startswith(b"<!--"):
                self._take(self._find(_COMMENT_END, 4, "a comment", limits.MAX_HEADER_BYTES)[1])
            elif tag := _TAG.match(self._buffer):
                return bytes(tag[1]), bytes(tag[0])
            elif not self._buffer.startswith(b"<") or self._buffer.find(b"<", 1) > 0:
                raise self._damage()
            else:
                self._fill("a tag", limits.MAX_LINE_CHARACTERS)

    def _find(self, pattern: re.Pattern[bytes], position: int, what: str, limit: int) -> tuple[int, int]:
        while not (found := pattern.search(self._buffer, position)):
            position = max(position, len(self._buffer) - _LONGEST_TOKEN)
            self._fill(what, limit)
        return found.span()

    def _fill(self, what: str, limit: int) -> None:
        limits.check(self._path, what, len(self._buffer), limit, "bytes")
        chunk = self._stream.read(_CHUNK_BYTES)
        if not chunk:
            raise truncation(self._path)
        self._buffer += chunk

    def _take(self, count: int) -> bytes:
        taken = bytes(memoryview(self._buffer)[:count])
        del self._buffer[:count]
        self._offset += count
        return taken

    def _damage(self) -> InputCorruptError:
        found = quoted(self._buffer[:100].decode(errors="replace"), 30)
        return InputCorruptError(f"{self._path}: the XML is damaged: unexpected {found} at byte {self._offset:,}")


@contextmanager
def open_scanner(path: Path, offset: int = 0, processing: bytes | None = None) -> Iterator[Scanner]:
    """`processing` is that of the list in which `offset` lies."""
    with open_xml(path, offset) as stream:
        yield Scanner(path, stream, offset, processing)
