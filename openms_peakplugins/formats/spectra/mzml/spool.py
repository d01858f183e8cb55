"""A list of spectra or chromatograms that waits on disk, since the header before it is known only at the end."""

import re
import tempfile
from array import array
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from .encoder import Element

_CHUNK_BYTES = 1 << 20
_PROCESSING = re.compile(rb' dataProcessingRef="([^"]*)"')


class Spool:
    """Keeps only ids and offsets in memory. It lives beside the output: the system's temporary folder may be RAM."""

    def __init__(self, name: bytes, folder: Path) -> None:
        self.name = name
        self._file = tempfile.TemporaryFile(buffering=_CHUNK_BYTES, dir=folder, prefix=".partial-")  # noqa: SIM115
        self._ids: list[bytes] = []
        self._offsets = array("q")
        self._size = 0
        self._processing = b""

    def __len__(self) -> int:
        return len(self._ids)

    def add(self, element: Element) -> None:
        if not self._ids and (reference := _PROCESSING.search(element.xml)):
            self._processing = reference[1]
        self._ids.append(element.id)
        self._offsets.append(self._size)
        self._size += self._file.write(element.xml + b"\n")

    def list_xml(self) -> Iterator[bytes]:
        yield self._opening_tag
        self._file.seek(0)
        yield from iter(partial(self._file.read, _CHUNK_BYTES), b"")
        yield b"\t\t</%sList>\n" % self.name

    def index_xml(self, list_offset: int) -> Iterator[bytes]:
        first = list_offset + len(self._opening_tag)
        yield b'\t<index name="%s">\n' % self.name
        for name, offset in zip(self._ids, self._offsets, strict=True):
            yield b'\t\t<offset idRef="%s">%d</offset>\n' % (name, first + offset)
        yield b"\t</index>\n"

    def close(self) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._file.close()

    @property
    def _opening_tag(self) -> bytes:
        return b'\t\t<%sList count="%d" defaultDataProcessingRef="%s">\n' % (self.name, len(self), self._processing)
