"""A maximum that stands clear of the noise and of its valleys is a peak, whatever the model expected.

The exceptions are the side lobes and the ringing of a taller peak, and the pulses of single ions. Places are in points.
"""

import math

import numpy as np

from ...estimation.noise import ZONE
from ...estimation.response import Tables
from ...estimation.side_lobes import HIGHEST_LOBE, lobe_height, lobe_reach
from ...estimation.summits import SUMMIT, Summits, find_summits
from ...numerics.arrays import Floats, Record, leaf, subkernel
from ...numerics.ranks import quantile
from .components import COMPONENT, Components, copied, describe, joined, value_at
from .grid import expected_fwhm, mz_at, step_at
from .points import Points
from .window_fit import WIDEST

# In standard deviations: a million points of noise span 10, but rarely 7 between neighbouring extremes.
CLEAR = 7.0
# In points: what is narrower than this, and than half the law, is one ion's pulse or a spike.
_PULSE_FWHM = 2.5
# A summit's apex is known to this many FWHM over its z. It agrees with a fit within so many of that's errors.
_APEX_ERROR, _AGREEMENT = 0.42, 3.0
# In FWHM: a component this near is a summit's own; it spans those within its half width and a little more; and summits
# this near overlap.
_OWNED, _SPAN, _CLUSTER = 0.45, 0.6, 2.5
# More of a summit than this left unexplained is beyond any error of the shape.
_LOST_SHARE = 0.15
_MOST_COMPARED = 50
# Within this share of m/z, the width is the same.
_SAME_WIDTH = 0.01


@leaf
def is_side_lobe(places: Floats, heights: Floats, k: int, fwhm: float, tables: Tables) -> bool:
    """`fwhm` is the expected one, in the unit of `places`."""
    reach = lobe_reach(tables.side_lobes) * fwhm
    for direction in (-1, 1):
        other = k + direction
        while 0 <= other < len(places) and abs(places[k] - places[other]) < reach:
            share, distance = heights[k] / heights[other], (places[k] - places[other]) / fwhm
            if 0 < share < HIGHEST_LOBE and share < lobe_height(distance, tables.side_lobes, tables.profile):
                return True
            other += direction
    return False


@subkernel
def without_side_lobes(summits: Summits, mz: Floats, tables: Tables) -> Summits:
    """Distances are taken in m/z, since gaps lie between some summits."""
    places, heights, kept, count = np.empty(len(summits)), np.empty(len(summits)), np.empty(len(summits), SUMMIT), 0
    for k in range(len(summits)):
        places[k], heights[k] = mz_at(mz, summits[k].apex), summits[k].height
    fwhm, outdated = 0.0, -np.inf
    for k in range(len(summits)):
        if places[k] >= outdated:
            fwhm = expected_fwhm(tables, places[k]) * step_at(mz, summits[k].apex)
            outdated = places[k] + _SAME_WIDTH * abs(places[k])
        kept[count] = summits[k]
        count += not is_side_lobe(places, heights, k, fwhm, tables)
    return kept[:count]


@subkernel
def width_drift(summits: Summits, mz: Floats, tables: Tables) -> tuple[float, int]:
    """How far ln(FWHM / law) is from 0, and of how many summits.

    Narrowness is judged by the tall ones, since noise narrows the others; and wideness by the narrow ones, since blends
    widen the others.
    """
    chosen, tallest, count = summits[:: len(summits) // _MOST_COMPARED + 1], 0.0, 0
    every, tall = np.empty(len(chosen)), np.empty(len(chosen))
    for each in chosen:
        tallest = max(tallest, each.height)
    for k in range(len(chosen)):
        every[k] = tall[count] = math.log(chosen[k].fwhm / expected_fwhm(tables, mz[chosen[k].top]))
        count += chosen[k].height > tallest / 10
    narrow, wide = quantile(tall[:count], 0.5), quantile(every, 0.25)
    return (narrow, count) if narrow < 0 else (max(wide, 0.0), len(every))


@subkernel
def clear_summits(points: Points, mz: Floats, tables: Tables) -> Summits:
    y, signal, noise = points
    summits, count = without_side_lobes(find_summits(signal, noise.floor, noise.gain, CLEAR, 0.0), mz, tables), 0
    for each in summits:
        # A baseline that dips makes maxima that the spectrum itself does not have.
        left = right = y[each.top]
        for i in range(each.first, each.last + 1):
            left, right = (min(left, y[i]), right) if i < each.top else (left, min(right, y[i]))
        rise, law = min(each.height, y[each.top] - max(left, right)), expected_fwhm(tables, mz[each.top])
        if (
            rise > CLEAR * math.sqrt(noise.floor[each.top // ZONE])
            and min(_PULSE_FWHM, law / 2) < each.fwhm < WIDEST * law
        ):
            summits[count], count = each, count + 1
    return summits[:count]


@subkernel
def with_summits(components: Components, summits: Summits, points: Points, tables: Tables) -> Components:
    """Each summit gets a component of its own, and the z that it deserves."""
    _, signal, noise = points
    kept, added, count, first = _spanning_no_two(components, summits), np.empty(len(summits), COMPONENT), 0, 0
    for k in range(len(summits)):
        summit, zone = summits[k], summits[k].top // ZONE
        while first < len(kept) and kept[first].apex < summit.first:
            first += 1
        rise = summit.height - max(signal[summit.first], signal[summit.last], 0.0)
        z = max(rise / math.sqrt(noise.floor[zone] + noise.gain[zone] * summit.height), CLEAR)
        owner, unexplained = _owner(kept[first:], summit), summit.height
        for other in kept[max(first - 2, 0) : first + max(owner, 0) + 3]:
            unexplained -= other.height * value_at(tables.profile, (summit.apex - other.apex) / other.fwhm)
        if owner < 0:
            describe(added[count], max(unexplained, rise), summit.apex, summit.fwhm, z)
            count += 1
            continue
        own = kept[first + owner]
        own.z = max(own.z, z)
        # Of two readings that agree, the more precise one. In a crowd the fit has many ways to share out a signal.
        if _APEX_ERROR * summit.fwhm / z < own.apex_error and abs(own.apex - summit.apex) < _AGREEMENT * own.apex_error:
            own.apex = summit.apex
        # What was dropped as a skirt under a cluster is the sum of its members' tails.
        if abs(unexplained) > _LOST_SHARE * summit.height and _is_in_cluster(summits, k):
            own.height, own.apex = max(own.height + unexplained, rise), summit.apex
    return joined(kept, added[:count])


@subkernel
def _spanning_no_two(components: Components, summits: Summits) -> Components:
    kept, first = copied(components), 0
    for each in kept:
        while first < len(summits) and summits[first].apex < each.apex:
            first += 1
        spanned = 0
        for summit in summits[max(first - 2, 0) : first + 2]:
            spanned += abs(summit.apex - each.apex) < _SPAN * each.fwhm
        each.height *= spanned < 2
    return copied(kept)


@leaf
def _is_in_cluster(summits: Summits, k: int) -> bool:
    near = 0
    for other in summits[max(k - 1, 0) : k + 2]:
        near += abs(other.apex - summits[k].apex) < _CLUSTER * summits[k].fwhm
    return near > 1


@leaf
def _owner(components: Components, summit: Record) -> int:
    """The tallest component near the summit, or -1. The first one lies beyond its left valley."""
    owner, tallest = -1, 0.0
    for k in range(len(components)):
        each = components[k]
        if each.apex > summit.last:
            break
        if each.height > tallest and abs(each.apex - summit.apex) < _OWNED * max(summit.fwhm, each.fwhm):
            owner, tallest = k, each.height
    return owner
