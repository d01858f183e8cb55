"""The profile spectra of several runs as the rows of one study."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pyopenms import MSExperiment, MSSpectrum

from ...errors import IncompatibleDataError, InputCorruptError, PeakPluginsError
from ...methods.signal import Signal, clean
from ...parallel.ordered import map_in_order
from ...study.spectra import Outline, Spectra
from ..progress import with_progress
from ..selection import PROFILE, Verdict, judge
from ..spectra import label
from .samples import Sample
from .spool import Spool

Result = TypeVar("Result")
Points = tuple[NDArray, NDArray]

_SIGNS = {"positive": 1, "negative": -1, "": 0}


class Run(ABC):
    """A file, a folder or an experiment.

    Attributes:
        name: for the column `file`.
        location: its absolute path, if it has one.
        count: the number of its spectra, if that is known without reading them.
        settings: an experiment that describes the instrument and so on.
        is_in_memory: whether reading it again costs nothing.
    """

    name: str
    location: Path | None
    count: int | None
    settings: MSExperiment
    is_in_memory: bool

    @abstractmethod
    def spectra(self, indices: Sequence[int] | None = None) -> Iterator[MSSpectrum]:
        """Copies of all, or of those at the rising indices."""


class ExperimentRun(Run):
    def __init__(self, experiment: MSExperiment) -> None:
        self.settings, self.name = experiment, experiment.getLoadedFilePath()
        self.location, self.count, self.is_in_memory = Path(self.name) if self.name else None, experiment.size(), True

    def spectra(self, indices: Sequence[int] | None = None) -> Iterator[MSSpectrum]:
        return (self.settings[index] for index in (range(self.settings.size()) if indices is None else indices))


@dataclass(frozen=True, eq=False)
class Entry:
    """What a first look at a spectrum shows. One that takes no part has only a verdict."""

    verdict: Verdict
    sample: Sample | None = None
    outline: Outline = Outline(0)  # noqa: RUF009 - it is frozen
    was_cleaned: bool = False
    points: Points | None = None
    signal: Signal | None = None

    def without_points(self) -> Self:
        return replace(self, points=None, signal=None)


@dataclass(frozen=True)
class Selection:
    """Profile spectra of the `ms_levels` take part, or else those of level 1."""

    ms_levels: tuple[int, ...]
    force: bool

    def entry(self, name: str, location: Path | None, index: int, spectrum: MSSpectrum) -> Entry:
        try:
            is_wanted = self.ms_levels or spectrum.getMSLevel() <= 1
            verdict = judge(spectrum, self.ms_levels, self.force)[0] if is_wanted else Verdict.OTHER_LEVEL
            points = spectrum.get_peaks()
            # A pixel with a few ions has too few points to show that it is a profile, but centroids have no zeros.
            if verdict is Verdict.CENTROIDED and spectrum.getType() == PROFILE and np.mean(points[1] == 0) >= 0.5:
                verdict = Verdict.PROCESSED
            if verdict is not Verdict.PROCESSED:
                return Entry(verdict)
            signal, sample = clean(*points), Sample.of(name, index, spectrum, location)
        except PeakPluginsError as error:
            raise type(error)(f"{name}{': ' if name else ''}{label(spectrum, index)}: {error}") from None
        return Entry(verdict, sample, Outline.of(signal, _SIGNS[sample.polarity]), bool(signal.notes), points, signal)


class SpectrumSet(Spectra):
    """Making one reads all runs once. Use it in a `with` block, at whose end its temporary file goes.

    Args:
        on_signal: gets each row in that first pass.

    Attributes:
        samples: for each row; their names may still recur.
        skipped: the number of the other spectra, by reason.
        notes: warnings for the user.
    """

    def __init__(
        self,
        runs: Sequence[Run],
        selection: Selection,
        threads: int = 1,
        progress: bool = False,
        on_signal: Callable[[Signal], None] = lambda signal: None,
    ) -> None:
        self.runs, self._selection, self._threads, self._progress = runs, selection, threads, progress
        self.skipped: Counter[str] = Counter()
        self._spool, self._run_of = Spool(), list[int]()
        try:
            self._read(on_signal)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Afterwards, rows are read from their runs again."""
        self._spool.close()

    @property
    def skipped_text(self) -> str:
        return "".join(f"; skipped {count:,} {reason}" for reason, count in self.skipped.items())

    def map(self, work: Callable[..., Result], tasks: Iterable[tuple[Any, ...]], label: str = "") -> Iterator[Result]:
        listed = list(tasks)
        return with_progress(
            self._results(work, listed), len(listed), f"spectra {label}", self._progress and bool(label)
        )

    def originals(self, rows: Iterable[int]) -> Iterator[MSSpectrum]:
        """Copies of the spectra in these rising rows, with their metadata."""
        for run, part in self.by_run(rows):
            count = 0
            for count, spectrum in enumerate(run.spectra([self.samples[row].index for row in part]), 1):  # noqa: B007
                yield spectrum
            if count != len(part):
                raise InputCorruptError(f"{run.name}: has changed while it was being read")

    def by_run(self, rows: Iterable[int]) -> Iterator[tuple[Run, list[int]]]:
        return ((self.runs[number], list(part)) for number, part in groupby(rows, self._run_of.__getitem__))

    def _entries(self) -> Iterator[tuple[int, Entry]]:
        """With the number of its run, for every spectrum."""

        def look(number: int, index: int, spectrum: MSSpectrum) -> tuple[int, Entry]:
            return number, self._selection.entry(self.runs[number].name, self.runs[number].location, index, spectrum)

        spectra = ((number, *each) for number, run in enumerate(self.runs) for each in enumerate(run.spectra()))
        return map_in_order(look, spectra, self._threads)

    def _results(self, work: Callable[..., Result], tasks: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
        def apply(points: Points, task: tuple[Any, ...]) -> Result:
            return work(clean(*points), *task[1:])

        return map_in_order(apply, zip(self._points([task[0] for task in tasks]), tasks, strict=True), self._threads)

    def _points(self, rows: Sequence[int]) -> Iterator[Points]:
        spooled = len(self._spool)
        yield from (self._spool.read(row) for row in rows if row < spooled)
        yield from (spectrum.get_peaks() for spectrum in self.originals(row for row in rows if row >= spooled))

    def _read(self, on_signal: Callable[[Signal], None]) -> None:
        counts = [run.count for run in self.runs]
        total = None if None in counts else sum(filter(None, counts))
        spools, entries = not all(run.is_in_memory for run in self.runs), []
        for number, entry in with_progress(self._entries(), total, "spectra read", self._progress):
            if entry.sample is None:
                self.skipped[entry.verdict.value] += 1
                continue
            if entry.points is not None and entry.signal is not None:
                on_signal(entry.signal)
                if spools:
                    self._spool.add(*entry.points)
            entries.append(entry.without_points())
            self._run_of.append(number)
        self.outlines = [entry.outline for entry in entries]
        if len(self.with_points()) == 0:
            hint = self.skipped_text
            if self.skipped[Verdict.OTHER_LEVEL.value]:
                hint += "; only MS level 1 is taken, unless ms_levels names others"
            raise IncompatibleDataError(f"there is no profile spectrum with points{hint}")
        self.samples = [entry.sample for entry in entries if entry.sample]
        cleaned = sum(entry.was_cleaned for entry in entries)
        self.notes = [f"NaN or infinite points were dropped from {cleaned:,} spectra"] if cleaned else []
