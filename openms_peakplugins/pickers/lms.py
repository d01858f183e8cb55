"""PeakPickerLMS: local maximum search."""

from dataclasses import dataclass

import numpy as np

from ..methods.method import Citation, PickerMethod
from ..methods.peaks import Peaks
from ..methods.settings import PickerSettings, setting
from ..methods.signal import Signal
from ..methods.stages import GAP_PADDING, SURVEY
from ..methods.stages.baseline import BaselineSettings, estimate_baseline
from ..methods.stages.trace import Trace, mad_noise
from ..methods.stages.units import LONGEST_WINDOW, overlong_notes
from ..numerics.smoothing import SIGMAS_PER_WINDOW, gaussian, moving_average
from ..numerics.windows import odd_window

# In a short spectrum, the span alone would not be broad beside a peak.
_FEWEST_PEAK_WINDOWS = 5


@dataclass(frozen=True)
class LMSSettings(PickerSettings):
    signal_to_noise: float = setting(2.0, "A peak's height must exceed this many times the noise.", low=0)
    peak_window: int = setting(
        41, "A peak is the highest point of a window this wide.", unit="points", low=3, high=LONGEST_WINDOW
    )
    span: float = setting(
        0.05, "The share of all points that local average, baseline and noise are taken over.", low=0.0001, high=1
    )
    smoothing_window: int = setting(
        11, "Width of 8 sigma of the Gaussian smoother; 1 turns it off.", unit="points", low=1, high=LONGEST_WINDOW
    )


def detect(signal: Signal, settings: LMSSettings) -> Peaks:
    broad = max(settings.span * len(signal), _FEWEST_PEAK_WINDOWS * settings.peak_window)
    broad = odd_window(min(broad, len(signal), LONGEST_WINDOW - 1))
    smoothed = gaussian(signal.intensity, settings.smoothing_window / SIGMAS_PER_WINDOW)
    baseline = estimate_baseline(signal, smoothed, BaselineSettings(method="linear_interpolation", window=broad))
    trace = Trace(signal, smoothed - baseline, baseline, mad_noise(signal.intensity - baseline, broad))
    least_height = np.maximum(moving_average(trace.corrected, broad), settings.signal_to_noise * trace.noise)
    maxima = trace.maxima(settings.peak_window // 2)
    notes = overlong_notes(
        signal, "points", peak_window=settings.peak_window, smoothing_window=settings.smoothing_window
    )
    return trace.peaks(maxima[trace.corrected[maxima] > least_height[maxima]], least_height).with_notes(*notes)


METHOD = PickerMethod(
    LMSSettings,
    detect,
    manual="Local maximum search: a peak is the highest point of its neighbourhood, lies above the average of a broad "
    "window, and stands above the noise. Of two peaks within half the peak window, only the taller is found.",
    citations=(
        Citation(
            "Yasui Y, et al. A data-analytic strategy for protein biomarker discovery: profiling of high-dimensional "
            "proteomic data for cancer detection. Biostatistics 4, 449-463 (2003)."
        ),
        SURVEY,
    ),
    threshold_key="signal_to_noise",
    gap_padding=GAP_PADDING,
)
