"""What a picker or filter module declares, and the steps that are the same for all of them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, Indices, Mask
from ..numerics.sampling import has_variation
from . import saturation
from .display import brief
from .peaks import Peaks
from .settings import FilterSettings, PickerSettings
from .signal import DEFAULT_GAP_PADDING, Response, Signal, clean

FEWEST_POINTS = 6

AnyPickerSettings = TypeVar("AnyPickerSettings", bound=PickerSettings)
AnyFilterSettings = TypeVar("AnyFilterSettings", bound=FilterSettings)


@dataclass(frozen=True)
class Citation:
    """A paper that help pages, CTD files and reports name for a method.

    Attributes:
        text: authors, title, journal and year, on one line.
        doi: without a prefix, such as "10.1093/bioinformatics/btl355".

    >>> from openms_peakplugins import Citation, PeakPickerMassSpecWavelet
    >>> paper = PeakPickerMassSpecWavelet.method.citations[0]
    >>> isinstance(paper, Citation), paper.doi
    (True, '10.1093/bioinformatics/btl355')
    """

    text: str
    doi: str = ""


@dataclass(frozen=True)
class PickerMethod(Generic[AnyPickerSettings]):
    """A picker, as `make_class` and `make_tool` take it.

    Attributes:
        settings: the class of its parameters.
        manual: a paragraph for help pages and docstrings.
        citations: the papers that it follows.
        detect: gets a signal that is not constant and has `FEWEST_POINTS` or more; may return peaks in any order.
        extra_columns: the columns that `detect` always adds, so that an empty result has them too.
        optional_columns: likewise, those that it adds under some settings only.
        threshold_key: the parameter that trades sensitivity against false peaks, which benchmarks sweep.
        gap_padding: how many background points each side of a gap needs, to keep the method's windows apart.
        across_spectra: a last step over the peak lists of a whole run.
        needs_all_spectra: whether the settings ask for that step.
        learn: for a picker that adapts to the instrument: gets a sample of like signals, once for each scan group.
            `detect` then finds the result in `Signal.response`.
        is_compiled: whether `detect` is mostly kernels, and so quick that processes would cost more than they gain.

    >>> from openms_peakplugins import PickerMethod, PickerSettings, peaks_at
    >>> def detect(signal, settings):
    ...     top = signal.intensity.argmax(keepdims=True)
    ...     return peaks_at(signal, signal.intensity, top, snr=signal.intensity[top])
    >>> method = PickerMethod(PickerSettings, detect, manual="Reports the tallest point.")
    >>> method.run([500, 501, 502, 503, 504, 505, 506], [0, 1, 5, 9, 5, 1, 0]).mz.tolist()
    [503.0]
    """

    settings: type[AnyPickerSettings]
    detect: Callable[[Signal, AnyPickerSettings], Peaks]
    manual: str
    citations: tuple[Citation, ...] = ()
    extra_columns: tuple[str, ...] = ()
    threshold_key: str = ""
    gap_padding: int = DEFAULT_GAP_PADDING
    optional_columns: Callable[[AnyPickerSettings], tuple[str, ...]] = lambda settings: ()
    across_spectra: Callable[[Sequence[Peaks], AnyPickerSettings], list[Peaks]] | None = None
    needs_all_spectra: Callable[[AnyPickerSettings], bool] = lambda settings: False
    learn: Callable[[Sequence[Signal], AnyPickerSettings], Response] | None = None
    is_compiled: bool = False

    def run(
        self,
        mz: ArrayLike,
        intensity: ArrayLike,
        settings: AnyPickerSettings | None = None,
        response: Response | None = None,
        is_gathered: bool = False,
    ) -> Peaks:
        """Pick raw arrays.

        Args:
            mz, intensity: the points, in any order.
            settings: the defaults if None.
            response: from `learn_from`; if None, the spectrum is taken on its own.
            is_gathered: as in `Signal`.

        Returns:
            Peaks that are finite, have positive heights, and whose m/z strictly increases.
        """
        settings = settings or self.settings()
        signal = clean(mz, intensity, self.gap_padding, copy=not self.is_compiled, response=response)
        if not _has_content(signal):
            return Peaks.empty(self.extra_columns + self.optional_columns(settings), notes=signal.notes)
        tops = saturation.find_flat_tops(signal.intensity)
        domed = saturation.round_off(signal, tops)
        peaks = self.detect(replace(domed, is_gathered=True) if is_gathered else domed, settings)
        if len(tops):
            peaks = saturation.merge_on_tops(peaks, domed, signal.intensity.max(), tops)
        return _in_order(peaks.with_notes(*signal.notes) if signal.notes else peaks)

    def run_all(
        self, profiles: Iterable[tuple[ArrayLike, ArrayLike, Response | None]], settings: AnyPickerSettings
    ) -> Iterator[Peaks]:
        """As `run` for each.

        Args:
            profiles: the m/z, the intensities and the response of each.
            settings: for all of them.

        Returns:
            The peaks of each, without curves.
        """
        return (replace(self.run(mz, y, settings, response), curves=None) for mz, y, response in profiles)

    def learn_from(
        self, profiles: Iterable[tuple[ArrayLike, ArrayLike]], settings: AnyPickerSettings | None = None
    ) -> Response | None:
        """Learn what like spectra have in common.

        Args:
            profiles: the m/z and the intensities of each.
            settings: the defaults if None.

        Returns:
            What `run` takes as `response`; None if the picker learns nothing, or the spectra are empty.
        """
        if self.learn is None:
            return None
        signals = filter(_has_content, (clean(mz, intensity, self.gap_padding) for mz, intensity in profiles))
        domed = [saturation.round_off(each, saturation.find_flat_tops(each.intensity)) for each in signals]
        return self.learn(domed, settings or self.settings()) if domed else None


def _has_content(signal: Signal) -> bool:
    return has_variation(signal.intensity, signal.source, FEWEST_POINTS)


def _in_order(peaks: Peaks) -> Peaks:
    """Sort by m/z; of peaks that share one, the tallest stays."""
    if (peaks.mz[1:] > peaks.mz[:-1]).all() and (peaks.height > 0).all():
        return peaks
    order = np.lexsort((-peaks.height, peaks.mz))
    order = order[peaks.height[order] > 0]
    return peaks.select(order[np.diff(peaks.mz[order], prepend=-np.inf) > 0])


@dataclass(frozen=True, eq=False)
class Filtered:
    """What a filter's function returns.

    Attributes:
        intensity: the new value of each point of the signal.
        keep: for each point, whether it stays; None if all do.
        learned: facts about the whole spectrum, which become meta values.
        notes: warnings for the user. Each is one line.

    >>> from openms_peakplugins import Filtered, FilterMethod, FilterSettings
    >>> def drop_weak(signal, settings):
    ...     return Filtered(signal.intensity, keep=signal.intensity > 2)
    >>> method = FilterMethod(FilterSettings, drop_weak, "Drops weak points.", "FILTERING")
    >>> method.run([500, 501, 502, 503, 504, 505], [0, 1, 5, 9, 5, 1]).mz.tolist()
    [502.0, 503.0, 504.0]
    """

    intensity: Floats
    keep: Mask | None = None
    learned: Mapping[str, float | str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    __repr__ = brief


@dataclass(frozen=True, eq=False)
class Profile:
    """A filtered spectrum. `source` is each point's index in the input, so that attached arrays can follow."""

    mz: Floats
    intensity: Floats
    source: Indices
    learned: Mapping[str, float | str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    __repr__ = brief


@dataclass(frozen=True)
class FilterMethod(Generic[AnyFilterSettings]):
    """A filter, as `make_class` and `make_tool` take it.

    Attributes:
        apply: gets a signal of `FEWEST_POINTS` or more, and the settings.
        action: the name of the `pyopenms.DataProcessing.ProcessingAction` that outputs record.
        settings, manual, citations, gap_padding: as in `PickerMethod`.

    >>> from openms_peakplugins import Filtered, FilterMethod, FilterSettings
    >>> def subtract_lowest(signal, settings):
    ...     return Filtered(signal.intensity - signal.intensity.min())
    >>> method = FilterMethod(FilterSettings, subtract_lowest, "Subtracts the lowest point.", "BASELINE_REDUCTION")
    >>> method.run([500, 501, 502, 503, 504, 505], [3, 4, 8, 9, 4, 3]).intensity.tolist()
    [0.0, 1.0, 5.0, 6.0, 1.0, 0.0]
    """

    settings: type[AnyFilterSettings]
    apply: Callable[[Signal, AnyFilterSettings], Filtered]
    manual: str
    action: str
    citations: tuple[Citation, ...] = ()
    gap_padding: int = DEFAULT_GAP_PADDING

    def run(self, mz: ArrayLike, intensity: ArrayLike, settings: AnyFilterSettings | None = None) -> Profile:
        """Filter raw arrays. A very short spectrum is only cleaned.

        Args:
            mz, intensity: the points, in any order.
            settings: the defaults if None.

        Returns:
            The points that stay, by increasing m/z. None is added.
        """
        signal = clean(mz, intensity, self.gap_padding)
        if np.count_nonzero(signal.measured) < FEWEST_POINTS:
            result = Filtered(signal.intensity)
        else:
            result = self.apply(signal, settings or self.settings())
        keep = signal.measured if result.keep is None else signal.measured & result.keep
        notes = result.notes + signal.notes
        return Profile(signal.mz[keep], result.intensity[keep], signal.source[keep], result.learned, notes)


Method = PickerMethod[Any] | FilterMethod[Any]
