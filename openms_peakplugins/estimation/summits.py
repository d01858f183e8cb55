"""Maxima that stand clear of the noise and of their valleys, measured without a model of any peak."""

import math

import numpy as np

from ..numerics.arrays import Floats, Record, Records, kernel, leaf, subkernel
from ..numerics.passes import filled
from ..numerics.ranks import quantile
from .noise import MEDIAN_SQUARE, SIXTH_DIFFERENCE
from .stripping import Islands, find_islands
from .zones import ZONE

SUMMIT = np.dtype(
    (np.record, [("apex", "f8"), ("height", "f8"), ("fwhm", "f8"), ("first", "i8"), ("top", "i8"), ("last", "i8")])
)
# Records of `SUMMIT`, in points: `top` is the highest one, between the valleys `first` and `last`.
Summits = Records

# The apex is read from five values that are this many to the FWHM, as FT instruments sample.
_VALUES_PER_FWHM = 4.5
# An island ends at about 2.5 times the noise, on the Thermo runs of docs/accuracy.md.
_NOISE_PER_EDGE = 0.4
# The median of so many islands' ends is good to a tenth.
_ISLANDS_PER_LEVEL = 48
# As a share of the tallest peak: computed peaks without any threshold end in numbers too small to divide by.
_FINEST_THRESHOLD = 1e-12
# In standard deviations: noise makes a valley this deep on one top in 400.
_DEPTH = 4.0
# An island spans up to four FWHM, and a smooth peak hides from the sixth difference down to six strides per FWHM.
_STRIDES_PER_ISLAND = 24


@kernel
def thresholded_summits(y: Floats, sharpening: float) -> tuple[Summits, Floats, float]:
    """Every maximum that the instrument kept; by zone, the noise that its threshold implies; and the lowest height
    that the roughness of the peaks' tops would leave clear, were there no threshold.
    """
    islands, zones = find_islands(y), (len(y) + ZONE - 1) // ZONE
    noise, count, least = filled(zones, 0.0), len(islands.top), _FINEST_THRESHOLD * quantile(islands.height, 1.0)
    for first in range(0, count, _ISLANDS_PER_LEVEL):
        edges = islands.edge[max(min(first, count - _ISLANDS_PER_LEVEL), 0) :][:_ISLANDS_PER_LEVEL]
        level, stop = max(_NOISE_PER_EDGE * quantile(edges, 0.5), least), first + _ISLANDS_PER_LEVEL
        for zone in range(
            islands.start[first] // ZONE * (first > 0), islands.start[stop] // ZONE if stop < count else zones
        ):
            noise[zone] = level
    gain, nothing = _roughness(y, islands), filled(zones, 0.0)
    return summits_over_zero(y, nothing, filled(zones, gain), sharpening), noise, _DEPTH**2 * gain


@kernel
def summits_over_zero(y: Floats, floor: Floats, gain: Floats, sharpening: float) -> Summits:
    """As `find_summits`, in a spectrum without a baseline."""
    summits = find_summits(y, floor, gain, filled(len(floor), 0.0), _DEPTH)
    for each in summits:
        _measure(y, each, sharpening)
    return summits


@subkernel
def _roughness(y: Floats, islands: Islands) -> float:
    """The variance per unit of intensity on the islands' tops, between points that are far enough apart to show it."""
    values, count = np.empty(len(islands.top)), 0
    for k in range(len(values)):
        values[k] = islands.stop[k] - islands.start[k]
    stride = max(int(quantile(values, 0.5)) // _STRIDES_PER_ISLAND, 1) if len(values) > 2 else 1
    reach = stride * (len(SIXTH_DIFFERENCE) // 2)
    for k in range(len(values)):
        top, ripple = islands.top[k], 0.0
        if islands.start[k] <= top - reach and top + reach < islands.stop[k] and y[top] > 0:
            for tap in range(len(SIXTH_DIFFERENCE)):
                ripple += SIXTH_DIFFERENCE[tap] * y[top - reach + tap * stride]
            values[count], count = ripple**2 / (MEDIAN_SQUARE * y[top]), count + 1
    return quantile(values[:count], 0.5)


@kernel
def find_summits(y: Floats, floor: Floats, gain: Floats, base: Floats, depth: float) -> Summits:
    """The maxima that rise `depth` standard deviations above the valleys on both sides, measured from the higher one.

    By zone, the variance at intensity y is floor + gain * (y - base), and no valley counts as lower than `base`.
    """
    summits, count = np.empty(len(y) // 2 + 1, SUMMIT), 0
    valley = top = 0
    is_rising = False
    for i in range(len(y)):
        zone = (top if is_rising else i) // ZONE
        if is_rising and y[i] > y[top]:
            top = i
        elif is_rising:
            if _is_deep(y[top] - base[zone], y[i] - base[zone], floor[zone], gain[zone], depth):
                summits[count].first, summits[count].top = valley, top
                is_rising, valley, count = False, i, count + 1
        elif y[i] <= y[valley]:
            valley = i
        elif _is_deep(y[i] - base[zone], y[valley] - base[zone], floor[zone], gain[zone], depth):
            is_rising, top = True, i
    for k in range(count):
        each = summits[k]
        each.last = summits[k + 1].first if k + 1 < count else valley
        each.height = y[each.top] - max(y[each.first], y[each.last], base[each.top // ZONE])
        half = y[each.top] - each.height / 2
        left, right = _reach(y, each.top, each.first, half), _reach(y, each.top, each.last, half)
        each.apex, each.fwhm = each.top + (right - left) / 2, left + right
    return summits[:count]


@leaf
def _is_deep(high: float, low: float, floor: float, gain: float, depth: float) -> bool:
    """As `noise.deviate`. Where a threshold has left no noise floor, a zero is always a valley."""
    if floor == 0 == low:
        return high > 0
    if (high - low) ** 2 <= depth**2 * floor:
        return False
    return 2 * (high - low) > depth * (math.sqrt(floor + gain * max(high, 0)) + math.sqrt(floor + gain * max(low, 0)))


@leaf
def _measure(y: Floats, summit: Record, sharpening: float) -> None:
    """From zero, not from the valleys: the width at half height, or from the one side that gets so low, or else
    from the curvature; then the apex.
    """
    top, first, last = summit.top, summit.first, summit.last
    left, right = _reach(y, top, first, y[top] / 2), _reach(y, top, last, y[top] / 2)
    stride = max(int(summit.fwhm / _VALUES_PER_FWHM), 1)
    # Where a summit has many points, noise decides which is the highest.
    middle = top if stride == 1 else _middle_of_top(y, summit, y[top] - summit.height / 4)
    offset, summit.height, curvature = _vertex(y, middle, stride, first, last, sharpening)
    summit.apex = middle + offset * stride
    shift = summit.apex - top
    if left > 0 and right > 0:
        # The highest point misses the apex, so its half lies a little too low on a Gaussian's flanks.
        fwhm = (left + right) / (1 + max(summit.height / y[top] - 1, 0.0) / math.log(4))
    else:
        fwhm = min(stride * math.sqrt(8 * math.log(2) / curvature), last - first)
        if left > 0 or right > 0:
            fwhm = min(fwhm, 2 * (left + shift if left > 0 else right - shift))
    summit.fwhm = max(fwhm, 1.0)


@leaf
def _reach(y: Floats, top: int, valley: int, level: float) -> float:
    """How many points from `top` the signal first falls to `level`; 0 if not before the `valley`."""
    step = 1 if valley > top else -1
    for i in range(top + step, valley + step, step):
        if y[i] <= level < y[i - step]:
            return abs(i - top) - (level - y[i]) / (y[i - step] - y[i])
    return 0.0


@leaf
def _middle_of_top(y: Floats, summit: Record, level: float) -> int:
    moment, total = 0.0, 1e-300
    for i in range(summit.first, summit.last):
        moment, total = moment + i * max(y[i] - level, 0.0), total + max(y[i] - level, 0.0)
    return max(int(moment / total + 0.5), summit.first + 1)


@leaf
def _vertex(
    y: Floats, middle: int, stride: int, first: int, last: int, sharpening: float
) -> tuple[float, float, float]:
    """The offset in strides, the height and the relative curvature of the parabola through three root intensities.

    The outer two of five values can move the vertex: with a negative `sharpening` they average noise out, and with a
    positive one they cancel the pull of neighbours.
    """
    before, at, after = _root(y, middle - stride, stride), _root(y, middle, stride), _root(y, middle + stride, stride)
    slope, bend = (after - before) / 2, max(2 * at - before - after, 1e-3 * at + 1e-300)
    offset = min(max(slope / bend, -1.0), 1.0)
    root = at + slope * offset - bend * offset**2 / 2
    if first <= middle - 2 * stride and middle + 2 * stride <= last:
        far_before, far_after = _root(y, middle - 2 * stride, stride), _root(y, middle + 2 * stride, stride)
        if far_before > 0 and far_after > 0:
            third = (far_after - far_before) / 2 - 2 * slope
            fourth = far_before + far_after - 2 * at + 4 * bend
            offset = (slope - sharpening * third) / max(bend + sharpening * fourth, bend / 2)
    return min(max(offset, -0.75), 0.75), root**2, 2 * bend / (root + 1e-300)


@leaf
def _root(y: Floats, middle: int, size: int) -> float:
    """The root of the mean of an odd number of points, about `size`."""
    if size == 1:
        return math.sqrt(max(y[middle], 0.0))
    first, stop, total = max(middle - size // 2, 0), min(middle + size // 2 + 1, len(y)), 0.0
    for i in range(first, stop):
        total += y[i]
    return math.sqrt(max(total, 0.0) / max(stop - first, 1))
