"""At high resolution an isotope is several lines: one for each element that can make it."""

import math

from ..numerics.arrays import Record, Records, leaf
from .records import NONE
from .table import CARBON_STEP, LIGHTEST_STEP

# In Da: the step of 2H is this much more than that of 13C. No line that shows has two 2H.
_DEUTERIUM_EXCESS = 0.0029
# In Da: 34S lies 0.011 from 13C2, so no picker tells the lines of a wider peak.
_WIDEST_LINE = 0.02
# A line may exceed its isotope by this share of the taller of the two before: four sulfurs more than in the table.
_LARGEST_EXCESS = 0.2
# In standard deviations of the m/z.
_GATE = 3.0


@leaf
def isotope_of_line(peak: Record, pattern: Record, seed: Record, isotopes: Records, count: int) -> int:
    """The index of the heavy isotope that a free peak may be a line of; 0 for none, and NONE beyond the last."""
    first = isotopes[0].number
    offset = (peak.mz - seed.mz + isotopes[pattern.seed_number - first].offset) * pattern.charge
    number = int(offset + 0.5)
    index = number - first
    if index >= count or seed.fwhm * pattern.charge > _WIDEST_LINE:
        return NONE
    if peak.claims or index < 1:
        return 0
    slack = _GATE * math.sqrt(peak.mz_variance + seed.mz_variance) * pattern.charge
    is_near = number * LIGHTEST_STEP - slack < offset < number * CARBON_STEP + _DEUTERIUM_EXCESS + slack
    before = max(isotopes[index - 1].expected, isotopes[max(index - 2, 0)].expected)
    return index if is_near and peak.area < isotopes[index].expected + _LARGEST_EXCESS * before else 0
