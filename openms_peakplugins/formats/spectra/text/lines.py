"""From bytes to lines: encodings, line ends and typographic characters end here."""

import codecs
import re
import unicodedata
from pathlib import Path

from ....errors import InputCorruptError, InputEmptyError
from ...common import limits
from ...common.inputs import as_text, open_input, wide_encoding
from ...common.options import ReadOptions, how_to_set

_CHUNK_BYTES = 1 << 20
_PLAIN = {"\ufeff": "", "\u200b": "", "\u2212": "-", "\u2019": "'", "\u201c": '"', "\u201d": '"'}
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_ODD_SPACE = re.compile("[\u00a0\u2007\u2009\u202f\u3000]")


def read_text(path: Path, encoding: str) -> str:
    text = _decoded(path, _read_bytes(path), encoding).rstrip("\x1a")  # DOS marks the end of a file
    if "\0" in text:
        raise InputCorruptError(f"{path}: is damaged or not text: it holds zero bytes")
    text = plain_characters(text)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputEmptyError(f"{path}: the file is empty")
    return text


def plain_characters(text: str) -> str:
    """In place of typographic and full-width ones, with each accent joined to its letter."""
    if text.isascii():
        return text
    text = _FULL_WIDTH.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), _ODD_SPACE.sub(" ", text))
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return unicodedata.normalize("NFC", text)


def read_lines(path: Path, options: ReadOptions) -> list[str]:
    """Lines that are to be skipped are blanked, so that the others keep their numbers."""
    text = read_text(path, options.encoding)
    limits.check(path, "the file", text.count("\n"), limits.MAX_LINES, "lines")
    lines = text.split("\n")
    limits.check(path, "a line", max(map(len, lines)), limits.MAX_LINE_CHARACTERS, "characters")
    skipped = min(options.skip_lines, len(lines))
    lines[:skipped] = [""] * skipped
    return lines


def _read_bytes(path: Path) -> bytearray:
    data, unbroken = bytearray(), 0
    with open_input(path) as stream:
        limits.check(path, "the text", path.stat().st_size, limits.MAX_TEXT_BYTES, "bytes")
        while chunk := stream.read(_CHUNK_BYTES):
            data += chunk
            limits.check(path, "the decompressed text", len(data), limits.MAX_TEXT_BYTES, "bytes")
            unbroken = 0 if b"\n" in chunk or b"\r" in chunk else unbroken + len(chunk)
            limits.check(path, "a line", unbroken // 4, limits.MAX_LINE_CHARACTERS, "characters")
    return data


def _decoded(path: Path, data: bytearray, stated: str) -> str:
    if encoding := (wide_encoding(bytes(data[:4096])) if stated == "auto" else stated):
        try:
            return data.decode(encoding)
        except UnicodeError as error:
            raise InputCorruptError(
                f"{path}: is truncated or not {encoding} text ({error}); see {how_to_set('encoding')}"
            ) from None
    return as_text(data.removeprefix(codecs.BOM_UTF8))
