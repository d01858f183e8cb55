"""The base of every picker class."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, ClassVar

from numpy.typing import ArrayLike
from pyopenms import FeatureMap, MSExperiment, MSSpectrum

from ..errors import ParameterError
from ..estimation.instrument import InstrumentModel
from ..estimation.sampling_law import probe
from ..methods.method import Method, PickerMethod
from ..methods.peaks import Peaks
from ..methods.signal import clean
from ..patterns.settings import FeatureType
from . import spectra
from .algorithm import Algorithm, for_experiment, require_experiment, warn
from .features import FeatureCollector, FeatureRT
from .pattern_step import PatternStep
from .run_settings import settings_of
from .steps import PickStep


class PeakPicker(Algorithm):
    """Turns profile spectra into centroids, with the interface of `pyopenms.PeakPickerHiRes`. No input is changed.

    This is the base of `PeakPickerAuto` and all other pickers, which take their parameters as keywords.

    >>> import numpy as np
    >>> from openms_peakplugins import PeakPickerAuto, load
    >>> from openms_peakplugins.evaluation import simulate_maldi_tof
    >>> simulated = next(simulate_maldi_tof())
    >>> np.savetxt("profile.txt", np.column_stack([simulated.mz, simulated.intensity]))
    >>> profiles = load("profile.txt")
    >>> picker = PeakPickerAuto(fdr=0.05)
    >>> picker.intensity_type = "area"
    >>> picker.pickExperiment(profiles).size()
    1
    >>> print(picker.summary)
    picked 1 of 1 spectra (... peaks), skipped 0
    >>> picker.findFeatures(profiles).size() == picker.summary.points_after
    True
    >>> picker.pick(profiles[0]).getType().name
    'CENTROID'
    >>> peaks = picker.detect(*profiles[0].get_peaks())
    >>> strong = peaks[peaks.snr > 10]
    """

    method: ClassVar[PickerMethod[Any]]
    _step_type = PickStep

    def __init__(self, **parameters: Any) -> None:
        """A picker that learns also takes `model`: an `InstrumentModel`, or the path of one, as `-model` does."""
        model = parameters.pop("model", None) if takes_model(self.method) else None
        super().__init__(**parameters)
        self.instrument = InstrumentModel.load(model) if isinstance(model, str | PathLike) else model

    @property
    def instrument(self) -> InstrumentModel | None:
        """Returns the model that was assigned here, which then serves every call in place of learning; or None."""
        return self._instrument

    @instrument.setter
    def instrument(self, model: InstrumentModel | None) -> None:
        if model is not None and not isinstance(model, InstrumentModel):
            raise TypeError(
                f"instrument takes an InstrumentModel, not {type(model).__name__}; see InstrumentModel.load"
            )
        if model is not None:
            self._require_learning()
        self._instrument = model

    def learn(self, input: MSExperiment) -> InstrumentModel:
        """Learn the instrument from a sample of a run, as `pickExperiment` does. The picker is not changed.

        Args:
            input: the run, as from `load`.

        Returns:
            The model, to print, to save, or to give a picker as `model` or `instrument`.
        """
        require_experiment(input, "learn")
        self._require_learning()
        step = PickStep(type(self).__name__, self.method, self.settings.to_values())
        return for_experiment(step, input).groups.instrument

    def _require_learning(self) -> None:
        if self.method.learn is None:
            raise ParameterError(f"{type(self).__name__} learns no instrument model; PeakPickerAuto does")

    def detect(self, mz: ArrayLike, intensity: ArrayLike) -> Peaks:
        """Pick plain arrays, at double precision.

        Args:
            mz: the position of each point, in any order. Other axes, such as Raman shift, work too.
            intensity: the value at each point.

        Returns:
            The peaks by increasing position, in the units of the input.
        """
        response = None
        if self._instrument is not None:
            response = self._instrument.response_for("", probe(clean(mz, intensity, 0).mz))
        peaks = self.method.run(mz, intensity, self.settings, response)
        warn(peaks.notes)
        return peaks

    def pick(self, input: MSSpectrum, output: MSSpectrum | None = None) -> MSSpectrum:
        """Pick one spectrum, whatever its type and MS level.

        Args:
            input: the profile.
            output: a spectrum to overwrite with the result, as PeakPickerHiRes does.

        Returns:
            The centroids with the input's metadata, and float arrays such as `FWHM`, `area` and `SNR`.
        """
        if not isinstance(input, MSSpectrum):
            raise TypeError(f"pick takes an MSSpectrum, not {type(input).__name__}; see load, pickExperiment, detect")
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
            input: the run, as from `load`.
            output: an experiment to overwrite with the result.
            check_spectrum_type: if false, centroided spectra of the named `ms_levels` are picked and not refused.
            threads: 0 for all cores. The result is the same for any number.

        Returns:
            The centroided run. `summary` then says what was done.
        """
        require_experiment(input, "pickExperiment")
        if isinstance(output, int):
            output, check_spectrum_type = None, bool(output)
        elif output is not None and not isinstance(output, MSExperiment):
            raise TypeError(f"the output must be an MSExperiment, not {type(output).__name__}; store writes a file")
        picked = _without_spectra(input)
        for result in self._run(self.step(force=not check_spectrum_type), input, threads):
            picked.addSpectrum(result.spectrum)
        if output is not None:
            output.swap(picked)
            picked = output
        picked.updateRanges()
        return picked

    def findFeatures(
        self,
        input: MSExperiment,
        check_spectrum_type: bool = True,
        *,
        threads: int = 1,
        feature_rt: FeatureRT = "auto",
        feature_type: FeatureType = "peak",
        pattern: Mapping[str, Any] | None = None,
    ) -> FeatureMap:
        """One feature for each peak that `pickExperiment` finds, with its area as intensity.

        Args:
            input, check_spectrum_type, threads: as in `pickExperiment`.
            feature_rt: `spectrum`, `zero`, or `auto`, which is zero for a lone spectrum that is not from electrospray,
                so that the features of MALDI files link.
            feature_type: `pattern` makes a feature of each isotope pattern, with monoisotopic m/z and charge.
            pattern: the keywords of `IsotopePatternFinder`.

        Returns:
            The features of all picked spectra, with RT in seconds.
        """
        require_experiment(input, "findFeatures")
        step = self.step(force=not check_spectrum_type)
        patterns = PatternStep.asked_for(feature_type, pattern)
        collector = FeatureCollector(step, input, input.getLoadedFilePath(), feature_rt, patterns)
        for result in self._run(step, input, threads, patterns):
            collector.add(result)
        return collector.feature_map()


def takes_model(method: Method) -> bool:
    """Whether its class has the keyword `model` for an instrument model; mAPV has a parameter of that name."""
    keys = [each.key for each in method.settings.parameters()]
    return isinstance(method, PickerMethod) and method.learn is not None and "model" not in keys


def _without_spectra(experiment: MSExperiment) -> MSExperiment:
    copy = settings_of(experiment)
    copy.setLoadedFilePath(experiment.getLoadedFilePath())
    copy.setChromatograms(experiment.getChromatograms())
    copy.reserveSpaceSpectra(experiment.size())
    return copy
