"""Finds the table in a text file: its delimiter, its first and last line, and the names of its columns."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputCorruptError
from ..inputs import quoted
from ..options import ReadOptions
from .cells import DELIMITERS, is_comment, is_number, shape, split
from .names import role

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

    def shape_at(number: int) -> str:
        return "" if is_comment(lines[number]) else shape(split(lines[number], delimiter))

    start = first = next(number for number in range(len(lines)) if shape_at(number) == usual)
    for number in range(first - 1, -1, -1):  # earlier rows may lack values
        found = shape_at(number)
        if _is_row(found, usual):
            start = number
        elif found.strip("_"):
            break
    if _counts_columns(lines[start : start + 3], delimiter):
        return Layout(delimiter, start + 1, _stop(lines, delimiter, usual), usual, ("",) * len(usual))
    return Layout(delimiter, start, _stop(lines, delimiter, usual), usual, _names(lines[:start], delimiter, usual))


def continues(first: float, second: float, third: float) -> bool:
    """Whether three values are steps along one axis."""
    return third != second and 0.5 <= (second - first) / (third - second) <= 2


def _delimiter_and_shape(path: Path, lines: list[str], stated: str) -> tuple[str | None, str]:
    """The delimiter under which most lines have one shape with two numbers or more."""
    filled = [line for line in lines if line.strip(" \t,;|") and not is_comment(line)] if len(lines) < 5000 else lines
    count = max(3, min(_SAMPLE_LINES, _SAMPLE_CHARACTERS // max(map(len, filled), default=1)))
    sample = [line for line in filled[:: len(filled) // count | 1] if not is_comment(line)]
    candidates = []
    for rank, (name, delimiter) in enumerate(DELIMITERS.items()):
        if stated in ("auto", name):
            shapes = Counter(shape(split(line, delimiter)) for line in reversed(sample))
            rows = [(number, found) for found, number in shapes.items() if found.replace("m", "n").count("n") >= 2]
            if rows:
                number, found = max(rows, key=lambda row: (row[0], -row[1].count("t"), row[1].count("n")))
                candidates.append((-number, found.count("t"), rank, delimiter, found))
    if not candidates:
        raise InputCorruptError(f"{path}: holds no table of m/z and intensity: {_why_no_table(filled, stated)}")
    return min(candidates)[3:]


def _why_no_table(lines: list[str], stated: str) -> str:
    last = next((line.strip() for line in reversed(lines) if line.strip()), "")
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


def _stop(lines: list[str], delimiter: str | None, usual: str) -> int:
    """Text below the table is a footer. A line that begins as a row is one, and is refused later if it is cut off."""
    first = usual.replace("m", "n").index("n")
    for number in range(len(lines) - 1, -1, -1):
        found = "" if is_comment(lines[number]) else shape(split(lines[number], delimiter))
        if found == usual or _is_row(found, usual) or (found[first : first + 1] == "n" and len(found) <= len(usual)):
            return number + 1
    return len(lines)


def _counts_columns(lines: list[str], delimiter: str | None) -> bool:
    """pandas heads unnamed columns with 0, 1 and so on, after a blank for the row numbers."""
    rows = [split(line, delimiter) for line in lines]
    named = rows[0][1:] if rows[0][0] == "" else rows[0]
    if named != [str(number) for number in range(len(named))] or len(rows) < 3:
        return False
    try:
        return not continues(*(float(row[0].replace(",", ".")) for row in rows))
    except (ValueError, IndexError):
        return rows[0][0] == "" and rows[1][:1] != [""]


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
