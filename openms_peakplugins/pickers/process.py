"""PeakPickerPROcess: the picker of the Bioconductor package of that name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..methods.method import Citation, PickerMethod
from ..methods.peaks import Peaks
from ..methods.settings import setting
from ..methods.signal import Signal
from ..methods.stages import GAP_PADDING, SURVEY
from ..methods.stages.criteria import ShapeRatio
from ..methods.stages.trace import Trace, mad_noise
from ..methods.stages.units import LONGEST_WINDOW, overlong_notes
from ..numerics.arrays import Floats, Indices
from ..numerics.baselines import segment_quantiles
from ..numerics.measures import lowest_points
from ..numerics.smoothing import loess, moving_average
from ..numerics.windows import odd_window
from .variant import VariantSettings

# With fewer than these, the baseline of a short spectrum would climb its peaks.
_FEWEST_POINTS_PER_SEGMENT = 30
_FEWEST_MINIMA_PER_FIT = 8
# An axis that starts near or below zero is shifted, until its ends are at most this ratio apart.
_WIDEST_RATIO = 1000


@dataclass(frozen=True)
class PROcessSettings(VariantSettings):
    PAPER_DEFAULTS: ClassVar[Mapping[str, Any]] = {"min_area_ratio": 0.2}

    signal_to_noise: float = setting(2.0, "A peak's height must exceed this many times the noise.", low=0)
    min_height: float = setting(2.0, "A peak's height must exceed this intensity.", low=0)
    min_area_ratio: float = setting(
        0.1, "The area around a peak must exceed this share of the largest one (variant paper: 0.2).", low=0, high=1
    )
    area_reach: float = setting(
        0.003, "That area is taken within this share of the peak's m/z, on each side.", low=1e-9, high=0.5
    )
    peak_window: int = setting(
        81, "A peak is the highest point of a window this wide.", unit="points", low=3, high=LONGEST_WINDOW
    )
    noise_window: int = setting(
        81, "Full width of the window in which the noise is measured.", unit="points", low=3, high=LONGEST_WINDOW
    )
    smoothing_window: int = setting(11, "Full width of the moving average.", unit="points", low=1, high=LONGEST_WINDOW)
    baseline_segments: int = setting(
        200,
        "The baseline is fitted to the minima of this many segments, evenly spaced in log m/z.",
        low=1,
        high=100_000,
    )
    baseline_span: float = setting(0.1, "The share of those minima in each local fit.", low=0.0001, high=1)


def detect(signal: Signal, settings: PROcessSettings) -> Peaks:
    baseline = (_package_baseline if settings.variant == "paper" else _baseline)(signal, settings)
    lowered = signal.intensity - baseline
    smoothed = moving_average(lowered, odd_window(settings.smoothing_window))
    trace = Trace(signal, smoothed, baseline, mad_noise(lowered, settings.noise_window))
    least_height = np.maximum(settings.signal_to_noise * trace.noise, settings.min_height)
    maxima = trace.maxima(settings.peak_window // 2)
    maxima = maxima[smoothed[maxima] > least_height[maxima]]
    by_area = ShapeRatio(min=settings.min_area_ratio, window=2e6 * settings.area_reach, window_unit="ppm")
    peaks = trace.peaks(by_area.select(trace, maxima), least_height)
    notes = overlong_notes(
        signal, "points", peak_window=settings.peak_window, smoothing_window=settings.smoothing_window
    )
    if smoothed.max() <= settings.min_height:
        notes += (f"no point is more than min_height ({settings.min_height:g}) above the baseline",)
    return peaks.with_notes(*notes)


def _package_baseline(signal: Signal, settings: PROcessSettings) -> Floats:
    """Each point takes the minimum of its segment, and the span is a share of all points."""
    # The package's own shift, which keeps the logarithm defined on any axis.
    shifted = signal.mz + abs(signal.mz[0]) + 0.5
    edges = np.append(_log_spaced_starts(shifted, settings.baseline_segments), len(signal))
    stairs = np.repeat(segment_quantiles(signal.intensity, edges, 0.0), np.diff(edges))
    return loess(signal.mz, stairs, max(int(settings.baseline_span * len(signal)), 2), signal.mz)


def _log_spaced_starts(axis: Floats, segments: int) -> Indices:
    return np.unique(np.searchsorted(axis, np.geomspace(axis[0], axis[-1], segments + 1)[:-1]))


def _baseline(signal: Signal, settings: PROcessSettings) -> Floats:
    shifted = signal.mz + max(0, np.ptp(signal.mz) / (_WIDEST_RATIO - 1) - signal.mz[0])
    segments = min(settings.baseline_segments, max(1, len(signal) // _FEWEST_POINTS_PER_SEGMENT))
    starts = _log_spaced_starts(shifted, segments)
    minima = np.unique(lowest_points(signal.intensity, np.append(starts, len(signal) - 1)))
    neighbours = max(int(settings.baseline_span * len(minima)), _FEWEST_MINIMA_PER_FIT)
    return loess(signal.mz[minima], signal.intensity[minima], neighbours, signal.mz)


METHOD = PickerMethod(
    PROcessSettings,
    detect,
    manual="Subtracts a loess curve through local minima, smooths with a moving average, and keeps the local maxima "
    "that pass thresholds on S/N, height and area. The defaults keep only the large peaks of a SELDI "
    "spectrum: lower min_area_ratio to find more. variant=paper has the package's area ratio and baseline.",
    citations=(
        Citation(
            "Li X, Gentleman R, Lu X, Shi Q, Iglehart JD, Harris L, Miron A. SELDI-TOF mass spectrometry protein data. "
            "In: Bioinformatics and Computational Biology Solutions Using R and Bioconductor, 91-109 (2005)."
        ),
        SURVEY,
    ),
    threshold_key="min_area_ratio",
    gap_padding=GAP_PADDING,
)
