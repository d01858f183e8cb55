"""A list of m/z values, such as calibrants or targets: one to a line, with or without names and a header."""

import re
from pathlib import Path

import numpy as np

from ...errors import InputCorruptError
from ...numerics.arrays import Floats
from ...study.columns import MassList
from ..common.inputs import quoted, warn
from ..spectra.text.cells import MISSING, is_comment, is_number
from ..spectra.text.names import role
from ..spectra.text.notation import converted, misfits_by_mark
from .reading import read_sheet

_DECIMAL_COMMA = re.compile(r"(?<![\w.,])\d[\d.]*,\d+(?![\w.,])|(?<![\w.,])\d{1,3}(,\d{3})+\.\d+")
_MASS_NAME = re.compile(r"m ?/ ?z|\bmz\b|mass|\[m[+-]|\bmh\+|calibrant|target")
_LABEL_NAME = re.compile(r"name|label|compound|peptide|protein|analyte|\bid\b")
_MISTYPED = re.compile(r"\d\w*[.,]\w*\d\w*")
_GROUPED_BY_BLANKS = re.compile(r"\d{1,3}( \d{3})+[.,]\d+")
_SUMS = ("total", "sum")
_UNITS = ("da", "th", "u", "amu", "m/z")
_UNIT = re.compile(rf"(?i)(?<=\d)\s+({'|'.join(_UNITS)})$")
_TRAILING_COMMENT = re.compile(r"\s+#(\s.*)?$")

Row = tuple[int, list[str]]


def read_masses(path: Path, encoding: str = "auto") -> MassList:
    """Lines above the first m/z are a title or a header. Below it, text in the place of an m/z is refused."""
    rows = [
        (line, [_UNIT.sub("", _TRAILING_COMMENT.sub("", cell)) for cell in cells])
        for line, cells in _rows(path, encoding)
        if not is_comment(cells[0]) and not any(cell.casefold().strip(":") in _SUMS for cell in cells)
    ]
    if len(rows) == 1 and all(map(is_number, filter(None, rows[0][1]))):
        rows = [(rows[0][0], [cell]) for cell in rows[0][1] if cell]
    numeric = [cells for _, cells in rows if _has_number(cells)]
    if not numeric:
        raise InputCorruptError(f"{path}: holds no m/z value")
    headers = ((cells, _named_column(cells, numeric)) for _, cells in rows)
    names, column = next(((cells, place) for cells, place in headers if place is not None), ([], None))
    column = _first_numeric_column(numeric) if column is None else column
    listed = _with_masses(path, rows, column, names)
    return MassList(_numbers(path, listed, column), tuple(_label(cells, column, names) for _, cells in listed))


def _has_number(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def _with_masses(path: Path, rows: list[Row], column: int, names: list[str]) -> list[Row]:
    listed: list[Row] = []
    is_in_list = False
    for line, cells in rows:
        cell = cells[column] if column < len(cells) else ""
        if cells == names:
            listed, is_in_list = listed if is_in_list else [], True
        elif cell.lower() in {"nan", *MISSING}:
            if is_in_list or (listed and any(cells)):
                warn(path, f"line {line} has no m/z value, and was left out")
        elif is_number(cell):
            listed.append((line, cells))
        elif is_in_list or listed or _MISTYPED.fullmatch(cell):
            raise InputCorruptError(f"{path}: line {line}: {quoted(cell)} is not an m/z value")
    has_decimals = [not cells[column].isdigit() for _, cells in listed]
    if (
        not names
        and len(listed) > 2
        and not has_decimals[0]
        and all(has_decimals[1:])
        and any(listed[0][1][column + 1 :])
    ):
        warn(path, f"line {listed[0][0]} was taken for a title; if it names an m/z, write that with decimals")
        return listed[1:]
    return listed


def _rows(path: Path, encoding: str) -> list[Row]:
    """A comma divides cells unless every comma is inside a number; without any delimiter, blanks do."""
    sheet = read_sheet(path, encoding, _has_number, "\t;|")
    if sheet.delimiter:
        return list(sheet.rows.items())
    lines = {line: _TRAILING_COMMENT.sub("", " ".join(cells)) for line, cells in sheet.rows.items()}
    lines = {line: text for line, text in lines.items() if not is_comment(text)}
    if any("," in _DECIMAL_COMMA.sub("", text) for text in lines.values()):
        by_comma = read_sheet(path, encoding, _has_number, ",")
        if by_comma.delimiter:
            return list(by_comma.rows.items())
    if len(lines) == 1 and all(map(is_number, words := "".join(lines.values()).split())):
        return [(line, words) for line in lines]
    return [(line, _mass_and_name(text)) for line, text in lines.items()]


def _mass_and_name(text: str) -> list[str]:
    """A name may hold blanks and numbers, so the m/z is the first word with decimals, or else with most digits."""
    words = text.split()
    numbers = [word for word in words if is_number(word)]
    if not numbers or _GROUPED_BY_BLANKS.fullmatch(text):
        return [text]
    mass = max(numbers, key=lambda word: (1, 0) if not word.rstrip(".").isdigit() else (0, len(word)))
    words.remove(mass)
    return [mass, " ".join(word for word in words if word.casefold() not in _UNITS)]


def _named_column(cells: list[str], numeric: list[list[str]]) -> int | None:
    """In a header, the column that is called m/z, or else mass, and that holds numbers."""
    if _has_number(cells):
        return None
    places = [place for place in range(len(cells)) if any(is_number(row[place]) for row in numeric if place < len(row))]
    names = {place: cells[place].casefold() for place in places}
    by_mz = (place for place, name in names.items() if re.search(r"m ?[/._]? ?z\b", name))
    by_mass = (place for place, name in names.items() if role(name) == "mz" or _MASS_NAME.search(name))
    return next(by_mz, next(by_mass, None))


def _first_numeric_column(rows: list[list[str]]) -> int:
    """Of those that most rows have; one that only counts the rows is passed over."""
    width = max(map(len, rows))
    columns = [[row[place] for row in rows if place < len(row) and is_number(row[place])] for place in range(width)]
    counting = [[str(number) for number in range(first, first + len(rows))] for first in (0, 1)]
    return max(range(width), key=lambda place: (columns[place] not in counting, len(columns[place])))


def _numbers(path: Path, rows: list[Row], column: int) -> Floats:
    cells = [row[column] for _, row in rows]
    marks = [mark for mark, misfits in misfits_by_mark([cells], "auto").items() if not misfits]
    if not marks:
        raise InputCorruptError(f"{path}: some m/z values have a decimal point and others a decimal comma")
    if len(marks) > 1 and (comma := next((cell for cell in cells if "," in cell), None)):
        raise InputCorruptError(
            f"{path}: the comma in {quoted(comma)} may be a decimal mark or group thousands; use a point"
        )
    values = converted(cells, marks[0])
    for (line, _), cell, value in zip(rows, cells, values, strict=True):
        if not 0 < value < np.inf:
            raise InputCorruptError(f"{path}: line {line}: {quoted(cell)} is not an m/z value")
    return values


def _label(cells: list[str], column: int, names: list[str]) -> str:
    others = [place for place, cell in enumerate(cells) if place != column and cell]
    named = (place for place in others if place < len(names) and _LABEL_NAME.search(names[place].casefold()))
    texts = (place for place in others if not is_number(cells[place]))
    place = next(named, next(texts, None))
    return "" if place is None else cells[place]
