"""How a file writes its numbers: the decimal mark, and the grouping of digits."""

import re
from pathlib import Path

import numpy as np

from ....errors import ParameterError
from ....numerics.arrays import Floats
from ...common.inputs import quoted, warn
from ...common.options import how_to_set
from .cells import MISSING

_MARKS = {"auto": ".,", "point": ".", "comma": ","}
_GROUPING = {".": ",' ", ",": ".' "}
_SHORT_INTEGER = re.compile(r"[+-]?\d{1,3}")
_COMMA_THAT_CANNOT_GROUP = re.compile(r",(?!\d{3}(?!\d))\d|\d{4},")


def _number_pattern(mark: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}([{_GROUPING[mark]}])\d{{3}}(?:\1\d{{3}})*|\d+"
    digits = rf"(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]?(?:(?:{digits})(?:[ed][+-]?\d+)?|inf|infinity|nan)", re.IGNORECASE | re.ASCII)


_NUMBERS = {mark: _number_pattern(mark) for mark in _GROUPING}


def misfits_by_mark(columns: list[list[str]], stated: str) -> dict[str, set[str]]:
    """For each decimal mark in question, the cells that are no number under it."""
    cells = {cell for column in columns for cell in column if cell.lower() not in MISSING}
    return {mark: {cell for cell in cells if not _NUMBERS[mark].fullmatch(cell)} for mark in _MARKS[stated]}


def mark_where_both_fit(path: Path, columns: list[list[str]]) -> str:
    """A point alone is always decimal. A comma with three digits after it may as well group thousands."""
    with_commas = [cell for column in columns if any("," in cell for cell in column) for cell in column]
    if not with_commas:
        return "."
    comma = f"the comma in {quoted(next(cell for cell in with_commas if ',' in cell))}"
    has_points = any("." in cell for column in columns for cell in column)
    if has_points or any(map(_SHORT_INTEGER.fullmatch, with_commas)):
        raise ParameterError(
            f"{path}: {comma} may be a decimal mark or group thousands; name the mark with {how_to_set('decimal')}"
        )
    warn(path, f"read {comma} as a decimal mark; if it groups thousands, name the mark with {how_to_set('decimal')}")
    return ","


def has_only_decimal_commas(text: str, stated: str) -> bool:
    """Whether it is safe to turn every comma into a point."""
    is_decimal = stated == "comma" or (stated == "auto" and _COMMA_THAT_CANNOT_GROUP.search(text) is not None)
    return is_decimal and "." not in text


def converted(cells: list[str], mark: str) -> Floats:
    """Cells that fit `mark`. Fortran writes its exponents with a D."""
    plain = str.maketrans(mark + "dD", ".ee", _GROUPING[mark])
    return np.array([np.nan if cell.lower() in MISSING else float(cell.translate(plain)) for cell in cells])
