"""Text exports: a table with a column of m/z and one of intensities, in whatever way it was saved."""

from pathlib import Path

import numpy as np
from pyopenms import Constants, MSSpectrum

from ....errors import InputCorruptError
from ....numerics.arrays import Floats
from ...common.inputs import warn
from ...common.making import lone_spectrum, new_precursor
from ...common.options import ReadOptions
from .columns import read_columns
from .layout import continues, find_layout
from .lines import read_lines
from .rows import Table

_HIGHEST_CHARGE = 100
_SHORTEST_SWEEP = 20  # shuffled points also jump, but every few points


def read_table(path: Path, options: ReadOptions) -> MSSpectrum:
    """The spectrum is named after the file. Its type is left unknown, since the file does not state it."""
    lines = read_lines(path, options)
    table = Table(path, lines, find_layout(path, lines, options), options)
    mz, intensity = read_columns(table, options)
    precursor = None
    if (
        path.name.lower().removesuffix(".gz").endswith(".dta")
        and not any(table.names)
        and _has_precursor(mz, intensity)
    ):
        precursor, mz, intensity = (mz[0], int(intensity[0])), mz[1:], intensity[1:]
    placed = np.isfinite(mz)
    if not placed.any():
        raise InputCorruptError(f"{path}: the m/z column holds no finite number")
    if not placed.all():
        warn(path, f"dropped {np.count_nonzero(~placed)} point(s) whose m/z is blank, NaN or infinite")
        mz, intensity = mz[placed], intensity[placed]
    if 1 < (sweeps := _sweeps(mz)) < len(mz) / _SHORTEST_SWEEP:
        warn(
            path, f"m/z runs through its range {sweeps} times; if these are separate spectra, save each to its own file"
        )
    spectrum = lone_spectrum(path, mz, intensity)
    if precursor:
        _set_precursor(spectrum, *precursor)
    return spectrum


def _sweeps(mz: Floats) -> int:
    """How often the axis starts; a jump over half of its range, against its direction, starts it anew."""
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.diff(mz)
        forward = 1 if 2 * np.count_nonzero(steps > 0) >= len(steps) else -1
        return 1 + int(np.count_nonzero(-forward * steps > np.ptp(mz) / 2))


def _has_precursor(mz: Floats, intensity: Floats) -> bool:
    """A true .dta file opens with MH+ and charge, where a plain export under that name has its first point."""
    if len(mz) < 3 or not (intensity[0].is_integer() and abs(intensity[0]) <= _HIGHEST_CHARGE):
        return False
    is_out_of_place = mz[0] > mz[1] or mz[0] < 2  # no precursor is written as 0 or as one proton
    return bool(is_out_of_place and np.all(mz[2:] >= mz[1:-1]) and not continues(*mz[:3]))


def _set_precursor(spectrum: MSSpectrum, singly_charged: float, charge: int) -> None:
    if singly_charged >= 2:
        mz = (singly_charged + (charge - 1) * Constants.PROTON_MASS_U) / charge if charge > 0 else singly_charged
        spectrum.setPrecursors([new_precursor(mz, charge)])
        spectrum.setMSLevel(2)
