"""The peak pickers that OpenMS lacks, as a plugin for pyOpenMS.

Names are imported on first use, so importing the package loads neither numba nor pyOpenMS.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import CannotWriteError as CannotWriteError
from .errors import IncompatibleDataError as IncompatibleDataError
from .errors import InputCorruptError as InputCorruptError
from .errors import InputEmptyError as InputEmptyError
from .errors import InputNotFoundError as InputNotFoundError
from .errors import InputNotReadableError as InputNotReadableError
from .errors import MissingParameterError as MissingParameterError
from .errors import ParameterError as ParameterError
from .errors import PeakPluginsError as PeakPluginsError
from .errors import PeakPluginsWarning as PeakPluginsWarning
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .estimation.instrument import InstrumentModel as InstrumentModel
    from .estimation.prior_threshold import check_threshold as check_threshold
    from .execution.batch import process_files as process_files
    from .execution.files import process_file as process_file
    from .execution.outcome import Outcome as Outcome
    from .execution.study.mean_spectrum import process_mean_spectrum as process_mean_spectrum
    from .execution.study.peak_table import align_spectra as align_spectra
    from .execution.study.peak_table import build_peak_table as build_peak_table
    from .execution.study.peak_table import find_study_peaks as find_study_peaks
    from .execution.study.peak_table import quantify_peaks as quantify_peaks
    from .execution.study.transformer import PeakTableBuilder as PeakTableBuilder
    from .formats import load as load
    from .formats import open_sink as open_sink
    from .formats import open_source as open_source
    from .formats import store as store
    from .methods.maxima import peaks_at as peaks_at
    from .methods.method import Citation as Citation
    from .methods.method import Filtered as Filtered
    from .methods.method import FilterMethod as FilterMethod
    from .methods.method import PickerMethod as PickerMethod
    from .methods.peaks import Curves as Curves
    from .methods.peaks import Peaks as Peaks
    from .methods.settings import FilterSettings as FilterSettings
    from .methods.settings import PickerSettings as PickerSettings
    from .methods.settings import setting as setting
    from .methods.signal import Signal as Signal
    from .methods.thresholds import noise_threshold as noise_threshold
    from .numerics.baselines import snip as snip
    from .numerics.noise import point_noise as point_noise
    from .numerics.smoothing import gaussian as gaussian
    from .openms.built_in import BaselineRemover as BaselineRemover
    from .openms.built_in import NoiseThresholdFilter as NoiseThresholdFilter
    from .openms.built_in import PeakPickerAuto as PeakPickerAuto
    from .openms.built_in import PeakPickerAutopiquer as PeakPickerAutopiquer
    from .openms.built_in import PeakPickerComposed as PeakPickerComposed
    from .openms.built_in import PeakPickerCromwell as PeakPickerCromwell
    from .openms.built_in import PeakPickerLARK as PeakPickerLARK
    from .openms.built_in import PeakPickerLIMPIC as PeakPickerLIMPIC
    from .openms.built_in import PeakPickerLMS as PeakPickerLMS
    from .openms.built_in import PeakPickerMAPV as PeakPickerMAPV
    from .openms.built_in import PeakPickerMassSpecWavelet as PeakPickerMassSpecWavelet
    from .openms.built_in import PeakPickerMSPD as PeakPickerMSPD
    from .openms.built_in import PeakPickerPROcess as PeakPickerPROcess
    from .openms.built_in import SmoothingFilter as SmoothingFilter
    from .openms.classes import make_class as make_class
    from .openms.filter import SpectrumFilter as SpectrumFilter
    from .openms.pattern_finder import IsotopePatternFinder as IsotopePatternFinder
    from .openms.picker import PeakPicker as PeakPicker
    from .openms.study.mean_spectrum import pick_mean_spectrum as pick_mean_spectrum
    from .openms.study.peak_table import PeakTable as PeakTable
    from .openms.summary import Summary as Summary
    from .patterns.result import Patterns as Patterns
    from .pickers.wavelet_space import wavelet_space as wavelet_space
    from .report.plots import plot_peaks as plot_peaks
    from .report.plots import plot_ridges as plot_ridges
    from .topp.spectrum_tools import make_tool as make_tool


_HOMES = {
    "InstrumentModel": ".estimation.instrument",
    "load": ".formats",
    "process_file": ".execution.files",
    "process_files": ".execution.batch",
    "noise_threshold": ".methods.thresholds",
    "check_threshold": ".estimation.prior_threshold",
    "wavelet_space": ".pickers.wavelet_space",
    "plot_peaks": ".report.plots",
    "plot_ridges": ".report.plots",
    "align_spectra": ".execution.study.peak_table",
    "build_peak_table": ".execution.study.peak_table",
    "find_study_peaks": ".execution.study.peak_table",
    "quantify_peaks": ".execution.study.peak_table",
    "PeakTableBuilder": ".execution.study.transformer",
    "PeakTable": ".openms.study.peak_table",
    "pick_mean_spectrum": ".openms.study.mean_spectrum",
    "process_mean_spectrum": ".execution.study.mean_spectrum",
    "Peaks": ".methods.peaks",
    "Summary": ".openms.summary",
    "PeakPicker": ".openms.picker",
    "SpectrumFilter": ".openms.filter",
    "make_class": ".openms.classes",
    "make_tool": ".topp.spectrum_tools",
    "Citation": ".methods.method",
    "Filtered": ".methods.method",
    "FilterMethod": ".methods.method",
    "PickerMethod": ".methods.method",
    "FilterSettings": ".methods.settings",
    "PickerSettings": ".methods.settings",
    "setting": ".methods.settings",
    "Signal": ".methods.signal",
    "open_sink": ".formats",
    "open_source": ".formats",
    "store": ".formats",
    "Curves": ".methods.peaks",
    "peaks_at": ".methods.maxima",
    "snip": ".numerics.baselines",
    "point_noise": ".numerics.noise",
    "gaussian": ".numerics.smoothing",
    "IsotopePatternFinder": ".openms.pattern_finder",
    "Patterns": ".patterns.result",
    "Outcome": ".execution.outcome",
}


def _registered() -> dict[str, Any]:
    registry = import_module(".methods.registry", __name__)
    return registry.PICKERS | registry.FILTERS


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return [name for name in __dir__() if name[0].isupper() or name in _HOMES]
    if name in _HOMES:
        value = getattr(import_module(_HOMES[name], __name__), name)
    elif name[:1].isupper() and name in _registered():
        entry = _registered()[name]
        value = __getattr__("make_class")(name, entry.load(), entry.summary)
    else:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, value)


def __dir__() -> list[str]:
    errors = [name for name in globals() if name.endswith(("Error", "Warning"))]
    return sorted([*errors, *_HOMES, *_registered(), "__version__"])
