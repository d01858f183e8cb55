"""What is done to one spectrum. Classes and tools, threads and workers all come here."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple, Self, cast

from pyopenms import DateTime, MSSpectrum

from ..errors import PeakPluginsError
from ..estimation.instrument import InstrumentModel, ScanGroup
from ..estimation.response import Response
from ..estimation.sampling_law import probe
from ..methods import registry
from ..methods.method import Method, PickerMethod, Profile
from ..methods.peaks import Peaks
from ..numerics.arrays import Floats
from ..parallel.ordered import Executor, map_in_order, thread_count
from ..parallel.processes import Processes
from . import spectra
from .mobility import MOBILITY_COLUMN, Mobility
from .processing import data_processing
from .scan_groups import SCAN_GROUP, Arrays, Reader, ScanGroups, label_of
from .selection import CENTROID, Verdict, judge

_NOT_IN_MODEL = "the instrument model has no scan group that is sampled like it, so the run itself was learned from"


@dataclass(frozen=True, eq=False)
class Finding:
    """What became of a spectrum, in plain values that can travel between processes."""

    verdict: Verdict
    points_before: int = 0
    peaks: Peaks | None = None
    learned: Mapping[str, float | str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Result:
    """An output spectrum, and its place in the run, from 0."""

    index: int
    spectrum: MSSpectrum
    finding: Finding

    @property
    def scan_group(self) -> str:
        """The name under which summaries and reports keep like scans together."""
        return str(self.finding.learned.get(SCAN_GROUP) or label_of(self.spectrum))


class _Profile(NamedTuple):
    """A spectrum that is to be processed, and what has been read from it."""

    spectrum: MSSpectrum
    points: Arrays
    mobility: Mobility | None
    group: ScanGroup | None
    response: Response | None


class Step(ABC):
    """A method with fixed parameters. It never changes, so threads share it; it pickles as plain values.

    Args:
        values: the parameters that differ from the defaults, or all.
        force: process spectra that seem to be centroided.
        test: leave time and version out of the output.
        instrument: what need not be learned again.
        groups: of the run; see `for_run`.
    """

    verb: ClassVar[str]

    def __init__(
        self,
        name: str,
        method: Method,
        values: Mapping[str, Any],
        force: bool = False,
        test: bool = False,
        instrument: InstrumentModel | None = None,
        groups: ScanGroups | None = None,
    ) -> None:
        self.name, self.force, self.test = name, force, test
        self.instrument, self.groups = instrument, groups or ScanGroups()
        self.method: Any = method
        self.settings = method.settings().updated(values)
        self.learns = getattr(method, "learn", None) is not None
        action = getattr(method, "action", "PEAK_PICKING")
        self.processing = data_processing(name, action, self.settings.to_values(), test)

    def __reduce__(self) -> tuple[Any, ...]:
        values = self.settings.to_values()
        arguments = self.name, self.method, values, self.force, self.test, self.instrument, self.groups
        return type(self), arguments, self.processing.getCompletionTime().get()

    def __setstate__(self, time: str) -> None:
        """A copy keeps the time, or the spectra of one run would have different histories."""
        completed = DateTime()
        completed.set(time)
        self.processing.setCompletionTime(completed)

    def for_run(self, count: int, read: Reader, random_access: bool = True) -> Self:
        """This step with the scan groups of a run of `count` spectra, each learned once.

        Args:
            random_access: whether `read` gives a spectrum without the cost of those before it.
        """

        def learn(label: str, probes: Floats, profiles: Callable[[], list[Arrays]]) -> Response | None:
            if not self.learns:
                return None
            if (given := self._given(label, probes)) is not None:
                return given
            return cast(Response | None, self.method.learn_from(profiles(), self.settings))

        step = object.__new__(type(self))
        vars(step).update(vars(self), groups=ScanGroups.of(count, read, self.settings.ms_levels, learn, random_access))
        return step

    def _given(self, label: str, probes: Floats) -> Response | None:
        return None if self.instrument is None else self.instrument.response_for(label, probes)

    def response_for(self, spectrum: MSSpectrum, mz: Floats, group: ScanGroup | None) -> Response | None:
        """What is known beforehand of a spectrum in this group, or in none."""
        if group is not None or self.instrument is None:
            return None if group is None else group.response
        return self._given(label_of(spectrum), probe(mz))

    @property
    def is_built_in(self) -> bool:
        """A user's own method stays in the user's process, whose state it may need."""
        return registry.is_built_in(self.name, self.method)

    def executor(self, threads: int, count: int) -> Executor | int:
        """For `count` spectra. Threads gain little on a method whose NumPy steps hold the GIL."""
        if self.is_built_in and not getattr(self.method, "is_compiled", False):
            return Processes(thread_count(threads), count)
        return threads

    def __call__(self, index: int, spectrum: MSSpectrum) -> Result:
        """Process the spectrum in place if it is one of those that are asked for."""
        return next(self.on_all([spectrum], 1, index))

    def apply(self, spectrum: MSSpectrum) -> Finding:
        """Process the spectrum in place, whatever its type and level."""
        profile = self._profile(spectrum, spectrum.get_peaks(), None)
        return self._store(profile, self._task(profile)())

    def on_all(
        self, run: Iterable[MSSpectrum], executor: Executor | int, first: int = 0
    ) -> Generator[Result, None, None]:
        """As a call for each spectrum. The executor gets only arrays; pyOpenMS's objects stay in this thread."""
        waiting: deque[tuple[Result, _Profile | None]] = deque()

        def tasks() -> Iterator[tuple[str, Callable[[], Any] | None]]:
            for index, spectrum in enumerate(run, first):
                label = spectra.label(spectrum, index)
                finding, profile = _naming(label, self._judge, spectrum)
                waiting.append((Result(index, spectrum, finding), profile))
                yield label, profile and self._task(profile)

        with closing(map_in_order(_naming, tasks(), executor)) as outputs:
            for output in outputs:
                result, profile = waiting.popleft()
                if profile is not None:
                    finding = _naming(spectra.label(result.spectrum, result.index), self._store, profile, output)
                    finding = replace(finding, notes=result.finding.notes + finding.notes)
                    result = Result(result.index, result.spectrum, finding)
                yield result

    def _judge(self, spectrum: MSSpectrum) -> tuple[Finding, _Profile | None]:
        points = spectrum.get_peaks()
        is_profile, group = self.groups.place(spectrum, *points)
        verdict, notes = judge(spectrum, self.settings.ms_levels, self.force, is_profile)
        if verdict is Verdict.CENTROIDED and notes:
            spectrum.setType(CENTROID)
        profile = self._profile(spectrum, points, group) if verdict is Verdict.PROCESSED else None
        return Finding(verdict, notes=notes), profile

    def _profile(self, spectrum: MSSpectrum, points: Arrays, group: ScanGroup | None) -> _Profile:
        if (mobility := Mobility.of(spectrum)) is not None:
            mobility.refuse_frames()
        return _Profile(spectrum, points, mobility, group, self.response_for(spectrum, points[0], group))

    def _store(self, profile: _Profile, output: Any) -> Finding:
        finding, spectrum = self._rewrite(profile, output), profile.spectrum
        spectra.set_learned(spectrum, self.name, finding.learned)
        spectrum.setDataProcessing([*spectrum.getDataProcessing(), self.processing])
        return finding

    @property
    def needs_all_spectra(self) -> bool:
        """Whether `across_spectra` changes anything."""
        return False

    def across_spectra(self, results: Iterable[Result]) -> Iterator[Result]:
        """The last step, over the results of a whole run."""
        yield from results

    @abstractmethod
    def _task(self, profile: _Profile) -> Callable[[], Any]:
        """The call of the method, which can be pickled."""

    @abstractmethod
    def _rewrite(self, profile: _Profile, output: Any) -> Finding:
        """Put the method's output into the spectrum."""


def _naming(label: str, function: Callable[..., Any] | None, *arguments: Any) -> Any:
    """The call, if there is one, whose errors say which spectrum it was about."""
    try:
        return None if function is None else function(*arguments)
    except PeakPluginsError as error:
        raise type(error)(f"{label}: {error}") from None
    except Exception as error:
        error.add_note(f"in {label}")
        raise


def _pick(
    method: PickerMethod[Any], points: Arrays, settings: Any, response: Response | None, is_gathered: bool
) -> Peaks:
    """Curves are as long as the profile, and results may be held for a whole run."""
    peaks = method.run(*points, settings, response, is_gathered)
    return replace(peaks, curves=None) if peaks.curves else peaks


class PickStep(Step):
    verb = "picked"

    @property
    def needs_all_spectra(self) -> bool:
        return self.method.across_spectra is not None and bool(self.method.needs_all_spectra(self.settings))

    def _task(self, profile: _Profile) -> Callable[[], Peaks]:
        is_gathered = profile.spectrum.getMSLevel() > 1 or profile.spectrum.metaValueExists("imzml:x")
        return partial(_pick, self.method, profile.points, self.settings, profile.response, is_gathered)

    def _rewrite(self, profile: _Profile, peaks: Peaks) -> Finding:
        spectrum, points, mobility, group, response = profile
        if mobility is not None:
            peaks = replace(peaks, extra={**peaks.extra, MOBILITY_COLUMN: mobility.mean_per_peak(peaks)})
        spectra.set_centroids(spectrum, peaks, self.settings.intensity_type, self.settings.has_fwhm_first)
        learned, notes = peaks.learned, peaks.notes
        if self.learns:
            learned = {**learned, SCAN_GROUP: group.name if group else label_of(spectrum)}
        if self.instrument is not None and len(peaks) and all(response != g.response for g in self.instrument.groups):
            notes = (*notes, _NOT_IN_MODEL)
        return Finding(Verdict.PROCESSED, len(points[0]), peaks, learned, notes)

    def across_spectra(self, results: Iterable[Result]) -> Iterator[Result]:
        if not self.needs_all_spectra:
            yield from results
            return
        held = list(results)
        picked = [result.finding.peaks for result in held if result.finding.peaks is not None]
        revised = iter(self.method.across_spectra(picked, self.settings) if picked else ())
        for result in held:
            yield result if result.finding.peaks is None else self._revised(result, next(revised))

    def _revised(self, result: Result, peaks: Peaks) -> Result:
        spectra.set_centroids(result.spectrum, peaks, self.settings.intensity_type)
        spectra.set_learned(result.spectrum, self.name, peaks.learned)
        notes = tuple(dict.fromkeys(result.finding.notes + peaks.notes))
        return replace(result, finding=replace(result.finding, peaks=peaks, learned=peaks.learned, notes=notes))


class FilterStep(Step):
    verb = "filtered"

    def _task(self, profile: _Profile) -> Callable[[], Profile]:
        return partial(self.method.run, *profile.points, self.settings)

    def _rewrite(self, profile: _Profile, filtered: Profile) -> Finding:
        spectra.set_profile(profile.spectrum, filtered)
        return Finding(Verdict.PROCESSED, len(profile.points[0]), None, filtered.learned, filtered.notes)
