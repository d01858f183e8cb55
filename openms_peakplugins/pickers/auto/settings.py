"""The few things that a user may tell PeakPickerAuto."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from ...errors import ParameterError
from ...methods.settings import PickerSettings, Settings, setting

_NO_EFFECT = "No effect; accepted so that PeakPickerHiRes's parameters can be used as they are."


@dataclass(frozen=True)
class HiResNoiseSettings(Settings):
    max_intensity: int = setting(-1, _NO_EFFECT, advanced=True)
    auto_max_stdev_factor: float = setting(3.0, _NO_EFFECT, advanced=True)
    auto_max_percentile: int = setting(95, _NO_EFFECT, advanced=True)
    auto_mode: int = setting(0, _NO_EFFECT, advanced=True)
    win_len: float = setting(200.0, _NO_EFFECT, advanced=True)
    bin_count: int = setting(30, _NO_EFFECT, advanced=True)
    min_required_elements: int = setting(10, _NO_EFFECT, advanced=True)
    noise_for_empty_window: float = setting(1e20, _NO_EFFECT, advanced=True)
    write_log_messages: bool = setting(True, _NO_EFFECT, advanced=True)


@dataclass(frozen=True)
class AutoSettings(PickerSettings):
    fdr: float = setting(0.02, "False discovery rate: the share of false peaks that you accept.", low=1e-9, high=0.5)
    keep: Literal["auto", "significant", "all"] = setting(
        "auto",
        "Report the peaks that are significant at 'fdr', or all resolved maxima, each with its q-value. Auto keeps "
        "all of thresholded FT scans, and of MS2 scans and pixels that come as islands between zeros.",
    )
    fwhm: float = setting(
        0.0, "Peak width at half height, the same everywhere; 0 learns it.", unit="m/z", low=0, high=1e6, advanced=True
    )
    resolving_power: float = setting(
        0.0, "m/z over peak width at half height, the same everywhere; 0 learns it.", low=0, high=1e9, advanced=True
    )
    signal_to_noise: float = setting(0.0, "Also drop peaks whose S/N is below this, as in PeakPickerHiRes.", low=0)
    report_FWHM: bool = setting(
        False,
        "Both widths are always written; with this, the one of 'report_FWHM_unit' is the first array.",
        advanced=True,
    )
    report_FWHM_unit: Literal["relative", "absolute"] = setting(
        "relative", "Relative is the array FWHM_ppm, and absolute is FWHM.", advanced=True
    )
    spacing_difference_gap: float = setting(4.0, _NO_EFFECT, advanced=True)
    spacing_difference: float = setting(1.5, _NO_EFFECT, advanced=True)
    missing: int = setting(1, _NO_EFFECT, advanced=True)
    allow_missing_flank: bool = setting(False, _NO_EFFECT, advanced=True)
    SignalToNoise: HiResNoiseSettings = setting(HiResNoiseSettings(), "PeakPickerHiRes's noise estimator; no effect.")

    @property
    def has_fwhm_first(self) -> bool:
        return self.report_FWHM and self.report_FWHM_unit == "absolute"

    def has_effect(self, key: str) -> bool:
        return all(each.description != _NO_EFFECT for each in self.parameters() if each.key == key)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """A warning if a parameter without effect was changed."""
        values = self.to_values()
        idle = [
            each.key for each in self.parameters() if values[each.key] != each.default and not self.has_effect(each.key)
        ]
        return (f"these parameters of PeakPickerHiRes have no effect: {', '.join(idle)}",) if idle else ()

    @property
    def fixes_width(self) -> bool:
        return bool(self.fwhm or self.resolving_power)

    def check_together(self) -> None:
        if self.fwhm and self.resolving_power:
            raise ParameterError("parameters 'fwhm' and 'resolving_power' both give the width; leave one of them 0")
