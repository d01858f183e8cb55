"""Tab-separated tables in UTF-8: numbers at full precision, and text that stays text in a spreadsheet."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import repeat
from typing import Any, TextIO

import numpy as np

from .atomic import Outputs, joining, writing
from .kinds import PathLike

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@")


class TableWriter:
    """Takes rows of text, numbers and None (an empty cell)."""

    def __init__(self, path: PathLike, stream: TextIO) -> None:
        self._path, self._stream = path, stream

    def write_row(self, row: Iterable[Any]) -> None:
        self._write([map(cell, row)])

    def write_columns(self, columns: Sequence[Any]) -> None:
        """Many rows at once, and fast. A column is an array or a list; any other value is repeated in every row."""
        lengths = [len(column) for column in columns if isinstance(column, np.ndarray | list)]
        self._write(zip(*(_cells(column, lengths[0] if lengths else 1) for column in columns), strict=True))

    def _write(self, rows: Iterable[Iterable[str]]) -> None:
        with writing(self._path):
            self._stream.writelines("\t".join(row) + "\n" for row in rows)


@contextmanager
def open_table(path: PathLike, header: Iterable[str], outputs: Outputs | None = None) -> Iterator[TableWriter]:
    """Write a table piece by piece. It gets its name when the block ends or, if given, when `outputs` does."""
    with joining(outputs) as group:
        with writing(path):
            stream = group.stage(path).open("w", encoding="utf-8", newline="")
        try:
            table = TableWriter(path, stream)
            table.write_row(header)
            yield table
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
        return map(repr, column.tolist())
    if isinstance(column, np.ndarray | list):
        return map(cell, column)
    return repeat(cell(column), length)
