"""What a run did, in a few lines however many spectra it had."""

import logging
import re
import statistics
from array import array
from collections import Counter
from dataclasses import dataclass, field

from .selection import Verdict
from .spectra import label
from .steps import Result

_log = logging.getLogger(__name__)

_NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?")
# In a note such as "dropped 5 point(s)" the number is a count, and counts add up over spectra.
_COUNT = re.compile(r"(?<![\d.,])\d+(?= \D*\(s\)\D*$)")


@dataclass
class _Note:
    """Notes that differ only in their numbers."""

    first: str
    where: str
    spectra: int = 0
    count: int = 0

    def __str__(self) -> str:
        if self.spectra == 1:
            return f"{self.where}: {self.first}"
        return f"{self.where} and {self.spectra - 1:,} more: {_COUNT.sub(str(self.count), self.first)}"


@dataclass
class Summary:
    """The counts of a run; `str` gives them as a sentence.

    Attributes:
        processed: spectra that were picked or filtered.
        skipped: spectra that were copied, by reason.
        points_before, points_after: of the processed spectra; after picking, the points are peaks.
    """

    verb: str
    processed: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    points_before: int = 0
    points_after: int = 0
    _numbers: dict[str, "array[float]"] = field(default_factory=dict, repr=False)
    _words: dict[str, Counter[str]] = field(default_factory=dict, repr=False)
    _notes: dict[str, _Note] = field(default_factory=dict, repr=False)

    @property
    def total(self) -> int:
        return self.processed + self.skipped.total()

    def add(self, result: Result) -> None:
        finding = result.finding
        if finding.verdict is Verdict.PROCESSED:
            self.processed += 1
            self.points_before += finding.points_before
            self.points_after += result.spectrum.size()
        else:
            self.skipped[finding.verdict.value] += 1
        for key, value in finding.learned.items():
            if isinstance(value, str):
                self._words.setdefault(key, Counter())[value] += 1
            else:
                self._numbers.setdefault(key, array("d")).append(value)
        for text in finding.notes:
            note = self._notes.setdefault(_NUMBER.sub("#", text), _Note(text, label(result.spectrum, result.index)))
            note.spectra += 1
            note.count += sum(map(int, _COUNT.findall(text)))

    def __str__(self) -> str:
        text = f"{self.verb} {self.processed:,} of {self.total:,} spectra"
        if self.verb == "picked":
            text += f" ({self.points_after:,} peaks)"
        elif self.points_before:
            share = self.points_after / self.points_before
            text += f" (kept {self.points_after:,} of {self.points_before:,} points, {share:.1%})"
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in self.skipped.items())
        return f"{text}, skipped {self.skipped.total():,}" + (f" ({reasons})" if reasons else "")

    def learned(self) -> list[str]:
        """A line for each fact that the method learned from the spectra."""
        lines = []
        for key, values in self._numbers.items():
            low, high = min(values), max(values)
            spread = "" if low == high else f" (median; from {low:.6g} to {high:.6g})"
            lines.append(f"{key}: {statistics.median(values):.6g}{spread}")
        for key, counts in self._words.items():
            word, count = counts.most_common(1)[0]
            lines.append(f"{key}: {word}" + (f" (in {count:,} of {counts.total():,})" if len(counts) > 1 else ""))
        return lines

    def warnings(self) -> list[str]:
        """The spectra's notes, one line for each kind; and a warning if nothing was done."""
        lines = [str(note) for note in self._notes.values()]
        if self.processed == 0:
            hint = "; to process centroided ones, name their ms_levels and use -force (check_spectrum_type=False)"
            lines.append(f"no spectrum was {self.verb}" + (hint if self.skipped[Verdict.CENTROIDED.value] else ""))
        return lines


def log_result(result: Result) -> None:
    """A line for one spectrum, at the debug level."""
    if _log.isEnabledFor(logging.DEBUG):
        finding = result.finding
        facts = [f"{key} {value}" for key, value in finding.learned.items()]
        parts = [finding.verdict.value, f"{result.spectrum.size()} points", *facts, *finding.notes]
        _log.debug("%s: %s", label(result.spectrum, result.index), "; ".join(parts))
