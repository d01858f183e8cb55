"""Components that the fit needs but that are no peaks: parts of a misshapen peak, skirts, and edges of the baseline."""

import math

import numpy as np

from ...estimation.noise import ZONE
from ...estimation.response import Tables
from ...estimation.shape import TABLE_REACH
from ...numerics.arrays import Floats, Indices, Record, leaf, subkernel
from .background import Background
from .candidates import height_noise
from .components import Components, copied, value_at
from .grid import Grid

# Closer than this many FWHM, two peaks cannot be told from one of another shape.
_UNRESOLVABLE = 0.4
_NEIGHBOURS = 4
# A skirt is this many times wider than both the law and the peak on top of it.
_SKIRT_RATIO = 2.5
# On real reflector spectra, the tail of a peak can be this many times longer than usual. What stays below that, and
# below this share of the peak, is no neighbour.
_TAIL_VARIATION, _TAIL_SHARE = 1.5, 0.125
# A baseline is uneven if it may be off by these shares of both the noise on a peak's height, and that height.
_UNEVEN_PER_NOISE, _UNEVEN_PER_HEIGHT = 0.5, 0.01
# On an uneven baseline, the signal must fall by this share of a peak's height within so many FWHM on each side.
_LEAST_DESCENT, _DESCENT_REACH = 0.3, 2.5
# Noise alone can give a descent of this many times its size, which is asked for on top at sharp features.
_CHANCE_DESCENT = 4.0
# A signal so many standard deviations below the baseline, or a baseline so far off, marks a sharp feature.
_DIP = 5.0
_APEX_STEPS = 64


@leaf
def _is_uneven(component: Record, grid: Grid, background: Background) -> bool:
    zone = int(component.apex) // ZONE
    noise = height_noise(background.noise.floor[zone], grid.log_fwhm[zone])
    return background.baseline.error[zone] > max(_UNEVEN_PER_NOISE * noise, _UNEVEN_PER_HEIGHT * component.height)


@leaf
def is_rim(components: Components, k: int, grid: Grid, background: Background, tables: Tables) -> bool:
    """At the rim of a dip or a step the baseline lags behind, and leaves a residual that has one flank only."""
    own, zone = components[k], int(components[k].apex) // ZONE
    floor, reach = background.noise.floor[zone], _DESCENT_REACH * own.fwhm
    near, lowest, below = (
        background.signal[max(int(own.apex - reach), 0) : int(own.apex + reach)],
        -_DIP * math.sqrt(floor),
        0,
    )
    for j in range(len(near)):
        below += near[j] < lowest
    is_beside_dip = below > 0
    is_broad, noise = own.fwhm > _SKIRT_RATIO * math.exp(grid.log_fwhm[zone]), height_noise(floor, grid.log_fwhm[zone])
    if not (is_beside_dip or is_broad or _is_uneven(own, grid, background)):
        return False
    is_sharp = is_beside_dip or is_broad or background.baseline.error[zone] > _DIP * noise
    least = _LEAST_DESCENT * own.height + is_sharp * _CHANCE_DESCENT * noise
    return not _descends(components, k, grid.intensity, tables, least)


@subkernel
def tidied(components: Components, grid: Grid, background: Background, tables: Tables) -> Components:
    """Without skirts and tails, and with the parts of each misshapen peak merged."""
    peaks, uneven = copied(components), 0
    for k in range(len(peaks)):
        uneven += _is_uneven(peaks[k], grid, background)
        peaks[k].height *= not _is_skirt(components, k, math.exp(grid.log_fwhm[int(peaks[k].apex) // ZONE]))
        peaks[k].height *= not _is_tail(components, k, tables)
    host = _hosts(peaks, grid.log_fwhm)
    for k in range(len(peaks)):
        first, stop, hidden, nearest = max(k - 2 * _NEIGHBOURS, 0), min(k + 2 * _NEIGHBOURS + 1, len(peaks)), 0, np.inf
        for other in range(first, stop):
            if other != k and host[other] == k:
                hidden, nearest = hidden + 1, min(nearest, abs(peaks[other].apex - peaks[k].apex))
        # One neighbour without a shoulder is believed on an even baseline. More of them mean that the shape is wrong.
        if (
            hidden > (2 * uneven < len(peaks) and not _is_uneven(peaks[k], grid, background))
            or nearest < _UNRESOLVABLE * peaks[k].fwhm
        ):
            _merge(peaks[first:stop], host[first:stop], k, peaks[k], tables)
    return copied(peaks)


@leaf
def _is_skirt(components: Components, k: int, law: float) -> bool:
    own = components[k]
    if own.fwhm > _SKIRT_RATIO * law:
        for other in components[max(k - _NEIGHBOURS, 0) : k + _NEIGHBOURS + 1]:
            is_on_top = abs(other.apex - own.apex) < 0.6 * own.fwhm and other.height > own.height
            if is_on_top and own.fwhm > _SKIRT_RATIO * other.fwhm:
                return True
    return False


@leaf
def _is_tail(components: Components, k: int, tables: Tables) -> bool:
    own = components[k]
    for other in components[max(k - _NEIGHBOURS, 0) : k + _NEIGHBOURS + 1]:
        distance = (own.apex - other.apex) / other.fwhm
        most = min(_TAIL_SHARE, _TAIL_VARIATION * value_at(tables.profile, distance))
        if abs(distance) > 1 and own.height < most * other.height:
            return True
    return False


@leaf
def _descends(components: Components, k: int, y: Floats, tables: Tables, least: float) -> bool:
    """Whether the raw signal, less the taller neighbours, falls by `least` on each side that the axis does not cut."""
    middle, reach = int(components[k].apex + 0.5), int(_DESCENT_REACH * components[k].fwhm) + 1
    if not 0 < middle < len(y) - 1:
        return False
    low = _own_signal(components, k, y, middle, tables) - least
    for step in (-1, 1):
        j, end = middle + step, middle + step * reach
        while 0 <= end < len(y) and not (0 < j < len(y) - 1 and _own_signal(components, k, y, j, tables) <= low):
            if j == end:
                return False
            j += step
    return True


@leaf
def _own_signal(components: Components, k: int, y: Floats, j: int, tables: Tables) -> float:
    value = (y[j - 1] + 2 * y[j] + y[j + 1]) / 4
    for near in range(max(k - _NEIGHBOURS, 0), min(k + _NEIGHBOURS + 1, len(components))):
        other = components[near]
        if (other.height > components[k].height) & (abs(j - other.apex) < TABLE_REACH * other.fwhm):
            value -= other.height * value_at(tables.profile, (j - other.apex) / other.fwhm)
    return value


@subkernel
def _hosts(components: Components, law: Floats) -> Indices:
    """For each component, the tallest one of those that it merges into without a shoulder; often itself."""
    host = np.empty(len(components), np.intp)
    for k in range(len(components)):
        own, host[k], nearest = components[k], k, np.inf
        for other in range(max(k - _NEIGHBOURS, 0), min(k + _NEIGHBOURS + 1, len(components))):
            if components[other].height > own.height > 0:
                ratio, distance = components[other].height / own.height, abs(components[other].apex - own.apex)
                fwhm = max(min(components[other].fwhm, own.fwhm), 0.75 * math.exp(law[int(own.apex) // ZONE]))
                # Where the second derivative of two Gaussians stops having two minima; a fit to computed values.
                if distance < min(fwhm * (0.63 + 0.25 * math.sqrt(math.log(ratio))), nearest):
                    host[k], nearest = other, distance
    for k in range(len(components)):
        while host[host[k]] != host[k]:
            host[k] = host[host[k]]
    return host


@leaf
def _merge(near: Components, host: Indices, owner: int, whole: Record, tables: Tables) -> None:
    """Give `whole` the summit and the area of the components that `owner` hosts, and the others no height."""
    top = apex = area = 0.0
    for step in range(_APEX_STEPS + 1):
        place, value = whole.apex + (step / _APEX_STEPS - 0.5) * whole.fwhm, 0.0
        for k in range(len(near)):
            value += (
                (host[k] == owner) * near[k].height * value_at(tables.profile, (place - near[k].apex) / near[k].fwhm)
            )
        if value > top:
            top, apex = value, place
    for k in range(len(near)):
        if host[k] == owner:
            area, whole.z = area + near[k].height * near[k].fwhm, max(whole.z, near[k].z)
            near[k].height = 0.0
    whole.height, whole.apex, whole.fwhm = top, min(max(apex, near[0].apex), near[-1].apex), area / top
    whole.apex_error, whole.area_error = min(whole.apex_error, whole.fwhm / 4), min(whole.area_error, 0.25)
