"""Gaps in a sampled axis: finding them, and putting background points back."""

import numpy as np

from .arrays import Floats, Indices

# A step is a gap from this many local steps on. Rounded text exports double a step now and then.
_GAP_RATIO = 2.5
_STEPS_PER_BLOCK = 64
# A run this long is a continuous trace with a background of its own, not a peak cut out by a threshold.
_TRACE_POINTS = 100
_BACKGROUND_POINTS = 300
# A hole up to this long in a continuous trace is a drop-out, and a straight line closes it.
_DROP_OUT_POINTS = 8


def find_gaps(x: Floats) -> tuple[Indices, Floats]:
    """The points of an increasing axis that a gap follows, and the regular step at each."""
    steps = np.diff(x)
    if len(steps) < 2 or not np.any((steps[1:] > 2 * steps[:-1]) | (steps[:-1] > 2 * steps[1:])):
        return np.empty(0, np.intp), np.empty(0)
    regular = _regular_steps(steps)
    is_gap = steps > _GAP_RATIO * regular
    # Near m/z 0 a time-of-flight axis changes its step quickly, but evenly.
    is_gap[1:-1] &= np.abs(steps[:-2] + steps[2:] - 2 * steps[1:-1]) > 0.1 * steps[1:-1]
    is_gap[0] &= steps[0] > 2 * steps[1]
    is_gap[-1] &= steps[-1] > 2 * steps[-2]
    before = np.flatnonzero(is_gap)
    return before, regular[before]


def _regular_steps(steps: Floats) -> Floats:
    """The lower quartile of nearby steps: in sparse data, most steps can be gaps."""
    size = min(_STEPS_PER_BLOCK, len(steps))
    starts = np.unique(np.minimum(np.arange(0, len(steps), size), len(steps) - size))
    blocks = np.lib.stride_tricks.sliding_window_view(steps, size)[starts]
    quartiles = np.partition(blocks, size // 4, axis=1)[:, size // 4]
    return np.interp(np.arange(len(steps)), starts + size / 2, quartiles)


def bridge_gaps(x: Floats, y: Floats, source: Indices, padding: int) -> tuple[Floats, Floats, Indices]:
    """Fill short gaps whole and give long ones `padding` points a side. New points have source -1."""
    before, step = find_gaps(x)
    if len(before) == 0 or padding == 0:
        return x, y, source
    span = x[before + 1] - x[before]
    missing = np.rint(np.minimum(span / step, 2 * padding + 2)).astype(np.intp) - 1
    counts = np.minimum(missing, 2 * padding)
    step = np.where(missing == counts, span / (counts + 1), step)

    gap = np.repeat(np.arange(len(before)), counts)
    rank = np.arange(len(gap)) - np.repeat(np.cumsum(counts) - counts, counts)
    from_left = rank < counts[gap] // 2
    left, right = before[gap], before[gap] + 1
    new_x = np.where(from_left, x[left] + (rank + 1) * step[gap], x[right] - (counts[gap] - rank) * step[gap])

    left_level, right_level = _gap_levels(y, before, missing)
    share = (rank + 1) / (counts[gap] + 1)
    new_y = left_level[gap] + share * (right_level[gap] - left_level[gap])
    return np.insert(x, right, new_x), np.insert(y, right, new_y), np.insert(source, right, -1)


def _gap_levels(y: Floats, before: Indices, missing: Indices) -> tuple[Floats, Floats]:
    """The intensity at each gap's two ends: zero in stripped data, the background in a continuous trace."""
    left, right = np.zeros(len(before)), np.zeros(len(before))
    edges = np.concatenate(([0], before + 1, [len(y)]))
    lengths = np.diff(edges)
    if np.median(lengths) < _TRACE_POINTS and lengths.max() < len(y) / 2:
        return left, right
    for gap in np.flatnonzero((y[before] != 0) & (y[before + 1] != 0)):
        cut = edges[gap + 1]
        if missing[gap] <= _DROP_OUT_POINTS:
            left[gap], right[gap] = y[cut - 1], y[cut]
        elif len(y) >= 2 * _TRACE_POINTS:
            left[gap] = np.median(y[max(0, cut - _BACKGROUND_POINTS) : cut])
            right[gap] = np.median(y[cut : cut + _BACKGROUND_POINTS])
    return left, right
