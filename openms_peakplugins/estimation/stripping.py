"""Spectra from which the instrument has cut the background, so that islands of signal stand between zeros."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..methods.signal import Signal
from ..numerics.arrays import Floats, Indices, brief_kernel, kernel
from ..numerics.ranks import quantile
from ..numerics.sampling import bridge_gaps

# The share of zeros that ion counts reach at four ions a point.
SOME_ZEROS = 0.02
# The thresholded runs of docs/accuracy.md have twice this share or more.
MANY_ZEROS = 0.25
# Whole numbers around a subtracted baseline are zero in up to half of the points, so signed data need more.
_ZEROS_IF_SIGNED = 0.6
# In FWHM: an island that is longer than any isotope pattern is a trace with noise of its own.
LONGEST_ISLAND = 60.0
# So many equal points at an end of a trace are padding: integer noise gives them less than once in 1,000 traces.
_LEAST_PADDING = 8
# In points: a shorter spectrum is a slice, whose level ends are its baseline.
_LEAST_TRACE = 200
# A detector's smooth pulse is at most this many times as tall as its ends (about 5 on an LTQ).
_PULSE_PER_EDGE = 6.0
# So many islands of about one size are single ions: no sample has as many compounds of one abundance.
_FEWEST_LONE_IONS = 100
# Resampling leaves islands of 1e-4 of the others on an LTQ. What is below this share of the upper quartile is none.
_RESIDUE = 1e-3
# The first decile of tiny islands over their third quartile: 0.1 for clipped Gaussian noise, 0.3 for a TOF's ions.
_SPREAD_IF_CLIPPED = 0.18


class Islands(NamedTuple):
    """The stretches between zeros, from `start` up to `stop`: their highest point, its size, and their larger end."""

    start: Indices
    stop: Indices
    top: Indices
    height: Floats
    edge: Floats


@kernel
def find_islands(y: Floats) -> Islands:
    room = len(y) // 2 + 1
    start, stop, top = np.empty(room, np.intp), np.empty(room, np.intp), np.empty(room, np.intp)
    height, edge = np.empty(room), np.empty(room)
    found = count = i = 0
    while i < len(y):
        if y[np.uintp(i)] != 0:
            start[found], highest, most = i, i, y[i]
            while i < len(y) and y[np.uintp(i)] != 0:
                value = y[np.uintp(i)]
                highest, most = i if value > most else highest, max(most, value)
                i += 1
            stop[found], top[found], height[found] = i, highest, abs(most)
            found += 1
        i += 1
    lowest = _RESIDUE * quantile(height[:found], 0.75)
    for k in range(found):
        start[count], stop[count], top[count], height[count] = start[k], stop[k], top[k], height[k]
        edge[count] = max(abs(y[start[k]]), abs(y[stop[k] - 1]))
        count += height[k] > lowest
    return Islands(start[:count], stop[:count], top[:count], height[:count], edge[:count])


def zero_share(signals: Sequence[Signal]) -> float:
    """The share of the points that were stripped; 0 for an ordinary trace."""
    zeros = negatives = points = 0
    for each in signals:
        own_zeros, own_negatives = count_zeros(each.intensity)
        zeros, negatives, points = zeros + own_zeros, negatives + own_negatives, points + len(each.mz)
    return zeros / points if zeros / points > (_ZEROS_IF_SIGNED if negatives else SOME_ZEROS) else 0.0


@brief_kernel
def count_zeros(y: Floats) -> tuple[int, int]:
    """How many values are zero, and how many negative."""
    zeros = negatives = 0
    for i in range(len(y)):
        zeros, negatives = zeros + (y[i] == 0), negatives + (y[i] < 0)
    return zeros, negatives


def is_clipped(signals: Sequence[Signal]) -> bool:
    """Whether the negative half of the noise was set to zero: many islands are tiny, and of any height down to none."""
    votes = 0
    for islands in (find_islands(each.intensity) for each in signals):
        tiny = islands.height[islands.stop - islands.start <= 2]
        if len(tiny) > max(len(islands.height) / 8, 20):
            votes += bool(np.quantile(tiny, 0.1) < _SPREAD_IF_CLIPPED * np.quantile(tiny, 0.75))
    return bool(2 * votes > len(signals))


@kernel
def pulse_height(y: Floats) -> float:
    """How tall one ion is, in a spectrum whose lower islands are single ions; 0 if the islands are too few for that."""
    islands = find_islands(y)
    if len(islands.height) < _FEWEST_LONE_IONS:
        return 0.0
    return min(quantile(islands.height, 0.25), _PULSE_PER_EDGE * quantile(islands.edge, 0.5))


def without_padding(signal: Signal) -> Signal:
    """Some instruments fill the ends of a trace with a constant, which would pass for noise-free data."""
    y = signal.intensity
    if len(y) < _LEAST_TRACE or (y[0] != y[_LEAST_PADDING - 1] and y[-1] != y[-_LEAST_PADDING]):
        return signal
    changes = y[1:] != y[:-1]
    before, after = int(changes.argmax()), int(changes[::-1].argmax()) if y[-1] == y[-2] else 0
    first = before + 1 if before >= _LEAST_PADDING else 0
    stop = len(y) - 1 - after if after >= _LEAST_PADDING - 1 else len(y)
    count = np.count_nonzero(changes)
    if stop - first < max(len(y) / 2, _LEAST_TRACE) or count <= (1 - MANY_ZEROS) * (stop - first):
        return signal
    return Signal(signal.mz[first:stop], y[first:stop], signal.source[first:stop])


def with_gaps(signal: Signal, padding: int) -> Signal:
    """With up to `padding` more points of background on each side of a gap, so that distances in points are true."""
    mz, intensity, source = bridge_gaps(signal.mz, signal.intensity, signal.source, padding)
    return signal if len(mz) == len(signal) else replace(signal, mz=mz, intensity=intensity, source=source)
