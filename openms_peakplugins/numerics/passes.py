"""Linear-time passes over a whole spectrum, for kernels and for Python."""

import math

import numpy as np

from .arrays import Floats, kernel, leaf, plain, subkernel

# So many points are filtered at a time, to stay in the processor's cache, and by so many taps, to stay in registers.
_STRIP, _TAPS_PER_PASS = 1024, 6
# Keeps decaying sums from becoming subnormal numbers, which are slow.
_TINY = 1e-200


@kernel
def correlate_part(y: Floats, taps: Floats, start: int, out: Floats) -> None:
    """Filter the points from `start` on into `out`. Taps are odd in number; `y` stays level beyond its ends."""
    beyond = len(taps) + _TAPS_PER_PASS
    padded, all_taps = np.empty(min(_STRIP, len(out)) + beyond), filled(beyond, 0.0)
    for k in range(len(taps)):
        all_taps[k] = taps[k]
    for done in range(0, len(out), _STRIP):
        strip, first = out[done : done + _STRIP], start + done - len(taps) // 2
        source = y[max(first, 0) :]
        if first < 0 or len(source) < len(strip) + beyond:
            source = padded
            for i in range(len(strip) + beyond):
                padded[i] = y[min(max(first + i, 0), len(y) - 1)]
        for i in range(len(strip)):
            strip[i] = 0.0
        for k in range(0, len(taps), _TAPS_PER_PASS):
            window, some = source[k:], all_taps[k:]
            for i in range(len(strip)):
                total = strip[i]
                for tap in range(_TAPS_PER_PASS):
                    total += some[tap] * window[i + tap]
                strip[i] = total


@kernel
def correlate(y: Floats, taps: Floats) -> Floats:
    out = np.empty(len(y))
    correlate_part(y, taps, plain(0), out)
    return out


@subkernel
def filled(length: int, value: float) -> Floats:
    out = np.empty(length)
    for i in range(length):
        out[i] = value
    return out


@leaf
def mean(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total / max(len(values), 1)


@kernel
def spread(nodes: Floats, size: int, length: int) -> Floats:
    """Interpolate between the middles of blocks of an even `size`, and continue level beyond them."""
    out = np.empty(length)
    half = size // 2
    for i in range(min(half, length)):
        out[i] = nodes[0]
    for block in range(len(nodes)):
        slope = (nodes[min(block + 1, len(nodes) - 1)] - nodes[block]) / size
        part = out[block * size + half : (block + 1) * size + half]
        for i in range(len(part)):
            part[i] = nodes[block] + slope * (i + 0.5)
    return out


@subkernel
def pooled(values: Floats, weight: Floats, size: int) -> tuple[Floats, Floats]:
    """Weighted sums, and sums of weights, of blocks of `size`."""
    blocks = (len(values) + size - 1) // size
    sums, weights = np.empty(blocks), np.empty(blocks)
    for block in range(blocks):
        part, counts = values[block * size : (block + 1) * size], weight[block * size :]
        total = count = 0.0
        for i in range(len(part)):
            total += counts[i] * part[i]
            count += counts[i]
        sums[block], weights[block] = total, count
    return sums, weights


@kernel
def local_ratio(sums: Floats, weights: Floats, reach: float) -> Floats:
    """Nearby `sums` over nearby `weights`, under a bell whose standard deviation is `reach` points."""
    decay, last = math.exp(-2 / reach), len(sums) - 1
    # The bell is two exponential tails on each side. Its sums at and beyond each point come from the right first.
    ratio, below = np.empty(len(sums)), np.empty(len(sums))
    top = top_moment = bottom = bottom_moment = 0.0
    for i in range(last, -1, -1):
        top_moment, bottom_moment = decay * (top_moment + top), decay * (bottom_moment + bottom)
        top, bottom = decay * top + sums[i] + _TINY, decay * bottom + weights[i] + _TINY
        ratio[i], below[i] = top + top_moment * 2 / reach, bottom + bottom_moment * 2 / reach
    top = top_moment = bottom = bottom_moment = 0.0
    for i in range(last + 1):
        top_moment, bottom_moment, top, bottom = (
            decay * (top_moment + top),
            decay * (bottom_moment + bottom),
            decay * top,
            decay * bottom,
        )
        ratio[i] = (ratio[i] + top + top_moment * 2 / reach) / (below[i] + bottom + bottom_moment * 2 / reach)
        top, bottom = top + sums[i] + _TINY, bottom + weights[i] + _TINY
    return ratio
