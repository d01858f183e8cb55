"""The base of every filter class."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike
from pyopenms import MSExperiment, MSSpectrum

from ..methods.method import FilterMethod, Profile
from .algorithm import Algorithm, warn
from .compiling import announce_compiling
from .steps import FilterStep


class SpectrumFilter(Algorithm):
    """Changes profile spectra in place, with the interface of `pyopenms.GaussFilter`."""

    method: ClassVar[FilterMethod[Any]]
    _step_type = FilterStep

    def apply(self, mz: ArrayLike, intensity: ArrayLike) -> Profile:
        """Filter plain arrays, at double precision, and leave them unchanged."""
        announce_compiling()
        profile = self.method.run(mz, intensity, self.settings)
        warn(profile.notes)
        return profile

    def filter(self, spectrum: MSSpectrum) -> None:
        """Filter one spectrum, whatever its type and MS level."""
        if not isinstance(spectrum, MSSpectrum):
            raise TypeError(f"filter takes an MSSpectrum, not {type(spectrum).__name__}; see filterExperiment")
        warn(self.step().apply(spectrum).notes)

    def filterExperiment(self, experiment: MSExperiment, check_spectrum_type: bool = True, *, threads: int = 1) -> None:
        """Filter the spectra that `ms_levels` names, or else all profiles. After an error, none has changed.

        The other arguments are those of `PeakPicker.pickExperiment`.
        """
        results = list(self._run(self.step(force=not check_spectrum_type), experiment, threads))
        for result in results:
            experiment[result.index] = result.spectrum
        experiment.updateRanges()
