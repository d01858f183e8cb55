"""The rows of a table as numbers, with the decimal mark and the grouping of digits that the file uses."""

import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from ...errors import InputCorruptError, ParameterError
from ...numerics.arrays import Floats
from ..inputs import quoted, warn
from ..options import ReadOptions, how_to_set
from .cells import MISSING, is_comment, is_number, split
from .layout import Layout

_MARKS = {"point": ".", "comma": ","}
_GROUPING = {".": ",' ", ",": ".' "}
_LOOKS_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_SHORT_INTEGER = re.compile(r"[+-]?\d{1,3}")


def _number_pattern(mark: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}([{_GROUPING[mark]}])\d{{3}}(?:\1\d{{3}})*|\d+"
    return re.compile(
        rf"[+-]?(?:(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[ed][+-]?\d+)?|inf|infinity|nan)", re.I | re.A
    )


_NUMBERS = {mark: _number_pattern(mark) for mark in _GROUPING}


class Table:
    """Columns count from 0 here, and from 1 in messages."""

    def __init__(self, path: Path, lines: list[str], layout: Layout, options: ReadOptions) -> None:
        self.path, self.names, self.shape = path, layout.names, layout.shape
        self._layout, self._options = layout, options
        self._lines = lines[layout.start : layout.stop]
        self._plain = self._plain_numbers()

    def numbers(self, *columns: int) -> list[Floats]:
        """Missing values become NaN; any other cell that is no number is refused."""
        if self._plain is not None:
            found = [self._plain[:, column] for column in columns]
        else:
            cells = [self._cells(column) for column in columns]
            mark = self._decimal_mark(cells)
            found = [_converted(column, mark) for column in cells]
        self._check_commas_delimit(found)
        return found

    def counts_rows(self, column: int) -> bool:
        """Whether a column runs 0, 1, 2 or 1, 2, 3."""
        if self._plain is not None:
            values = self._plain[:, column]
            return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
        cells = [re.sub(r"\D(?=\d{3})", "", cell) for cell in self._cells(column)]
        return any(cells == list(map(str, range(first, first + len(cells)))) for first in (0, 1))

    def _plain_numbers(self) -> Floats | None:
        """The fast way, for a table of nothing but ungrouped numbers with decimal points."""
        if self._options.decimal != "comma" and set(self.shape) == {"n"}:
            with suppress(ValueError):
                values = np.loadtxt(
                    self._lines, delimiter=self._layout.delimiter, comments=None, quotechar='"', ndmin=2
                )
                if values.shape[1] == len(self.shape):
                    return values
        return None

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
        cells = {cell for column in columns for cell in column if cell.lower() not in MISSING}
        stated = _MARKS.get(self._options.decimal)
        misfits = {mark: {cell for cell in cells if not _NUMBERS[mark].fullmatch(cell)} for mark in stated or ".,"}
        fitting = [mark for mark in misfits if not misfits[mark]]
        if not fitting:
            raise self._misfit(columns, min(misfits.values(), key=len))
        if len(fitting) == 1 or not any("," in cell for cell in cells):
            return fitting[0]
        # Every comma has three digits after it, so it may as well group thousands.
        example = quoted(next(cell for column in columns for cell in column if _LOOKS_GROUPED.fullmatch(cell)))
        with_commas = [column for column in columns if any("," in cell for cell in column)]
        if any("." in cell for cell in cells) or any(
            any(map(_SHORT_INTEGER.fullmatch, column)) for column in with_commas
        ):
            raise ParameterError(
                f"{self.path}: the comma in {example} may be a decimal mark or group thousands; "
                f"say which mark is decimal with {how_to_set('decimal')}"
            )
        warn(
            self.path,
            f"read the comma in {example} as a decimal mark; if it groups thousands, use {how_to_set('decimal')}",
        )
        return ","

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
        line = quoted(self._lines[number - self._layout.start - 1])
        hint = (
            f"; if the table starts below it, use {how_to_set('skip_lines')}"
            if number < self._layout.start + 20
            else ""
        )
        return InputCorruptError(
            f"{self.path}: line {number} ({line}) {cause}{hint if number < self._layout.stop else ''}"
        )


def _converted(cells: list[str], mark: str) -> Floats:
    plain = str.maketrans(mark + "dD", ".ee", _GROUPING[mark])
    return np.array([np.nan if cell.lower() in MISSING else float(cell.translate(plain)) for cell in cells])
