"""Known peaks: a table with a column of m/z among others, or a mere list of masses."""

from pathlib import Path

import numpy as np

from ...errors import InputCorruptError
from ...numerics.arrays import Floats
from ..common.inputs import as_number, quoted
from .mass_list import read_masses
from .reading import plain_name, read_cells

# Of several names for one column, the first here is taken.
_MZ_NAMES = ("mz", "mass", "masses")
_OTHER_NAMES = {name: name for name in ("spectrum", "fwhm", "height", "area", "snr")}
_OTHER_NAMES |= {"spectrumindex": "spectrum", "sn": "snr"}
_NOT_FINITE = {"": np.nan, "na": np.nan, "nan": np.nan, "inf": np.inf}


def read_peak_columns(path: Path) -> dict[str, Floats]:
    rows = read_cells(path, "auto", _is_header)
    rows = {line: cells for line, cells in rows.items() if not cells[0].startswith("#")}
    first = next((line for line, cells in rows.items() if _is_header(cells)), None)
    if first is None:
        return {"mz": read_masses(path).mz}
    names = list(map(plain_name, rows[first]))
    places = {_OTHER_NAMES[name]: names.index(name) for name in reversed(_OTHER_NAMES) if name in names}
    places["mz"] = next((names.index(name) for name in _MZ_NAMES if name in names), -1)
    if places["mz"] < 0:
        raise InputCorruptError(f"{path}: no column is named mz, m/z or mass in {quoted(' '.join(rows[first]))}")
    rows = {line: cells for line, cells in rows.items() if line > first}
    if wide := next((line for line, cells in rows.items() if any(cells[len(names) :])), None):
        raise InputCorruptError(f"{path}: line {wide}: has {len(rows[wide])} cells, the header {len(names)}")
    return {name: np.array([_value(path, name, at, *row) for row in rows.items()]) for name, at in places.items()}


def _is_header(cells: list[str]) -> bool:
    return not _OTHER_NAMES.keys().isdisjoint(map(plain_name, cells))


def _value(path: Path, name: str, place: int, line: int, cells: list[str]) -> float:
    text = cells[place] if place < len(cells) else ""
    value = as_number(text) if name in ("mz", "spectrum") else _NOT_FINITE.get(text.lower(), as_number(text))
    if value is None or (name == "spectrum" and not (value >= 0 and value.is_integer())):
        wanted = "an index from 0" if name == "spectrum" else "a number"
        raise InputCorruptError(f"{path}: line {line}: {name} must be {wanted}, not {quoted(text)}")
    return value
