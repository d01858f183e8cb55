"""The tables of a study, as files."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import ParameterError
from ...formats.common.atomic import Outputs
from ...formats.common.kinds import PathLike
from ...formats.results.table import open_table
from ...openms.study.peak_table import pixel_columns
from ...openms.study.samples import Sample

# More than any area is known to, and few enough to be the same on every machine.
_DIGITS = 6
_ROWS_AT_ONCE = 100


def write_matrix(
    path: PathLike, samples: Sequence[Sample], names: Iterable[Any], rows: Iterable[NDArray], outputs: Outputs
) -> None:
    """A row for each sample and a column for each peak; NaN is an empty cell."""
    pixels = pixel_columns(samples)
    heads = [*map(list, zip(*((each.name, each.file, each.index) for each in samples), strict=True)), *pixels.values()]
    with open_table(path, ["sample", "file", "spectrum_index", *pixels, *names], outputs) as table:
        rows = iter(rows)
        for first in range(0, len(samples), _ROWS_AT_ONCE):
            values = np.array(list(islice(rows, _ROWS_AT_ONCE)), float)
            table.write_columns([*(each[first : first + _ROWS_AT_ONCE] for each in heads), *map(_cells, values.T)])


def write_columns(path: PathLike, columns: Mapping[str, Sequence[Any] | NDArray], outputs: Outputs) -> None:
    """An m/z or a mass keeps all its digits."""
    cells = [
        _cells(each if name in ("mz", "neutral_mass") else rounded(each))
        if isinstance(each, np.ndarray) and each.dtype.kind == "f"
        else list(each)
        for name, each in columns.items()
    ]
    with open_table(path, columns, outputs) as table:
        table.write_columns(cells)


def rounded(values: NDArray) -> NDArray:
    """To `_DIGITS` significant digits."""
    values = values.astype(float)
    with np.errstate(all="ignore"):
        decimals = np.nan_to_num(_DIGITS - 1 - np.floor(np.log10(np.abs(values))), posinf=0, neginf=0)
    factor = 10.0 ** np.abs(decimals)  # an exact number, which its inverse is not
    return np.where(decimals > 0, np.rint(values * factor) / factor, np.rint(values / factor) * factor)


def check_consensus_name(path: PathLike | None) -> None:
    if path is not None and Path(path).suffix.lower() != ".consensusxml":
        raise ParameterError(f"{path}: a consensus map is written as consensusXML; use that extension")


def _cells(values: NDArray) -> NDArray | list[float | None]:
    """An array is written much faster, but has no empty cells."""
    return [None if math.isnan(value) else value for value in values.tolist()] if np.isnan(values).any() else values
