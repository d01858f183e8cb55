"""The THRASH noise level: the mode of a window's intensity histogram, plus that histogram's width at half height."""

import numpy as np

from ...numerics.arrays import Floats

_FEWEST_POINTS = 8


def mode_and_width(y: Floats) -> tuple[float, float]:
    """The histogram's mode and FWHM. The width is 0 where half the points are equal, as in thresholded data."""
    rising = np.sort(y)
    half = len(y) // 2
    spans = rising[half:] - rising[: len(y) - half]
    densest = int(spans.argmin())
    centre, span = rising[densest + half // 2], spans[densest]
    if span == 0 or len(y) < _FEWEST_POINTS:
        return float(centre), float(span)

    # The Freedman-Diaconis rule, on the densest half so that peaks do not widen the bins. Counts need whole bins.
    gaps = np.diff(rising[densest : densest + half + 1])
    quantum = gaps[gaps > 0].min()
    width = quantum * np.ceil(2 * span / np.cbrt(len(y)) / quantum)
    reach = np.ceil(4 * span / width)
    edges = centre + quantum / 2 + width * np.arange(-reach - 1, reach + 1)
    counts = np.r_[0, np.diff(np.searchsorted(rising, edges)), 0]
    middles = edges[0] + width * (np.arange(len(counts)) - 0.5)

    top = int(counts.argmax())
    low = np.flatnonzero(counts <= counts[top] / 2)
    left, right = low[low < top][-1], low[low > top][0]
    start = np.interp(counts[top] / 2, counts[[left, left + 1]], middles[[left, left + 1]])
    end = np.interp(counts[top] / 2, counts[[right, right - 1]], middles[[right, right - 1]])
    return float(middles[top]), float(end - start)
