"""How a line splits into cells, and what a cell must look like to be a number."""

import csv
import re

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "space": None, "comma": ","}
COMMENT_MARKS = ("#", "%", "//", "!")
# How R, Excel, MATLAB and C libraries spell a missing value, in lower case.
MISSING = frozenset(
    ("", "na", "n/a", "#n/a", "#nv", "#num!", "#div/0!", "#value!", "null", "none", "-", "--", "1.#qnan", "-1.#ind")
)

_NUMBER = re.compile(r"(?i)[+-]?(?:(?:\d+(?:[.,' ]\d+)*\.?|[.,]\d+)(?:[ed][+-]?\d+)?|inf|infinity|nan)", re.ASCII)
_QUOTED_OR_WORD = re.compile(r'"[^"]*"|\S+')
_TRAILING_COMMENT = re.compile(r"\s#(?:\s|$).*")


def split(line: str, delimiter: str | None) -> list[str]:
    """Cells without their blanks and quotes. None splits at any run of blanks."""
    if "#" in line:
        line = _TRAILING_COMMENT.sub("", line)
    if '"' not in line and "'" not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    if delimiter is None:
        cells = _QUOTED_OR_WORD.findall(line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(delimiter)
    return [cell.strip().strip("\"'").strip() for cell in cells]


def is_comment(line: str) -> bool:
    text = line.lstrip(' \t"')
    return text.startswith(COMMENT_MARKS) and not text.startswith("#N/A")


def is_number(cell: str) -> bool:
    """With any decimal mark and any grouping of digits."""
    return _NUMBER.fullmatch(cell) is not None


def shape(cells: list[str]) -> str:
    """A letter per cell: n for a number, m for a missing value, _ for a blank and t for text."""
    return "".join(
        "n" if is_number(cell) else "_" if not cell else "m" if cell.lower() in MISSING else "t" for cell in cells
    )
