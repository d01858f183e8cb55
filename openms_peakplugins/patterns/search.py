"""The search for patterns: from the highest S/N down, each peak that is not yet explained is tried as a seed."""

import math

import numpy as np

from ..numerics.arrays import Floats, Indices, Record, Records, kernel, leaf
from .candidate import weigh
from .charges import HIGHEST_CHARGE, vote, weigh_charges
from .claims import claim, claim_fine_structure, release, shares_a_peak
from .records import ISOTOPE, MOST_CLAIMS, MOST_SHIFT, PATTERN, SEED_NUMBER, Calibration, Search
from .table import IsotopeTable, nearest_row
from .twins import find_twins

# In log odds behind the best so far. A charge or variant that starts so far behind is given up.
_HOPELESS = 20.0
# The same for the next seed number, which is then under 1% as likely as the best.
_FALLEN_OFF = 5.0
# Over the tallest isotope. A lower one is not taken for the tallest.
_LOWEST_SUMMIT = 0.5
# In standard deviations: so much of a claimed peak must be free for it to be a seed again.
EXCESS = 3.0
# Each round of fitting overlapping patterns can split each of them into twins, so a series can grow eightfold.
_REFITS = 3


def search(peaks: Records, table: IsotopeTable, calibration: Calibration, most_seeds: int) -> Search:
    """The patterns among `peaks`, which are changed. Only the `most_seeds` clearest are tried as seeds."""
    seeds = np.argsort(-peaks["area"] / peaks["limit"], kind="stable")[:most_seeds]
    claims, patterns = np.empty((len(peaks), MOST_CLAIMS), ISOTOPE), np.zeros(3 * len(seeds), PATTERN)
    columns = table.heights.shape[-1]
    scratch = np.zeros(columns, ISOTOPE), np.zeros(columns, SEED_NUMBER), np.empty(columns)
    state = Search(table, calibration, peaks, claims, patterns, *scratch)
    return state._replace(patterns=patterns[: _sweep(state, seeds)])


@kernel
def _sweep(state: Search, seeds: Indices) -> int:
    """Returns the number of patterns, withdrawn ones included."""
    votes, priors, sides = np.zeros(HIGHEST_CHARGE + 1), np.zeros(HIGHEST_CHARGE + 1), np.zeros((2, HIGHEST_CHARGE + 1))
    count, votes[0] = 0, 0.5
    for seed in seeds:
        if not _is_unexplained(state.peaks[seed]):
            continue
        pattern = state.patterns[count]
        pattern.seed = seed
        highest = weigh_charges(state.peaks, seed, state.table, votes, sides, priors)
        _choose_charge(pattern, state, priors[: highest + 1])
        vote(votes, pattern.charge)
        if pattern.charge:
            count = _enter_one_or_twins(count, count + 1, state)
    for _ in range(_REFITS):
        for row in range(count):
            if state.patterns[row].charge and shares_a_peak(row, state):
                release(row, state)
                if _survives_refit(state.patterns[row], state):
                    count = _enter_one_or_twins(row, count, state)
    return count


@leaf
def _is_unexplained(peak: Record) -> bool:
    free = peak.area - peak.claimed
    is_left = free > peak.limit and free * free > EXCESS**2 * (peak.area_variance + peak.claimed_variance)
    return peak.claims == 0 or (is_left and peak.claims < MOST_CLAIMS)


@leaf
def _choose_charge(pattern: Record, state: Search, priors: Floats) -> None:
    """Give the pattern its likeliest charge, variant and seed number, or charge 0 if the seed is likelier alone."""
    best, rivals, choice = 0.0, -math.inf, (0, 0, 0, 0.0)
    for charge in range(len(priors) - 1, 0, -1):  # a charge before its divisors, which then end early
        if priors[charge] == 0:
            continue
        pattern.charge, pattern.log_prior = charge, math.log(priors[charge])
        log_odds = _choose_variant(pattern, state, best, True)
        rivals = np.logaddexp(rivals, min(log_odds, best))
        if log_odds > best:
            best, choice = log_odds, (charge, pattern.variant, pattern.seed_number, pattern.log_prior)
            _keep_odds(pattern, state.numbers)
    pattern.charge, pattern.variant, pattern.seed_number, pattern.log_prior = choice
    pattern.log_rivals = rivals


@leaf
def _choose_variant(pattern: Record, state: Search, rival: float, is_new: bool) -> float:
    """Give the pattern its likeliest seed number, and the likeliest variant for that. Returns the summed log odds."""
    numbers, total = state.numbers, -math.inf
    for entry in numbers:
        entry.log_odds, entry.best_log_odds, entry.variant = -math.inf, -math.inf, 0
    row = nearest_row(state.table.masses, state.peaks[pattern.seed].mz * pattern.charge)
    start = pattern.seed_number
    for variant in range(len(state.table.log_priors)):
        pattern.variant, tallest = variant, state.table.tallest[variant, row]
        for step in (0, -2, 2):
            pattern.seed_number = (tallest if is_new else start) + step
            if step == 0 or (is_new and _is_summit(state.table.heights[variant, row], pattern.seed_number)):
                total = np.logaddexp(total, _walk(pattern, state, max(rival, total) - _HOPELESS))
        if total < rival - _FALLEN_OFF and state.table.heteroatoms.size == 0:
            break  # without heteroatoms, variants are too alike to make up for that
    best = start
    for number in range(len(numbers)):
        if numbers[number].log_odds > numbers[best].log_odds:
            best = number
    pattern.seed_number, pattern.variant = best, numbers[best].variant
    return total


@leaf
def _is_summit(heights: Floats, number: int) -> bool:
    """With halogens every second isotope is one, and noise decides which is the seed. No walk crosses the valleys."""
    return number >= 0 and heights[number] > max(_LOWEST_SUMMIT, heights[number + 1], heights[abs(number - 1)])


@leaf
def _walk(pattern: Record, state: Search, hopeless: float) -> float:
    """Weigh the seed numbers on both sides of the pattern's, until their odds fall off. Returns the summed log odds."""
    start = pattern.seed_number
    best = total = _weigh_number(pattern, state)
    if best < hopeless:
        return total
    for direction in (-1, 1):
        pattern.seed_number = start + direction
        while 0 <= pattern.seed_number < len(state.numbers):
            log_odds = _weigh_number(pattern, state)
            best, total = max(best, log_odds), np.logaddexp(total, log_odds)
            if not log_odds > best - _FALLEN_OFF:
                break
            pattern.seed_number += direction
    return total


@leaf
def _weigh_number(pattern: Record, state: Search) -> float:
    """The log odds of the pattern as it is, which are added to those of its seed number."""
    log_odds = pattern.log_prior + state.table.log_priors[pattern.variant] + weigh(pattern, state)[0]
    entry = state.numbers[pattern.seed_number]
    entry.log_odds = np.logaddexp(entry.log_odds, log_odds)
    if log_odds > entry.best_log_odds:
        entry.best_log_odds, entry.variant = log_odds, pattern.variant
    return log_odds


@leaf
def _keep_odds(pattern: Record, numbers: Records) -> None:
    for shift in range(-MOST_SHIFT, MOST_SHIFT + 1):
        number = pattern.seed_number - shift
        pattern.log_odds[MOST_SHIFT + shift] = numbers[number].log_odds if 0 <= number < len(numbers) else -math.inf


@leaf
def _enter(row: int, state: Search) -> None:
    count = weigh(state.patterns[row], state)[1]
    claim(row, state, count)
    claim_fine_structure(row, state, count)


@leaf
def _enter_one_or_twins(row: int, count: int, state: Search) -> int:
    """A twin is added to the `count` patterns, and their new count returned."""
    shared = find_twins(state.patterns[row], state.patterns[count], state) if count < len(state.patterns) else 0
    if shared == 0:
        _enter(row, state)
        return count
    claim(row, state, shared)
    if _survives_refit(state.patterns[count], state):
        _enter(count, state)
    release(row, state)
    if _survives_refit(state.patterns[row], state):
        _enter(row, state)
    return count + 1


@leaf
def _survives_refit(pattern: Record, state: Search) -> bool:
    """Fit a pattern to what the others leave of its peaks. In turns, this is a joint fit of all that overlap."""
    if not _choose_variant(pattern, state, -math.inf, False) > 0:
        pattern.charge = 0
        return False
    _keep_odds(pattern, state.numbers)
    # It was accepted against its rivals before, when it had the shared peaks to itself.
    pattern.log_rivals = min(pattern.log_rivals, pattern.log_odds[MOST_SHIFT])
    return True


@kernel
def shift_patterns(state: Search, shifts: Indices) -> None:
    """Make each pattern's monoisotopic peak so many isotopes heavier, and fit it again."""
    for row in range(len(shifts)):
        if shifts[row]:
            release(row, state)
            state.patterns[row].seed_number -= shifts[row]
            _enter(row, state)
