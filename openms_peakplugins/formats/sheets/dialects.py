"""OpenMS's experimental design and SDRF, turned into plain sample sheets.

pyOpenMS's own reader takes only clean TSV, and not what a spreadsheet has made of it.
"""

from pathlib import Path

from ...errors import InputCorruptError
from ..common.inputs import quoted, warn
from .reading import plain_name
from .workbook import Rows

_SDRF_BLANKS = ("not available", "not applicable")


def as_plain_sheet(path: Path, rows: Rows) -> Rows:
    """Any other sheet stays as it is."""
    for first, header in rows.items():
        if {"sourcename", "commentdatafile"} <= set(_names(header)):
            return _from_sdrf(_table(rows, first))
        if {"spectrafilepath", "fractiongroup"} <= set(_names(header)):
            return _from_openms(path, _table(rows, first))
    return rows


def _from_sdrf(table: Rows) -> Rows:
    """The source is the specimen, and the factor values together are the group."""
    first = min(table)
    names = _names(table[first])
    factors = [place for place, name in enumerate(names) if name.startswith("factorvalue")]
    roles = {"sourcename": "specimen", "commentdatafile": "file"}
    plain = {first: ["group", *map(roles.get, names, table.pop(first))]}
    for line, cells in table.items():
        known = ["" if cell.casefold() in _SDRF_BLANKS else cell for cell in cells]
        plain[line] = [", ".join(known[place] for place in factors if known[place]), *known]
    return plain


def _from_openms(path: Path, table: Rows) -> Rows:
    """A table of files, which a table of samples may follow. `Label` is the channel, not a group."""
    first = min(table)
    names = _names(table[first])
    table[first] = ["Channel" if name == "label" else own for name, own in zip(names, table[first], strict=True)]
    second = next((line for line, cells in table.items() if line > first and "sample" in _names(cells)), None)
    files = {line: cells[: len(names)] for line, cells in table.items() if second is None or line < second}
    if "fraction" in names and len({files[line][names.index("fraction")] for line in files if line > first}) > 1:
        warn(path, "has fractions, which are not summed: those of one sample count as its technical replicates")
    if second is None:
        return table
    own, key = _names(table[second]).index("sample"), names.index("sample" if "sample" in names else "fractiongroup")
    samples: dict[str, list[str]] = {}
    for line, cells in _table(table, second).items():
        facts = cells[:own] + cells[own + 1 :]
        if samples.setdefault(cells[own].removesuffix(".0"), facts) != facts:
            raise InputCorruptError(f"{path}: line {line}: the sample {quoted(cells[own])} is described twice")
    for line, cells in files.items():
        if (name := table[second][own] if line == first else cells[key].removesuffix(".0")) not in samples:
            raise InputCorruptError(f"{path}: line {line}: the sample {quoted(name)} is not in the table of samples")
        cells += samples[name]
    return files


def _table(rows: Rows, first: int) -> Rows:
    """From its header on, without comments, and with no row shorter than the header."""
    kept = {line: cells for line, cells in rows.items() if line >= first and not cells[0].startswith("#")}
    return {line: cells + [""] * (len(rows[first]) - len(cells)) for line, cells in kept.items()}


def _names(header: list[str]) -> list[str]:
    return list(map(plain_name, header))
