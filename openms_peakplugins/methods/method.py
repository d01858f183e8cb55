"""What a picker or filter module declares, and the steps that are the same for all of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, Indices, Mask
from . import saturation
from .peaks import Peaks
from .settings import FilterSettings, PickerSettings
from .signal import DEFAULT_GAP_PADDING, Signal, clean

FEWEST_POINTS = 6

AnyPickerSettings = TypeVar("AnyPickerSettings", bound=PickerSettings)
AnyFilterSettings = TypeVar("AnyFilterSettings", bound=FilterSettings)


@dataclass(frozen=True)
class Citation:
    text: str
    doi: str = ""


@dataclass(frozen=True)
class PickerMethod(Generic[AnyPickerSettings]):
    """A picker.

    Attributes:
        manual: a paragraph for help pages and docstrings.
        detect: gets a signal that is not constant and has `FEWEST_POINTS` or more; may return peaks in any order.
        extra_columns: the columns that `detect` always adds, so that an empty result has them too.
        optional_columns: likewise, those that it adds under some settings only.
        threshold_key: the parameter that trades sensitivity against false peaks, which benchmarks sweep.
        gap_padding: how many background points each side of a gap needs, to keep the method's windows apart.
        across_spectra: a last step over the peak lists of a whole run, taken when `needs_all_spectra` is true.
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

    def run(self, mz: ArrayLike, intensity: ArrayLike, settings: AnyPickerSettings | None = None) -> Peaks:
        """Pick raw arrays. The peaks are finite, have positive heights, and their m/z strictly increases."""
        settings = settings or self.settings()
        signal = clean(mz, intensity, self.gap_padding)
        if np.count_nonzero(signal.measured) < FEWEST_POINTS or np.ptp(signal.intensity) == 0:
            return Peaks.empty(self.extra_columns + self.optional_columns(settings), notes=signal.notes)
        tops = saturation.find_flat_tops(signal)
        if len(tops) == 0:
            peaks = self.detect(signal, settings)
        else:
            domed = saturation.round_off(signal, tops)
            peaks = saturation.merge_on_tops(self.detect(domed, settings), domed, signal.intensity.max(), tops)
        return _in_order(peaks).with_notes(*signal.notes)


def _in_order(peaks: Peaks) -> Peaks:
    """Sort by m/z; of peaks that share one, the tallest stays."""
    order = np.lexsort((-peaks.height, peaks.mz))
    order = order[peaks.height[order] > 0]
    return peaks.select(order[np.diff(peaks.mz[order], prepend=-np.inf) > 0])


@dataclass(frozen=True, eq=False)
class Filtered:
    """What a filter makes of a signal: an intensity for each point and, if it drops some, which to keep."""

    intensity: Floats
    keep: Mask | None = None
    learned: Mapping[str, float | str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Profile:
    """A filtered spectrum. `source` is each point's index in the input, so that attached arrays can follow."""

    mz: Floats
    intensity: Floats
    source: Indices
    learned: Mapping[str, float | str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class FilterMethod(Generic[AnyFilterSettings]):
    """A filter. `action` names its `pyopenms.DataProcessing.ProcessingAction`; the rest is as in `PickerMethod`."""

    settings: type[AnyFilterSettings]
    apply: Callable[[Signal, AnyFilterSettings], Filtered]
    manual: str
    action: str
    citations: tuple[Citation, ...] = ()
    gap_padding: int = DEFAULT_GAP_PADDING

    def run(self, mz: ArrayLike, intensity: ArrayLike, settings: AnyFilterSettings | None = None) -> Profile:
        """Filter raw arrays. The result has no point that the input lacks; a very short one is only cleaned."""
        signal = clean(mz, intensity, self.gap_padding)
        if np.count_nonzero(signal.measured) < FEWEST_POINTS:
            result = Filtered(signal.intensity)
        else:
            result = self.apply(signal, settings or self.settings())
        keep = signal.measured if result.keep is None else signal.measured & result.keep
        notes = result.notes + signal.notes
        return Profile(signal.mz[keep], result.intensity[keep], signal.source[keep], result.learned, notes)


Method = PickerMethod[Any] | FilterMethod[Any]
