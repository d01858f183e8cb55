"""From components to the peak list, in the user's units."""

from typing import NamedTuple

import numpy as np

from ...estimation.shape import Outline
from ...methods.peaks import CORE_COLUMNS, SHAPE_COLUMNS, Curves
from ...numerics.arrays import Floats, kernel
from .components import Components

EXTRA_COLUMNS = (*SHAPE_COLUMNS, "mz_error", "area_error", "q_value", "quality")
COLUMNS = CORE_COLUMNS + EXTRA_COLUMNS
# A peak covers this many of its half widths on each side, which hold all but 0.04% of a Gaussian.
_EXTENT = 3.0


class Picked(NamedTuple):
    """`columns` has a row for each of `COLUMNS`. `noise` is the typical one on a peak's height."""

    columns: Floats
    noise: float
    curves: Curves | None


@kernel
def to_columns(peaks: Components, noise: Floats, q: Floats, fit: Floats, mz: Floats, shape: Outline) -> Floats:
    """A row for each of `COLUMNS`.

    `peaks` are in points and in the user's intensity, as is the `noise` on each one's height. `fit` is from 0 to 1.
    """
    columns = np.empty((len(COLUMNS), len(peaks)))
    for k in range(len(peaks)):
        peak = peaks[k]
        below, i = min(max(int(peak.apex), 0), len(mz) - 2), min(max(int(peak.apex + 0.5), 1), len(mz) - 2)
        apex = mz[below] + min(max(peak.apex - below, 0.0), 1.0) * (mz[below + 1] - mz[below])
        step = min(mz[i + 1] - mz[i], mz[i] - mz[i - 1])
        width = peak.fwhm * step
        left, right, area = shape.sigma_left * width, shape.sigma_right * width, shape.area * peak.height * width
        values = (
            apex, peak.height, area, left + right, peak.height / noise[k],
            apex - _EXTENT * left, apex + _EXTENT * right,
            left, right, shape.beta_left, shape.beta_right,
            np.sqrt((peak.apex_error * step) ** 2 + (shape.apex_error * width) ** 2),
            np.sqrt(peak.area_error**2 + shape.area_error**2) * area,
            q[k], (1 - q[k]) * fit[k],
        )  # fmt: skip
        for row in range(len(values)):
            columns[row, k] = values[row]
    return columns
