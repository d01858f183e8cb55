"""Which patterns have an isotope in which peak. A pattern is named by its `row` in the search."""

from ..numerics.arrays import Record, Records, leaf
from .fine_structure import isotope_of_line
from .records import NONE, Search


@leaf
def claim(row: int, state: Search, count: int) -> None:
    """Enter those of the first `count` of `state.isotopes` that are seen in one peak, or lie hidden in one."""
    pattern = state.patterns[row]
    pattern.first_peak = pattern.last_peak = pattern.seed
    for isotope in state.isotopes[:count]:
        if isotope.peak == NONE or isotope.other_lines > 0:
            continue
        if isotope.is_seen or (isotope.is_covered and 0 < isotope.expected < 2 * state.peaks[isotope.peak].area):
            isotope.is_fine = False
            _add(row, isotope, state)


@leaf
def claim_fine_structure(row: int, state: Search, count: int) -> None:
    """Enter the resolved lines of the heavy isotopes, which would else make patterns of their own."""
    pattern, isotopes, line = state.patterns[row], state.isotopes, state.isotopes[count]
    for peak in range(pattern.first_peak, len(state.peaks)):
        index = isotope_of_line(state.peaks[peak], pattern, state.peaks[pattern.seed], isotopes, count)
        if index == NONE:
            break
        if index:
            line.number, line.peak, line.offset = isotopes[index].number, peak, isotopes[index].offset
            line.expected, line.model_variance, line.position_odds = state.peaks[peak].area, 0.0, 1.0
            line.is_seen, line.is_fine = False, True
            _add(row, line, state)


@leaf
def _add(row: int, isotope: Record, state: Search) -> None:
    pattern, peak = state.patterns[row], state.peaks[isotope.peak]
    isotope.pattern = row
    state.claims[isotope.peak, peak.claims] = isotope
    peak.claims += 1
    _sum_up(peak, state.claims[isotope.peak])
    pattern.first_peak, pattern.last_peak = min(pattern.first_peak, isotope.peak), max(pattern.last_peak, isotope.peak)


@leaf
def release(row: int, state: Search) -> None:
    for index in range(state.patterns[row].first_peak, state.patterns[row].last_peak + 1):
        peak, claims = state.peaks[index], state.claims[index]
        for place in range(peak.claims):
            if claims[place].pattern == row:
                peak.claims -= 1
                claims[place] = claims[peak.claims]
                _sum_up(peak, claims)
                break


@leaf
def shares_a_peak(row: int, state: Search) -> bool:
    for index in range(state.patterns[row].first_peak, state.patterns[row].last_peak + 1):
        for place in range(state.peaks[index].claims):
            if state.peaks[index].claims > 1 and state.claims[index, place].pattern == row:
                return True
    return False


@leaf
def _sum_up(peak: Record, claims: Records) -> None:
    peak.claimed = peak.claimed_variance = peak.claimed_position_odds = 0.0
    for place in range(peak.claims):
        peak.claimed += claims[place].expected
        peak.claimed_variance += claims[place].model_variance
        peak.claimed_position_odds = max(peak.claimed_position_odds, claims[place].position_odds)
