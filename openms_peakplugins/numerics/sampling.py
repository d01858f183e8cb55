"""Gaps in a sampled axis: finding them, and putting background points back."""

import numpy as np

from .arrays import Floats, Indices, brief_kernel, leaf, subkernel
from .ranks import quantile

# A step is a gap from this many local steps on. Rounded text exports double a step now and then.
GAP_RATIO = 2.5
_STEPS_PER_BLOCK = 64
# A run this long is a continuous trace with a background of its own, not a peak cut out by a threshold.
_TRACE_POINTS = 100
_BACKGROUND_POINTS = 300
# A hole up to this long in a continuous trace is a drop-out, and a straight line closes it.
_DROP_OUT_POINTS = 8


@brief_kernel
def is_in_order(x: Floats, y: Floats) -> bool:
    """Whether all is finite, and the axis strictly increases."""
    faults = 0
    for i in range(len(x)):
        faults += (not abs(x[i]) < np.inf) | (not abs(y[i]) < np.inf)
    for i in range(len(x) - 1):
        faults += x[i + 1] <= x[i]
    return faults == 0


@brief_kernel
def has_variation(y: Floats, source: Indices, fewest: int) -> bool:
    """Whether `fewest` points are measured ones, and not all points are equal."""
    measured = changes = 0
    for i in range(len(y)):
        measured, changes = measured + (source[i] >= 0), changes + (y[i] != y[0])
        if measured >= fewest and changes:
            return True
    return False


def bridge_gaps(x: Floats, y: Floats, source: Indices, padding: int) -> tuple[Floats, Floats, Indices]:
    """Fill short gaps whole and give long ones `padding` points a side. New points have source -1.

    With a `padding` of 1, a spectrum that has a zero on each side of every gap stays as it is.
    """
    return _bridged(x, y, source, padding) if padding and _has_jumps(x, y, padding == 1) else (x, y, source)


@brief_kernel
def _bridged(x: Floats, y: Floats, source: Indices, padding: int) -> tuple[Floats, Floats, Indices]:
    before, step = _find_gaps(x)
    if len(before) == 0:
        return x, y, source
    is_trace = _is_continuous(before, len(x))
    room = len(x) + 2 * padding * len(before)
    new_x, new_y, new_source = np.empty(room), np.empty(room), np.empty(room, np.intp)
    count = done = 0
    for gap in range(len(before) + 1):
        left = before[gap] if gap < len(before) else len(x) - 1
        for k in range(left + 1 - done):
            to, at = np.uintp(count + k), np.uintp(done + k)
            new_x[to], new_y[to], new_source[to] = x[at], y[at], source[at]
        count, done = count + left + 1 - done, left + 1
        if gap == len(before):
            break
        span = x[left + 1] - x[left]
        missing = int(min(span / step[gap], 2 * padding + 2) + 0.5) - 1
        added = min(missing, 2 * padding)
        stride = span / (added + 1) if added == missing else step[gap]
        first_level, last_level = _levels(y, left, missing) if is_trace else (0.0, 0.0)
        for k in range(added):
            new_x[count] = x[left] + (k + 1) * stride if k < added // 2 else x[left + 1] - (added - k) * stride
            new_y[count], new_source[count] = first_level + (k + 1) / (added + 1) * (last_level - first_level), -1
            count += 1
    return new_x[:count], new_y[:count], new_source[:count]


@brief_kernel
def _has_jumps(x: Floats, y: Floats, beside_signal_only: bool) -> bool:
    jumps = 0
    for i in range(len(x) - 2):
        before, after = x[i + 1] - x[i], x[i + 2] - x[i + 1]
        jumps += ((after > 2 * before) | (before > 2 * after)) & ((y[i + 1] != 0) | (not beside_signal_only))
    return jumps > 0


@subkernel
def _find_gaps(x: Floats) -> tuple[Indices, Floats]:
    """The points of an increasing axis that a gap follows, and the regular step at each."""
    steps = np.empty(len(x) - 1)
    for i in range(len(steps)):
        steps[i] = x[i + 1] - x[i]
    room = len(steps)
    before, regular, count = np.empty(room, np.intp), np.empty(room), 0
    size, last = min(_STEPS_PER_BLOCK, len(steps)), len(steps) - 1
    # The regular step is the lower quartile of a block's, since in sparse data most steps can be gaps.
    high = quantile(steps[:size], 0.25)
    for middle in range(-(size // 2), room, size):
        start = min(middle + size // 2, len(steps) - size)
        low, high = high, quantile(steps[start : start + size], 0.25)
        for i in range(max(middle, 0), min(middle + size, room)):
            step = low + (high - low) * (i - middle) / size
            if steps[i] <= GAP_RATIO * step:
                continue
            # Near m/z 0 a time-of-flight axis changes its step quickly, but evenly.
            if 0 < i < last:
                is_sudden = abs(steps[i - 1] + steps[i + 1] - 2 * steps[i]) > 0.1 * steps[i]
            else:
                is_sudden = steps[i] > 2 * steps[abs(i - 1)]
            before[count], regular[count] = i, step
            count += is_sudden
    return before[:count], regular[:count]


@leaf
def _is_continuous(before: Indices, points: int) -> bool:
    """Whether most runs between the gaps are long, or one is half of the spectrum."""
    long_runs = longest = 0
    for gap in range(len(before) + 1):
        run = (before[gap] if gap < len(before) else points - 1) - (before[gap - 1] if gap else -1)
        long_runs, longest = long_runs + (run >= _TRACE_POINTS), max(longest, run)
    return 2 * long_runs > len(before) or 2 * longest >= points


@leaf
def _levels(y: Floats, left: int, missing: int) -> tuple[float, float]:
    """The background at the two ends of a hole in a continuous trace."""
    if y[left] == 0 or y[left + 1] == 0:
        return 0.0, 0.0
    if missing <= _DROP_OUT_POINTS:
        return y[left], y[left + 1]
    if len(y) < 2 * _TRACE_POINTS:
        return 0.0, 0.0
    cut = left + 1
    return quantile(y[max(0, cut - _BACKGROUND_POINTS) : cut], 0.5), quantile(y[cut : cut + _BACKGROUND_POINTS], 0.5)
