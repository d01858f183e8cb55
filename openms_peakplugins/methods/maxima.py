"""From the maxima that a method has chosen to its peak list."""

from typing import Any

import numpy as np

from ..numerics.arrays import Floats, Indices
from ..numerics.measures import measure
from .peaks import Peaks
from .signal import Signal


def peaks_at(signal: Signal, corrected: Floats, maxima: Indices, snr: Floats, **facts: Any) -> Peaks:
    """Measure each maximum as `numerics.measures.measure` does. Repeats, and those not above zero, are left out.

    Args:
        corrected: the intensity to measure, with its baseline subtracted; a value per point of `signal`.
        maxima: point numbers, in any order.
        snr: a value per maximum.
        facts: `learned`, `notes` and `curves`, as in `Peaks`; and `extra`, with a value per maximum in each column.
    """
    rows = np.unique(maxima, return_index=True)[1]
    rows = rows[corrected[maxima[rows]] > 0]
    found = measure(signal.mz, corrected, maxima[rows])
    extra = {name: column[rows] for name, column in facts.pop("extra", {}).items()}
    start, end = signal.mz[found.first], signal.mz[found.last]
    return Peaks(found.apex, found.height, found.area, found.fwhm, snr[rows], start, end, extra, **facts)
