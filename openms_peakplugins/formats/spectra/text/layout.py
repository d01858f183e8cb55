"""Finds the table in a text file: its delimiter, its first and last line, and the names of its columns."""

import math
import random
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ....errors import InputCorruptError
from ...common.inputs import quoted
from ...common.options import ReadOptions
from .cells import DELIMITERS, is_comment, is_number, shape, split
from .names import role

_SOME_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?(?:[eE][+-]?[0-9]+)?")
_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 200_000
_LINES_OF_NAMES = 4  # a line of names may be followed by units, a rule or a comment


@dataclass(frozen=True)
class Layout:
    """The rows are among `lines[start:stop]`.

    Attributes:
        shape: that of most rows, as `cells.shape` gives it.
        names: one per column; empty where the file has none.
    """

    delimiter: str | None
    start: int
    stop: int
    shape: str
    names: tuple[str, ...]


def find_layout(path: Path, lines: list[str], options: ReadOptions) -> Layout:
    delimiter, usual = _delimiter_and_shape(path, lines, options.delimiter)
    start = _edge(lines, range(len(lines)), delimiter, usual)
    stop = _edge(lines, range(len(lines))[::-1], delimiter, usual) + 1
    if _counts_columns(lines[start : start + 3], delimiter):
        return Layout(delimiter, start + 1, stop, usual, ("",) * len(usual))
    return Layout(delimiter, start, stop, usual, _names(lines[:start], delimiter, usual))


def continues(first: float, second: float, third: float) -> bool:
    """Whether three values are steps along one axis."""
    return third != second and 0.5 <= (second - first) / (third - second) <= 2


def _delimiter_and_shape(path: Path, lines: list[str], stated: str) -> tuple[str | None, str]:
    """The delimiter under which most lines have one shape with two numbers or more."""
    filled = list(filter(str.strip, lines))
    count = min(len(filled), max(3, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // max(map(len, filled), default=1))))
    # Evenly spaced lines could all fall on rows that repeat, such as the blank ones between the others.
    sample = [line for line in random.Random(0).sample(filled, count) if not is_comment(line)]
    candidates = []
    for rank, (name, delimiter) in enumerate(DELIMITERS.items()):
        if stated in ("auto", name):
            shapes = Counter(shape(split(line, delimiter)) for line in sample)
            rows = [(number, found) for found, number in shapes.items() if found.replace("m", "n").count("n") >= 2]
            if rows:
                number, found = max(rows, key=lambda row: (row[0], -row[1].count("t"), row[1].count("n")))
                candidates.append((-number, found.count("t"), rank, delimiter, found))
    if not candidates:
        raise InputCorruptError(f"{path}: holds no table of m/z and intensity: {_why_no_table(filled, stated)}")
    return min(candidates)[3:]


def _why_no_table(lines: list[str], stated: str) -> str:
    last = next((line.strip() for line in reversed(lines) if not is_comment(line)), "")
    if not last:
        return "there are only comments and blank lines"
    if is_number(last):
        return "it has only one column of numbers"
    split_by = "" if stated == "auto" else f" separated by {stated}"
    return f"its lines do not have two numbers{split_by}; the last is {quoted(last)}"


def _is_row(found: str, usual: str) -> bool:
    """No text where the table has numbers. A lone number must stand in a line as wide as the table."""
    if any(mine == "t" and theirs == "n" for mine, theirs in zip(found, usual, strict=False)):
        return False
    if len(found.rstrip("_t")) > len(usual):
        return False
    return found.count("n") >= 2 or (len(found) == len(usual) and "n" in found)


def _edge(lines: list[str], inwards: range, delimiter: str | None, usual: str) -> int:
    """The outermost row. One that is damaged or cut off counts, so that it is refused and not taken for a title."""
    column = usual.replace("m", "n").index("n")

    def rows(numbers: range) -> Iterator[tuple[int, list[str]]]:
        found = ((number, split(lines[number], delimiter)) for number in numbers if not is_comment(lines[number]))
        return ((number, cells) for number, cells in found if any(cells))

    edge = next(number for number, cells in rows(inwards) if shape(cells) == usual)
    place = inwards.index(edge)
    inner = [_number_in(cells, column) for _, cells in islice(rows(inwards[place:]), 2)]
    for number, cells in rows(inwards[:place][::-1]):
        found = shape(cells)
        is_cut_off = inwards.step < 0 and found[column : column + 1] == "n" and found.endswith(("n", "_"))
        is_damaged = len(inner) == 2 and len(cells) > 1 and continues(_number_in(cells, column), *inner)
        if not (_is_row(found, usual) or is_cut_off or is_damaged):
            break
        edge, inner = number, [_number_in(cells, column), inner[0]]
    return edge


def _number_in(cells: list[str], column: int) -> float:
    found = _SOME_NUMBER.search(cells[column]) if column < len(cells) else None
    return float(found[0].replace(",", ".")) if found else math.nan


def _counts_columns(lines: list[str], delimiter: str | None) -> bool:
    """pandas heads unnamed columns with 0, 1 and so on, after a blank for the row numbers."""
    rows = [split(line, delimiter) for line in lines]
    named = rows[0][1:] if rows[0][0] == "" else rows[0]
    if named != [str(number) for number in range(len(named))] or len(rows) < 3:
        return False
    return not continues(*(_number_in(row, 0) for row in rows))


def _names(above: list[str], delimiter: str | None, usual: str) -> tuple[str, ...]:
    nearest = [line for line in above if line.strip(" \t,;|")][: -_LINES_OF_NAMES - 1 : -1]
    candidates = [names for line in nearest if (names := _aligned(line, delimiter, usual))]
    known = (names for names in candidates if any(map(role, names)))
    return next(known, candidates[0] if candidates else ("",) * len(usual))


def _aligned(line: str, delimiter: str | None, usual: str) -> tuple[str, ...] | None:
    """The names in a line, each over its column, if they can be matched."""
    text = line.lstrip("#%/! ") if is_comment(line) else line
    names = [name.lstrip("# ") for name in split(text, delimiter)]
    given = [name for name in names if name]
    filled = [column for column, letter in enumerate(usual) if letter != "_"]
    if len(given) < 2 and "" not in names:  # a title
        return None
    if len(names) == len(usual):
        return tuple(names)
    if len(given) == len(filled) - 1:  # R gives its row numbers no name, not even an empty one
        filled = filled[1:]
    placed = dict(zip(filled, given, strict=False))
    return tuple(placed.get(column, "") for column in range(len(usual))) if len(given) == len(filled) else None
