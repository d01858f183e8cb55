"""What a study asks of its spectra: to be visited again and again, a few at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeVar

import numpy as np

from ..errors import IncompatibleDataError
from ..methods.signal import Signal
from ..numerics.arrays import Indices

Result = TypeVar("Result")

FEWEST_POINTS = 3
# One analyser's sampling changes by less than this from spectrum to spectrum, even with another digitiser rate.
_OTHER_ANALYSER = 10.0
# Of the shorter of two m/z ranges.
_LEAST_OVERLAP = 0.25
_SHORTEST_COMPARED = 100


@dataclass(frozen=True)
class Outline:
    """What decides whether spectra belong together.

    Attributes:
        low, high: the m/z range.
        step: the sampling interval in the middle, relative to m/z there.
        total: the sum of the intensities.
        has_ends: whether nothing is known beyond the range. A zero-stripped spectrum is zero there.
        polarity: 1, -1, or 0 if unknown.
    """

    points: int
    low: float = np.nan
    high: float = np.nan
    step: float = np.nan
    total: float = 0.0
    has_ends: bool = True
    polarity: int = 0

    @classmethod
    def of(cls, signal: Signal, polarity: int = 0) -> Self:
        if len(signal) < FEWEST_POINTS:
            return cls(0, polarity=polarity)
        middle = len(signal) // 2
        step = signal.step_at(np.array([middle]))[0] / max(abs(signal.mz[middle]), 1.0)
        low, high = float(signal.mz[0]), float(signal.mz[-1])
        is_one_island = len(signal) < _SHORTEST_COMPARED and not signal.intensity[[0, -1]].any()
        has_ends = not (is_one_island or is_zero_stripped(signal))
        return cls(len(signal), low, high, float(step), float(signal.intensity.sum()), has_ends, polarity)


class Spectra(ABC):
    """The profile spectra of a study, in rows from 0."""

    outlines: Sequence[Outline]

    def __len__(self) -> int:
        return len(self.outlines)

    @abstractmethod
    def map(self, work: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], label: str = "") -> Iterator[Result]:
        """For each task `(row, *more)`, in rising rows, the result of `work(signal, *more)`.

        The work may run on other threads or machines, so it must pickle. `label` names it in a progress bar.
        """

    def with_points(self) -> Indices:
        """The rows that are not empty."""
        return np.flatnonzero([outline.points for outline in self.outlines])

    def representatives(self, most: int) -> Indices:
        """At most so many rows, from the weakest spectra to the strongest, whatever the order of the files."""
        rows = self.with_points()
        ranked = rows[np.argsort([self.outlines[row].total for row in rows], kind="stable")]
        return np.sort(spread_over(ranked, most))


def is_zero_stripped(signal: Signal) -> bool:
    """Whether its gaps stand for zeros."""
    return bool(np.any(signal.intensity[~signal.measured] == 0))


def spread_over(rows: Indices, most: int) -> Indices:
    """At most so many of the rows, from all over. The golden ratio keeps them out of step with any plate or image."""
    if len(rows) <= most:
        return rows
    offsets = np.arange(most) * (np.sqrt(5) - 1) / 2 % 1
    return rows[np.unique(((np.arange(most) + offsets) * len(rows) / most).astype(np.intp))]


def disagreement(outlines: Sequence[Outline], names: Sequence[str]) -> str | None:
    """Why these spectra do not belong in one table, if they do not."""
    signs = [outline.polarity for outline in outlines]
    if 1 in signs and -1 in signs:
        return f"they are of both polarities: {names[signs.index(1)]} is positive, {names[signs.index(-1)]} negative"
    # A spot that was cut short is a failed spot, not another kind of spectrum.
    shortest = min(_SHORTEST_COMPARED, max(outline.points for outline in outlines))
    rows = [row for row, outline in enumerate(outlines) if outline.points >= max(shortest, 1)]
    if not rows:
        return None
    finest, coarsest = (choose(rows, key=lambda row: outlines[row].step) for choose in (min, max))
    if (ratio := outlines[coarsest].step / outlines[finest].step) > _OTHER_ANALYSER:
        return f"{names[finest]} is sampled {ratio:.0f} times as finely as {names[coarsest]}: not by one analyser"
    if rows := [row for row in rows if outlines[row].has_ends]:
        lower, upper = min(rows, key=lambda row: outlines[row].high), max(rows, key=lambda row: outlines[row].low)
        one, other = outlines[lower], outlines[upper]
        if one.high - other.low < _LEAST_OVERLAP * min(one.high - one.low, other.high - other.low):
            return (
                f"their m/z ranges hardly overlap: {names[lower]} has {one.low:.0f} to {one.high:.0f}, "
                f"and {names[upper]} {other.low:.0f} to {other.high:.0f}"
            )
    return None


def check_alike(outlines: Sequence[Outline], names: Sequence[str], polarity_of_model: int) -> None:
    opposite = [name for name, each in zip(names, outlines, strict=True) if each.polarity * polarity_of_model < 0]
    if cause := f"{opposite[0]} is not of the model's polarity" if opposite else disagreement(outlines, names):
        raise IncompatibleDataError(
            f"the spectra do not belong in one table: {cause}; make a table for each kind, or insist with -force"
        )
