"""Every picker and filter, by the name of its class and tool. A module is imported only when its method is used."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, cast

from .method import FilterMethod, Method, PickerMethod


@dataclass(frozen=True)
class Entry:
    """`module` has the method as `METHOD`; a leading dot means this package."""

    module: str
    summary: str

    def load(self) -> Method:
        return cast(Method, import_module(self.module, __package__).METHOD)


PICKERS = {
    "PeakPickerAuto": Entry(".auto", "Learns width, shape and noise from the spectrum; needs no tuning."),
    "PeakPickerMAPV": Entry(".mapv", "Fits asymmetric pseudo-Voigt peaks after dual-tree wavelet smoothing."),
    "PeakPickerMSPD": Entry(".mspd", "Finds peaks from ridges, valleys and zero crossings in wavelet space."),
    "PeakPickerMassSpecWavelet": Entry(".massspecwavelet", "Finds peaks from ridge lines in wavelet space."),
    "PeakPickerAutopiquer": Entry(".autopiquer", "Sets a threshold from the autocorrelation of isotope patterns."),
    "PeakPickerCromwell": Entry(".cromwell", "Finds local maxima after undecimated wavelet denoising."),
    "PeakPickerLMS": Entry(".lms", "Finds local maxima that stand above a broad local average."),
    "PeakPickerLIMPIC": Entry(".limpic", "Takes baseline and noise from the peak-free blocks of a spectrum."),
    "PeakPickerPROcess": Entry(".process", "Finds local maxima above a loess baseline, by S/N, height and area."),
    "PeakPickerLARK": Entry(".lark", "Samples the number and places of peaks by reversible-jump MCMC."),
    "PeakPickerComposed": Entry(".composed", "Combines any smoother, baseline and peak criteria."),
}

FILTERS = {
    "SmoothingFilter": Entry(".smoothing_filter", "Smooths profile spectra."),
    "BaselineRemover": Entry(".baseline_remover", "Subtracts the baseline from profile spectra."),
    "NoiseThresholdFilter": Entry(".noise_threshold_filter", "Compresses profile spectra by dropping their noise."),
}


def picker(name: str) -> PickerMethod[Any]:
    return cast(PickerMethod[Any], PICKERS[name].load())


def spectrum_filter(name: str) -> FilterMethod[Any]:
    return cast(FilterMethod[Any], FILTERS[name].load())
