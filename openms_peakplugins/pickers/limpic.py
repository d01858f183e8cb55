"""PeakPickerLIMPIC: baseline and noise from peak-free blocks, and a detection-rate filter across spectra."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..methods.method import Citation, PickerMethod
from ..methods.peaks import Peaks
from ..methods.settings import Settings, setting
from ..methods.signal import Signal
from ..methods.stages import GAP_PADDING, SURVEY
from ..methods.stages.trace import Trace
from ..methods.stages.units import LONGEST_WINDOW, overlong_notes
from ..numerics.arrays import Floats, Indices, Mask, kernel
from ..numerics.baselines import segment_means, segment_middles
from ..numerics.smoothing import kaiser
from ..numerics.windows import odd_window
from .variant import VariantSettings

# The kurtosis of fewer points says nothing.
_FEWEST_POINTS_PER_BLOCK = 20
# This many raised blocks are more than a peak would cover.
_LONG_STRETCH = 5


@dataclass(frozen=True)
class DetectionRate(Settings):
    min: float = setting(
        0.0, "A peak must be found in at least this share of the spectra; 0 turns the filter off.", low=0, high=1
    )
    tolerance: float = setting(2000.0, "Peaks this close are the same, in tolerance_unit.", low=0, high=100_000)
    tolerance_unit: Literal["mz", "ppm"] = setting("ppm", "The unit of tolerance.")


@dataclass(frozen=True)
class LIMPICSettings(VariantSettings):
    signal_to_noise: float = setting(3.0, "A peak's height must exceed this many times the noise.", low=0)
    peak_window: int = setting(
        21, "A peak is the highest point of a window this wide.", unit="points", low=3, high=LONGEST_WINDOW
    )
    smoothing_window: int = setting(15, "Full width of the Kaiser window.", unit="points", low=1, high=LONGEST_WINDOW)
    kaiser_alpha: float = setting(
        5.0, "0 weighs all points alike, and larger values favour the middle.", low=0, high=100, advanced=True
    )
    blocks: int = setting(100, "Into how many blocks the spectrum is cut.", low=1, high=100_000)
    max_kurtosis: float = setting(1.0, "A peak-free block has an excess kurtosis below this.", low=-2, advanced=True)
    detection_rate: DetectionRate = setting(DetectionRate(), "The filter across the spectra of a run.")


def detect(signal: Signal, settings: LIMPICSettings) -> Peaks:
    smoothed = kaiser(signal.intensity, odd_window(settings.smoothing_window), settings.kaiser_alpha)
    blocks = min(settings.blocks, max(1, len(signal) // _FEWEST_POINTS_PER_BLOCK))
    edges = np.arange(blocks + 1) * len(signal) // blocks
    # Smoothing leaves a block few independent points, so the default variant judges it before.
    judged = smoothed if settings.variant == "paper" else signal.intensity
    mean, deviation, is_free = _describe_blocks(judged, edges, settings)
    points, middles = np.arange(len(signal)), segment_middles(edges)[is_free]
    baseline, noise = np.interp(points, middles, mean[is_free]), np.interp(points, middles, deviation[is_free])
    trace = Trace(signal, smoothed - baseline, baseline, noise)
    maxima = trace.maxima(settings.peak_window // 2)
    least_height = settings.signal_to_noise * trace.noise
    peaks = trace.peaks(maxima[trace.snr(maxima) > settings.signal_to_noise], least_height)
    notes = overlong_notes(
        signal, "points", peak_window=settings.peak_window, smoothing_window=settings.smoothing_window
    )
    if np.count_nonzero(np.minimum.reduceat(trace.corrected - least_height, edges[:-1]) > 0) >= _LONG_STRETCH:
        notes += ("whole blocks lie above the threshold and give false peaks: run BaselineRemover first",)
    return peaks.with_notes(*notes)


def _describe_blocks(y: Floats, edges: Indices, settings: LIMPICSettings) -> tuple[Floats, Floats, Mask]:
    """Each block's mean and standard deviation, and whether it is free of peaks. If none is, the lowest counts."""
    mean, scale = segment_means(y, edges), np.ptp(y) or 1.0
    squared = ((y - np.repeat(mean, np.diff(edges))) / scale) ** 2
    variance = segment_means(squared, edges)
    is_even = segment_means(squared**2, edges) <= (3 + settings.max_kurtosis) * variance**2
    is_free = is_even & (mean < y.mean())
    if not is_free.any():
        is_free[np.argmin(mean)] = True
    # Matrix ions lift the start of a spectrum above its mean, which would leave nothing there to interpolate between.
    first = np.argmax(is_free)
    if first >= _LONG_STRETCH and settings.variant != "paper":
        is_free[:first] = is_even[:first]
    return mean, scale * np.sqrt(variance), is_free


def filter_by_detection_rate(peak_lists: Sequence[Peaks], settings: LIMPICSettings) -> list[Peaks]:
    """Keep the peaks that enough of the spectra, their own included, have within the tolerance."""
    if not peak_lists:
        return []
    rule, lengths = settings.detection_rate, [len(peaks) for peaks in peak_lists]
    mz = np.concatenate([peaks.mz for peaks in peak_lists])
    order = np.argsort(mz)
    mz, spectrum = mz[order], np.repeat(np.arange(len(lengths)), lengths)[order]
    reach = rule.tolerance * (1e-6 * np.abs(mz) if rule.tolerance_unit == "ppm" else 1)
    first, stop = np.searchsorted(mz, mz - reach), np.searchsorted(mz, mz + reach, side="right")
    keep = np.empty(len(mz), dtype=bool)
    keep[order] = _count_spectra(spectrum, first, stop, len(lengths)) / len(lengths) >= rule.min
    return [peaks.select(rows) for peaks, rows in zip(peak_lists, np.split(keep, np.cumsum(lengths)[:-1]), strict=True)]


@kernel
def _count_spectra(spectrum: Indices, first: Indices, stop: Indices, spectra: int) -> Indices:
    """How many different values each `spectrum[first:stop]` has, for windows that only move forwards."""
    inside, counts = np.zeros(spectra, np.intp), np.empty(len(first), np.intp)
    tail = head = different = 0
    for row in range(len(first)):
        while head < stop[row]:
            different += inside[spectrum[head]] == 0
            inside[spectrum[head]] += 1
            head += 1
        while tail < first[row]:
            inside[spectrum[tail]] -= 1
            different -= inside[spectrum[tail]] == 0
            tail += 1
        counts[row] = different
    return counts


METHOD = PickerMethod(
    LIMPICSettings,
    detect,
    manual="Smooths with a Kaiser window, interpolates baseline and noise between the blocks that have no peak, and "
    "keeps the local maxima that stand above that noise. With detection_rate:min above 0, a "
    "peak must also recur in that share of the spectra of a run. Made for linear MALDI spectra. "
    "variant=paper judges the blocks after smoothing, and has no rule for a raised start.",
    citations=(
        Citation(
            "Mantini D, et al. LIMPIC: a computational method for the separation of protein MALDI-TOF-MS signals from "
            "noise. BMC Bioinformatics 8, 101 (2007)."
        ),
        SURVEY,
    ),
    threshold_key="signal_to_noise",
    gap_padding=GAP_PADDING,
    across_spectra=filter_by_detection_rate,
    needs_all_spectra=lambda settings: settings.detection_rate.min > 0,
)
