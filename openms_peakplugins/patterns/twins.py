"""Twins, as deamidation, a double bond or a label makes them.

One pattern fitted to both lands between the two, and what it leaves is no pattern. So where one fits badly, every two
places on its comb of evenly spaced peaks are fitted at once. The comb is kept in `state.isotopes`.
"""

import math

from ..numerics.arrays import Floats, Record, Records, leaf
from .candidate import compare, follow, rough_mass, tilt_variance
from .records import MOST_SHIFT, NONE, Search
from .table import nearest_row

# How many isotopes to either side of the one pattern's the twins' monoisotopic peaks may lie.
_REACH = 4
_PLACES = 2 * _REACH + 1
# The chance of a twin at one given distance. Chemistry makes it far larger than that of a coincidence.
_TWIN_CHANCE = 0.01
# A standard deviation of isotope numbers. Wider twins, from about 15 kDa on, add up to a shape that one fits as well.
_WIDEST = 3.2
# In chi-square: one pattern must miss by three standard deviations.
_MISFIT = 9.0
# In chi-square: a pair so far behind the best is 400 times less likely, and is not weighed.
_CONTENDING = 12.0
# Isotopes under this share of the tallest do not lengthen the comb.
_FAINT = 0.01
# The relative standard error of each twin's area is about this, whichever places they have.
_AREA_ERROR = 0.1


@leaf
def find_twins(pattern: Record, twin: Record, state: Search) -> int:
    """If two patterns are likelier than this one, make it and `twin` those two.

    Then the comb has the first one's fitted isotopes, and their count is returned; otherwise 0.
    """
    table, variant, comb, seed = state.table, pattern.variant, state.isotopes, state.peaks[pattern.seed]
    pattern.mass = rough_mass(pattern, state.peaks)
    row = nearest_row(table.masses, pattern.mass)
    if table.spread[variant, row] > _WIDEST:
        return 0
    count = _lay_comb(pattern, state, row)
    template, levers = state.template[:count], table.levers[variant, row]
    pivot = levers[table.tallest[variant, row]]
    tilt = state.calibration.tilt + math.log(max(pattern.mass / table.masses[row], 0.5))
    for number in range(count):
        template[number] = table.heights[variant, row, number] * math.exp(tilt * (levers[number] - pivot))
    least_misfit = _fit_pair(seed, state, template, _REACH, _REACH)[0]
    if least_misfit < _MISFIT:
        return 0

    each_area = seed.area_density * seed.area * math.sqrt(2 * math.pi) * _AREA_ERROR
    log_prior = pattern.log_prior + table.log_priors[variant] + math.log(_TWIN_CHANCE * each_area**2)
    best, choice = pattern.log_odds[MOST_SHIFT], (_REACH, _REACH, 0.0)
    for one in range(_PLACES):
        for other in range(one + 1, _PLACES):
            misfit, top, other_top = _fit_pair(seed, state, template, one, other)
            if misfit > least_misfit + _CONTENDING:
                continue
            least_misfit = min(least_misfit, misfit)
            _clear(comb, count)
            _add(pattern, state, template, levers, pivot, one, top)
            _add(pattern, state, template, levers, pivot, other, other_top)
            log_odds = log_prior + compare(state.peaks, comb, count, seed.limit)[0]
            if log_odds > best:
                best, choice = log_odds, (one, other, top)
    one, other, top = choice
    if one == other:
        return 0
    twin.seed, twin.charge, twin.variant, twin.log_prior = pattern.seed, pattern.charge, variant, pattern.log_prior
    pattern.log_rivals = twin.log_rivals = 0.0  # from now on, each is weighed given the other
    _set_seed(twin, comb, template, other)
    _set_seed(pattern, comb, template, one)
    _clear(comb, count)
    _add(pattern, state, template, levers, pivot, one, top)
    return count


@leaf
def _lay_comb(pattern: Record, state: Search, row: int) -> int:
    """Find the peaks at the isotopes, and at even steps on, as far as twins reach. The pattern begins at `_REACH`."""
    heights, offsets = state.table.heights[pattern.variant, row], state.table.offsets[pattern.variant, row]
    last = max(state.table.tallest[pattern.variant, row], pattern.seed_number, 1)
    while heights[last + 1] > _FAINT or heights[last + 2] > _FAINT:
        last += 1
    step, count, at_seed = offsets[last] / last, last + _PLACES, _REACH + pattern.seed_number
    for index in range(count):
        place, own = state.isotopes[index], min(max(index - _REACH, 0), last)
        place.offset = (offsets[own] + (index - _REACH - own) * step) / pattern.charge
        place.number, place.expected = index, state.peaks[pattern.seed].limit
        place.peak = pattern.seed if index == at_seed else NONE
        place.position_odds, place.is_covered, place.other_lines = 1.0, True, 0.0
    follow(pattern, state.peaks, state.isotopes, at_seed, count)
    follow(pattern, state.peaks, state.isotopes, at_seed, -1)
    return count


@leaf
def _fit_pair(seed: Record, state: Search, template: Floats, one: int, other: int) -> tuple[float, float, float]:
    """Chi-square and both tallest areas of y = top a + other_top b. The same place twice means one pattern."""
    aa = ab = bb = ay = by = yy = 0.0
    for index in range(len(template)):
        a = template[index - one] if index >= one else 0.0
        b = template[index - other] if index >= other else 0.0
        y, variance = 0.0, seed.limit**2
        if state.isotopes[index].peak != NONE:
            peak = state.peaks[state.isotopes[index].peak]
            y, variance = peak.area - peak.claimed, peak.area_variance + peak.claimed_variance
        weight = 1 / (variance + state.calibration.area_floor * seed.area * max(y, seed.limit))
        aa, ab, bb = aa + weight * a * a, ab + weight * a * b, bb + weight * b * b
        ay, by, yy = ay + weight * a * y, by + weight * b * y, yy + weight * y * y
    if one == other:
        return yy - ay * ay / aa, ay / aa, 0.0
    determinant = aa * bb - ab * ab
    top, other_top = (bb * ay - ab * by) / determinant, (aa * by - ab * ay) / determinant
    if not min(top, other_top) > seed.limit:
        return math.inf, 0.0, 0.0
    return yy - top * ay - other_top * by, top, other_top


@leaf
def _clear(comb: Records, count: int) -> None:
    for index in range(count):
        comb[index].expected, comb[index].model_variance, comb[index].is_seen = 0.0, 0.0, False


@leaf
def _add(
    pattern: Record, state: Search, template: Floats, levers: Floats, pivot: float, place: int, top: float
) -> None:
    """Add a twin to the comb. No tilt is fitted to it, so the tilt's variance goes into that of its isotopes."""
    floor, of_tilt = state.calibration.area_floor, tilt_variance(state.calibration, pattern.mass)
    for number in range(len(template) - place):
        isotope, expected = state.isotopes[place + number], top * template[number]
        isotope.expected += expected
        isotope.model_variance += floor * top * expected + of_tilt * ((levers[number] - pivot) * expected) ** 2


@leaf
def _set_seed(pattern: Record, comb: Records, template: Floats, place: int) -> None:
    """Seed the pattern at the tallest of its isotopes that has a peak."""
    tallest = 0.0
    for number in range(len(template) - place):
        if comb[place + number].peak != NONE and template[number] > tallest:
            tallest, pattern.seed, pattern.seed_number = template[number], comb[place + number].peak, number
