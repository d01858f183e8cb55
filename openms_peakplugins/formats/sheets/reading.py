"""Small tables that people type: text with any delimiter, or an Excel workbook."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputCorruptError, InputEmptyError
from ..common.inputs import open_input, warn, wide_encoding
from ..common.options import ReadOptions, how_to_set
from ..spectra.text.lines import read_lines
from .workbook import Rows, read_workbook

_HEAD_BYTES = 1 << 20
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STATED_DELIMITER = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')


@dataclass(frozen=True)
class Sheet:
    """The rows that are not blank, by their line numbers. `delimiter` is empty if the lines were not split."""

    rows: Rows
    delimiter: str = "\t"


def read_sheet(path: Path, encoding: str, is_wanted: Callable[[list[str]], bool], delimiters: str = "\t;|,") -> Sheet:
    """Of a workbook, the first sheet that has a wanted row."""
    with open_input(path) as stream:
        head = stream.read(_HEAD_BYTES)
    signature = head[: len(_ZIP)]
    if signature == _OLD_EXCEL:
        raise InputCorruptError(f"{path}: is an Excel 97 or a protected workbook; save it as plain .xlsx, or as CSV")
    sheet = Sheet(read_workbook(path, is_wanted)) if signature == _ZIP else _read_text(path, encoding, delimiters)
    rows = {line: [cell.strip() for cell in cells] for line, cells in sheet.rows.items() if "".join(cells).strip()}
    if signature != _ZIP and encoding == "auto" and not _is_unicode(head):
        warn(path, f"is not Unicode, and was read as Windows-1252; if names look wrong, set {how_to_set('encoding')}")
    if not rows:
        raise InputEmptyError(f"{path}: the file is empty")
    return Sheet(rows, sheet.delimiter)


def read_cells(path: Path, encoding: str, is_wanted: Callable[[list[str]], bool]) -> Rows:
    """As `read_sheet`; without any delimiter, blanks divide the cells."""
    sheet = read_sheet(path, encoding, is_wanted)
    return sheet.rows if sheet.delimiter else {line: _split_at_blanks(cells[0]) for line, cells in sheet.rows.items()}


def _split_at_blanks(line: str) -> list[str]:
    """Where columns are lined up, a single blank is part of a name."""
    return re.split(r" {2,}", line) if "  " in line else [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]


def plain_name(name: str) -> str:
    """A column's name counts without case, blanks and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def _is_unicode(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head, final=len(head) < _HEAD_BYTES)
    except UnicodeDecodeError:
        return wide_encoding(head) is not None
    return True


def _read_text(path: Path, encoding: str, delimiters: str) -> Sheet:
    lines = read_lines(path, ReadOptions(encoding=encoding))
    if stated := _STATED_DELIMITER.fullmatch(lines[0].strip(" ")):
        delimiter, lines[0] = stated[1], ""
    else:
        delimiter = _delimiter(lines, delimiters)
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter or "\t", skipinitialspace=True, strict=False
    )
    rows, line = {}, 1
    try:
        for cells in reader:
            if reader.line_num == len(lines) > line + 1 and "\n" in cells[-1].strip():
                raise csv.Error("a quote is never closed")
            rows[line], line = cells, reader.line_num + 1
    except csv.Error as error:
        raise InputCorruptError(f"{path}: line {line}: {error}") from None
    return Sheet(rows, delimiter)


def _delimiter(lines: list[str], delimiters: str) -> str:
    """The first that at least half of the lines have. A comma comes last, since text and numbers hold commas too."""
    bare = [_QUOTED.sub("x", line) for line in lines if line.strip() and not line.lstrip().startswith("#")]
    uses = Counter(delimiter for line in bare for delimiter in delimiters if delimiter in line)
    return next((delimiter for delimiter in delimiters if uses[delimiter] and 2 * uses[delimiter] >= len(bare)), "")
