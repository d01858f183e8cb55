"""A sample sheet: a table whose header names its columns, in any order and among any others."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...errors import InputCorruptError, ParameterError
from ...openms.study.design import Design, DesignRow
from ...openms.study.samples import unique
from ..common.inputs import quoted
from .dialects import as_plain_sheet
from .reading import plain_name, read_cells

# Of several names for one role, the first here is taken.
_NAMES = {
    "file": "file filename filepath path spectrafilepath rawfile datafile spectrumfile",
    "folder": "folder directory dir plate",
    "spot": "spot spotname spotid well position target targetposition",
    "spectrum": "spectrum spectrumname nativeid",
    "index": "spectrumindex",
    "specimen": "specimen replicateof sample samplename sampleid subject patient isolate strain biologicalreplicate "
    "bioreplicate msstatsbioreplicate name id",
    "group": "group samplegroup condition msstatscondition class treatment species genotype phenotype diagnosis label",
}
_KEYS = ("folder", "file", "spot", "spectrum")
# These name the spectrum itself where no other column does.
_OWN_NAMES = ("sample", "samplename", "sampleid", "name", "id")
# How None, and what pandas and NumPy have for it, print.
_NO_VALUE = ("None", "nan", "<NA>", "NaT")
_GUARDED_FORMULA = re.compile(r"'(?=\s*[=+\-@])")
_WHOLE_NUMBER = re.compile(r"(\d+)(?:[.,]0+)?")


def read_design(path: Path, encoding: str = "auto") -> Design:
    """Lines above the header, such as a title, are passed over."""
    rows = read_cells(path, encoding, _is_header)
    return design_of(str(path), as_plain_sheet(path, rows))


def design_of_columns(given: Any) -> Design:
    """From a DataFrame, or from a dict of columns."""
    if getattr(getattr(given, "index", None), "name", None):  # a DataFrame whose index is one of the columns
        given = given.reset_index()
    if not hasattr(given, "items"):
        raise TypeError(f"design must be a path, a DataFrame or a dict of columns, not {type(given).__name__}")
    columns = [[str(name), *map(_cell_of, values)] for name, values in given.items()]
    if len({len(column) for column in columns}) != 1:
        raise ParameterError("the columns of the design must be equally long")
    rows = dict(enumerate(map(list, zip(*columns, strict=True)), 1))
    return design_of("the design", as_plain_sheet(Path("the design"), rows))


def design_of(source: str, rows: Mapping[int, list[str]]) -> Design:
    """From the cells of each line."""
    first = next((line for line, cells in rows.items() if _is_header(cells)), None)
    if first is None:
        raise InputCorruptError(
            f"{source}: has no header with a column for the spectra (file, folder, spot, spectrum or sample) and one "
            f"for what they are (sample or group); its first line is {quoted(', '.join(next(iter(rows.values()))))}"
        )
    header = rows[first]
    columns = _roles(header)
    for place in columns.values():
        if Counter(map(plain_name, header))[plain_name(header[place])] > 1:
            raise InputCorruptError(f"{source}: line {first}: two columns are named {quoted(header[place])}")
    below = {line: cells for line, cells in rows.items() if line > first and cells != header and not _is_comment(cells)}
    others = _other_columns(header, columns)
    found = [_row(source, line, cells, columns, others, len(header)) for line, cells in below.items()]
    if not (listed := tuple(row for row in found if row.keys or row.index is not None)):
        raise InputCorruptError(f"{source}: has no row that names a spectrum below its header")
    return Design(source, listed)


def _roles(header: Iterable[str]) -> dict[str, int]:
    names = [plain_name(cell) for cell in header]
    found = {
        role: next((names.index(name) for name in known.split() if name in names), -1) for role, known in _NAMES.items()
    }
    columns = {role: place for role, place in found.items() if place >= 0}
    if "index" in columns:  # with the file, it says all; a name beside it may be one that a sheet has given
        columns.pop("spectrum", None)
    elif not columns.keys() & set(_KEYS):
        own = [names.index(name) for name in _OWN_NAMES if name in names]
        others = [place for place in own if place != columns["specimen"]]
        if own:
            columns["spectrum"] = (others or own)[0]
    return columns


def _is_header(cells: list[str]) -> bool:
    columns = _roles(cells)
    keys = {columns[role] for role in (*_KEYS, "index") if role in columns}
    return bool(keys) and any(columns[role] not in keys for role in ("specimen", "group") if role in columns)


def _other_columns(header: list[str], columns: Mapping[str, int]) -> dict[str, int]:
    """Those that the table of samples would not show anyway."""
    shown = {place for role, place in columns.items() if role not in ("folder", "spot")}
    places = [place for place, name in enumerate(header) if name and place not in shown]
    return dict(zip(unique([_text(header[place]) for place in places]), places, strict=True))


def _row(
    source: str, line: int, cells: list[str], columns: Mapping[str, int], others: Mapping[str, int], width: int
) -> DesignRow:
    if any(cells[width:]):
        raise InputCorruptError(f"{source}: line {line} has more cells than the header; put text with commas in quotes")
    texts = [*map(_text, cells), *[""] * (width - len(cells))]
    values = {role: texts[place] for role, place in columns.items()}
    annotations = {name: texts[place] for name, place in others.items()}
    index = _WHOLE_NUMBER.fullmatch(values.get("index", ""))
    if values.get("index") and not index:
        raise InputCorruptError(f"{source}: line {line}: the spectrum_index {quoted(values['index'])} is not a number")
    keys = tuple(filter(None, (values.get(role) for role in _KEYS)))
    is_own_name = columns.get("specimen") == columns.get("spectrum")
    specimen = "" if is_own_name else values.get("specimen", "")
    return DesignRow(line, keys, int(index[1]) if index else None, specimen, values.get("group", ""), annotations)


def _text(cell: str) -> str:
    """Our own tables put an apostrophe before what a spreadsheet would run as a formula."""
    text = unicodedata.normalize("NFC", " ".join(cell.split()))
    return text[1:] if _GUARDED_FORMULA.match(text) else text


def _cell_of(value: Any) -> str:
    """pandas turns a column of whole numbers into floats if one is missing."""
    if isinstance(value, str):
        return value
    return "" if str(value) in _NO_VALUE else str(value).removesuffix(".0")


def _is_comment(cells: list[str]) -> bool:
    return (cells[0].startswith("#") and not any(cells[1:])) or cells[0].startswith("# ")
