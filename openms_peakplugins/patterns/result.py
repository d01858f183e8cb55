"""What the search for isotope patterns returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..methods.display import brief
from ..numerics.arrays import Floats, Indices

if TYPE_CHECKING:
    import pandas

# The labels of a peak that is in no pattern.
NO_PATTERN = {"pattern": -1, "charge": 0, "isotope": -1}
PEAK_COLUMNS = (*NO_PATTERN, "monoisotopic_mz", "neutral_mass", "pattern_quality")
_COLUMNS = ("mz", "mz_error", "charge", "neutral_mass", "area", "quality")


@dataclass(frozen=True, eq=False)
class Isotopes:
    """The parts that patterns have in peaks, in the order of pattern and isotope.

    A shared peak has several parts, and an isotope with resolved fine structure has several peaks.

    Attributes:
        pattern: the row of the pattern.
        number: 0 for the monoisotopic peak, 1 for the next, and so on.
        peak: the row of the peak.
        area: the pattern's part of the peak's area.
    """

    pattern: Indices
    number: Indices
    peak: Indices
    area: Floats

    __repr__ = brief


@dataclass(frozen=True, eq=False)
class Patterns:
    """The isotope patterns of a peak list, in the order of m/z, one array per column.

    Attributes:
        mz: the monoisotopic m/z, even where that isotope is too weak to see.
        mz_error: its standard error, if the monoisotopic peak is the right one.
        charge: the number of charges, without a sign.
        neutral_mass: the monoisotopic mass in Da, for ions that have gained or lost protons.
        area: the sum of the pattern's parts of its peaks.
        quality: the probability that charge and monoisotopic peak are right.
        isotopes: which peaks each pattern has: the arrays `pattern`, `number`, `peak` and `area`.
        unexplained: for each peak, the area that is in no pattern.
        learned: the tolerances that the patterns showed.
        notes: warnings for the user. Each is one line.
        heteroatoms: for the composition `small_molecule`, the likeliest number of atoms of `chlorine`, `bromine`,
            `sulfur` and `silicon` in each pattern.

    Example:
        >>> from openms_peakplugins import IsotopePatternFinder
        >>> patterns = IsotopePatternFinder().detect([785.842, 786.344, 786.845, 787.346], [100, 84, 39, 13])
        >>> len(patterns), patterns.charge.tolist(), patterns.neutral_mass.round(2).tolist()
        (1, [2], [1569.67])
        >>> patterns.peak_columns()["isotope"].tolist()
        [0, 1, 2, 3]
    """

    mz: Floats
    mz_error: Floats
    charge: Indices
    neutral_mass: Floats
    area: Floats
    quality: Floats
    isotopes: Isotopes
    unexplained: Floats
    learned: Mapping[str, float | str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    heteroatoms: Mapping[str, Indices] = field(default_factory=dict)

    __repr__ = brief

    def __len__(self) -> int:
        return len(self.mz)

    def peak_columns(self) -> dict[str, NDArray[Any]]:
        """Label each peak with the pattern that has the most of it.

        Returns:
            `pattern` (its row), `charge` and `isotope` (its number), which are -1, 0 and -1 for a peak in no pattern;
            and the pattern's `monoisotopic_mz`, `neutral_mass` and `pattern_quality`, and any `heteroatoms`, which
            are then NaN.
        """
        isotopes, count = self.isotopes, len(self.unexplained)
        largest = np.zeros(count)
        np.maximum.at(largest, isotopes.peak, isotopes.area)
        owns = (isotopes.area == largest[isotopes.peak]) & (self.unexplained[isotopes.peak] == 0)
        pattern, columns = isotopes.pattern[owns], {}
        values = (pattern, self.charge[pattern], isotopes.number[owns])
        facts = (self.mz[pattern], self.neutral_mass[pattern], self.quality[pattern])
        atoms = (counts[pattern] for counts in self.heteroatoms.values())
        for name, column in zip((*PEAK_COLUMNS, *self.heteroatoms), (*values, *facts, *atoms), strict=True):
            columns[name] = np.full(count, NO_PATTERN.get(name, np.nan))
            columns[name][isotopes.peak[owns]] = column
        return columns

    def to_dataframe(self) -> "pandas.DataFrame":
        """Make a table.

        Returns:
            A row for each pattern. `learned` goes to the frame's `attrs`.
        """
        import pandas

        columns: dict[str, Any] = {name: getattr(self, name) for name in _COLUMNS}
        frame = pandas.DataFrame(columns | dict(self.heteroatoms))
        frame.attrs.update(self.learned.items())
        return frame


def no_patterns(areas: Floats, atoms: Mapping[str, Indices], notes: tuple[str, ...] = ()) -> Patterns:
    """For peaks of these areas. `atoms` has the empty columns of `heteroatoms`."""
    floats, indices = np.empty(0), np.empty(0, np.intp)
    isotopes = Isotopes(indices, indices, indices, floats)
    return Patterns(floats, floats, indices, floats, floats, floats, isotopes, areas, {"patterns": 0}, notes, atoms)


def in_rows(patterns: Patterns, rows: Indices, count: int) -> Patterns:
    """The same patterns, for a list of `count` peaks in which theirs have these `rows`."""
    unexplained = np.zeros(count)
    unexplained[rows] = patterns.unexplained
    isotopes = replace(patterns.isotopes, peak=rows[patterns.isotopes.peak])
    return replace(patterns, isotopes=isotopes, unexplained=unexplained)
