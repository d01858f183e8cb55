"""Every picker and filter, by the name of its class and tool. A module is imported only when its method is used."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, cast

from .method import FilterMethod, Method, PickerMethod


@dataclass(frozen=True)
class Entry:
    """`module` has the method as `METHOD`; leading dots are relative to this package."""

    module: str
    summary: str

    def load(self) -> Method:
        return cast(Method, import_module(self.module, __package__).METHOD)


PICKERS = {
    "PeakPickerAuto": Entry("..pickers.auto", "Learns width, shape and noise from the spectrum; needs no tuning."),
    "PeakPickerMAPV": Entry("..pickers.mapv", "Fits asymmetric pseudo-Voigt peaks after dual-tree wavelet smoothing."),
    "PeakPickerMSPD": Entry("..pickers.mspd", "Finds peaks from ridges, valleys and zero crossings in wavelet space."),
    "PeakPickerMassSpecWavelet": Entry("..pickers.massspecwavelet", "Finds peaks from ridge lines in wavelet space."),
    "PeakPickerAutopiquer": Entry(
        "..pickers.autopiquer", "Sets a threshold from the autocorrelation of isotope patterns."
    ),
    "PeakPickerCromwell": Entry("..pickers.cromwell", "Finds local maxima after undecimated wavelet denoising."),
    "PeakPickerLMS": Entry("..pickers.lms", "Finds local maxima that stand above a broad local average."),
    "PeakPickerLIMPIC": Entry("..pickers.limpic", "Takes baseline and noise from the peak-free blocks of a spectrum."),
    "PeakPickerPROcess": Entry(
        "..pickers.process", "Finds local maxima above a loess baseline, by S/N, height and area."
    ),
    "PeakPickerLARK": Entry("..pickers.lark", "Samples the number and places of peaks by reversible-jump MCMC."),
    "PeakPickerComposed": Entry("..pickers.composed", "Combines any smoother, baseline and peak criteria."),
}

FILTERS = {
    "SmoothingFilter": Entry("..filters.smoothing_filter", "Smooths profile spectra."),
    "BaselineRemover": Entry("..filters.baseline_remover", "Subtracts the baseline from profile spectra."),
    "NoiseThresholdFilter": Entry(
        "..filters.noise_threshold_filter", "Compresses profile spectra by dropping their noise."
    ),
}


def is_built_in(name: str, method: Method) -> bool:
    """False for a user's own method, which another process cannot import."""
    entry = PICKERS.get(name) or FILTERS.get(name)
    return entry is not None and entry.load() is method


def picker(name: str) -> PickerMethod[Any]:
    return cast(PickerMethod[Any], PICKERS[name].load())


def spectrum_filter(name: str) -> FilterMethod[Any]:
    return cast(FilterMethod[Any], FILTERS[name].load())
