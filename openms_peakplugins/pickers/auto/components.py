"""The table of fitted components, sorted by apex, and the curves that it draws."""

import math

import numpy as np

from ...estimation.shape import TABLE_REACH, TABLE_STEPS, Profile
from ...numerics.arrays import Floats, Record, Records, leaf, plain, subkernel
from ...numerics.passes import filled

# The first three are fitted. `z` is the evidence in standard deviations. The errors of area and width are relative.
_FIELDS = ("height", "apex", "fwhm", "z", "apex_error", "area_error", "width_error")
COMPONENT = np.dtype([(name, "f8") for name in _FIELDS])
Components = Records
_FRACTION_BITS = 32
_CELL = 1 << _FRACTION_BITS


@leaf
def describe(component: Record, height: float, apex: float, fwhm: float, z: float) -> None:
    """Fill in a component that is not fitted, with the errors of a lone peak whose height has this `z`."""
    component.height, component.apex, component.fwhm, component.z = height, apex, fwhm, z
    # For a Gaussian in white noise.
    component.apex_error, component.area_error, component.width_error = 0.6 * fwhm / z, 1.22 / z, 1.41 / z


@subkernel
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


@subkernel
def copied(components: Components) -> Components:
    """Sorted by apex, and without those whose height was set to zero."""
    return joined(components, components[:0])


@leaf
def value_at(profile: Profile, distance: float) -> float:
    if not -profile.left < distance < profile.right:
        return 0.0
    return profile.value[int((distance + TABLE_REACH) * TABLE_STEPS + 0.5)]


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


@subkernel
def render(components: Components, length: int, profile: Profile) -> Floats:
    curve = filled(length, 0.0)
    for each in components:
        add_peak(curve, plain(0), each.height, each.apex, each.fwhm, profile)
    return curve


@leaf
def is_dominated(components: Components, k: int, ratio: float, reach: float) -> bool:
    """Whether a component lies within `reach` FWHM of one that is `ratio` times as tall."""
    own = components[k]
    for direction in (-1, 1):
        other = k + direction
        while 0 <= other < len(components) and abs(components[other].apex - own.apex) < reach * max(
            own.fwhm, components[other].fwhm
        ):
            if components[other].height > ratio * own.height:
                return True
            other += direction
    return False
