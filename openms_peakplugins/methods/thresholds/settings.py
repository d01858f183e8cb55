"""The parameters that PeakPickerAutopiquer and NoiseThresholdFilter share."""

from dataclasses import dataclass
from typing import Literal

from ...errors import ParameterError
from ..method import Citation
from ..settings import Settings, setting

KILGOUR = Citation(
    "Kilgour DPA et al. Autopiquer - a robust and reliable peak detection algorithm for mass spectrometry. "
    "J Am Soc Mass Spectrom, published online 2016.",
    "10.1007/s13361-016-1549-z",
)


@dataclass(frozen=True)
class ThresholdSettings(Settings):
    method: Literal["autopiquer", "thrash", "n_sigma", "rms"] = setting(
        "autopiquer",
        "How a window's noise level is found: from the autocorrelation of isotope patterns, from the mode and width "
        "of the intensity histogram, as the mean plus n standard deviations, or as the root mean square.",
    )
    signal_to_noise: float = setting(
        1.5,
        "For autopiquer and thrash: how many times as far above the baseline as the noise level the threshold lies. "
        "3 to 5 gives a list that is safe to calibrate on.",
        low=0.0,
        high=1e6,
    )
    n_sigma: float = setting(2.0, "For n_sigma: the number of standard deviations.", low=0.0, high=1e6)
    window: float = setting(3.0, "Width of the windows that each get one threshold.", unit="m/z", low=1e-3, high=1e6)
    smooth_steps: bool = setting(True, "Join the thresholds of neighbouring windows by sigmoids.")
    max_lag: float = setting(
        2.25,
        "For autopiquer: the largest lag of the autocorrelation, just above twice the widest isotope spacing.",
        unit="m/z",
        low=1e-4,
        high=1e6,
        advanced=True,
    )
    spacing_floor: float = setting(
        1e-6,
        "For autopiquer: the finest resampling step, as a share of the section's lowest m/z. "
        "Lower it for isotopic fine structure.",
        low=1e-9,
        high=1e-3,
        advanced=True,
    )

    def check_together(self) -> None:
        if self.method == "autopiquer" and self.max_lag >= 2 * self.window:
            raise ParameterError(
                f"max_lag ({self.max_lag:g}) must be shorter than a section, which is twice window ({self.window:g})"
            )
