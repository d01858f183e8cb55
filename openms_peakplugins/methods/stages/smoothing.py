"""The smoothing stage."""

from dataclasses import dataclass
from typing import Literal

from ...numerics import smoothing, sure
from ...numerics.arrays import Floats
from ...numerics.wavelet_shrinkage import denoise_decimated, denoise_undecimated
from ...numerics.windows import with_window
from ..settings import Settings, setting
from ..signal import Signal
from .units import LONGEST_WINDOW, Unit, in_points, overlong_notes, window_notes

Smoother = Literal[
    "moving_average", "savitzky_golay", "gaussian", "kaiser", "cwt", "dwt", "undecimated_dwt", "dtcwt", "whittaker"
]
Wavelet = Literal["haar", "db2", "db3", "db4", "db5", "db6", "db8", "db10", "sym4", "sym6", "sym8", "coif1", "coif2"]

# The Mexican hat, the widest of the kernels, ends this many windows from its middle.
_REACH = 3


@dataclass(frozen=True)
class SmoothingSettings(Settings):
    method: Smoother = setting("savitzky_golay", "The smoother.")
    window: float = setting(
        11.0,
        "Full width of the window of moving_average, savitzky_golay and kaiser, of 8 sigma of gaussian, and of the "
        "positive lobe of cwt. In window_unit.",
        low=1e-6,
        high=LONGEST_WINDOW,
    )
    window_unit: Unit = setting("points", "The unit of window.")
    polynomial_order: int = setting(2, "For savitzky_golay: the degree of the fitted polynomial.", low=0, high=10)
    kaiser_alpha: float = setting(
        5.0, "For kaiser: 0 weighs all points alike, and larger values favour the middle.", low=0, high=100
    )
    wavelet: Wavelet = setting("db4", "For dwt and undecimated_dwt: the wavelet, by its name in PyWavelets.")
    levels: int = setting(
        6, "For dwt, undecimated_dwt and dtcwt: structure wider than 2^levels points is left alone.", low=1, high=16
    )
    threshold: float = setting(
        4.0, "For dwt and undecimated_dwt: coefficients below this many times the noise go.", low=0, high=1000
    )
    thresholding: Literal["hard", "soft"] = setting(
        "hard", "For dwt and undecimated_dwt: soft also takes the threshold off the other coefficients.", advanced=True
    )
    section_count: int = setting(
        4, "For dtcwt: how many parts of a spectrum get thresholds of their own.", low=1, high=1000, advanced=True
    )
    penalty: float = setting(
        10.0, "For whittaker: the weight of squared second differences; larger is smoother.", low=0, high=1e12
    )

    def notes_on(self, signal: Signal) -> tuple[str, ...]:
        if self.method in ("dwt", "undecimated_dwt", "dtcwt", "whittaker"):
            return ()
        too_long = overlong_notes(signal, self.window_unit, smoothing_window=self.window)
        return too_long or window_notes(signal, self.window, self.window_unit, "smoothing")


def smooth(signal: Signal, y: Floats, settings: SmoothingSettings) -> Floats:
    """Smooth `y`, which lies on the axis of `signal`."""
    match settings.method:
        case "dwt" | "undecimated_dwt":
            denoise = denoise_decimated if settings.method == "dwt" else denoise_undecimated
            return denoise(y, settings.wavelet, settings.levels, settings.threshold, settings.thresholding == "soft")
        case "dtcwt":
            return sure.denoise(y, settings.section_count, settings.levels)
        case "whittaker":
            return smoothing.whittaker(y, settings.penalty)
    window = in_points(signal, settings.window, settings.window_unit)
    return with_window(lambda part, points: _convolve(part, points, settings), y, window, _REACH)


def _convolve(y: Floats, window: int, settings: SmoothingSettings) -> Floats:
    match settings.method:
        case "moving_average":
            return smoothing.moving_average(y, window)
        case "savitzky_golay":
            return smoothing.savitzky_golay(y, window, settings.polynomial_order)
        case "gaussian":
            return smoothing.gaussian(y, window / smoothing.SIGMAS_PER_WINDOW)
        case "kaiser":
            return smoothing.kaiser(y, window, settings.kaiser_alpha)
    return smoothing.wavelet_response(y, window / 2)
