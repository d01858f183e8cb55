"""Reading XML as instruments and converters write it, with stray bytes and bare ampersands in its text."""

import codecs
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NoReturn, cast
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...errors import InputCorruptError
from . import limits
from .inputs import Notes, as_text, open_input, wide_encoding
from .markup import without_controls

_CHUNK_BYTES = 1 << 18
_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?\s*(<\?xml\s.*?\?>)?", re.DOTALL)
_ENCODING = re.compile(rb"""encoding\s*=\s*["']([\w.-]+)""")
_BARE_AMPERSAND = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)")
_CONTROL_REFERENCE = re.compile(rb"&#(?:0*(?:[0-8]|1[124-9]|2[0-9]|3[01])|x0*(?:[0-8bcefBCEF]|1[0-9a-fA-F]));")


class TextMender:
    """Turns pieces of one file into UTF-8 that a parser accepts. `head` is how the file begins."""

    def __init__(self, head: bytes, notes: Notes) -> None:
        self._notes = notes
        self._code_page = _declared_code_page(head)

    def __call__(self, xml: bytes) -> bytes:
        if not xml.isascii():
            xml = self._as_utf8(xml)
        mended = without_controls(xml)
        if b"&" in mended:
            mended = _CONTROL_REFERENCE.sub(b"?", _BARE_AMPERSAND.sub(b"&amp;", mended))
        if mended != xml:
            self._notes.add("its text has control characters or a bare &, which XML forbids; they were mended")
        return mended

    def _as_utf8(self, xml: bytes) -> bytes:
        """Valid UTF-8 outranks the declaration, which editors leave as it was, and which OpenMS gets wrong."""
        try:
            xml.decode()
        except UnicodeDecodeError:
            if self._code_page:
                return xml.decode(self._code_page, errors="replace").encode()
            self._notes.add("it has bytes that are not UTF-8; they were read as Windows-1252")
            return as_text(xml).encode()
        return xml


def _declared_code_page(head: bytes) -> str | None:
    declared = _ENCODING.search(head, 0, len(head) - len(without_declaration(head)))
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else "utf-8"
        is_code_page = b"<a>".decode(name, errors="replace") == "<a>" and not name.startswith(("utf", "ascii"))
    except (LookupError, ValueError):
        return None
    return {"iso8859-1": "cp1252"}.get(name, name) if is_code_page else None


def without_declaration(head: bytes) -> bytes:
    return _DECLARATION.sub(b"", head, count=1)


def parsed(xml: bytes) -> Element:
    """Tags keep their plain names, without namespaces. Raises `expat.ExpatError`."""
    builder = TreeBuilder()
    _parser(builder.start, builder.end, builder.data).Parse(xml, True)
    return builder.close()


def elements(path: Path, notes: Notes, starts: Collection[str], ends: Collection[str]) -> Iterator[tuple[str, Element]]:
    """Streams ("start", element) and ("end", element) for the named tags. Clear what is no longer needed."""
    builder, events = TreeBuilder(), list[tuple[str, Element]]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = builder.start(tag.rpartition(":")[2], attributes)
        if element.tag in starts:
            events.append(("start", element))

    def end(tag: str) -> None:
        element = builder.end(tag.rpartition(":")[2])
        if element.tag in ends:
            events.append(("end", element))

    def refuse_doctype(*_: object) -> NoReturn:
        raise doctype_refusal(path)

    parser, unyielded = _parser(start, end, builder.data), 0
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        for piece in _pieces(path, notes):
            parser.Parse(piece, False)
            unyielded = 0 if events else unyielded + len(piece)
            limits.check(path, "the XML of one spectrum", unyielded, limits.MAX_RECORD_BYTES, "bytes")
            yield from events
            events.clear()
    except expat.ExpatError as error:
        raise InputCorruptError(f"{path}: the XML is damaged: {error}") from None
    try:
        parser.Parse(b"", True)
    except expat.ExpatError:
        raise truncation(path) from None
    yield from events


def whole_document(path: Path, root: str, notes: Notes) -> Element:
    """For formats that hold one spectrum."""
    return [element for _, element in elements(path, notes, (), (root,))][-1]


def _parser(start: Callable, end: Callable, text: Callable) -> expat.XMLParserType:
    parser = expat.ParserCreate()
    parser.buffer_text, parser.buffer_size = True, 1 << 16
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    return parser


def _pieces(path: Path, notes: Notes) -> Iterator[bytes]:
    """Each ends with a tag, so that no character or entity is cut in two."""
    with open_xml(path) as stream:
        head = stream.read(_CHUNK_BYTES)
        mend, pending = TextMender(head, notes), bytearray()
        chunk = without_declaration(head)
        while chunk:
            tags, bracket, rest = chunk.rpartition(b">")
            if bracket:
                yield mend(b"".join((pending, tags, bracket)))
                pending.clear()
            pending += rest
            limits.check(path, "the XML of one spectrum", len(pending), limits.MAX_RECORD_BYTES, "bytes")
            chunk = stream.read(_CHUNK_BYTES)


@contextmanager
def open_xml(path: Path, offset: int = 0) -> Iterator[BinaryIO]:
    """The bytes from `offset` on. UTF-16 and UTF-32 become UTF-8, whose bytes the offset then counts."""
    with open_input(path) as stream:
        encoding = wide_encoding(stream.read(4096))
        stream.seek(0 if encoding else offset)
        yield cast(BinaryIO, _Recoded(stream, encoding, offset)) if encoding else stream


class _Recoded:
    """A stream in a wide encoding, as UTF-8. It gives as many characters as bytes are asked for."""

    def __init__(self, stream: BinaryIO, encoding: str, offset: int) -> None:
        self._text, self._to_skip = codecs.getreader(encoding)(stream, "replace"), offset

    def read(self, size: int) -> bytes:
        while (chunk := self._text.read(size).encode()) and len(chunk) <= self._to_skip:
            self._to_skip -= len(chunk)
        skipped, self._to_skip = self._to_skip, 0
        return chunk[skipped:]


def truncation(path: Path) -> InputCorruptError:
    return InputCorruptError(f"{path}: the file is truncated: its XML ends before the closing tag")


def doctype_refusal(path: Path) -> InputCorruptError:
    """Entities could pull in other files, or expand without bound."""
    return InputCorruptError(f"{path}: has a DOCTYPE declaration, which the format does not use; remove it")
