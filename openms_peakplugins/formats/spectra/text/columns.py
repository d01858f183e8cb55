"""Which columns are m/z and intensity. Where the file leaves that open, the user is asked."""

import numpy as np

from ....errors import ParameterError
from ....numerics.arrays import Floats
from ...common.inputs import quoted
from ...common.options import ReadOptions, how_to_set
from .names import role
from .rows import Table

_MOST_LISTED = 15
_ENOUGH_FOR_A_TREND = 20


def read_columns(table: Table, options: ReadOptions) -> tuple[Floats, Floats]:
    """m/z and intensity, in the order of the file."""
    columns = _choose(table, options)
    mz, intensity = table.numbers(*columns)
    if not (options.mz_column or options.intensity_column or any(role(table.names[column]) for column in columns)):
        _check_order(table, mz, intensity)
    return mz, intensity


def _choose(table: Table, options: ReadOptions) -> tuple[int, int]:
    mz, intensity = _stated(table, options.mz_column, "mz"), _stated(table, options.intensity_column, "intensity")
    if mz is not None and mz == intensity:
        raise ParameterError(f"{table.path}: {how_to_set('mz_column', 'intensity_column')} name the same column")
    if mz is not None and intensity is not None:
        return mz, intensity
    free = [column for column in _candidates(table) if column not in (mz, intensity)]
    if mz is None:
        mz = _only([column for column in free if role(table.names[column]) == "mz"])
    if intensity is None:
        intensity = _only([column for column in free if role(table.names[column]) == "intensity"])
    free = [column for column in free if column not in (mz, intensity)]
    if mz is None and intensity is None and len(free) == 2:
        return free[0], free[1]
    if len(free) == 1 and (mz is None) != (intensity is None):
        mz, intensity = (free[0] if column is None else column for column in (mz, intensity))
    if mz is None or intensity is None:
        raise _question(table, "it is not clear which columns are m/z and intensity")
    return mz, intensity


def _stated(table: Table, wanted: str, what: str) -> int | None:
    """A number is a position, even where a column has it as its name."""
    wanted = wanted.strip()
    if not wanted:
        return None
    if wanted.isascii() and wanted.isdigit() and 1 <= int(wanted[:9]) <= len(table.names):
        return int(wanted) - 1
    exact = [column for column, name in enumerate(table.names) if name == wanted]
    found = exact or [column for column, name in enumerate(table.names) if name.casefold() == wanted.casefold()]
    if len(found) != 1:
        how_many = "several columns are" if found else "no column is"
        raise ParameterError(
            f"{table.path}: {how_many} {quoted(wanted)}, which {how_to_set(f'{what}_column')} asks for; "
            f"found {_listed(table)}"
        )
    return found[0]


def _candidates(table: Table) -> list[int]:
    """The columns of numbers, without row numbers."""
    columns = [column for column, letter in enumerate(table.shape) if letter in "nm"]
    name = table.names[columns[0]]
    is_unnamed = not name and all(table.names[column] for column in columns[1:])
    if len(columns) == 2:
        if (is_unnamed or role(name) == "row") and role(table.names[columns[1]]) and table.counts_rows(columns[0]):
            raise _question(table, "beside the row numbers there is only one column")
        return columns
    counts_rows = (role(name) != "mz" or name == "X") and table.counts_rows(columns[0])  # R calls row numbers X
    return columns[1:] if counts_rows or is_unnamed or role(name) == "row" else columns


def _check_order(table: Table, mz: Floats, intensity: Floats) -> None:
    if len(mz) >= _ENOUGH_FOR_A_TREND and _is_axis(intensity) and not _is_axis(mz):
        raise _question(table, "the second column runs in order and the first does not, so m/z may be the second")


def _is_axis(values: Floats) -> bool:
    return bool(np.all(values[1:] > values[:-1]) or np.all(values[1:] < values[:-1]))


def _only(columns: list[int]) -> int | None:
    return columns[0] if len(columns) == 1 else None


def _question(table: Table, doubt: str) -> ParameterError:
    flags = how_to_set("mz_column", "intensity_column")
    return ParameterError(f"{table.path}: {doubt}; found {_listed(table)}; choose by name or number with {flags}")


def _listed(table: Table) -> str:
    if not any(table.names):
        return f"{len(table.names)} columns without names"
    named = [f"{number} {quoted(name, 30)}" for number, name in enumerate(table.names, 1) if name]
    return ", ".join(named[:_MOST_LISTED]) + (", ..." if len(named) > _MOST_LISTED else "")
