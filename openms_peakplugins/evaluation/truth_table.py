"""Reads true peaks from a table or a plain list of masses."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .truth import Truth


@dataclass(frozen=True)
class TruthTable:
    """`table[index]` is the truth of a spectrum: its own if the table names it, and else `otherwise`."""

    by_spectrum: Mapping[int, Truth]
    otherwise: Truth

    def __getitem__(self, index: int) -> Truth:
        return self.by_spectrum.get(index, self.otherwise)


def read_truth(path: str | os.PathLike[str]) -> TruthTable:
    """Read the true peaks of one or more spectra.

    Columns are known by their names: `mz` (or `mass`), and any of `spectrum`, `fwhm`, `height`, `area` and `snr`.
    Without `spectrum`, the peaks are those of every spectrum. A mere list of masses is read as calibrants are.

    Args:
        path: delimited text, or an Excel workbook.

    Returns:
        A table whose item at a spectrum's index is that spectrum's `Truth`.

    Example:
        >>> from pathlib import Path
        >>> from openms_peakplugins.evaluation import read_truth
        >>> _ = Path("masses.txt").write_text("1200.5 1502.7")
        >>> read_truth("masses.txt")[0].mz.tolist()
        [1200.5, 1502.7]
    """
    from ..formats.sheets.peak_list import read_peak_columns  # it imports pyOpenMS, which `--help` can do without

    columns = read_peak_columns(Path(path))
    owners = columns.pop("spectrum", None)
    if owners is None:
        return TruthTable({}, Truth.of(**columns))
    order = np.argsort(owners, kind="stable")
    indices, starts = np.unique(owners[order], return_index=True)
    by_spectrum = {
        int(index): Truth.of(**{name: column[rows] for name, column in columns.items()})
        for index, rows in zip(indices, np.split(order, starts)[1:], strict=True)
    }
    return TruthTable(by_spectrum, Truth.of([]))
