"""Tab-separated tables in UTF-8: numbers at full precision, and text that stays text in a spreadsheet."""

import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import repeat
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TextIO

import numpy as np

from ..common.atomic import Outputs, joining, writing
from ..common.kinds import PathLike
from .numbers import shortest_texts

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@")


class TableWriter:
    """Takes rows of text, numbers and None (an empty cell)."""

    def __init__(self, path: PathLike, stream: TextIO, header: Iterable[str]) -> None:
        self._path, self._stream, self._header = path, stream, list(header)
        self.write_row(self._header)

    def write_row(self, row: Iterable[Any]) -> None:
        self._write([map(cell, row)])

    def write_columns(self, columns: Sequence[Any]) -> None:
        """Many rows at once, and fast. A column is an array or a list; any other value is repeated in every row."""
        lengths = [len(column) for column in columns if isinstance(column, np.ndarray | list)]
        self._write(zip(*(_cells(column, lengths[0] if lengths else 1) for column in columns), strict=True))

    def write_named(self, columns: Mapping[str, Any]) -> None:
        """As `write_columns`, by name. A missing column is left empty, and a new one is empty in the earlier rows."""
        if new := [name for name in columns if name not in self._header]:
            self._widen(new)
        self.write_columns([columns.get(name) for name in self._header])

    def _widen(self, names: list[str]) -> None:
        """The rows so far wait beside the table, since the system's temporary folder may be RAM."""
        self._header += names
        folder = Path(self._stream.name).parent
        with writing(self._path), TemporaryFile("w+", encoding="utf-8", newline="", dir=folder) as earlier:
            self._stream.seek(0)
            self._stream.readline()
            shutil.copyfileobj(self._stream, earlier)
            earlier.seek(0)
            self._stream.seek(0)
            self.write_row(self._header)
            self._stream.writelines(line[:-1] + "\t" * len(names) + "\n" for line in earlier)

    def _write(self, rows: Iterable[Iterable[str]]) -> None:
        with writing(self._path):
            self._stream.writelines("\t".join(row) + "\n" for row in rows)


@contextmanager
def open_table(path: PathLike, header: Iterable[str], outputs: Outputs | None = None) -> Iterator[TableWriter]:
    """Write a table piece by piece. It gets its name when the block ends or, if given, when `outputs` does."""
    with joining(outputs) as group:
        with writing(path):
            stream = group.stage(path).open("w+", encoding="utf-8", newline="")
        try:
            yield TableWriter(path, stream, header)
            with writing(path):
                stream.close()
        finally:
            with suppress(OSError):
                stream.close()


def write_table(
    path: PathLike, header: Iterable[str], rows: Iterable[Iterable[Any]], outputs: Outputs | None = None
) -> None:
    with open_table(path, header, outputs) as table:
        for row in rows:
            table.write_row(row)


def cell(value: Any) -> str:
    r"""A number as the shortest text that reads back to it; text made harmless.

    Tabs, line breaks and other control characters are spelled out (`\t`, `\n`). Text that a spreadsheet would run as a
    formula gets a leading apostrophe, and text with a double quote is quoted as in CSV.
    """
    if value is None:
        return ""
    if isinstance(value, int | float | np.number | np.bool_):
        return str(value)
    text = _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(value))
    if text.lstrip().startswith(_FORMULA_STARTS):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _cells(column: Any, length: int) -> Iterable[str]:
    if isinstance(column, np.ndarray) and (column.dtype == np.float64 or column.dtype.kind in "iu"):
        return shortest_texts(column)
    if isinstance(column, np.ndarray | list):
        return map(cell, column)
    return repeat(cell(column), length)
