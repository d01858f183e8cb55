"""Lengths along a spectrum, in points, m/z or ppm."""

from typing import Literal

import numpy as np

from ...numerics.arrays import Floats, Indices
from ...numerics.noise import rolling_quantile
from ..signal import Signal

Unit = Literal["points", "mz", "ppm"]

LONGEST_WINDOW = 1_000_000
_STEPS_PER_MEDIAN = 65


def in_points(signal: Signal, length: float, unit: Unit) -> Floats:
    """How many points `length` covers around each point: at least one, at most the whole spectrum."""
    if unit == "points":
        points = np.full(len(signal), float(length))
    else:
        # The median step sees neither gaps nor the rounding of a text export.
        steps = rolling_quantile(np.gradient(signal.mz), _STEPS_PER_MEDIAN, 0.5)
        points = (length if unit == "mz" else 1e-6 * length * np.abs(signal.mz)) / steps
    return np.clip(points, 1, len(signal))


def window_notes(signal: Signal, length: float, unit: Unit, stage: str) -> tuple[str, ...]:
    """A warning for a window that is too short to act, as when `length` was meant in another unit."""
    if in_points(signal, length, unit).max() >= 2:
        return ()
    return (f"the {stage} window of {length:g} {unit} holds a single point: check the window and its unit",)


def overlong_notes(signal: Signal, unit: Unit, **widths: float) -> tuple[str, ...]:
    """A warning for each of these parameters that should be about as wide as a peak, but spans the whole spectrum."""
    span = length_between(signal, np.array([0]), np.array([len(signal) - 1]), unit)[0]
    return tuple(
        f"a {name.replace('_', ' ')} of {width:g} {unit} spans the whole spectrum: check the value and its unit"
        for name, width in widths.items()
        if width > span
    )


def length_between(signal: Signal, first: Floats | Indices, last: Floats | Indices, unit: Unit) -> Floats:
    """The distance between fractional point numbers."""
    if unit == "points":
        return np.asarray(last - first, dtype=float)
    start, end = signal.mz_at(first), signal.mz_at(last)
    return end - start if unit == "mz" else 2e6 * (end - start) / (np.abs(start) + np.abs(end))
