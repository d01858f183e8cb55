"""Tables as CSV, as Excel workbook or else as TSV, by their extension. Text stays text in a spreadsheet."""

import math
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from ..common.atomic import Outputs, joining, writing
from ..common.kinds import PathLike
from .numbers import shortest_texts

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
# A signed number is no formula, and neither are signs alone, as in the genotype +/-.
_FORMULA = re.compile(r"\s*(?![+-]\d+(\.\d+)?$|[-+/]+$)[=+\-@]")
_EXCEL_ROWS = 1_048_576
_EXCEL_COLUMNS = 16_384


class TableWriter:
    """Takes text, numbers and None (an empty cell)."""

    def __init__(self, path: PathLike, file: "_TextFile | _Workbook", header: list[str]) -> None:
        self._path, self._file, self._header = path, file, header

    def write_row(self, row: Iterable[Any]) -> None:
        self.write_columns(list(row))

    def write_columns(self, columns: Sequence[Any]) -> None:
        """Many rows at once, and fast. A column is an array or a list; any other value is repeated in every row."""
        length = next((len(column) for column in columns if isinstance(column, np.ndarray | list)), 1)
        with writing(self._path):
            self._file.write(columns, length)

    def write_named(self, columns: Mapping[str, Any]) -> None:
        """As `write_columns`, by name. A missing column is left empty, and a new one is empty in the earlier rows."""
        if new := [name for name in columns if name not in self._header]:
            self._header += new
            with writing(self._path):
                self._file.widen(self._header, len(new))
        self.write_columns([columns.get(name) for name in self._header])


@contextmanager
def open_table(path: PathLike, header: Iterable[str], outputs: Outputs | None = None) -> Iterator[TableWriter]:
    """Write a table piece by piece. It gets its name when the block ends or, if given, when `outputs` does."""
    names, kind = list(header), _Workbook if Path(path).suffix.lower() == ".xlsx" else _TextFile
    with joining(outputs) as group:
        with writing(path):
            file = kind(group.stage(path))
        with closing(file):
            table = TableWriter(path, file, names)
            table.write_row(names)
            yield table
            with writing(path):
                file.finish()


def write_table(
    path: PathLike, header: Iterable[str], rows: Iterable[Iterable[Any]], outputs: Outputs | None = None
) -> None:
    with open_table(path, header, outputs) as table:
        for row in rows:
            table.write_row(row)


def cell(value: Any, delimiter: str = "\t") -> str:
    """A number as the shortest text that reads back to it.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, and is quoted where CSV asks for that.
    """
    if value is None:
        return ""
    if isinstance(value, int | float | np.number | np.bool_):
        return str(value)
    text = _printable(value)
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if '"' in text or delimiter in text else text


def _printable(value: Any) -> str:
    r"""Tabs, line breaks and other control characters are spelled out (`\t`, `\n`)."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(value))


class _TextFile:
    def __init__(self, path: Path) -> None:
        self._folder, self._delimiter = path.parent, "," if path.suffix.lower() == ".csv" else "\t"
        self._stream = path.open("w+", encoding="utf-8", newline="")

    def write(self, columns: Sequence[Any], length: int) -> None:
        rows = zip(*(self._cells(column, length) for column in columns), strict=True)
        self._stream.writelines(self._delimiter.join(row) + "\n" for row in rows)

    def widen(self, header: list[str], added: int) -> None:
        """The rows so far wait beside the table, since the system's temporary folder may be RAM."""
        with TemporaryFile("w+", encoding="utf-8", newline="", dir=self._folder) as earlier:
            self._stream.seek(0)
            self._stream.readline()
            shutil.copyfileobj(self._stream, earlier)
            earlier.seek(0)
            self._stream.seek(0)
            self.write(header, 1)
            self._stream.writelines(line[:-1] + self._delimiter * added + "\n" for line in earlier)

    def finish(self) -> None:
        self._stream.close()

    def close(self) -> None:
        with suppress(OSError):
            self._stream.close()

    def _cells(self, column: Any, length: int) -> Iterable[str]:
        if isinstance(column, np.ndarray) and (column.dtype == np.float64 or column.dtype.kind in "iu"):
            return shortest_texts(column)
        if isinstance(column, np.ndarray | list):
            return (cell(value, self._delimiter) for value in column)
        return repeat(cell(column, self._delimiter), length)


class _Workbook:
    """The header cannot be changed once it is written, so all waits in memory. Excel's limits bound that."""

    def __init__(self, path: Path) -> None:
        self._path, self._row_count = path, 0
        self._blocks: list[Iterable[Sequence[Any]]] = []

    def write(self, columns: Sequence[Any], length: int) -> None:
        self._row_count += length
        if self._row_count > _EXCEL_ROWS or len(columns) > _EXCEL_COLUMNS:
            raise OSError(f"Excel holds only {_EXCEL_ROWS:,} rows and {_EXCEL_COLUMNS:,} columns; use .tsv or .csv")
        filled = (each.copy() if isinstance(each, np.ndarray | list) else repeat(each, length) for each in columns)
        self._blocks.append(zip(*filled, strict=True))

    def widen(self, header: list[str], added: int) -> None:
        self._blocks[0] = [header]

    def finish(self) -> None:
        import openpyxl

        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in chain.from_iterable(self._blocks):
            sheet.append([_excel_cell(sheet, value) for value in row])
        book.save(self._path)

    def close(self) -> None:
        self._blocks.clear()


def _excel_cell(sheet: Any, value: Any) -> Any:
    """Excel has no NaN, which becomes an empty cell, and no infinity, which becomes text."""
    if value is None or isinstance(value, int | np.integer | np.bool_):
        return value
    if isinstance(value, float | np.floating) and not math.isinf(value):
        return None if math.isnan(value) else float(str(value))  # a float32 keeps its short form
    from openpyxl.cell import WriteOnlyCell

    text = WriteOnlyCell(sheet, _printable(value))
    text.data_type = "s"  # or `=A1` would be a formula
    return text
