"""The rows of a table as numbers. A row that cannot be read is refused by its line number."""

import re
from functools import cached_property
from pathlib import Path

import numpy as np

from ....errors import InputCorruptError, ParameterError
from ....numerics.arrays import Floats
from ...common.inputs import quoted
from ...common.options import ReadOptions, how_to_set
from . import notation
from .cells import is_comment, is_number, split
from .layout import Layout

_NEAR_THE_TOP = 20


class Table:
    """Columns count from 0 here, and from 1 in messages."""

    def __init__(self, path: Path, lines: list[str], layout: Layout, options: ReadOptions) -> None:
        self.path, self.names, self.shape = path, layout.names, layout.shape
        self._layout, self._options = layout, options
        self._lines = lines[layout.start : layout.stop]
        self._plain = self._plain_numbers()

    def numbers(self, *columns: int) -> list[Floats]:
        """Missing values become NaN; any other cell that is no number is refused."""
        if all(column in self._plain for column in columns):
            found = [self._plain[column] for column in columns]
        else:
            cells = [self._cells(column) for column in columns]
            mark = self._decimal_mark(cells)
            found = [notation.converted(column, mark) for column in cells]
        self._check_commas_delimit(found)
        return found

    def counts_rows(self, column: int) -> bool:
        """Whether a column runs 0, 1, 2 or 1, 2, 3."""
        if column in self._plain:
            values = self._plain[column]
            return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
        cells = [re.sub(r"\D(?=\d{3})", "", cell) for cell in self._cells(column)]
        return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))

    def _plain_numbers(self) -> dict[int, Floats]:
        """The fast way, by column, for a table of nothing but ungrouped numbers. Empty for any other table."""
        if set(self.shape) - {"n", "_"}:
            return {}
        delimiter, text = self._layout.delimiter, "\n".join(self._lines)
        lines = self._lines
        if delimiter != "," and "," in text and notation.has_only_decimal_commas(text, self._options.decimal):
            lines = text.replace(",", ".").split("\n")
        elif self._options.decimal == "comma":
            return {}
        columns = [column for column, letter in enumerate(self.shape) if letter == "n"]
        wanted = columns if delimiter else None
        try:
            values = np.loadtxt(lines, delimiter=delimiter, comments=None, quotechar='"', ndmin=2, usecols=wanted)
        except ValueError:
            return {}
        is_even = text.count(delimiter) == len(values) * (len(self.shape) - 1) if delimiter else True
        return dict(zip(columns, values.T, strict=True)) if is_even and values.shape[1] == len(columns) else {}

    @cached_property
    def _rows(self) -> dict[int, list[str]]:
        """The cells of each row, by line number."""
        rows, width = {}, len(self.shape)
        for number, line in enumerate(self._lines, self._layout.start + 1):
            cells = split(line, self._layout.delimiter)
            if not any(cells) or is_comment(line):
                continue
            if len(cells) > width and any(map(is_number, cells[width:])):
                raise self._fault(number, f"has more numbers than the {width} of the other rows")
            rows[number] = cells
        return rows

    def _cells(self, column: int) -> list[str]:
        try:
            return [cells[column] for cells in self._rows.values()]
        except IndexError:
            number = next(number for number, cells in self._rows.items() if len(cells) <= column)
            is_last = number == self._layout.stop
            cause = "is cut off, so the file is truncated" if is_last else f"has no column {column + 1}"
            raise self._fault(number, cause) from None

    def _decimal_mark(self, columns: list[list[str]]) -> str:
        misfits = notation.misfits_by_mark(columns, self._options.decimal)
        fitting = [mark for mark in misfits if not misfits[mark]]
        if not fitting:
            raise self._misfit(columns, min(misfits.values(), key=len))
        return fitting[0] if len(fitting) == 1 else notation.mark_where_both_fit(self.path, columns)

    def _misfit(self, columns: list[list[str]], misfits: set[str]) -> InputCorruptError:
        rows = zip(self._rows, zip(*columns, strict=True), strict=True)
        number, cell = next((number, cell) for number, row in rows for cell in row if cell in misfits)
        if is_number(cell):
            return self._fault(
                number, f"has {quoted(cell)}, which does not fit the decimal mark; see {how_to_set('decimal')}"
            )
        return self._fault(number, f"has {quoted(cell)} where a number belongs")

    def _check_commas_delimit(self, columns: list[Floats]) -> None:
        """One column with decimal commas looks like two of integers, the first of which repeats itself."""
        if self._layout.delimiter != "," or self._options.delimiter != "auto" or len(self.shape) > 2 or all(self.names):
            return
        repeats = np.count_nonzero(columns[0][1:] == columns[0][:-1])
        if 4 * repeats > len(columns[0]) and not any("." in line for line in self._lines):
            raise ParameterError(
                f"{self.path}: seems to be one column with decimal commas, not m/z and intensity; "
                f"if the comma separates two columns, say so with {how_to_set('delimiter')}"
            )

    def _fault(self, number: int, cause: str) -> InputCorruptError:
        start, stop = self._layout.start, self._layout.stop
        if number < min(start + _NEAR_THE_TOP, stop):
            cause += f"; if the table starts below it, use {how_to_set('skip_lines')}"
        return InputCorruptError(f"{self.path}: line {number} ({quoted(self._lines[number - start - 1])}) {cause}")
