"""PeakPickerComposed: any smoother, baseline and criteria of the survey."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ..errors import ParameterError
from ..methods.method import PickerMethod
from ..methods.peaks import Peaks
from ..methods.settings import PickerSettings, setting
from ..methods.signal import Signal
from ..methods.stages import GAP_PADDING, SURVEY
from ..methods.stages.baseline import BaselineSettings, estimate_baseline
from ..methods.stages.criteria import Intensity, LocalMaximum, PeakWidth, RidgeLines, ShapeRatio, SignalToNoise, Slopes
from ..methods.stages.model_fit import ModelFit
from ..methods.stages.smoothing import SmoothingSettings, smooth
from ..methods.stages.trace import Trace
from ..methods.stages.units import overlong_notes
from ..numerics.arrays import Floats

# The order in which they are applied. Those that look at a peak's feet come late, when noise no longer cuts it up.
Criterion = Literal[
    "local_maximum", "snr", "intensity", "ridge_lines", "peak_width", "shape_ratio", "slopes", "model_fit"
]


@dataclass(frozen=True)
class ComposedSettings(PickerSettings):
    steps: tuple[Literal["smoothing", "baseline"], ...] = setting(
        ("smoothing", "baseline"), "What is done before the criteria, in this order. Either may be left out."
    )
    criteria: tuple[Criterion, ...] = setting(
        ("local_maximum", "snr"), "The criteria that a peak must meet, in any order. Each has a section of its name."
    )
    smoothing: SmoothingSettings = setting(SmoothingSettings(method="gaussian", window=15.0), "The smoothing step.")
    baseline: BaselineSettings = setting(BaselineSettings(method="linear_interpolation"), "The baseline step.")
    local_maximum: LocalMaximum = setting(LocalMaximum(), "Criterion: the highest point of its neighbourhood.")
    snr: SignalToNoise = setting(SignalToNoise(), "Criterion: signal to noise. Other criteria use its noise too.")
    intensity: Intensity = setting(Intensity(), "Criterion: height above the baseline.")
    ridge_lines: RidgeLines = setting(
        RidgeLines(), "Criterion: a long ridge in wavelet space, whose strongest scale gives a FWHM from min to max."
    )
    peak_width: PeakWidth = setting(PeakWidth(), "Criterion: the width of the stretch above the noise level.")
    shape_ratio: ShapeRatio = setting(ShapeRatio(), "Criterion: area, as a share of the largest.")
    slopes: Slopes = setting(Slopes(), "Criterion: steep flanks.")
    model_fit: ModelFit = setting(ModelFit(), "Criterion: a peak model fits. Peaks then have the fitted values.")

    def has_effect(self, key: str) -> bool:
        return ":" not in key or key.partition(":")[0] in (*self.steps, *self.criteria, "snr")

    def check_together(self) -> None:
        if len(set(self.steps)) < len(self.steps):
            raise ParameterError(f"parameter 'steps' names a step twice: {', '.join(self.steps)}")


def detect(signal: Signal, settings: ComposedSettings) -> Peaks:
    trace = _prepare(signal, settings)
    maxima = trace.maxima()
    for name in get_args(Criterion):
        if name in settings.criteria and name != "model_fit":
            maxima = getattr(settings, name).select(trace, maxima)
    least_height = _least_height(trace, settings)
    if "model_fit" in settings.criteria:
        peaks = settings.model_fit.peaks(trace, maxima, least_height)
    else:
        peaks = trace.peaks(maxima, least_height)
    notes = [note for step in settings.steps for note in getattr(settings, step).notes_on(signal)]
    if "local_maximum" in settings.criteria:
        criterion = settings.local_maximum
        notes += overlong_notes(signal, criterion.window_unit, peak_window=criterion.window)
    return peaks.with_notes(*notes)


def _prepare(signal: Signal, settings: ComposedSettings) -> Trace:
    y, baseline = signal.intensity, np.zeros(len(signal))
    for step in settings.steps:
        if step == "smoothing":
            y = smooth(signal, y, settings.smoothing)
        else:
            baseline = estimate_baseline(signal, y, settings.baseline)
            y = y - baseline
    return Trace(signal, y, baseline, settings.snr.noise_of(signal, signal.intensity - baseline))


def _least_height(trace: Trace, settings: ComposedSettings) -> Floats:
    by_noise = settings.snr.min if "snr" in settings.criteria else 0.0
    outright = settings.intensity.threshold(trace) if "intensity" in settings.criteria else 0.0
    return np.maximum(by_noise * trace.noise, outright)


METHOD = PickerMethod(
    ComposedSettings,
    detect,
    manual="Builds a picker from the stages of Yang 2009: a smoother and a baseline, in either order, and any set of "
    "the criteria local maximum, S/N, intensity, ridge lines, peak width, shape ratio, slopes and model fit. Windows "
    "are in points, m/z or ppm. The defaults suit peaks that are 5 to 30 points wide.",
    citations=(SURVEY,),
    threshold_key="snr:min",
    gap_padding=GAP_PADDING,
    optional_columns=lambda settings: settings.model_fit.columns if "model_fit" in settings.criteria else (),
)
