"""The base of every picker class."""

from typing import Any, ClassVar

from numpy.typing import ArrayLike
from pyopenms import FeatureMap, MSExperiment, MSSpectrum

from ..methods.method import PickerMethod
from ..methods.peaks import Peaks
from . import spectra
from .algorithm import Algorithm, warn
from .compiling import announce_compiling
from .features import FeatureCollector, FeatureRT
from .steps import PickStep


class PeakPicker(Algorithm):
    """Turns profile spectra into centroids, with the interface of `pyopenms.PeakPickerHiRes`. No input is changed."""

    method: ClassVar[PickerMethod[Any]]
    _step_type = PickStep

    def detect(self, mz: ArrayLike, intensity: ArrayLike) -> Peaks:
        """Pick plain arrays, in any order, at double precision."""
        announce_compiling()
        peaks = self.method.run(mz, intensity, self.settings)
        warn(peaks.notes)
        return peaks

    def pick(self, input: MSSpectrum, output: MSSpectrum | None = None) -> MSSpectrum:
        """Pick one spectrum, whatever its type and MS level. The result is returned, and overwrites `output`."""
        if not isinstance(input, MSSpectrum):
            raise TypeError(f"pick takes an MSSpectrum, not {type(input).__name__}; see pickExperiment and detect")
        picked = MSSpectrum(input)
        warn(self.step().apply(picked).notes)
        if output is None:
            return picked
        spectra.assign(output, picked)
        return output

    def pickExperiment(
        self,
        input: MSExperiment,
        output: MSExperiment | bool | None = None,
        check_spectrum_type: bool = True,
        *,
        threads: int = 1,
    ) -> MSExperiment:
        """Pick the spectra that `ms_levels` names, or else all profiles; the others and the chromatograms are copied.

        Takes `(input, check_spectrum_type)` as pyOpenMS 3.6 does, and `(input, output, check_spectrum_type)` as 3.5.

        Args:
            check_spectrum_type: if false, centroided spectra of the named `ms_levels` are picked and not refused.
            threads: 0 for all cores. The result is the same for any number.
        """
        if isinstance(output, int):
            output, check_spectrum_type = None, bool(output)
        picked = _without_spectra(input)
        for result in self._run(self.step(force=not check_spectrum_type), input, threads):
            picked.addSpectrum(result.spectrum)
        if output is not None:
            output.swap(picked)
            picked = output
        picked.updateRanges()
        return picked

    def findFeatures(
        self, input: MSExperiment, check_spectrum_type: bool = True, *, threads: int = 1, feature_rt: FeatureRT = "auto"
    ) -> FeatureMap:
        """One feature for each peak that `pickExperiment` finds, with its area as intensity.

        Args:
            feature_rt: `spectrum`, `zero`, or `auto`, which is zero for a lone spectrum that is not from electrospray,
                so that the features of MALDI files link.
        """
        step = self.step(force=not check_spectrum_type)
        collector = FeatureCollector(step, input, input.getLoadedFilePath(), feature_rt)
        for result in self._run(step, input, threads):
            collector.add(result)
        return collector.feature_map()


def _without_spectra(experiment: MSExperiment) -> MSExperiment:
    copy = MSExperiment(experiment)
    copy.setSpectra([])
    return copy
