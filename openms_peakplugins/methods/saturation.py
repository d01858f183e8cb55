"""Flat tops that a saturated detector leaves: each is one peak, at its middle, whatever the method."""

from dataclasses import replace

import numpy as np

from ..numerics.arrays import Floats, Indices
from .peaks import Peaks
from .signal import Signal

_SHORTEST_TOP = 3
NOTE = "flat tops at the highest intensity look saturated: their heights are too low and their areas are estimates"
NO_TOPS = np.empty((0, 2), np.intp)


def find_flat_tops(intensity: Floats) -> Indices:
    """First and last point of each run at the spectrum's maximum that has a flank on both sides; shape (tops, 2)."""
    at_top = intensity == intensity[intensity.argmax()]
    if not _SHORTEST_TOP <= np.count_nonzero(at_top) <= len(intensity) / 2:
        return NO_TOPS
    runs = np.flatnonzero(np.diff(at_top, prepend=False, append=False)).reshape(-1, 2) - [0, 1]
    first, last = runs.T
    return runs[(last - first + 1 >= _SHORTEST_TOP) & (first > 0) & (last < len(intensity) - 1)]


def round_off(signal: Signal, tops: Indices) -> Signal:
    """Continue the flanks into a dome, so that a method sees one summit and not two corners."""
    if len(tops) == 0:
        return signal
    intensity = signal.intensity.copy()
    clip = intensity.max()
    for first, last in tops:
        flanks = signal.intensity[[max(first - 2, 0), min(last + 2, len(signal) - 1)]]
        slope = (clip - flanks.mean()) / 1.5
        half_length = (last - first + 1) / 2
        rise = min(slope * half_length / 2, 2 * (clip - signal.intensity.min()))
        offset = (np.arange(first, last + 1) - (first + last) / 2) / half_length
        intensity[first : last + 1] = clip + rise * (1 - offset**2)
    return replace(signal, intensity=intensity)


def merge_on_tops(peaks: Peaks, domed: Signal, clip: float, tops: Indices) -> Peaks:
    """Leave one peak at the middle of each top, with the height that was measured and the area of all its parts."""
    mz, height, area = peaks.mz.copy(), peaks.height.copy(), peaks.area.copy()
    keep = np.ones(len(peaks), dtype=bool)
    for first, last in tops:
        parts = np.flatnonzero((mz >= domed.mz[first]) & (mz <= domed.mz[last]))
        if len(parts) == 0:
            continue
        tallest = parts[np.argmax(height[parts])]
        keep[parts] = parts == tallest
        mz[tallest] = (domed.mz[first] + domed.mz[last]) / 2
        area[tallest] = area[parts].sum()
        rise = domed.intensity[first : last + 1].max() - clip
        if height[tallest] > rise:
            height[tallest] -= rise
    start, end = np.minimum(peaks.start, mz), np.maximum(peaks.end, mz)
    return replace(peaks, mz=mz, height=height, area=area, start=start, end=end).select(keep).with_notes(NOTE)
