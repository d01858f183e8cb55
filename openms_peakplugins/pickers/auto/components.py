"""The table of fitted components, sorted by apex, and the curves that it draws."""

import math

import numpy as np

from ...estimation.shape import TABLE_REACH, TABLE_STEPS, Profile
from ...numerics.arrays import Floats, Indices, Record, Records, kernel, leaf, plain
from ...numerics.nearest import distance_to_nearest

# The first three are fitted. `z` is the evidence in standard deviations. The errors of area and width are relative.
_FIELDS = ("height", "apex", "fwhm", "z", "apex_error", "area_error", "width_error")
COMPONENT = np.dtype((np.record, [(name, "f8") for name in _FIELDS]))
Components = Records
# Places in a table are in fixed point, with half of their 64 bits behind it.
_FRACTION_BITS = 32
_CELL = 1 << _FRACTION_BITS


@kernel
def described(height: Floats, apex: Floats, fwhm: Floats, z: Floats) -> Components:
    table = np.empty(len(z), COMPONENT)
    for k in range(len(z)):
        describe(table[k], height[k], apex[k], fwhm[k], z[k])
    return table


@leaf
def describe(row: Record, height: float, apex: float, fwhm: float, z: float) -> None:
    """Fill in a component that is not fitted, with the errors of a lone Gaussian in white noise that has this `z`."""
    row.height, row.apex, row.fwhm, row.z, doubt = height, apex, fwhm, z, 1 / max(z, 1.0)
    row.apex_error, row.area_error, row.width_error = 0.6 * fwhm * doubt, 1.22 * doubt, 1.41 * doubt


@kernel
def joined(first: Components, second: Components) -> Components:
    """Both in one table, by apex, without those whose height was set to zero."""
    both, count, k = np.empty(len(first) + len(second), COMPONENT), 0, 0
    for taken in range(len(both)):
        is_first = taken - k == len(second) or (k < len(first) and first[k].apex <= second[taken - k].apex)
        each, place = first[k] if is_first else second[taken - k], count
        k += is_first
        if each.height > 0:
            # A fit may have moved a component past its neighbours.
            while place > 0 and both[place - 1].apex > each.apex:
                both[place], place = both[place - 1], place - 1
            both[place], count = each, count + 1
    return both[:count]


def tallest(components: Components, count: int) -> Indices:
    return np.argsort(-components["height"], kind="stable")[:count]


def gaps_beside(components: Components) -> Floats:
    """From each component to its nearest neighbour."""
    apex = np.concatenate([[-np.inf], components["apex"], [np.inf]])
    return np.asarray(np.minimum(apex[1:-1] - apex[:-2], apex[2:] - apex[1:-1]))


def neighbours(components: Components) -> tuple[Components, Floats]:
    """The two on each side of each, shape (4, components), and their distances. At the ends, each is its own."""
    index = np.arange(len(components)) + np.array([[-2], [-1], [1], [2]])
    others = components[np.clip(index, 0, len(components) - 1)]
    return others, np.abs(others["apex"] - components["apex"])


def distance_to(components: Components, places: Floats) -> Floats:
    """From each place to the nearest component; infinite if there is none."""
    return distance_to_nearest(components["apex"], places)


@leaf
def add_peak(into: Floats, start: int, height: float, apex: float, fwhm: float, profile: Profile) -> None:
    """Add one peak to the bins from `start` on."""
    first = max(0, math.floor(apex - profile.left * fwhm) + 1 - start)
    part = into[first : max(int(apex + profile.right * fwhm) - start + 1, 0)]
    place, stride = table_place((first + start - apex) / fwhm), table_stride(fwhm)
    for j in range(len(part)):
        part[j] += height * read_table(profile, place)[0]
        place += stride


@leaf
def table_place(distance: float) -> int:
    """Of a distance in FWHM. Places are in fixed point, which spares two conversions a bin."""
    return int((distance + TABLE_REACH) * TABLE_STEPS * _CELL)


@leaf
def table_stride(fwhm: float) -> int:
    return int(TABLE_STEPS * _CELL / fwhm)


@leaf
def read_table(profile: Profile, place: int) -> tuple[float, float]:
    """The value, and the slope per FWHM."""
    cell, share = np.uintp(place >> _FRACTION_BITS), (place & (_CELL - 1)) / _CELL
    rise = profile.value[cell + np.uintp(1)] - profile.value[cell]
    return profile.value[cell] + share * rise, rise * TABLE_STEPS


@leaf
def value_at(profile: Profile, distance: float) -> float:
    return read_table(profile, table_place(distance))[0] if -profile.left < distance < profile.right else 0.0


@kernel
def add_peaks(into: Floats, components: Components, sign: float, profile: Profile) -> None:
    for each in components:
        add_peak(into, plain(0), sign * each.height, each.apex, each.fwhm, profile)
