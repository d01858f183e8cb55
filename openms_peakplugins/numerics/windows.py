"""Windows whose length in points changes along a signal, as one that is given in m/z or ppm does."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Indices

_RUNG_RATIO = 1.15


def odd_window(points: float) -> int:
    """The nearest odd number; of two, the larger."""
    return 2 * int(points // 2) + 1


def with_window(operation: Callable[[Floats, int], Floats], y: Floats, window: Floats, reach: float = 1.0) -> Floats:
    """Apply `operation(y, odd number of points)` with a `window` for each point.

    The operation runs at a ladder of windows, each only where it is needed, and neighbouring rungs are blended.

    Args:
        reach: up to how many windows away a point can affect the operation's result.
    """
    if window.min() == window.max():
        return operation(y, odd_window(window[0]))
    rungs = _ladder(window.min(), window.max())
    place = np.interp(window, rungs, np.arange(len(rungs)))
    result = np.zeros(len(y))
    for rung, points in enumerate(rungs):
        used = np.flatnonzero(np.abs(place - rung) < 1)
        if len(used):
            margin = int(reach * points) + 1
            start = max(used[0] - margin, 0)
            part = operation(y[start : used[-1] + margin + 1], points)
            result[used] += (1 - np.abs(place[used] - rung)) * part[used - start]
    return result


def _ladder(shortest: float, longest: float) -> list[int]:
    rungs = [max(odd_window(shortest - 1), 1)]
    while rungs[-1] < longest:
        rungs.append(max(rungs[-1] + 2, odd_window(rungs[-1] * _RUNG_RATIO)))
    return rungs


def segment_edges(window: Floats) -> Indices:
    """Cut a signal into segments of about the local `window`: the first point of each, and the signal's length."""
    covered = np.concatenate(([0], np.cumsum(1 / window)))
    marks = np.linspace(0, covered[-1], max(round(covered[-1]), 1) + 1)
    return np.unique(np.rint(np.interp(marks, covered, np.arange(len(covered)))).astype(np.intp))
