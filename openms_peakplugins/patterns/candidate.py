"""One candidate pattern: the peaks at its isotopes' places, its fit to them, and the evidence for it.

The evidence is a likelihood ratio: how much likelier the peaks, and the empty places, are with the pattern than
without it. Errors follow Student's t, so that one disturbed isotope does not refute a pattern.
"""

import math

from ..numerics.arrays import Record, Records, leaf
from .fine_structure import isotope_of_line
from .records import MOST_CLAIMS, NONE, Calibration, Search
from .table import IsotopeTable, nearest_row

# `t_density` is written out for this number.
DEGREES_OF_FREEDOM = 5.0
_T_DENSITY_AT_ZERO = 8 / (3 * math.pi * math.sqrt(DEGREES_OF_FREEDOM))
# In Da². The step to the next isotope depends on which elements make it: 13C gives 1.0034, 15N 0.9970.
STEP_VARIANCE = 0.0008**2
# In Da: the mass for which variances between molecules are stated.
REFERENCE_MASS = 1000.0
# A peak is looked for within this many standard deviations of its place, where 99.6% of Student's t lie.
GATE = 5.0
# In isotope steps. Further off, a peak would be nearly as close to the next place.
_LARGEST_GATE = 0.3
# In FWHM. Two Gaussians have one maximum within RESOLVED + _HIDING ln(the ratio of their heights), up to about 2.
RESOLVED = 0.85
_HIDING = 0.28
# In detection limits. A fainter isotope may well have been missed, so it takes no share of a peak beside its place.
_CLEAR = 2.0
# The m/z of a shared peak is anywhere between its parts': their standard deviation, in FWHM.
_SHARED_SPREAD = 0.25
# An isotope under this share of the detection limit is half a standard deviation of the noise, and is left out.
_FAINT_TO_LIMIT = 0.15
# So is one under this share of the seed, which is beyond the dynamic range of one scan.
_FAINT_TO_SEED = 3e-4
# After so many empty places in a row, a peak would be there by chance.
_MOST_GAPS = 2
# Less than this share of what other patterns have in a peak could be their misfit.
_VISIBLE_PART = 0.2
# The detection limit, in standard deviations of the noise.
LIMIT_IN_NOISE = 3.5
# A peak that was missed most likely has this share of the detection limit.
_MISSED_AREA = 0.6
# The chance that a picker loses a peak for another reason than noise, at the limit. It falls with the area.
_LOSS = 0.03
_LOGISTIC_AS_NORMAL = 1.702
_MOST_STEPS = 6
# The fit ends when a step gains less chi-square than this.
_SETTLED = 0.02
# In the log of the area, and in tilt.
_LARGEST_STEP = 0.5


@leaf
def weigh(pattern: Record, state: Search) -> tuple[float, int]:
    """The log evidence for a pattern of given seed, charge, variant and seed number, and its count of isotopes.

    They are left in `state.isotopes`.
    """
    table, peaks, isotopes, seed = state.table, state.peaks, state.isotopes, state.peaks[pattern.seed]
    pattern.mass = rough_mass(pattern, peaks)
    row = nearest_row(table.masses, pattern.mass)
    count = _lay_out(pattern, seed, table, row, isotopes)
    if count < 2 or pattern.mass < 1:
        return -math.inf, 0
    at_seed = pattern.seed_number - isotopes[0].number
    found = follow(pattern, peaks, isotopes, at_seed, count) + follow(pattern, peaks, isotopes, at_seed, -1)
    if found + _gather_lines(pattern, peaks, isotopes, count) == 0:
        return -math.inf, 0
    # Heavy atoms grow with the mass, so a tilt makes up for the distance to the row's.
    row_tilt = math.log(max(pattern.mass / table.masses[row], 0.5))
    log_prior = _fit(pattern, peaks, isotopes, count, state.calibration, row_tilt)
    log_likelihood, seen = compare(peaks, isotopes, count, seed.limit)
    return (log_prior + log_likelihood if seen >= 2 else -math.inf), count


@leaf
def t_density(residual: float, variance: float) -> float:
    base = 1 + residual * residual / (variance * DEGREES_OF_FREEDOM)
    return _T_DENSITY_AT_ZERO / (math.sqrt(variance) * base * base * base)


@leaf
def t_weight(residual: float, variance: float) -> float:
    """The weight with which least squares maximises `t_density`."""
    return (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM * variance + residual * residual)


@leaf
def rough_mass(pattern: Record, peaks: Records) -> float:
    """Near enough to choose a row of the table."""
    return peaks[pattern.seed].mz * pattern.charge - pattern.seed_number


@leaf
def tilt_variance(calibration: Calibration, mass: float) -> float:
    return calibration.tilt_doubt + calibration.tilt_scatter * REFERENCE_MASS / mass


@leaf
def _lay_out(pattern: Record, seed: Record, table: IsotopeTable, row: int, isotopes: Records) -> int:
    """List the isotopes that could show, given the seed's area, and return their count."""
    at = pattern.variant, row
    heights, offsets, levers = table.heights[at], table.offsets[at], table.levers[at]
    number, free = pattern.seed_number, seed.area - seed.claimed
    if heights[number] <= 0 or free <= 0 or seed.claims == MOST_CLAIMS:
        return 0
    faint = heights[number] * min(max(_FAINT_TO_LIMIT * seed.limit / free, _FAINT_TO_SEED), 1.0)
    first = last = number
    while first > 0 and max(heights[first - 1], heights[max(first - 2, 0)]) >= faint:
        first -= 1
    while last + 2 < len(heights) and max(heights[last + 1], heights[last + 2]) >= faint:
        last += 1
    for k in range(first, last + 1):
        isotope = isotopes[k - first]
        isotope.number, isotope.height, isotope.offset = k, heights[k], offsets[k] / pattern.charge
        isotope.expected, isotope.lever = free * heights[k] / heights[number], levers[k] - levers[number]
        isotope.other_lines = 0.0
        isotope.peak, isotope.position_odds, isotope.is_covered = (pattern.seed if k == number else NONE), 1.0, True
    return last - first + 1


@leaf
def follow(pattern: Record, peaks: Records, isotopes: Records, start: int, stop: int) -> int:
    """Find the peaks on one side of the seed, and count them. Each refines the place of the next: a Kalman filter."""
    direction, seed = (1 if stop > start else -1), peaks[pattern.seed]
    origin, variance = seed.mz - isotopes[start].offset, position_variance(seed)
    cursor, found, gaps = pattern.seed, 0, 0
    reach = min(
        max(GATE * math.sqrt(variance) + 2 * seed.fwhm, GATE * math.sqrt(STEP_VARIANCE) / pattern.charge),
        _LARGEST_GATE / pattern.charge,
    )
    for index in range(start + direction, stop, direction):
        isotope = isotopes[index]
        place = origin + isotope.offset
        variance += STEP_VARIANCE / pattern.charge**2
        while 0 <= cursor < len(peaks) and direction * (place - peaks[cursor].mz) > reach:
            cursor += direction
        best = 0.0
        while 0 <= cursor < len(peaks) and direction * (peaks[cursor].mz - place) <= reach:
            best = _consider(isotope, peaks[cursor], cursor, place, variance, best)
            cursor += direction
        if isotope.peak == NONE:
            gaps += 1
            if gaps == _MOST_GAPS:
                break
            continue
        peak, found, gaps = peaks[isotope.peak], found + 1, 0
        residual, own = peak.mz - place, position_variance(peak)
        gain = variance * min(t_weight(residual, variance + own), 1 / (variance + own))
        origin, variance = origin + gain * residual, variance * (1 - gain)
    return found


@leaf
def _gather_lines(pattern: Record, peaks: Records, isotopes: Records, count: int) -> int:
    """Where an isotope above the seed is several lines, take their sum and centre. Returns the lines added."""
    seed, at_seed = peaks[pattern.seed], pattern.seed_number - isotopes[0].number
    current, tallest, area, moment, found = 0, 0, 0.0, 0.0, 0
    for row in range(pattern.seed + 1, len(peaks)):
        peak = peaks[row]
        index = isotope_of_line(peak, pattern, seed, isotopes, count)
        if index == NONE:
            break
        if index <= at_seed:
            continue
        if index != current:
            current, tallest, area, moment = index, row, peak.area, peak.area * peak.mz
            continue
        isotope, area, moment = isotopes[index], area + peak.area, moment + peak.area * peak.mz
        tallest = row if peak.area > peaks[tallest].area else tallest
        if isotope.peak != NONE and peaks[isotope.peak].claims and peaks[isotope.peak].area > area:
            continue  # its main line is shared with another pattern, and stays
        residual = moment / area - seed.mz + isotopes[at_seed].offset - isotope.offset
        variance = seed.mz_variance + peaks[tallest].mz_variance + (index - at_seed) * STEP_VARIANCE / pattern.charge**2
        isotope.peak, isotope.other_lines, isotope.is_covered = tallest, area - peaks[tallest].area, True
        isotope.position_odds, found = t_density(residual, variance) / peak.mz_density, found + 1
    return found


@leaf
def position_variance(peak: Record) -> float:
    return peak.mz_variance + (_SHARED_SPREAD * peak.fwhm) ** 2 * peak.claimed / (peak.claimed + peak.area)


@leaf
def _consider(isotope: Record, peak: Record, index: int, place: float, variance: float, best: float) -> float:
    """Take the peak for the isotope if its m/z and area suit better than the `best` so far, which is returned."""
    residual, variance = peak.mz - place, variance + position_variance(peak)
    ratio = max(peak.area / isotope.expected, 1.0) if isotope.expected > _CLEAR * peak.limit else 1.0
    is_covered = abs(residual) < (RESOLVED + _HIDING * math.log(ratio)) * peak.fwhm
    if peak.claims == MOST_CLAIMS or not (is_covered or residual * residual < GATE * GATE * variance):
        return best
    odds = t_density(residual, variance) / peak.mz_density
    suitability = odds * min(peak.area / isotope.expected, 1.0) ** 2
    if suitability <= best:
        return best
    isotope.peak, isotope.position_odds, isotope.is_covered = index, odds, is_covered
    return suitability


@leaf
def _fit(
    pattern: Record, peaks: Records, isotopes: Records, count: int, calibration: Calibration, row_tilt: float
) -> float:
    """Fit area and tilt by Gauss-Newton steps. Returns the log of their prior times the fit's volume."""
    seed = peaks[pattern.seed]
    prior_variance = tilt_variance(calibration, pattern.mass)
    scale = (seed.area - seed.claimed) / isotopes[pattern.seed_number - isotopes[0].number].height
    tilt, determinant, area_weight = calibration.tilt, 1.0, 1.0
    for step in range(_MOST_STEPS):
        pattern.top = _predict(isotopes, count, scale, tilt + row_tilt, calibration.area_floor)
        area_weight, mixed, tilt_weight, area_pull, tilt_pull = _normal_equations(pattern, peaks, isotopes, count)
        prior_weight = t_weight(tilt - calibration.tilt, prior_variance)
        pattern.tilt_variance = area_weight / max(area_weight * tilt_weight - mixed * mixed, 1e-9 * area_weight)
        tilt_weight, tilt_pull = tilt_weight + prior_weight, tilt_pull + prior_weight * (calibration.tilt - tilt)
        determinant = area_weight * tilt_weight - mixed * mixed
        area_step = (tilt_weight * area_pull - mixed * tilt_pull) / determinant
        tilt_step = (area_weight * tilt_pull - mixed * area_pull) / determinant
        if area_step * area_pull + tilt_step * tilt_pull < _SETTLED or step == _MOST_STEPS - 1:
            break
        damping = min(1.0, _LARGEST_STEP / max(abs(area_step), abs(tilt_step)))
        scale, tilt = scale * math.exp(damping * area_step), tilt + damping * tilt_step
    pattern.tilt = tilt
    # The pattern's area is as likely beforehand as that of a lone peak in the seed's place.
    prior = seed.area_density * seed.area * t_density(tilt - calibration.tilt, prior_variance)
    return math.log(prior * 2 * math.pi / math.sqrt(determinant))


@leaf
def _predict(isotopes: Records, count: int, scale: float, tilt: float, floor: float) -> float:
    """Fill in the expected areas and their variances, and return the largest area."""
    top = 0.0
    for isotope in isotopes[:count]:
        isotope.expected = scale * isotope.height * math.exp(tilt * isotope.lever)
        top = max(top, isotope.expected)
    for index in range(count):
        isotopes[index].model_variance = floor * top * isotopes[index].expected
    return top


@leaf
def _normal_equations(
    pattern: Record, peaks: Records, isotopes: Records, count: int
) -> tuple[float, float, float, float, float]:
    """The matrix's three entries and the right side, for the log of the area and the tilt."""
    limit = peaks[pattern.seed].limit
    area_weight = mixed = tilt_weight = area_pull = tilt_pull = 0.0
    for index in range(count):
        isotope = isotopes[index]
        if isotope.peak != NONE:
            peak = peaks[isotope.peak]
            residual = peak.area + isotope.other_lines - peak.claimed - isotope.expected
            variance = peak.area_variance + peak.claimed_variance
        elif isotope.expected > _MISSED_AREA * limit:
            residual, variance = _MISSED_AREA * limit - isotope.expected, (limit / LIMIT_IN_NOISE) ** 2
        else:
            continue
        weight = t_weight(residual, variance + isotope.model_variance) * isotope.expected
        lever = isotope.lever
        area_weight += weight * isotope.expected
        mixed += weight * isotope.expected * lever
        tilt_weight += weight * isotope.expected * lever * lever
        area_pull += weight * residual
        tilt_pull += weight * residual * lever
    return area_weight, mixed, tilt_weight, area_pull, tilt_pull


@leaf
def compare(peaks: Records, isotopes: Records, count: int, limit: float) -> tuple[float, int]:
    """The log likelihood ratio, and the number of isotopes that are seen.

    An isotope is the peak at its place, or lies hidden in a taller one, or was missed.
    """
    total, seen = 0.0, 0
    for index in range(count):
        isotope = isotopes[index]
        missed, isotope.is_seen = _chance_of_missing(isotope, limit), False
        if isotope.peak == NONE:
            total += math.log(missed)
            continue
        peak = peaks[isotope.peak]
        free, variance = peak.area + isotope.other_lines - peak.claimed, peak.area_variance + peak.claimed_variance
        position_odds = max(isotope.position_odds, peak.claimed_position_odds * isotope.is_covered)
        matched = (
            position_odds * t_density(free - isotope.expected, variance + isotope.model_variance) / peak.area_density
        )
        hidden = 1.0 if isotope.is_covered and free > isotope.expected else 0.0
        without = 1.0
        if peak.claims:
            without += peak.claimed_position_odds * t_density(free, variance) / peak.area_density
            missed = 0.0 if isotope.is_covered else missed
        ratio = (matched + hidden) / without + missed * (1 - hidden)
        isotope.is_seen = (
            matched > without * max(hidden, missed, min(peak.claims, 1))
            and isotope.expected > _VISIBLE_PART * peak.claimed
        )
        seen += isotope.is_seen
        total += math.log(ratio)
    return total, seen


@leaf
def _chance_of_missing(isotope: Record, limit: float) -> float:
    deviation = math.sqrt((limit / LIMIT_IN_NOISE) ** 2 + isotope.model_variance)
    in_noise = 1 / (1 + math.exp(min(_LOGISTIC_AS_NORMAL * (isotope.expected - limit) / deviation, 50.0)))
    return min(in_noise + _LOSS * limit / max(isotope.expected, limit), 1.0)
