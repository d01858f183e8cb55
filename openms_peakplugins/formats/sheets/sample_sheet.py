"""A sample sheet: a table whose header names its columns, in any order and among any others."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from ...errors import InputCorruptError
from ...openms.study.design import Design, DesignRow
from ..common.inputs import quoted
from .reading import read_sheet

# A column's name counts without case, blanks and punctuation. Of several for one role, the first here is taken.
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
_MISSING = frozenset(("na", "n/a", "#n/a", "nan", "null", "-"))
_GUARDED_FORMULA = re.compile(r"'(?=\s*[=+\-@])")
_WHOLE_NUMBER = re.compile(r"(\d+)(?:[.,]0+)?")


def read_design(path: Path, encoding: str = "auto") -> Design:
    """Lines above the header, such as a title, are passed over."""
    sheet = read_sheet(path, encoding)
    rows = sheet.rows if sheet.delimiter else {line: _split_at_blanks(cells[0]) for line, cells in sheet.rows.items()}
    return design_of(str(path), rows)


def design_of(source: str, rows: Mapping[int, list[str]]) -> Design:
    """From the cells of each line."""
    first = next((line for line, cells in rows.items() if _is_header(_roles(cells))), None)
    if first is None:
        raise InputCorruptError(
            f"{source}: has no header with a column for the spectra (file, folder, spot, spectrum or sample) and one "
            f"for what they are (sample or group); its first line is {quoted(', '.join(next(iter(rows.values()))))}"
        )
    header = rows[first]
    columns = _roles(header)
    for place in columns.values():
        if Counter(map(_plain, header))[_plain(header[place])] > 1:
            raise InputCorruptError(f"{source}: line {first}: two columns are named {quoted(header[place])}")
    below = {line: cells for line, cells in rows.items() if line > first and cells != header}
    found = [_row(source, line, cells, columns, len(header)) for line, cells in below.items() if not _is_comment(cells)]
    if not (listed := tuple(row for row in found if row.keys or row.index is not None)):
        raise InputCorruptError(f"{source}: has no row that names a spectrum below its header")
    return Design(source, listed)


def _roles(header: Iterable[str]) -> dict[str, int]:
    names = [_plain(cell) for cell in header]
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


def _is_header(columns: Mapping[str, int]) -> bool:
    keys = {columns[role] for role in (*_KEYS, "index") if role in columns}
    return bool(keys) and any(columns[role] not in keys for role in ("specimen", "group") if role in columns)


def _row(source: str, line: int, cells: list[str], columns: Mapping[str, int], width: int) -> DesignRow:
    if any(cells[width:]):
        raise InputCorruptError(f"{source}: line {line} has more cells than the header; put text with commas in quotes")
    values = {role: _text(cells[place]) if place < len(cells) else "" for role, place in columns.items()}
    index = _WHOLE_NUMBER.fullmatch(values.get("index", ""))
    if values.get("index") and not index:
        raise InputCorruptError(f"{source}: line {line}: the spectrum_index {quoted(values['index'])} is not a number")
    keys = tuple(filter(None, (values.get(role) for role in _KEYS)))
    is_own_name = columns.get("specimen") == columns.get("spectrum")
    specimen = "" if is_own_name else values.get("specimen", "")
    return DesignRow(line, keys, int(index[1]) if index else None, specimen, values.get("group", ""))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _text(cell: str) -> str:
    """Our own tables put an apostrophe before what a spreadsheet would run as a formula."""
    text = unicodedata.normalize("NFC", " ".join(cell.split()))
    return "" if text.casefold() in _MISSING else text[1:] if _GUARDED_FORMULA.match(text) else text


def _is_comment(cells: list[str]) -> bool:
    return (cells[0].startswith("#") and not any(cells[1:])) or cells[0].startswith("# ")


def _split_at_blanks(line: str) -> list[str]:
    """Where columns are lined up, a single blank is part of a name."""
    return re.split(r" {2,}", line) if "  " in line else [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
