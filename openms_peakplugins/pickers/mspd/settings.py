"""The parameters of PeakPickerMSPD."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from ...errors import ParameterError
from ...methods.settings import setting
from ...numerics.shapes import ModelName
from ..variant import VariantSettings

ModelChoice = Literal["auto", ModelName]

_MOST_SCALES = 256


@dataclass(frozen=True)
class MSPDSettings(VariantSettings):
    PAPER_DEFAULTS: ClassVar[Mapping[str, Any]] = {
        "threshold": "relative",
        # The paper names no scales; these are those of its authors' example.
        "scales": tuple(map(float, range(1, 30))),
        "smoothing": "fixed",
        "deconvolve": False,
    }
    PAPER_FIXED: ClassVar[tuple[str, ...]] = ("threshold", "signal_to_noise", "bounds", "deconvolve", "model")

    threshold: Literal["noise", "relative"] = setting(
        "noise",
        "What a ridge's maximum is held against: signal_to_noise times the local noise of its scale, or "
        "relative_threshold times the highest intensity (variant paper: relative).",
    )
    signal_to_noise: float = setting(
        4.0, "The least ridge maximum, in standard deviations of the coefficients' noise.", low=0.0
    )
    relative_threshold: float = setting(
        0.03, "The least ridge maximum of the spectrum divided by its highest intensity.", low=0.0
    )
    scales: tuple[float, ...] = setting(
        (),
        "Scales of the transform. If empty, they are spread around the width of the spectrum's peaks (variant paper: "
        "1 to 29).",
        unit="points",
        low=1.0,
        high=2000.0,
    )
    smoothing: Literal["auto", "fixed", "none"] = setting(
        "auto",
        "Whittaker smoothing: with a penalty that suits the peaks, with smoothing_penalty, or none "
        "(variant paper: fixed).",
    )
    smoothing_penalty: float = setting(10.0, "The Whittaker penalty when smoothing is fixed.", low=0.0, high=1e10)
    bounds: Literal["wavelet", "signal"] = setting(
        "wavelet",
        "Where a normal peak starts and ends: at the valleys or zero crossings of its coefficients, as in the paper, "
        "or where the signal meets the baseline or the next peak, which holds more of a long tail.",
    )
    deconvolve: bool = setting(
        True,
        "Fit peak models to separate shoulders from their large neighbours, and report them (variant paper: false).",
    )
    model: ModelChoice = setting(
        "auto",
        "The peak model of the deconvolution; auto takes the best of gaussian, lorentz and apv.",
        advanced=True,
    )

    @property
    def threshold_key(self) -> str:
        return "relative_threshold" if self.threshold == "relative" else "signal_to_noise"

    def check_paper(self) -> None:
        super().check_paper()
        if self.smoothing == "auto" or not self.scales:
            raise ParameterError("variant 'paper' measures no peak width: give scales, and smoothing fixed or none")

    def check_together(self) -> None:
        if self.scales and not 2 <= len(set(self.scales)) <= _MOST_SCALES:
            raise ParameterError(f"scales must be empty or have 2 to {_MOST_SCALES} different values")
