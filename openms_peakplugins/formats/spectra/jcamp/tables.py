"""The numbers of a data table, in all forms of McDonald and Wilks (1988): AFFN, PAC, SQZ, DIF and DUP.

Faults are ValueErrors that name the cause alone.
"""

import math
import re
from typing import NamedTuple

import numpy as np

from ....numerics.arrays import Floats
from ...common.inputs import quoted

_DIGITS = r"(?:\d+\.?\d*|\.\d+)"
_PLAIN = re.compile(rf"[+-]?{_DIGITS}(?:[Ee][+-]?\d+)?|\?")
# E and e are also the digits 5 and -5, so among compressed numbers an exponent needs its sign.
_COMPRESSED = re.compile(rf"[+-]?{_DIGITS}(?:[Ee][+-]\d\d+)?|[@%A-Za-s]\d*\.?\d*|\?")
_PSEUDO_DIGIT = re.compile("[@%A-DF-Za-df-s]")
_SEPARATORS = " \t\n,;()"


def _signed_digits(zero_to_nine: str, negatives: str) -> dict[str, str]:
    positive = {letter: str(digit) for digit, letter in enumerate(zero_to_nine)}
    return positive | {letter: f"-{digit}" for digit, letter in enumerate(negatives, 1)}


_SQUEEZED = _signed_digits("@ABCDEFGHI", "abcdefghi")
_DIFFERENCES = _signed_digits("%JKLMNOPQR", "jklmnopqr")
_REPEATS = {letter: str(digit) for digit, letter in enumerate("STUVWXYZs", 1)}


class EvenTable(NamedTuple):
    """The table `(X++(Y..Y))`, unscaled. Each line gives the x of one of the points: `line_x` at `line_starts`."""

    y: Floats
    line_starts: list[int]
    line_x: list[float]
    x_rounding: float


def groups(text: str, size: int) -> Floats:
    """The rows of a table such as `(XY..XY)`."""
    numbers = [_plain(word) for word in _words(text, _PLAIN)]
    if len(numbers) % size:
        raise ValueError("its last point is cut off")
    return np.array(numbers).reshape(-1, size)


def repeat_count(text: str) -> int:
    """How many points the repeats of a table stand for, without expanding them."""
    return sum(int(_REPEATS[letter] + digits[:18]) for letter, digits in re.findall(r"([S-Zs])(\d*)", text))


def even_table(text: str) -> EvenTable:
    pattern = _COMPRESSED if _PSEUDO_DIGIT.search(text) else _PLAIN
    y: list[float] = []
    starts, line_x, repeats_last = [], [], False
    lines = [words for line in text.split("\n") if (words := _words(line, pattern))]
    for number, (x, *words) in enumerate(lines, 1):
        values, ends_with_difference = _ordinates(words)
        starts.append(len(y) - repeats_last)
        line_x.append(_plain(x))
        if repeats_last and values:  # after a difference, the next line repeats the point as a check
            is_closing_line = number == len(lines) and len(values) == 1  # which some writers fill with anything
            if not (math.isclose(values.pop(0), y[-1], rel_tol=1e-9, abs_tol=1e-9) or is_closing_line):
                raise ValueError(f"the check value of the line at x = {x} is wrong")
        y += values
        repeats_last = ends_with_difference
    decimals = max((len(words[0].partition(".")[2]) for words in lines), default=0)
    return EvenTable(np.array(y), starts, line_x, 10.0**-decimals)


def _ordinates(words: list[str]) -> tuple[list[float], bool]:
    """The values of a line, and whether the last of them came from a difference."""
    values: list[float] = []
    difference = None
    for word in words:
        first, rest = word[0], word[1:]
        if first in _DIFFERENCES or first in _REPEATS:
            if not values:
                raise ValueError(f"a line begins with {quoted(word)}, which needs a value before it")
            if first in _DIFFERENCES:
                difference = float(_DIFFERENCES[first] + rest)
            count = int(float(_REPEATS[first] + rest)) - 1 if first in _REPEATS else 1
            for _ in range(count):
                values.append(values[-1] + (difference or 0))
        else:
            difference = None
            values.append(float(_SQUEEZED[first] + rest) if first in _SQUEEZED else _plain(word))
    return values, difference is not None


def _words(text: str, pattern: re.Pattern[str]) -> list[str]:
    if stray := pattern.sub("", text).strip(_SEPARATORS):
        raise ValueError(f"it has {quoted(stray, 10)} where a number belongs")
    return pattern.findall(text)


def _plain(word: str) -> float:
    if word[0] in _SQUEEZED or word[0] in _DIFFERENCES or word[0] in _REPEATS:
        raise ValueError(f"it has {quoted(word)} where a plain number belongs")
    return math.nan if word == "?" else float(word)
