"""Local maxima, and what can be measured of them without a model. The baseline must have been subtracted."""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Indices, kernel, leaf

# A peak ends this many half widths from its apex at the latest. That holds 90% of a Lorentzian and all of a Gaussian.
_REACH_IN_HALF_WIDTHS = 6.5


class Measures(NamedTuple):
    """A value per maximum. `apex`, `fwhm` and `area` are in the units of x; `first` and `last` are point numbers."""

    apex: Floats
    height: Floats
    fwhm: Floats
    area: Floats
    first: Indices
    last: Indices


def local_maxima(y: Floats, reach: int | Indices = 1) -> Indices:
    """Points that none within `reach` points exceeds; `reach` may be given for each point.

    A plateau counts once, at its middle; of equal maxima within reach the first counts; the two ends never do.
    """
    summits = _summits(y)
    reaches = np.broadcast_to(reach, len(y))[summits].astype(np.intp)
    return summits if np.all(reaches <= 1) else summits[_dominate(y, summits, reaches)]


def valleys_between(y: Floats, maxima: Indices) -> Indices:
    """The lowest point before, between and after increasing maxima: one more than there are maxima."""
    return lowest_points(y, np.concatenate(([0], maxima, [len(y) - 1])).astype(np.intp))


def measure(x: Floats, y: Floats, maxima: Indices) -> Measures:
    """Measure strictly increasing `maxima`, at which `y` must be positive.

    The apex is the top of the parabola through three points, or the middle of a plateau. A peak ends where `y` reaches
    zero, at the lowest point before the next of `maxima`, or 6.5 half widths out, whichever comes first. Its area is by
    the trapezoid rule. A flank that does not fall to half height takes its half width from the other.
    """
    maxima = np.ascontiguousarray(maxima, dtype=np.intp)
    apex, height, fwhm, area = np.empty((4, len(maxima)))
    first, last = np.empty((2, len(maxima)), np.intp)
    measures = Measures(apex, height, fwhm, area, first, last)
    _measure_all(x, y, maxima, valleys_between(y, maxima), measures)
    return measures


def running_area(x: Floats, y: Floats) -> Floats:
    """The trapezoid area from the first point to each point."""
    return np.concatenate(([0.0], np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)))


@kernel
def areas_between(x: Floats, y: Floats, first: Indices, last: Indices) -> Floats:
    """The trapezoid area of what is above zero, from each of the points `first` to its `last`."""
    areas = np.zeros(len(first))
    for row in range(len(first)):
        areas[row] = _area(x, y, first[row], last[row])
    return areas


@kernel
def highest_points(y: Floats, first: Indices, last: Indices) -> Indices:
    """The highest point from each of `first` to its `last`, both included."""
    highest = first.copy()
    for row in range(len(first)):
        for point in range(first[row], last[row] + 1):
            if y[point] > y[highest[row]]:
                highest[row] = point
    return highest


@leaf
def _area(x: Floats, y: Floats, first: int, last: int) -> float:
    area = 0.0
    for point in range(first, last):
        area += (x[point + 1] - x[point]) * (max(y[point], 0.0) + max(y[point + 1], 0.0)) / 2
    return area


@kernel
def _summits(y: Floats) -> Indices:
    found = np.empty(len(y) // 2 + 1, np.intp)
    count, top_start = 0, -1
    for point in range(1, len(y)):
        if y[point] > y[point - 1]:
            top_start = point
        elif y[point] < y[point - 1] and top_start >= 0:
            found[count] = (top_start + point - 1) // 2
            count += 1
            top_start = -1
    return found[:count].copy()


@kernel
def _dominate(y: Floats, summits: Indices, reaches: Indices) -> Indices:
    """Which summits top their windows. Looking outwards on both sides at once, most are beaten within a few steps."""
    kept = np.empty(len(summits), np.intp)
    count = 0
    for row in range(len(summits)):
        point, reach = summits[row], min(reaches[row], len(y))
        beaten = count > 0 and point - summits[kept[count - 1]] <= reach and y[summits[kept[count - 1]]] == y[point]
        distance = 1
        while distance <= reach and not beaten:
            beaten = max(y[max(point - distance, 0)], y[min(point + distance, len(y) - 1)]) > y[point]
            distance += 1
        if not beaten:
            kept[count] = row
            count += 1
    return kept[:count].copy()


@kernel
def lowest_points(y: Floats, edges: Indices) -> Indices:
    """The lowest point from each of `edges` to the next, both included; of a flat floor, the middle."""
    lowest = np.empty(len(edges) - 1, np.intp)
    for row in range(len(lowest)):
        start = end = edges[row]
        for point in range(edges[row] + 1, edges[row + 1] + 1):
            if y[point] < y[start]:
                start = end = point
            elif y[point] == y[start] and end == point - 1:
                end = point
        lowest[row] = (start + end) // 2
    return lowest


@kernel
def _measure_all(x: Floats, y: Floats, maxima: Indices, valleys: Indices, out: Measures) -> None:
    for row in range(len(maxima)):
        top = maxima[row]
        left_limit = max(min(valleys[row], top - 1), 0)
        right_limit = min(max(valleys[row + 1], top + 1), len(y) - 1)
        apex, height = _apex(x, y, top)
        left = _half_width(x, y, top, left_limit, apex, height)
        right = _half_width(x, y, top, right_limit, apex, height)
        if left <= 0 and right <= 0:
            left = right = (x[right_limit] - x[left_limit]) / 2
        left, right = left if left > 0 else right, right if right > 0 else left
        first = _foot(x, y, top, left_limit, _REACH_IN_HALF_WIDTHS * left)
        last = _foot(x, y, top, right_limit, _REACH_IN_HALF_WIDTHS * right)
        area = _area(x, y, first, last)
        out.apex[row], out.height[row] = min(max(apex, x[first]), x[last]), height
        out.fwhm[row], out.area[row], out.first[row], out.last[row] = left + right, area, first, last


@leaf
def _apex(x: Floats, y: Floats, top: int) -> tuple[float, float]:
    if top == 0 or top == len(y) - 1 or max(y[top - 1], y[top + 1]) > y[top]:
        return x[top], y[top]
    first = last = top
    while first > 0 and y[first - 1] == y[top]:
        first -= 1
    while last < len(y) - 1 and y[last + 1] == y[top]:
        last += 1
    if last > first:
        return (x[first] + x[last]) / 2, y[top]
    # In point numbers, so that one long step cannot throw the parabola; a neighbour below zero cannot lift it either.
    before, after = max(y[top - 1], 0.0), max(y[top + 1], 0.0)
    shift = (after - before) / (2 * ((y[top] - before) + (y[top] - after)))
    step = min(x[top + 1] - x[top], x[top] - x[top - 1])
    return x[top] + shift * step, y[top] + (after - before) * shift / 4


@leaf
def _half_width(x: Floats, y: Floats, top: int, limit: int, apex: float, height: float) -> float:
    """From the apex to where the flank towards `limit` crosses half height; zero if it does not."""
    step = 1 if limit > top else -1
    for inner in range(top, limit, step):
        outer = inner + step
        if y[outer] <= height / 2:
            share = (y[inner] - height / 2) / (y[inner] - y[outer])
            return step * (x[inner] + share * (x[outer] - x[inner]) - apex)
    return 0.0


@leaf
def _foot(x: Floats, y: Floats, top: int, limit: int, reach: float) -> int:
    step = 1 if limit > top else -1
    point = top
    while point != limit and y[point] > 0 and (point == top or abs(x[point + step] - x[top]) <= reach):
        point += step
    return point
