"""What is done to one spectrum. Classes and tools, threads and workers all come here."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, cast

from pyopenms import DateTime, MSSpectrum

from ..errors import PeakPluginsError
from ..estimation.instrument import InstrumentModel, ScanGroup
from ..estimation.response import Response
from ..estimation.sampling_law import probe
from ..methods.method import Method, Profile
from ..methods.peaks import Peaks
from ..numerics.arrays import Floats
from ..parallel.processes import WORKERS
from ..parallel.threads import map_in_order, thread_count
from . import spectra
from .mobility import MOBILITY_COLUMN, Mobility
from .processing import data_processing
from .scan_groups import SCAN_GROUP, Arrays, Reader, ScanGroups, label_of
from .selection import CENTROID, Verdict, judge

# Handing a task to a thread costs a tenth of an Orbitrap scan's work, so long runs bundle spectra.
_SPECTRA_PER_TASK, _FEWEST_TASKS = 16, 32
# So many points are worked on together: they fit the processor's cache.
_POINTS_PER_BUNDLE = 150_000
_NOT_IN_MODEL = "the instrument model has no scan group that is sampled like it, so the run itself was learned from"

Output = TypeVar("Output")
Aside = Callable[[], AbstractContextManager[None]]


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

    @classmethod
    def of(cls, spectrum: MSSpectrum, points: Arrays, group: ScanGroup | None) -> Self:
        if (mobility := Mobility.of(spectrum)) is not None:
            mobility.refuse_frames()
        return cls(spectrum, points, mobility, group)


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

    def for_run(self, count: int, read: Reader, aside: Aside = nullcontext, random_access: bool = True) -> Self:
        """This step with the scan groups of a run of `count` spectra, each learned once.

        Args:
            aside: entered while learning, when no file is read, so that the caller can let other threads read theirs.
            random_access: whether `read` gives a spectrum without the cost of those before it.
        """

        def learn(label: str, probes: Floats, profiles: Callable[[], list[Arrays]]) -> Response | None:
            if not self.learns:
                return None
            if (given := self._given(label, probes)) is not None:
                return given
            sample = profiles()
            with aside():
                return cast(Response | None, self.method.learn_from(sample, self.settings))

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

    def __call__(self, index: int, spectrum: MSSpectrum) -> Result:
        """Process the spectrum in place if it is one of those that are asked for."""
        return self._on_bundle([(index, spectrum)])[0]

    def apply(self, spectrum: MSSpectrum) -> Finding:
        """Process the spectrum in place, whatever its type and level."""
        profile = _Profile.of(spectrum, spectrum.get_peaks(), None)
        return self._store(profile, next(self._compute([profile])))

    def on_all(self, numbered: Iterable[tuple[int, MSSpectrum]]) -> Iterator[Result]:
        """As a call for each index and spectrum, but faster."""
        return chain.from_iterable(map(self._on_bundle, _bundles(numbered)))

    def on_threads(
        self,
        spectra: Iterable[Callable[[], MSSpectrum]],
        count: int,
        threads: int,
        *,
        draw_all: bool = False,
    ) -> Generator[Result, None, None]:
        """The results in order. Each of about `count` spectra is decoded by the thread that processes it."""

        def run(task: list[tuple[int, Callable[[], MSSpectrum]]]) -> list[Result]:
            return list(self.on_all((index, spectrum()) for index, spectrum in task))

        threads, numbered = thread_count(threads), enumerate(spectra)
        size = max(min(count // (_FEWEST_TASKS * threads), _SPECTRA_PER_TASK), 1)
        tasks = ((task,) for task in iter(lambda: list(islice(numbered, size)), []))
        with closing(map_in_order(run, tasks, threads, draw_all=draw_all)) as done:
            for results in done:
                yield from results

    def _on_bundle(self, bundle: list[tuple[int, MSSpectrum]]) -> list[Result]:
        """Stage by stage, which keeps each stage's code in the processor's cache: small scans take a fifth less."""
        judged = [_naming(*each, self._judge, each[1]) for each in bundle]
        computed = self._compute([profile for _, _, profile in judged if profile])
        outputs = [
            profile and _naming(*each, next, computed) for each, (_, _, profile) in zip(bundle, judged, strict=True)
        ]
        results = []
        for (index, spectrum), (verdict, notes, profile), output in zip(bundle, judged, outputs, strict=True):
            finding = _naming(index, spectrum, self._store, profile, output) if profile else Finding(verdict)
            if verdict is Verdict.CENTROIDED and notes:
                spectrum.setType(CENTROID)
            results.append(Result(index, spectrum, replace(finding, notes=notes + finding.notes) if notes else finding))
        return results

    def _judge(self, spectrum: MSSpectrum) -> tuple[Verdict, tuple[str, ...], _Profile | None]:
        points = spectrum.get_peaks()
        is_profile, group = self.groups.place(spectrum, *points)
        verdict, notes = judge(spectrum, self.settings.ms_levels, self.force, is_profile)
        return verdict, notes, _Profile.of(spectrum, points, group) if verdict is Verdict.PROCESSED else None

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
    def _compute(self, profiles: list[_Profile]) -> Iterator[Any]:
        """The method's output for each. A fault is raised when its turn comes."""

    @abstractmethod
    def _rewrite(self, profile: _Profile, output: Any) -> Finding: ...


def _bundles(numbered: Iterable[tuple[int, MSSpectrum]]) -> Iterator[list[tuple[int, MSSpectrum]]]:
    bundle: list[tuple[int, MSSpectrum]] = []
    points = 0
    for each in numbered:
        if bundle and points + each[1].size() > _POINTS_PER_BUNDLE:
            yield bundle
            bundle, points = [], 0
        bundle.append(each)
        points += each[1].size()
    yield bundle


def _naming(index: int, spectrum: MSSpectrum, function: Callable[..., Output], *arguments: Any) -> Output:
    """The call, whose errors say which spectrum it was about."""
    try:
        return function(*arguments)
    except PeakPluginsError as error:
        raise type(error)(f"{spectra.label(spectrum, index)}: {error}") from None
    except Exception as error:
        error.add_note(f"in {spectra.label(spectrum, index)}")
        raise


class PickStep(Step):
    verb = "picked"

    @property
    def needs_all_spectra(self) -> bool:
        return self.method.across_spectra is not None and bool(self.method.needs_all_spectra(self.settings))

    def _compute(self, profiles: list[_Profile]) -> Iterator[Peaks]:
        points = [(*each.points, self._response(each)) for each in profiles]
        if self.method.is_compiled:
            yield from self.method.run_all(points, self.settings)
            return
        for mz, intensity, response in points:
            yield WORKERS.run(self.name, self.method, mz, intensity, self.settings, response)

    def _response(self, profile: _Profile) -> Response | None:
        return self.response_for(profile.spectrum, profile.points[0], profile.group)

    def _rewrite(self, profile: _Profile, peaks: Peaks) -> Finding:
        spectrum, points, mobility, group = profile
        if mobility is not None:
            peaks = replace(peaks, extra={**peaks.extra, MOBILITY_COLUMN: mobility.mean_per_peak(peaks)})
        spectra.set_centroids(spectrum, peaks, self.settings.intensity_type, self.settings.has_fwhm_first)
        learned, notes = peaks.learned, peaks.notes
        if self.learns:
            learned = {**learned, SCAN_GROUP: group.name if group else label_of(spectrum)}
        if self.instrument is not None and len(peaks):
            response = self._response(profile)
            if all(response != each.response for each in self.instrument.groups):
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

    def _compute(self, profiles: list[_Profile]) -> Iterator[Profile]:
        return (WORKERS.run(self.name, self.method, *each.points, self.settings) for each in profiles)

    def _rewrite(self, profile: _Profile, filtered: Profile) -> Finding:
        spectra.set_profile(profile.spectrum, filtered)
        return Finding(Verdict.PROCESSED, len(profile.points[0]), None, filtered.learned, filtered.notes)
