"""The base of every filter class."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike
from pyopenms import MSExperiment, MSSpectrum

from ..methods.method import FilterMethod, Profile
from .algorithm import Algorithm, require_experiment, warn
from .steps import FilterStep


class SpectrumFilter(Algorithm):
    """Changes profile spectra in place, with the interface of `pyopenms.GaussFilter`.

    This is the base of `SmoothingFilter` and the other filters, which take their parameters as keywords.

    >>> import numpy as np
    >>> from openms_peakplugins import BaselineRemover, load
    >>> from openms_peakplugins.evaluation import simulate_maldi_tof
    >>> simulated = next(simulate_maldi_tof())
    >>> np.savetxt("profile.txt", np.column_stack([simulated.mz, simulated.intensity]))
    >>> profiles = load("profile.txt")
    >>> remover = BaselineRemover()
    >>> flat = remover.apply(*profiles[0].get_peaks())
    >>> remover.filterExperiment(profiles)
    >>> remover.summary.processed
    1
    """

    method: ClassVar[FilterMethod[Any]]
    _step_type = FilterStep

    def apply(self, mz: ArrayLike, intensity: ArrayLike) -> Profile:
        """Filter plain arrays, at double precision, and leave them unchanged.

        Args:
            mz: the position of each point, in any order.
            intensity: the value at each point.

        Returns:
            The sorted `mz` and the new `intensity`, and as `source` each point's index in the input.
        """
        profile = self.method.run(mz, intensity, self.settings)
        warn(profile.notes)
        return profile

    def filter(self, spectrum: MSSpectrum) -> None:
        """Filter one spectrum in place, whatever its type and MS level.

        Args:
            spectrum: the profile. Its data arrays follow their points.
        """
        if not isinstance(spectrum, MSSpectrum):
            raise TypeError(f"filter takes an MSSpectrum, not {type(spectrum).__name__}; see filterExperiment")
        warn(self.step().apply(spectrum).notes)

    def filterExperiment(self, experiment: MSExperiment, check_spectrum_type: bool = True, *, threads: int = 1) -> None:
        """Filter the spectra that `ms_levels` names, or else all profiles. After an error, none has changed.

        Args:
            experiment: the run, as from `load`.
            check_spectrum_type: if false, centroided spectra of the named `ms_levels` are filtered and not refused.
            threads: 0 for all cores. The result is the same for any number.
        """
        require_experiment(experiment, "filterExperiment")
        results = list(self._run(self.step(force=not check_spectrum_type), experiment, threads))
        for result in results:
            experiment[result.index] = result.spectrum
        experiment.updateRanges()
