"""What a run did, in a few lines however many spectra it had."""

import logging
import math
import re
import statistics
from array import array
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial

from ..estimation.words import NOISE_IN_WORDS, shape_in_words
from ..methods.display import significant
from .scan_groups import SCAN_GROUP
from .selection import Verdict
from .spectra import label
from .steps import Result

_log = logging.getLogger(__name__)

_NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?")
_WHERE = re.compile(r"^spectrum .*?: ")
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
class Learned:
    """What a method learned from the spectra of one scan group."""

    numbers: dict[str, "array[float]"] = field(default_factory=partial(defaultdict, partial(array, "d")))
    words: dict[str, Counter[str]] = field(default_factory=partial(defaultdict, Counter))
    peaks: "array[float]" = field(default_factory=lambda: array("d"))

    def add(self, learned: Mapping[str, float | str], peaks: int) -> None:
        self.peaks.append(peaks)
        for key, value in learned.items():
            if isinstance(value, str):
                self.words[key][value] += 1
            elif math.isfinite(value):
                self.numbers[key].append(value)

    def include(self, other: "Learned") -> None:
        self.peaks.extend(other.peaks)
        for key, values in other.numbers.items():
            self.numbers[key].extend(values)
        for key, counts in other.words.items():
            self.words[key].update(counts)

    def lines(self, with_ranges: bool) -> list[str]:
        if "self_check" in self.words:
            return self._in_words(with_ranges)
        lines = [f"{key}: {_typical(values, with_ranges)}" for key, values in self.numbers.items()]
        for key, counts in self.words.items():
            word, count = counts.most_common(1)[0]
            lines.append(f"{key}: {word}" + (f" (in {count:,} of {counts.total():,})" if len(counts) > 1 else ""))
        return lines

    def _in_words(self, with_ranges: bool) -> list[str]:
        """PeakPickerAuto's facts. The others are in the meta values."""
        lines, numbers = [], self.numbers
        if "resolving_power" in numbers:
            asymmetry, left, right = (
                statistics.median(numbers[f"shape_{key}"]) for key in ("asymmetry", "beta_left", "beta_right")
            )
            lines += [f"resolving power: {_typical(numbers['resolving_power'], with_ranges, 3)}"]
            lines += [f"peak shape: {shape_in_words(asymmetry, (left + right) / 2)}"]
        kind, noise = self.words["noise_kind"].most_common(1)[0][0], significant(statistics.median(numbers["noise"]), 2)
        lines.append(f"noise: {noise} in a peak's height, {NOISE_IN_WORDS[kind]}")
        return [*lines, f"peaks a scan: {_typical(self.peaks, with_ranges, 9)}"]


def _typical(values: Sequence[float], with_range: bool, digits: int = 4) -> str:
    low, median, high = (significant(each(values), digits) for each in (min, statistics.median, max))
    return median + (f" (median; from {low} to {high})" if with_range and low != high else "")


@dataclass
class Summary:
    """The counts of a run; `str` gives them as a sentence.

    Attributes:
        verb: "picked" or "filtered".
        processed: spectra that were picked or filtered.
        skipped: spectra that were copied, by reason.
        points_before, points_after: of the processed spectra; after picking, the points are peaks.

    >>> import pyopenms
    >>> from openms_peakplugins import PeakPickerAuto
    >>> from openms_peakplugins.evaluation import simulate_maldi_tof
    >>> simulated, spectrum, run = next(simulate_maldi_tof()), pyopenms.MSSpectrum(), pyopenms.MSExperiment()
    >>> spectrum.set_peaks((simulated.mz, simulated.intensity))
    >>> run.addSpectrum(spectrum)
    >>> picker = PeakPickerAuto()
    >>> centroided = picker.pickExperiment(run)
    >>> picker.summary.processed, picker.summary.points_after == centroided[0].size()
    (1, True)
    """

    verb: str
    processed: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    points_before: int = 0
    points_after: int = 0
    _groups: dict[str, Learned] = field(default_factory=partial(defaultdict, Learned), repr=False)
    _notes: dict[str, _Note] = field(default_factory=dict, repr=False)

    @property
    def total(self) -> int:
        """The number of spectra, processed or skipped."""
        return self.processed + self.skipped.total()

    def add(self, result: Result) -> None:
        """Count a spectrum in.

        Args:
            result: what became of it.
        """
        finding = result.finding
        if finding.verdict is Verdict.PROCESSED:
            self.processed += 1
            self.points_before += finding.points_before
            self.points_after += result.spectrum.size()
        else:
            self.skipped[finding.verdict.value] += 1
        if learned := {key: value for key, value in finding.learned.items() if key != SCAN_GROUP}:
            self._groups[result.scan_group].add(learned, result.spectrum.size())
        for text in finding.notes:
            kind, count = _kind_and_count(text)
            if kind not in self._notes:
                self._notes[kind] = _Note(text, label(result.spectrum, result.index))
            self._notes[kind].spectra += 1
            self._notes[kind].count += count

    def __str__(self) -> str:
        text = f"{self.verb} {self.processed:,} of {self.total:,} spectra"
        if self.verb == "picked":
            text += f" ({self.points_after:,} peaks)"
        elif self.points_before:
            share = self.points_after / self.points_before
            text += f" (kept {self.points_after:,} of {self.points_before:,} points, {share:.1%})"
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in self.skipped.items())
        return f"{text}, skipped {self.skipped.total():,}" + (f" ({reasons})" if reasons else "")

    def include(self, other: "Summary") -> None:
        """Count another run in.

        Args:
            other: its counts and what was learned are added; its warnings, which name its spectra, are not.
        """
        self.processed += other.processed
        self.skipped += other.skipped
        self.points_before += other.points_before
        self.points_after += other.points_after
        for name, learned in other._groups.items():
            self._groups.setdefault(name, Learned()).include(learned)

    def extend(self, later: "Summary") -> None:
        """Count in the next spectra of the same run.

        Args:
            later: their summary, whose warnings are added too.
        """
        self.include(later)
        for kind, note in later._notes.items():
            own = self._notes.setdefault(kind, _Note(note.first, note.where))
            own.spectra, own.count = own.spectra + note.spectra, own.count + note.count

    def learned(self) -> list[str]:
        """Returns a line for each fact that the method learned or, if there are several scan groups, for each group."""
        if len(self._groups) == 1:
            return next(iter(self._groups.values())).lines(with_ranges=True)
        return [f"[{name}] {'; '.join(learned.lines(with_ranges=False))}" for name, learned in self._groups.items()]

    def warnings(self) -> list[str]:
        """Returns the spectra's notes, one line for each kind; and a warning if nothing was done."""
        lines = [str(note) for note in self._notes.values()]
        if self.processed == 0:
            hint = "; to process centroided ones, name their ms_levels and use -force (check_spectrum_type=False)"
            lines.append(f"no spectrum was {self.verb}" + (hint if self.skipped[Verdict.CENTROIDED.value] else ""))
        elif self.points_before and not self.points_after and not lines:
            lines.append("nothing is left of any spectrum; check the thresholds and windows")
        return lines


def kind_of(warning: str) -> str:
    """The same for warnings that differ only in their numbers, and in the spectra that they name."""
    return _NUMBER.sub("#", _WHERE.sub("", warning))


@lru_cache(maxsize=64)
def _kind_and_count(note: str) -> tuple[str, int]:
    return kind_of(note), sum(map(int, _COUNT.findall(note)))


def logs_each_result() -> bool:
    return _log.isEnabledFor(logging.DEBUG)


def log_result(result: Result) -> None:
    """A line for one spectrum, at the debug level."""
    if logs_each_result():
        finding = result.finding
        facts = [f"{key} {value}" for key, value in finding.learned.items()]
        parts = [finding.verdict.value, f"{result.spectrum.size()} points", *facts, *finding.notes]
        _log.debug("%s: %s", label(result.spectrum, result.index), "; ".join(parts))
